"""Lists the sounds that are none of the words, to be played or removed."""

from __future__ import annotations

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QTreeWidgetItem, QWidget

from ..core.misses import unignore
from ..core.session import Session
from ..kit.parts import button, column, row, table


class IgnoredSounds(QDialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent)
        self._session = session
        self.setWindowTitle("Sounds that I ignore")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.sounds = table("Ignored sounds", "Sound", "Closest to")
        self.sounds.setColumnWidth(0, 160)
        self.sounds.itemActivated.connect(self._play)
        self._buttons = button("Play", self._play), button("Stop ignoring it", self._remove)
        self.setLayout(column(self.sounds, row(*self._buttons, None, button("Close", self.accept))))
        self.resize(480, 400)
        self.finished.connect(session.words_changed.subscribe(self._refresh))
        self._refresh()

    @property
    def _chosen(self) -> int:
        return self._session.ignored[self.sounds.currentIndex().row()].number

    def _play(self) -> None:
        number = self._chosen
        self._session.with_tutor(lambda tutor: tutor.ignored_audio(number), self._session.sound.play)

    def _remove(self) -> None:
        unignore(self._session, self._chosen)

    def _refresh(self) -> None:
        at, ignored = max(0, self.sounds.currentIndex().row()), self._session.ignored
        self.sounds.clear()
        for place, sound in enumerate(ignored):
            item = QTreeWidgetItem(self.sounds, [f"{place + 1}, of {sound.seconds:.1f} s", sound.closest_word or ""])
            if place <= at:
                self.sounds.setCurrentItem(item)
        for each in self._buttons:
            each.setEnabled(bool(ignored))
