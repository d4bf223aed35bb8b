"""Remakes the window's pictures, with the synthetic demo words: python scripts/screenshots.py FOLDER [NAME...]

Without names it saves every view in both themes.
"""

import itertools
import sys
import tempfile
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEventLoop, QSettings, QTimer
from PySide6.QtWidgets import QApplication

from wordtutor import InputDevice, demo_takes, read_audio
from wordtutor.app.widgets.preferences import Preferences
from wordtutor.app.widgets.window import Window
from wordtutor.demo import HEARD


def settle(window):
    for _ in itertools.chain(
        range(3), itertools.takewhile(bool, iter(lambda: window.session.worker.pending, None)), range(3)
    ):
        loop = QEventLoop()
        QTimer.singleShot(30, loop.quit)
        loop.exec()


def play_into(window, hear, paths):
    """Stands in for the microphone."""
    for path in paths:
        sound, rate = read_audio(path)
        for chunk in np.pad(sound, (0, 4000 - len(sound) % 800)).reshape(-1, 800):
            hear(chunk)
            window.session.sound.heard(chunk, rate)
            QApplication.processEvents()


def views(window):
    session, teaching, takes, hearers = window.session, window.teaching, demo_takes(), []
    session.sound._start = lambda target, begin, stop: hearers.append(begin(8000))
    session._found_microphones([InputDevice(0, "default", 8000, 1, True)])
    yield "welcome"
    window.go_to(window.words_page)
    yield "empty"
    for word in ("ball", "bring", "cup", "drop"):
        session.change(lambda tutor, word=word: tutor.teach(word, takes[word]))
    session.change(lambda tutor: tutor.teach("كوب", takes["cup"][:2]))
    window.go_to(window.teach_page)
    teaching.set_name("please")
    teaching.toggle_recording()
    play_into(window, hearers[-1], takes["please"][:2])
    yield "recording"
    play_into(window, hearers[-1], takes["ball"][:1])
    yield "teach"
    teaching.remove(teaching.cards[2])
    teaching.add_files(takes["please"][2:])
    settle(window)
    teaching.learn()
    window.go_to(window.test_page)
    window.test_page.take_files([HEARD / "window.flac"])
    yield "unknown"
    window.testing.toggle("live")
    play_into(window, hearers[-1], [HEARD / f"{word}.flac" for word in ("bring", "window", "ball", "please")])
    yield "live"
    window.go_to(window.words_page)
    window.words_page.select("كوب")
    yield "vocabulary"
    window.how_page.word.setCurrentText("please")
    window.go_to(window.how_page)
    yield "how"
    window.how_page._area.verticalScrollBar().setValue(10_000)
    yield "how-end"


def main(folder, *names):
    application = QApplication(["screenshots", "-platform", "offscreen"])
    application.setStyle("Fusion")
    for theme in ("light", "dark"):
        with tempfile.TemporaryDirectory() as scratch:
            window = Window(
                Path(scratch, "kitchen.vocab"), Preferences(QSettings(f"{scratch}/ini", QSettings.Format.IniFormat))
            )
            window.set_theme(theme)
            window.show()
            settle(window)
            for view in views(window):
                settle(window)
                if not names or f"{view}-{theme}" in names:
                    window.grab().save(f"{folder}/{view}-{theme}.png")
            window.close()


if __name__ == "__main__":
    main(*sys.argv[1:])
