"""Asks which word a recording was."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtCore import QItemSelectionModel, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QDialog, QLineEdit, QPushButton, QTreeWidgetItem, QWidget

from ..core.session import Session
from ..core.wording import NO_WORD, quoted, searchable, tidied
from ..kit.parts import column, elided, literal, row, table


class Correction(QDialog):
    """Nothing is chosen at first, so a stray Enter files nothing."""

    NONE = 2
    """The result if it was no word at all."""

    def __init__(self, parent: QWidget, session: Session, words: Sequence[str]) -> None:
        super().__init__(parent)
        self._session = session
        self.setWindowTitle("What did you say?")
        self.typed, self.choices = QLineEdit(), table("Taught words")
        self.typed.setAccessibleName("The word that you said")
        self.typed.setPlaceholderText("Choose the word, or type what you said")
        self.typed.textEdited.connect(self._filter)
        self.typed.textChanged.connect(self._name_the_button)
        self._items = [QTreeWidgetItem(self.choices, [word]) for word in words]
        self.choices.itemSelectionChanged.connect(self._choose)
        self.add, cancel = QPushButton(), QPushButton("Cancel")
        self.add.setProperty("role", "primary")
        self.add.setDefault(True)
        self.add.clicked.connect(self.accept)
        cancel.clicked.connect(self.reject)
        self.none = QPushButton(NO_WORD)
        self.none.setAutoDefault(False)
        self.none.clicked.connect(lambda: self.done(self.NONE))
        self.setLayout(column(self.typed, self.choices, row(self.none, None, cancel, self.add)))
        self.resize(520, 420)
        self._name_the_button()

    @property
    def word(self) -> str:
        return self._session.spelling_of(tidied(self.typed.text()))

    @property
    def string(self) -> list[str]:
        """The taught words that the text is made of, if it is several."""
        words = [self._session.spelling_of(part) for part in self.word.split()]
        return words if self.word not in self._session.reports and set(words) <= set(self._session.reports) else []

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter completes the start of a known word, which would otherwise be taught as a new one."""
        match = next((item for item in self._items if not item.isHidden()), None)
        entered = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.typed.hasFocus()
        partial = entered and self.word and self.word not in self._session.reports
        if match and (partial or event.key() == Qt.Key.Key_Down):
            self.choices.setFocus()
            self.choices.setCurrentItem(match, 0, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        else:
            super().keyPressEvent(event)

    def _filter(self, text: str) -> None:
        self.choices.clearSelection()
        for item in self._items:
            item.setHidden(searchable(text) not in searchable(item.text(0)))

    def _choose(self) -> None:
        for item in self.choices.selectedItems():
            self.typed.setText(item.text(0))

    def _name_the_button(self) -> None:
        name = literal(quoted(elided(self.add, self.word, 150)))
        text = f"Add it to {name}" if self.word in self._session.reports else f"Teach {name} as new"
        self.add.setText("Those words" if self.string else text if self.word else "Add it")
        self.add.setEnabled(bool(self.word))
