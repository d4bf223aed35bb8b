"""Small builders that the pages share."""

from __future__ import annotations

import functools
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractScrollArea,
    QBoxLayout,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QLineEdit,
    QPushButton,
    QScrollArea,
    QScroller,
    QSlider,
    QStackedWidget,
    QToolButton,
    QTreeWidget,
    QVBoxLayout,
    QWidget,
)

from ..core.session import Session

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


def literal(text: str) -> str:
    """For a button or a menu, where & would mark a shortcut."""
    return text.replace("&", "&&")


def elided(widget: QWidget, text: str, pixels: int) -> str:
    return widget.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, pixels)


def button(text: str, action: Callable[[], object], role: str = "") -> QPushButton:
    made = QPushButton(text)
    made.setProperty("role", role)
    made.setAutoDefault(True)  # so that Enter presses it when it has the focus
    _on_press(made, action, keeps_focus=False)
    return made


def small_button(text: str, name: str, action: Callable[[], object], keeps_focus: bool = False) -> QToolButton:
    made = QToolButton()
    made.setText(text)
    made.setAccessibleName(name)
    _on_press(made, action, keeps_focus)
    return made


def _on_press(pressed: QAbstractButton, action: Callable[[], object], keeps_focus: bool) -> None:
    """The focus goes back to the page, or the next Space would press this again, or whatever took its place."""

    def act() -> None:
        page = pressed.parentWidget()
        while page and not isinstance(page, Page):
            page = page.parentWidget()
        if page and not keeps_focus:
            page.setFocus()
        action()

    pressed.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    pressed.clicked.connect(act)


class TextBox(QLineEdit):
    """Ctrl+Z undoes typing only while that is the last thing done; otherwise it is the window's."""

    def __init__(self, session: Session, name: str, placeholder: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setPlaceholderText(placeholder)
        self.setAcceptDrops(False)
        session.noticed.subscribe(lambda notice: self.setModified(self.isModified() and not notice.offer))

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride and not self.isModified():
            keys = QKeySequence.StandardKey
            if event.matches(keys.Undo) or event.matches(keys.Redo):
                return False
        return super().event(event)


def choice(name: str, letters: int = 14) -> QComboBox:
    """Its width does not follow its items, which may be long names."""
    made = QComboBox()
    made.setAccessibleName(name)
    made.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    made.setMinimumContentsLength(letters)
    return made


def sensitivity_slider(name: str) -> QSlider:
    """In hundredths."""
    made = QSlider(Qt.Orientation.Horizontal)
    made.setRange(0, 100)
    made.setFixedWidth(140)
    made.setAccessibleName(name)
    made.setToolTip("Higher misses fewer words, and mishears more")
    return made


def table(name: str, *headings: str) -> QTreeWidget:
    """With no headings, it has one column."""
    made = QTreeWidget()
    made.setAccessibleName(name)
    made.setHeaderLabels(list(headings))
    made.setHeaderHidden(not headings)
    made.setRootIsDecorated(False)
    made.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
    _scroll_by_finger(made)
    return made


class Scrolled(QScrollArea):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setWidgetResizable(True)
        _scroll_by_finger(self)


def _scroll_by_finger(area: QAbstractScrollArea) -> None:
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    QScroller.grabGesture(area.viewport(), QScroller.ScrollerGestureType.TouchGesture)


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


def strip(text: QLabel, role: str, *others: QWidget) -> QFrame:
    """One line of text, with its buttons at the far end."""
    layout = row(text, *others)
    layout.setStretchFactor(text, 1)
    made = panel(layout, role)
    layout.setContentsMargins(16, 2, 10, 2)
    made.setMinimumHeight(46)
    return made


class Tabs:
    """A row of `buttons` that choose among the `views`."""

    def __init__(self, views: dict[str, QWidget]) -> None:
        self.views, self.buttons = QStackedWidget(), list[QPushButton]()
        for title, view in views.items():
            self.buttons.append(button(title, functools.partial(self.turn_to, self.views.addWidget(view)), "choice"))
            self.buttons[-1].setCheckable(True)
        self.turn_to(0)

    def turn_to(self, chosen: int) -> None:
        self.views.setCurrentIndex(chosen)
        for at, tab in enumerate(self.buttons):
            tab.setChecked(at == chosen)


def restyle(widget: QWidget, role: str) -> None:
    if widget.property("role") != role:
        widget.setProperty("role", role)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


class Page(QWidget):
    """One of the window's views. It may take dropped files and the space bar. Its focus proxy is where keys go."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)

    def fill(self, *items: Item) -> QVBoxLayout:
        layout = column(*items)
        layout.setContentsMargins(16, 12, 16, 12)
        self.setLayout(layout)
        return layout

    def left(self) -> None:
        """Called as the user turns to another page."""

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
