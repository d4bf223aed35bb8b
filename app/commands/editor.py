"""The commands and lists, and the lines of the one that is chosen."""

from __future__ import annotations

import functools
from typing import Literal

from PySide6.QtCore import QSignalBlocker, Qt, QTimer
from PySide6.QtGui import QColor, QFocusEvent, QTextCursor, QTextFormat
from PySide6.QtWidgets import QInputDialog, QMessageBox, QPlainTextEdit, QTextEdit, QTreeWidgetItem, QWidget

from wordtutor import CommandSet, Section

from ..core.session import Session
from ..core.wording import counted, quoted
from ..kit.parts import button, column, label, restyle, row, small_button, table
from ..kit.theme import colours
from ..use.action_dialog import ActionDialog, described
from ..use.state import Acting
from .writing import Draft, Key, Writing

_CHECK_MS = 250
_WHOLE = "The whole file"
_WELCOME = "Press “+ Command”, and write what people will say. No word needs a recording."
_HINTS = {
    "intent": "One way of saying it on each line, such as:\n"
    "(bring | fetch) [the] {things}\nwait for {1..60:minutes} minutes",
    "list": "One name on each line, such as:\ncup\nred ball",
}
_SIGNS = "( | ) is a choice, [ ] may be left out, {things} is any name in that list, {1..60} a number."
_QUESTIONS = {
    "intent": ("A new command", "Give it a short name, such as fetch:"),
    "list": ("A new list", "Give it a name with no spaces, such as things:"),
}


def wants_to_drop(window: QWidget, writing: Writing) -> bool:
    """False if there are edits that could not be saved, and the user would rather go back to them."""
    if writing.is_saved or not (draft := writing.draft):
        return True
    why = draft.fault.message if draft.fault else "the file could not be written, or was changed by another program"
    buttons, text = QMessageBox.StandardButton, f"Your changes to {draft.file.path.name} are not saved: {why}."
    question = QMessageBox(QMessageBox.Icon.Question, "Drop them?", text, buttons.Discard | buttons.Cancel, window)
    question.setTextFormat(Qt.TextFormat.PlainText)
    window.window().show()  # it may be in the tray
    answer = question.exec()
    question.deleteLater()
    return answer == buttons.Discard


class _Lines(QPlainTextEdit):
    def __init__(self, writing: Writing) -> None:
        super().__init__(tabChangesFocus=True)
        self._writing, self._timer = writing, QTimer(self, singleShot=True, interval=_CHECK_MS)
        self.setAccessibleName("Its lines")
        self.setAcceptDrops(False)
        self._timer.timeout.connect(lambda: writing.check(self.textCursor().block().text()))
        self.textChanged.connect(lambda: writing.type(self.document().toRawText().replace("\u2029", "\n")))
        for signal in (self.textChanged, self.cursorPositionChanged):
            signal.connect(self._timer.start)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        """Not at each key, or a robot would obey half a sentence."""
        super().focusOutEvent(event)
        self._writing.save()

    def mark(self, line: int | None) -> None:
        marked = QTextEdit.ExtraSelection()
        marked.cursor = QTextCursor(self.document().findBlockByNumber(line or 0))
        marked.format.setBackground(QColor(colours().warning_tint))
        marked.format.setProperty(QTextFormat.Property.FullWidthSelection, True)
        self.setExtraSelections([] if line is None else [marked])


