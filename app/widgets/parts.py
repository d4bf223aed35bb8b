"""Small builders that the pages share."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QKeyEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QFileDialog,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ..state.session import Session

_AUDIO_FILTER = "Audio (*.wav *.flac *.ogg *.opus *.mp3 *.aif *.aiff *.m4a *.webm *.sph);;All files (*)"
_Box = TypeVar("_Box", bound=QBoxLayout)
Item = QWidget | QLayout | None
"""None is stretch."""


def label(text: str = "", role: str = "", wrap: bool = True) -> QLabel:
    """Always plain text: a word may be called <b>."""
    made = QLabel(text)
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setWordWrap(wrap)
    made.setMinimumWidth(int(wrap))  # a long unbroken name must not widen the window
    made.setProperty("role", role)
    # Absolute, or a right-to-left name would jump to the far side of the page.
    made.setAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignAbsolute | Qt.AlignmentFlag.AlignVCenter)
    return made


def button(text: str, action: Callable[[], object], role: str = "") -> QPushButton:
    made = QPushButton(text)
    made.setProperty("role", role)
    made.setAutoDefault(True)  # so that Enter presses it when it has the focus
    made.clicked.connect(lambda: action())
    return made


def small_button(text: str, name: str, action: Callable[[], object]) -> QToolButton:
    made = QToolButton()
    made.setText(text)
    made.setAccessibleName(name)
    made.clicked.connect(lambda: action())
    return made


def _filled(box: _Box, items: tuple[Item, ...]) -> _Box:
    box.setSpacing(10)
    for item in items:
        if item is None:
            box.addStretch(1)
        elif isinstance(item, QLayout):
            box.addLayout(item)
        else:
            box.addWidget(item)
    return box


def row(*items: Item) -> QHBoxLayout:
    return _filled(QHBoxLayout(), items)


def column(*items: Item) -> QVBoxLayout:
    return _filled(QVBoxLayout(), items)


def panel(layout: QLayout, role: str = "card", margin: int = 12) -> QFrame:
    made = QFrame()
    made.setProperty("role", role)
    layout.setContentsMargins(margin, margin, margin, margin)
    made.setLayout(layout)
    return made


def restyle(widget: QWidget, role: str) -> None:
    widget.setProperty("role", role)
    widget.style().unpolish(widget)
    widget.style().polish(widget)


def choose_audio(parent: QWidget) -> list[Path]:
    return [Path(name) for name in QFileDialog.getOpenFileNames(parent, "Open recordings", "", _AUDIO_FILTER)[0]]


class Page(QWidget):
    """One of the window's views. It may take dropped files and the space bar."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)

    def fill(self, *items: Item) -> QVBoxLayout:
        layout = column(*items)
        layout.setContentsMargins(24, 18, 24, 16)
        self.setLayout(layout)
        return layout

    def take_files(self, paths: list[Path]) -> None:
        """For pages that accept drops."""

    def space_pressed(self) -> None:
        """For pages that record."""

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space and not event.isAutoRepeat():
            self.space_pressed()
        else:
            super().keyPressEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.take_files([Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()])
        event.acceptProposedAction()
