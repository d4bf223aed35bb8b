"""Remakes the window's pictures, with synthetic speech: python scripts/screenshots.py FOLDER [NAME...]

Without names it saves every view in both themes.
"""

import itertools
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEventLoop, QSettings, QTimer
from PySide6.QtWidgets import QApplication

import wordtutor
from wordtutor import InputDevice, Tutor, demo_takes, read_audio
from wordtutor.app.shell.preferences import Preferences
from wordtutor.app.shell.window import Window
from wordtutor.demo import HEARD

RATE = 8000
SENTENCES = ["this is a banana over here", "give me the banana now", "my banana was yellow"]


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
        sound = read_audio(path)[0]
        for chunk in np.pad(sound, (0, 4800 - len(sound) % 800)).reshape(-1, 800):
            hear(chunk)
            window.session.sound.heard(chunk, RATE)
            QApplication.processEvents()
        settle(window)


def spoken(text, folder):
    subprocess.run(["flite", "-voice", "slt", "-t", text, "-o", folder / f"{text}.wav"], check=True)
    return folder / f"{text}.wav"


def views(window, folder):
    teaching, takes, hearers = window.teaching, demo_takes(), []
    window.session.sound._start = lambda target, begin, stop: hearers.append(begin(RATE))
    yield "welcome"
    with Tutor.open(window.session.tutor.path) as tutor:
        for word in ("ball", "bring", "cup", "drop"):
            tutor.teach(word, takes[word])
    teaching.set_name("please")
    teaching.toggle_recording()
    play_into(window, hearers[-1], takes["please"][:2])
    yield "recording"
    play_into(window, hearers[-1], takes["please"][2:])
    yield "teach"
    teaching.set_name("banana")
    teaching.set_by_sentences(True)
    teaching.add_files([spoken(text, folder) for text in SENTENCES])
    settle(window)
    teaching.learn()
    yield "sentences"
    window.notices.dismiss()
    window.go_to(window.test_page)
    window.test_page.take_files([HEARD / "window.flac", HEARD / "bring-cup-please.flac"])
    yield "string"
    window.testing.toggle("live")
    play_into(window, hearers[-1], [HEARD / f"{word}.flac" for word in ("bring", "window", "ball", "please")])
    yield "live"
    window.go_to(window.checkup_page)
    window.checkup.ask_words()
    play_into(window, hearers[-1], [HEARD / f"{word}.flac" for word in ("ball", "bring", "cup")])
    yield "checkup"
    with Tutor.open(window.session.tutor.path) as tutor:
        tutor.teach("drop", [HEARD / "please.flac"])
        tutor.teach("نافذة", [HEARD / "window.flac"])
    window.session.refresh()
    window.go_to(window.words_page)
    window.words_page.select("drop")
    yield "vocabulary"
    window.go_to(window.robot_page)
    yield "robot"
    window.how_page.word.setCurrentText("please")
    window.go_to(window.how_page)
    yield "how"


def main(folder, *names):
    application = QApplication(["screenshots", "-platform", "offscreen"])
    application.setStyle("Fusion")
    wordtutor.input_devices = lambda: [InputDevice(0, "default", RATE, 1, True)]
    for theme in ("light", "dark"):
        with tempfile.TemporaryDirectory() as scratch:
            window = Window(
                Path(scratch, "kitchen.vocab"), Preferences(QSettings(f"{scratch}/ini", QSettings.Format.IniFormat))
            )
            window.set_theme(theme)
            window.resize(1024, 600)
            window.show()
            settle(window)
            for view in views(window, Path(scratch)):
                settle(window)
                if not names or f"{view}-{theme}" in names:
                    window.grab().save(f"{folder}/{view}-{theme}.png")
            window.close()


if __name__ == "__main__":
    main(*sys.argv[1:])
