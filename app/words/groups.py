"""Edits the groups of words that a command's slots choose from."""

from __future__ import annotations

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QDialog, QLineEdit, QTreeWidgetItem, QWidget
from shiboken6 import isValid

from wordtutor import Tutor, TutorError

from ..core.history import Step
from ..core.session import Session
from ..core.wording import Notice, as_sentence, listed, names_in, quoted, searchable, tidied
from ..kit.parts import button, column, label, row, table

_HINT = "Tick a group's words. In a command, {its name} then stands for any of them."


class Groups(QDialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent)
        self._session, self._wanted = session, ""
        self.setWindowTitle("Groups of words")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.groups, self.words = table("Groups", "Group", "Words"), table("The group's words", "Its words")
        self.groups.setColumnWidth(0, 170)
        self.groups.currentItemChanged.connect(self._show_words)
        self.words.itemChanged.connect(self._tick)
        self.name, self.hint = QLineEdit(placeholderText="A new group's name"), label(_HINT, "muted")
        self.name.setAccessibleName("A new group's name")
        add, self.remove = button("Add", self._add), button("Remove the group", self._remove)
        self.typed = QLineEdit(placeholderText="Or type words into it, with commas between")
        self.typed.setAccessibleName("Words to type into the group")
        both = row(column(row(self.name, add), self.groups), column(self.typed, self.words))
        self.setLayout(column(both, self.hint, row(self.remove, None, button("Close", self.accept))))
        self.resize(640, 440)
        self.finished.connect(session.words_changed.subscribe(self._refresh))
        self._refresh()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter acts on the box that was typed in."""
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)
        elif self.typed.hasFocus():
            self._type_words()
        else:
            self._add()

    @property
    def _chosen(self) -> str:
        return item.text(0) if (item := self.groups.currentItem()) else ""

    def _refresh(self) -> None:
        groups, wanted = self._session.groups, self._wanted if self._wanted in self._session.groups else self._chosen
        self._wanted = "" if wanted == self._wanted else self._wanted
        self.groups.clear()
        for group, words in groups.items():
            item = QTreeWidgetItem(self.groups, [group, str(len(words))])
            if group == wanted or not self.groups.currentItem():
                self.groups.setCurrentItem(item)
        self.remove.setEnabled(bool(groups))
        self._show_words()

    def _show_words(self) -> None:
        """The rows stay while the words do, so that a tick leaves the list where it was."""
        members, words = self._session.groups.get(self._chosen), sorted(self._session.reports, key=searchable)
        self.words.blockSignals(True)
        if words != [item.text(0) for item in self._rows()]:
            self.words.clear()
            self.words.addTopLevelItems([QTreeWidgetItem([word]) for word in words])
        for item in self._rows():
            item.setCheckState(0, Qt.CheckState.Checked if item.text(0) in (members or ()) else Qt.CheckState.Unchecked)
        self.words.blockSignals(False)
        for part in (self.words, self.typed):
            part.setEnabled(members is not None)

    def _rows(self) -> list[QTreeWidgetItem]:
        return [item for at in range(self.words.topLevelItemCount()) if (item := self.words.topLevelItem(at))]

    def _tick(self, item: QTreeWidgetItem) -> None:
        group, word, joins = self._chosen, item.text(0), item.checkState(0) == Qt.CheckState.Checked

        def job(tutor: Tutor) -> Notice:
            if joins:
                tutor.add_to_group(group, word)
            else:
                tutor.set_group(group, [each for each in tutor.groups.get(group, ()) if each != word])
            return Notice(f"{quoted(word)} is {'now' if joins else 'no longer'} one of {quoted(group)}.")

        self._session.change(Step(f"changing the group {quoted(group)}"), job, failed=self._failed)

    def _type_words(self) -> None:
        def job(tutor: Tutor) -> Notice:
            tutor.type_untaught(words)
            for word in words:
                tutor.add_to_group(group, word)
            return Notice(f"Added {listed(words)} to {quoted(group)}.")

        def done() -> None:
            if isValid(self):
                self.typed.clear()
                self.hint.setText(_HINT)

        group, words = self._chosen, list(map(self._session.spelling_of, names_in(self.typed.text())))
        if words:
            self.hint.setText("Learning them from their spellings…")
            self._session.change(Step(f"changing the group {quoted(group)}"), job, done, self._failed)

    def _add(self) -> None:
        def job(tutor: Tutor) -> Notice | None:
            if group in tutor.groups:
                return None
            tutor.set_group(group, [])
            return Notice(f"Added the group {quoted(group)}.")

        self._wanted = group = tidied(self.name.text())
        self.name.clear()
        self.hint.setText(_HINT)
        self._session.change(Step(f"adding the group {quoted(group)}"), job, failed=self._failed)

    def _remove(self) -> None:
        def job(tutor: Tutor) -> Notice:
            tutor.set_group(group, None)
            return Notice(f"Removed the group {quoted(group)}. Its words are still taught.")

        group = self._chosen
        self._session.change(Step(f"removing the group {quoted(group)}"), job, failed=self._failed)

    def _failed(self, error: TutorError) -> None:
        if isValid(self):  # it may have been closed meanwhile
            self.hint.setText(as_sentence(error))
            self._show_words()
        else:
            self._session.report(error)