class Editor(QWidget):
    def __init__(self, session: Session, writing: Writing, acting: Acting) -> None:
        super().__init__()
        self._session, self._writing, self._acting = session, writing, acting
        self._version, self._keys = -1, list[Key]()
        self.sections, self.lines, self.note = table("Commands and lists"), _Lines(writing), label()
        self.sections.currentItemChanged.connect(lambda: writing.choose(self._keys[self.sections.currentIndex().row()]))
        self.title, self._deed = label(role="heading", wrap=False), label(role="muted")
        self.attach = small_button("", "Choose what this command does", self._attach)
        self.remove = small_button("Remove", "Remove this command or list", writing.remove)
        self.add_command = button("+ Command", functools.partial(self._add, "intent"))
        side = column(self.sections, row(self.add_command, button("+ List", functools.partial(self._add, "list"))))
        heading = row(self.title, self._deed, self.attach, self.remove)
        heading.setStretchFactor(self._deed, 1)
        main = column(heading, self.lines, self.note)
        main.setSpacing(4)
        main.setStretchFactor(self.lines, 1)
        self.setLayout(both := row(side, main))
        both.setContentsMargins(0, 0, 0, 0)
        both.setStretch(0, 1)
        both.setStretch(1, 3)
        writing.refilling.subscribe(lambda: self.lines.setReadOnly(True))
        for event in (writing.changed, acting.changed):
            event.subscribe(self._refresh)
        self._refresh()

    def _add(self, kind: Literal["intent", "list"]) -> None:
        name, chosen = QInputDialog.getText(self, *_QUESTIONS[kind])
        if chosen:
            self._writing.add(kind, name)
            self.lines.setFocus()

    def _attach(self) -> None:
        def ask(draft: Draft, commands: CommandSet) -> None:
            old = next(iter(self._writing.actions_for(name)), None)
            dialog = ActionDialog(self, self._session.reports, (), old, name, commands.slots(name))
            if dialog.exec() and dialog.action:
                self._acting.put([dialog.action], old, draft.file.path)
            dialog.deleteLater()

        if section := self._writing.section:
            name = section.name
            self._writing.with_commands(ask)

    def _refresh(self) -> None:
        writing, section = self._writing, self._writing.section
        if not (draft := writing.draft):
            return
        self.lines.setReadOnly(writing.is_refilling)
        if not writing.is_refilling:
            self._list(draft)
        if writing.version != self._version:
            self._version = writing.version
            if self.lines.toPlainText() != writing.text:
                with QSignalBlocker(self.lines):
                    self.lines.setPlainText(writing.text)
        is_empty, is_a_command = not draft.file.text.strip(), bool(section and section.kind == "intent")
        self.lines.setPlaceholderText(_HINTS[section.kind] if section else _WELCOME)
        self.title.setText(
            f"{'Command' if is_a_command else 'List'} {quoted(section.name[:30])}" if section else _WHOLE
        )
        actions = writing.actions_for(section.name) if section and is_a_command else []
        self._deed.setText(described(actions[0])[:60] if actions else "")
        self.attach.setText("Change its action…" if actions else "Give it an action…")
        self.attach.setVisible(is_a_command)
        self.remove.setVisible(section is not None)
        restyle(self.add_command, "primary" if is_empty else "")
        is_faulty = bool(draft.fault) and not is_empty and not (section and is_a_command and not section.lines)
        self.note.setText(self._fault(draft, section) if is_faulty else self._remark(section))
        restyle(self.note, "warning" if is_faulty else "muted")
        self.lines.mark(self._faulty_line(draft, section) if is_faulty else None)

    def _list(self, draft: Draft) -> None:
        with QSignalBlocker(self.sections):
            if (keys := [*draft.sections, None]) != self._keys:
                self._keys = keys
                self.sections.clear()
                self.sections.addTopLevelItems([QTreeWidgetItem([_name_of(key)]) for key in keys])
            if self._writing.chosen in keys and (item := self.sections.topLevelItem(keys.index(self._writing.chosen))):
                self.sections.setCurrentItem(item)

    def _faulty_line(self, draft: Draft, section: Section | None) -> int | None:
        assert draft.fault
        if not section:
            return draft.fault.line and draft.fault.line - 1
        lines = [line.strip() for line in self.lines.toPlainText().split("\n")]
        return lines.index(draft.fault.item) if draft.fault.item in lines else None

    def _fault(self, draft: Draft, section: Section | None) -> str:
        """In the page's own words."""
        assert draft.fault
        if not any(key and key[0] == "intent" for key in draft.sections) and section:
            return "Now add a command that uses this list."
        text = draft.fault.message.removeprefix(f"the intent {section.name!r}: " if section else "")
        text = text.replace("the intent ", "the command ", 1).replace("grammar, at character", "at character", 1)
        cure = " Press “+ List” to make it." * ("there is no list or group" in text)
        return f"{text[0].upper()}{text[1:]}.{cure}"

    def _remark(self, section: Section | None) -> str:
        if not section:
            return ""
        if section.kind == "intent":
            examples = "  ·  ".join(each[:50] for each in self._writing.examples)
            return f"For example:  {examples}\n" * bool(examples) + _SIGNS
        others = f" {counted(section.others, 'more name')} can be changed under “{_WHOLE}”." * bool(section.others)
        return f"{counted(len(section.lines), 'name')}. In a command, write {{{section.name}}} for any of them.{others}"


def _name_of(key: Key) -> str:
    if not key:
        return _WHOLE
    kind, name, block = key
    return f"{{{name}}}" if kind == "list" else name + f" ({block + 1})" * bool(block)
