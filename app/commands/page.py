"""Commands: write what may be said, try it, and test it."""

from __future__ import annotations

from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtGui import QKeySequence, QShortcut

from ..core.session import Session
from ..kit import files
from ..kit.parts import Page, Tabs, column, elided, label, panel, row, small_button, strip
from ..use.state import Acting
from .editor import Editor, wants_to_drop
from .results_view import ResultsView
from .testing import Testing
from .try_view import TryView
from .trying import Trying
from .writing import Writing

_SUFFIXES = (".toml", ".yaml", ".yml")


class CommandsPage(Page):
    def __init__(self, session: Session, writing: Writing, trying: Trying, testing: Testing, acting: Acting) -> None:
        super().__init__(session)
        self._writing, self._trying = writing, trying
        self.editor, self.try_view = Editor(session, writing, acting), TryView(session, writing, trying)
        self.results_view, both = ResultsView(session, testing), column(self.editor, self.try_view)
        both.setStretchFactor(self.editor, 1)
        self.tabs = Tabs({"Write and try": panel(both, "", 0), "Test": self.results_view})
        self.file_name, self._save = label(role="muted", wrap=False), small_button("Save", "Save", writing.save)
        other = small_button("Open…", "Open a file of commands", self._ask_to_open)
        new = small_button("New…", "Begin a new file of commands", self._ask_for_new)
        theirs = small_button("Load that", "Drop my changes, and load the file", writing.reload)
        mine = small_button("Overwrite it", "Overwrite the file with my changes", lambda: writing.save(overwrite=True))
        told = label("Another program has changed this file, so your changes are not saved.")
        self.conflict = strip(told, "problem", theirs, mine)
        self.conflict.hide()
        self.fill(row(*self.tabs.buttons, None, self.file_name, self._save, other, new), self.conflict, self.tabs.views)
        QShortcut(QKeySequence.StandardKey.Save, self).activated.connect(writing.save)
        self.setAcceptDrops(True)
        writing.changed.subscribe(self._refresh)

    def left(self) -> None:
        self._trying.stop()
        self._writing.save()

    def space_pressed(self) -> None:
        self.tabs.turn_to(0)
        self._trying.toggle()

    def take_files(self, paths: list[Path]) -> None:
        self.tabs.turn_to(0)
        for path in paths:
            (self._open if path.suffix.lower() in _SUFFIXES else self._trying.hear)(path)

    def _ask_to_open(self) -> None:
        if path := files.existing_file(self, "Open a file of commands", files.COMMAND_SETS):
            self._open(path)

    def _ask_for_new(self) -> None:
        if path := files.new_file(self, "A new file of commands", files.COMMAND_SETS):
            self._open(path if path.suffix.lower() in _SUFFIXES else path.with_name(f"{path.name}.toml"))

    def _open(self, path: Path) -> None:
        if self._writing.is_saving():
            QTimer.singleShot(50, self, lambda: self._open(path))
        elif wants_to_drop(self, self._writing):
            self._writing.open(path)

    def _refresh(self) -> None:
        if draft := self._writing.draft:
            state = " (not saved)" * (not self._writing.is_saved)
            self.file_name.setText(elided(self.file_name, draft.file.path.name, 200) + state)
            self._save.setVisible(bool(state) and not draft.fault and not self._writing.in_conflict)
            self.conflict.setVisible(self._writing.in_conflict)
