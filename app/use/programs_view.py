"""From a program: where this vocabulary is, and lines that use it."""

from __future__ import annotations

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QFrame

from ..core.session import Session
from ..core.wording import Notice
from ..kit.parts import Scrolled, column, label, panel, row, small_button
from .snippets import Snippet, snippets_for


class ProgramsView(Scrolled):
    def __init__(self, session: Session) -> None:
        super().__init__("Lines to copy")
        self.session = session
        session.opened.subscribe(self._refresh)

    def showEvent(self, event: object) -> None:
        self._refresh()

    def _refresh(self) -> None:
        if self.isVisible() and self.session.tutor and (path := self.session.tutor.path):
            cards = column(*map(self._card, snippets_for(path, self.session.sensitivity)), None)
            self.setWidget(panel(cards, "", 0))

    def _card(self, snippet: Snippet) -> QFrame:
        code, note = label(snippet.code, "code"), label(snippet.note, "muted")
        code.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        copy = small_button("Copy", f"Copy: {snippet.title}", lambda: self._copy(snippet), keeps_focus=True)
        top = row(label(snippet.title, "heading", wrap=False), note, copy)
        top.setStretchFactor(note, 1)
        layout = column(top, code)
        made = panel(layout)
        layout.setSpacing(2)
        layout.setContentsMargins(10, 2, 10, 10)
        return made

    def _copy(self, snippet: Snippet) -> None:
        QApplication.clipboard().setText(snippet.code)
        self.session.noticed(Notice("Copied."))
