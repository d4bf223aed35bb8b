"""The menu bar and its file dialogs."""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QMessageBox

from ..core.library import Library
from ..core.session import Session
from ..core.wording import Notice
from ..kit import files
from ..kit.parts import literal
from .preferences import Preferences

_KEYS = """Enter in the word box: record, and stop
Space: listen, and stop
Esc: stop listening or learning; close a message
Ctrl+Z, Ctrl+Shift+Z: undo, redo
Ctrl+1 to Ctrl+6: change page
Ctrl+L: listen
Ctrl+F: search the words
F2, Delete, Alt+R: rename, forget or mend the word"""
_ABOUT = """wordtutor learns words from a few takes, in any language, offline.

The method is Ayllón Clemente's incremental word learning. Features come from Google's speech_embedding network,
and the verifier is the encoder of OpenAI's Whisper. MIT licence."""


def _add(menu: QMenu, text: str, action: Callable[[], object], shortcut: str = "") -> QAction:
    made = menu.addAction(text)
    made.setShortcut(QKeySequence(shortcut))
    made.triggered.connect(lambda: action())
    return made


def _choices(menu: QMenu, choices: dict[str, str], chosen: str, choose: Callable[[str], None]) -> None:
    group = QActionGroup(menu)
    for value, text in choices.items():
        action = group.addAction(_add(menu, literal(text), functools.partial(choose, value)))
        action.setCheckable(True)
        action.setChecked(value == chosen)


@dataclass(frozen=True, kw_only=True)
class WindowActions:
    """What the menus may ask of their window."""

    go_to: dict[str, Callable[[], None]]
    """By page title."""
    find_word: Callable[[], None]
    listen_live: Callable[[], None]
    open_demo: Callable[[], None]
    quit: Callable[[], None]
    get_verifier: Callable[[], None]
    set_theme: Callable[[str], None]
    set_microphone: Callable[[str], None]


class Menus:
    def __init__(
        self, window: QMainWindow, session: Session, library: Library, preferences: Preferences, actions: WindowActions
    ) -> None:
        self._library = library
        self._window, self._session, self._preferences, self._actions = window, session, preferences, actions
        file = window.menuBar().addMenu("&File")
        _add(file, "&New vocabulary…", lambda: self._with_new_file("New vocabulary", self._session.open), "Ctrl+N")
        _add(file, "&Open…", self._open, "Ctrl+O")
        self.recent = file.addMenu("Open &recent")
        _add(file, "&Save a copy…", lambda: self._with_new_file("Save a copy", library.save_copy), "Ctrl+Shift+S")
        file.addSeparator()
        _add(file, "&Import a folder of recordings…", self._import)
        _add(file, "&Export as a folder of recordings…", self._export)
        _add(file, "Try the &demo words", actions.open_demo)
        file.addSeparator()
        _add(file, "&Quit", actions.quit, "Ctrl+Q")
        edit = window.menuBar().addMenu("&Edit")
        _add(edit, "&Undo", session.undo, "Ctrl+Z").setAutoRepeat(False)
        _add(edit, "&Redo", session.redo, "Ctrl+Shift+Z").setAutoRepeat(False)
        _add(edit, "&Find a word", actions.find_word, "Ctrl+F")
        view = window.menuBar().addMenu("&View")
        for number, (title, go) in enumerate(actions.go_to.items(), 1):
            _add(view, title, go, f"Ctrl+{number}")
        _add(view, "Start &listening", actions.listen_live, "Ctrl+L")
        view.addSeparator()
        themes = {"system": "As the system", "light": "Light", "dark": "Dark"}
        _choices(view.addMenu("T&heme"), themes, preferences.text("theme", "system"), actions.set_theme)
        self.microphones = window.menuBar().addMenu("&Microphone")
        self.microphones.aboutToShow.connect(self._session.find_microphones)
        about = window.menuBar().addMenu("&Help")
        _add(about, "&Keys", lambda: QMessageBox.information(window, "Keys", _KEYS), "F1")
        _add(about, "Get the &verifier…", actions.get_verifier)
        _add(about, "&About wordtutor", lambda: QMessageBox.about(window, "About wordtutor", _ABOUT))
        for event in (self._session.opened, self._session.microphones_changed):
            event.subscribe(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        self.recent.clear()
        for path in self._preferences.recent:
            _add(self.recent, literal(str(path)), functools.partial(self._session.open, path))
        self.recent.setEnabled(not self.recent.isEmpty())
        self.microphones.clear()
        devices = {"": "The system's default"} | {
            device.name: device.name for device in self._session.microphones or ()
        }
        _choices(self.microphones, devices, self._session.sound.device or "", self._actions.set_microphone)

    def _open(self) -> None:
        if path := files.existing_file(self._window, "Open a vocabulary", files.VOCABULARIES):
            self._session.open(path)

    def _with_new_file(self, title: str, use: Callable[[Path], None]) -> None:
        if path := files.new_file(self._window, title, files.VOCABULARIES):
            path = path if path.suffix else path.with_suffix(".vocab")
            if path.exists():
                self._session.noticed(
                    Notice(f"{path} already exists. Choose another name, so that nothing is lost.", True)
                )
            else:
                use(path)

    def _import(self) -> None:
        if folder := files.folder(self._window, "Choose a folder that has a folder for each word"):
            self._library.import_from(folder)

    def _export(self) -> None:
        if folder := files.folder(self._window, "Choose an empty folder to export into"):
            self._library.export_to(folder)
