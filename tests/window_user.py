"""Someone at the real window: keys go where the focus is, and speech goes through the sound server."""

import soundfile
from PySide6.QtCore import QMimeData, QPointF, QSettings, Qt, QTimer, QUrl
from PySide6.QtGui import QDropEvent, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QLabel

from support import RATE, spaced
from wordtutor import Tutor
from wordtutor.app.shell.preferences import Preferences
from wordtutor.app.shell.window import Window


def plain(text):
    """Without the marks that isolate a name's direction."""
    return text.replace("\u2068", "").replace("\u2069", "")


def texts(parent):
    return [plain(label.text()) for label in parent.findChildren(QLabel) if label.isVisibleTo(parent)]


def lines(table):
    items = map(table.topLevelItem, range(table.topLevelItemCount()))
    return [[plain(item.text(at)) for at in range(table.columnCount())] for item in items]


class User:
    def __init__(self, qtbot, folder, path, room):
        self._qtbot, self._folder, self._room, self._chunks = qtbot, folder, room, 0
        self.path = path
        self.window = Window(path, Preferences(QSettings(str(folder / "settings.ini"), QSettings.Format.IniFormat)))
        self.window.session.sound.heard.subscribe(self._count_chunk)
        self.window.show()
        self._activate()

    def _count_chunk(self, *_):
        self._chunks += 1

    def _activate(self):
        self.window.activateWindow()
        self.wait(self.window.isActiveWindow)

    @property
    def saved(self):
        """The number of takes of each word in the file."""
        with Tutor.open(self.path) as tutor:
            return {word: len(tutor.takes(word)) for word in tutor.words}

    @property
    def notice(self):
        return plain(self.window.notices.text.text()) if self.window.notices.shown else ""

    @property
    def guidance(self):
        return plain(self.window.teach_page.guidance.text())

    def wait(self, condition):
        self._qtbot.waitUntil(lambda: bool(condition()), timeout=120_000)

    def settle(self):
        self.wait(lambda: not self.window.session.worker.pending)

    def type(self, text):
        for letter in text:
            QTest.keyClicks(QApplication.focusWidget(), letter)

    def press(self, *keys, settle=True):
        for key in keys:
            combination = QKeySequence(key)[0]
            QTest.keyClick(QApplication.focusWidget(), combination.key(), combination.keyboardModifiers())
            if settle:
                self.settle()

    def button(self, name):
        """The visible one with this text or accessible name."""
        buttons = [each for each in self.window.findChildren(QAbstractButton) if each.isVisible()]
        names = [(each.accessibleName(), plain(each.text()).replace("&", "")) for each in buttons]
        return next((each for each, known in zip(buttons, names, strict=True) if name in known), None)

    def click(self, name, settle=True):
        self.wait(lambda: self.button(name))
        QTest.mouseClick(self.button(name), Qt.MouseButton.LeftButton)
        if settle:
            self.settle()

    def choose(self, table, row):
        middle = table.visualItemRect(table.topLevelItem(row)).center()
        QTest.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, pos=middle)
        self.settle()

    def in_dialog(self, opening, act):
        """Does `opening`, and `act(dialog)` in the dialog that it opens."""
        failures = []

        def respond():
            if not (dialog := QApplication.activeModalWidget()):
                QTimer.singleShot(10, self.window, respond)
                return
            try:
                dialog.activateWindow()
                self.wait(dialog.isActiveWindow)
                act(dialog)
                assert not dialog.isVisible()
            except Exception as error:
                failures.append(error)
                dialog.reject()

        QTimer.singleShot(0, self.window, respond)
        opening()
        if failures:
            raise failures[0]
        if self.window.isVisible():
            self._activate()
            self.settle()

    def file_of(self, *sounds, gap=0.5):
        path = self._folder / f"{len(list(self._folder.glob('*.wav')))}.wav"
        soundfile.write(path, spaced(sounds, gap), RATE)
        return path

    def drop(self, page, *paths):
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
        self.window.go_to(page)
        button, keys = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
        page.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, button, keys))
        self.settle()

    def wait_until_heard(self):
        before = self._chunks
        self.wait(lambda: self._chunks > before + 2)

    def say(self, *sounds, gap=0.5):
        self.wait_until_heard()
        with self._room.playing(self.file_of(*sounds, gap=gap)) as player:
            self.wait(lambda: player.poll() is not None)

    def leave(self):
        self.window.teaching.cancel()
        self.wait(lambda: not self.window.teaching.busy or not self.window.isVisible())
        self.window.teaching.waiting = []
        self.window.quit()
        self.window.deleteLater()
