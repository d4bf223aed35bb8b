"""While actions are listened for: a strip on every page, and an icon in the tray. Both have the pause."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QIcon, QPainter
from PySide6.QtWidgets import QMenu, QSystemTrayIcon, QWidget

from ..kit.parts import label, restyle, small_button, strip
from ..kit.theme import LIGHT
from ..use.state import Acting


class Tray:
    def __init__(self, window: QWidget, acting: Acting, quit_app: Callable[[], None]) -> None:
        self._window, self._acting, self._status = window, acting, label()
        self._pause = small_button("", "Pause or resume the actions", acting.toggle_pause)
        stop = small_button("Turn off", "Turn the actions off", lambda: acting.set_mode("off"))
        self.strip = strip(self._status, "notice", self._pause, stop)
        self.icon, self.menu, self._shown = QSystemTrayIcon(window), QMenu(window), ""
        self._pause_item = self.menu.addAction("", acting.toggle_pause)
        self.menu.addAction("Show the window", self._show_window)
        self.menu.addAction("Quit", quit_app)
        self.icon.setContextMenu(self.menu)
        self.icon.activated.connect(lambda how: self._show_window() if how == how.Trigger else None)
        acting.changed.subscribe(self._refresh)
        acting.troubled.subscribe(lambda text: None if window.isVisible() else self.tell(text))
        self._refresh()

    @property
    def can_hold_the_app(self) -> bool:
        return self._acting.mode != "off" and QSystemTrayIcon.isSystemTrayAvailable()

    def tell(self, text: str) -> None:
        self.icon.showMessage("wordtutor", text.replace("<", "‹"))  # some desktops read markup in it

    def _show_window(self) -> None:
        self._window.showNormal()
        self._window.activateWindow()

    def _refresh(self) -> None:
        mode = self._acting.mode
        self._status.setText(self._acting.status)
        if mode != self._shown:
            self._shown, paused = mode, mode == "paused"
            self._pause.setText("Resume" if paused else "Pause")
            self._pause_item.setText("Resume listening" if paused else "Pause listening")
            restyle(self.strip, "problem" if paused else "notice")
            self.strip.setVisible(mode != "off")
            self.icon.setIcon(_with_pause_sign(self._window.windowIcon()) if paused else self._window.windowIcon())
            self.icon.setToolTip("wordtutor is paused" if paused else "wordtutor is listening")
            self.icon.setVisible(self.can_hold_the_app)


def _with_pause_sign(icon: QIcon) -> QIcon:
    picture = icon.pixmap(64, 64, QIcon.Mode.Disabled)
    with QPainter(picture) as painter:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(LIGHT.recording))
        for left in (14, 36):
            painter.drawRoundedRect(QRectF(left, 10, 14, 44), 3, 3)
    return QIcon(picture)
