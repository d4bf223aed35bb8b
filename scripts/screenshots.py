"""Remakes the window's pictures, with synthetic speech: python scripts/screenshots.py FOLDER [--large] [NAME...]

Without names it saves every view in both themes. They are 1024×600, or with --large 1920×1080.
"""

import itertools
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEventLoop, QSettings, QTimer
from PySide6.QtWidgets import QApplication

import wordtutor
from wordtutor import Action, InputDevice, Tutor, demo_takes, read_audio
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
        for chunk in np.pad(sound, (0, 6400 - len(sound) % 800)).reshape(-1, 800):
            hear(chunk)
            window.session.sound.heard(chunk, RATE)
            QApplication.processEvents()
        settle(window)


def spoken(text, folder):
    subprocess.run(["flite", "-voice", "slt", "-t", text, "-o", folder / f"{text}.wav"], check=True)
    return folder / f"{text}.wav"


def robot_views(window, folder, hearers):
    yield "welcome"
    with Tutor.open(window.session.tutor.path) as tutor:
        for meaning, word in (("fetch", "bring"), ("cup", "cup")):
            tutor.teach(meaning, demo_takes()[word])
    window.session.refresh()
    window.robot.pick("ball")
    play_into(window, hearers[-1], demo_takes()["ball"][:1])
    yield "robot-lesson"
    play_into(window, hearers[-1], demo_takes()["ball"][1:])
    window.robot.hear(HEARD / "window.flac")
    yield "robot-asks"
    window.notices.dismiss()
    window.robot.hear(spoken("bring cup", folder))
    for _ in range(9):
        settle(window)
    yield "robot"
    with Tutor.open(window.session.tutor.path) as tutor:
        tutor.rename("fetch", "bring")
        tutor.teach("drop", demo_takes()["drop"])
    window.session.refresh()


def teaching_views(window, folder, hearers):
    teaching, takes = window.teaching, demo_takes()["please"]
    window.go_to(window.teach_page)
    teaching.set_name("please")
    teaching.toggle_recording()
    play_into(window, hearers[-1], takes[:2])
    yield "recording"
    play_into(window, hearers[-1], takes[2:])
    yield "teach"
    teaching.set_name("banana")
    teaching.set_by_sentences(True)
    teaching.add_files([spoken(text, folder) for text in SENTENCES])
    settle(window)
    teaching.learn()
    yield "sentences"
    teaching.set_name("R2")
    teaching.typing.choose(True)
    teaching.typing.set_spelling("artoo")
    yield "typing"
    teaching.typing.choose(False)


def listening_views(window, folder, hearers):
    window.go_to(window.listen_page)
    window.listening.toggle("live")
    play_into(window, hearers[-1], [HEARD / f"{word}.flac" for word in ("bring", "window", "ball", "please")])
    yield "listen"
    window.listen_page.more.click()
    window.listen_page.take_files([HEARD / "bring-cup-please.flac", HEARD / "cup.flac"])
    yield "details"
    window.go_to(window.checkup_page)
    window.checkup.ask_words()
    play_into(window, hearers[-1], [HEARD / f"{word}.flac" for word in ("bring", "cup", "ball")])
    yield "checkup"


def other_views(window, folder, hearers):
    with Tutor.open(window.session.tutor.path) as tutor:
        tutor.teach("drop", [spoken("let go", folder), spoken("let go!", folder)])
        tutor.teach("نافذة", [HEARD / "window.flac"])
        tutor.ignore(spoken("police", folder))
    window.session.refresh()
    window.go_to(window.words_page)
    settle(window)
    window.words_page.select("drop")
    yield "words"
    window.how_page.word = "please"
    window.go_to(window.how_page)
    yield "how"
    window.go_to(window.use_page)
    window.acting.put([Action(sentence="bring (cup | ball)", url="http://localhost:8123/api/webhook/fetch")])
    window.acting.add_starter_set("Slides")
    yield "actions"
    window.acting.set_mode("paused")
    window.use_page.tabs.turn_to(1)
    yield "programs"
    window.acting.set_mode("off")


def commands_views(window, folder, hearers):
    writing, trying, page = window.writing, window.trying, window.commands_page
    window.go_to(page)
    yield "no-commands"
    for kind, name, lines in (
        ("list", "things", "cup\nball\nred box"),
        ("intent", "wait", "wait for {1..60:minutes} minute[s]"),
        ("intent", "fetch", "(bring | fetch) [me] the {things}\nI want the {things"),
    ):
        writing.add(kind, name)
        settle(window)
        yield f"new-{kind}"
        page.editor.lines.setPlainText(lines)
        writing.check()
        settle(window)
    yield "fault"
    page.editor.lines.setPlainText(lines + "}")
    writing.save()
    window.acting.put([Action(intent="fetch", run=["./fetch.py", "{things}"])], None, writing.draft.file.path)
    trying.hear("bring me the red box")
    yield "obeyed"
    window.notices.dismiss()
    trying.hear(spoken("bring me the flower", folder))
    yield "commands"
    trying.hear(spoken("go and get the ball", folder))
    yield "wording"
    trying.keep("bring the ball")
    writing.choose(None)
    yield "whole-file"
    page.tabs.turn_to(1)
    yield "untested"
    window.testing.run(window.testing.kept)
    settle(window)
    while window.testing.progress:
        settle(window)
    yield "tested"


def views(window, folder):
    hearers = []
    window.session.sound._start = lambda target, begin, stop: hearers.append(begin(RATE))
    for some in (robot_views, teaching_views, listening_views, other_views, commands_views):
        yield from some(window, folder, hearers)


def main(folder, *names):
    size, names = (1920, 1080) if "--large" in names else (1024, 600), set(names) - {"--large"}
    Path(folder).mkdir(parents=True, exist_ok=True)
    application = QApplication(["screenshots", "-platform", "offscreen"])
    application.setStyle("Fusion")
    wordtutor.input_devices = lambda: [InputDevice(0, "default", RATE, 1, True)]
    for theme in ("light", "dark"):
        with tempfile.TemporaryDirectory() as scratch:
            os.environ |= {
                "WORDTUTOR_VOCAB": f"{scratch}/kitchen.vocab",
                "WORDTUTOR_ACTIONS": f"{scratch}/actions.toml",
            }
            window = Window(
                Path(scratch, "kitchen.vocab"), Preferences(QSettings(f"{scratch}/ini", QSettings.Format.IniFormat))
            )
            window.set_theme(theme)
            window.resize(*size)
            window.show()
            settle(window)
            for view in views(window, Path(scratch)):
                settle(window)
                if not names or f"{view}-{theme}" in names:
                    window.grab().save(f"{folder}/{view}-{theme}.png")
            window.close()


if __name__ == "__main__":
    main(*sys.argv[1:])
