"""How a typed word is spelled, and in which language."""

from __future__ import annotations

from PySide6.QtWidgets import QWidget

from ..core.session import Session
from ..kit.parts import TextBox, button, choice, row
from .typing import Typing


class SpellingView(QWidget):
    def __init__(self, session: Session, typing: Typing) -> None:
        super().__init__()
        self._session, self._typing = session, typing
        self.spelling = TextBox(session, "The spelling", "Spelled as it sounds, if not as above")
        self.spelling.textEdited.connect(typing.set_spelling)
        self.spelling.returnPressed.connect(typing.learn)
        self.language = choice("The language")
        self.language.activated.connect(lambda at: typing.set_language(self.language.itemData(at)))
        self.say = button("&Hear it", typing.say)
        layout = row(self.spelling, self.language, self.say)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)

    def refresh(self) -> None:
        typing, languages = self._typing, self._session.languages
        self.setVisible(typing.chosen)
        self.setEnabled(bool(languages))
        self.say.setEnabled(typing.can_learn)
        if self.spelling.text() != typing.spelling:
            self.spelling.setText(typing.spelling)
        if self.language.count() != len(languages):
            self.language.clear()
            for code, name in sorted(languages.items(), key=lambda each: each[1]):
                self.language.addItem(f"{name} [{code}]", code)
        self.language.setCurrentIndex(self.language.findData(typing.language))
