"""A real window on a real X server, hearing real speech through PulseAudio."""

import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import soundfile

from support import RATE, command, python, real_speech, samples, spaced
from wordtutor import Tutor
from wordtutor.demo import HEARD

WORDS = ["forward", "open", "stop"]
# The installed command, with a timer that writes down how far the window has got, so that keys wait for it.
WATCHED = """
import json, os, runpy, sys
from PySide6.QtCore import QTimer
from wordtutor.app.shell.window import Window
state_file, make = sys.argv.pop(1), Window.__init__
def watched(window, *arguments):
    make(window, *arguments)
    chunks = []
    window.session.sound.heard.subscribe(lambda *_: chunks.append(None))
    def write():
        busy = window.session.worker.pending or window.teaching.busy or not window.isActiveWindow()
        state = {"chunks": len(chunks), "asking": window.listen_page.right.isVisible(), "busy": bool(busy)}
        with open(state_file + ".new", "w") as file: json.dump(state | {"words": list(window.session.reports)}, file)
        os.replace(state_file + ".new", state_file)
    QTimer(window, interval=20, timeout=write).start()
Window.__init__ = watched
runpy.run_path(sys.argv.pop(1), run_name="__main__")
"""


def wait_for(condition, what):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)


@real_speech
@pytest.mark.skipif(not shutil.which("xdotool"), reason="needs xdotool")
def test_three_words_are_taught_hands_free_and_then_recognised(room, display, tmp_path):
    env = os.environ | room.env | {"DISPLAY": display, "QT_QPA_PLATFORM": "xcb"}
    tutor = Tutor.open(tmp_path / "robot.vocab")

    def xdotool(*arguments):
        return subprocess.run(
            ["xdotool", *arguments], env=env, check=True, capture_output=True, text=True, timeout=90
        ).stdout

    def state(name):
        return json.loads((tmp_path / "state").read_text())[name]

    def say(word, *numbers):
        soundfile.write(
            tmp_path / "said.wav", spaced([samples(command(word, "s01", number)) for number in numbers], 0.4), RATE
        )
        wait_for(room.is_recorded, "the app to record")
        before = state("chunks")
        wait_for(lambda: state("chunks") > before + 2, "sound to reach the app")
        room.play(tmp_path / "said.wav")
        wait_for(lambda: not room.is_recorded(), "the app to stop by itself")

    installed = Path(sys.executable).with_name("wordtutor")
    launch = [sys.executable, "-c", WATCHED, tmp_path / "state", installed, "app", "--vocab", tutor.path]
    with subprocess.Popen(launch, env=env, stderr=subprocess.PIPE, text=True) as app:
        try:
            xdotool(
                "windowfocus",
                "--sync",
                xdotool("search", "--sync", "--onlyvisible", "--name", "robot.vocab").split()[0],
            )
            size = dict(line.split("=") for line in xdotool("getwindowfocus", "getwindowgeometry", "--shell").split())
            assert int(size["WIDTH"]) <= 1024 and int(size["HEIGHT"]) <= 560
            wait_for(lambda: (tmp_path / "state").exists() and not state("busy"), "the window to be ready")
            xdotool("key", "ctrl+2")
            for word in WORDS:
                began = time.monotonic()
                xdotool("type", word)
                xdotool("key", "Return")
                say(word, 0, 1, 2)
                wait_for(lambda word=word: word in state("words") and not state("busy"), f"{word} to be saved")
                print(f"{word}: {time.monotonic() - began:.1f} s from the first key to a saved word")
            xdotool("key", "ctrl+4")
            for word in WORDS:
                xdotool("key", "alt+c")
                say(word, 3)
                wait_for(lambda: state("asking"), f"{word} to be recognised")
                xdotool("key", "alt+r")  # "That's right" adapts the word that the window showed
                wait_for(lambda word=word: tutor.adaptations(word) == 1, f"{word} to be confirmed")
                wait_for(lambda: not state("asking") and not state("busy"), "the window to take the answer")
            xdotool("key", "ctrl+q")
            assert app.wait(60) == 0
            assert "Traceback" not in app.stderr.read()
        finally:
            app.kill()

    assert [len(tutor.takes(word)) for word in WORDS] == [3, 3, 3]
    assert [tutor.recognize(command(word, "s01", 4)).word for word in WORDS] == WORDS


def test_live_mode_marks_words_but_never_its_own_playback(room, display, vocab):
    code = """
import subprocess, sys
from pathlib import Path
from PySide6.QtCore import QEventLoop, QSettings, QTimer
from PySide6.QtWidgets import QApplication
import wordtutor
from wordtutor.app.shell.preferences import Preferences
from wordtutor.app.shell.window import Window
def wait(until):
    while not until():
        loop = QEventLoop(); QTimer.singleShot(20, loop.quit); loop.exec()
application = QApplication([])
window = Window(Path(sys.argv[1]), Preferences(QSettings("test", "test")))
chunks, marks = [], []
window.session.sound.heard.subscribe(lambda chunk, rate: chunks.append(chunk))
window.listening.detected.subscribe(lambda found: marks.append(found.word))
window.show()
wait(lambda: not window.session.worker.pending)
window.listen_live()
wait(lambda: len(chunks) > 3)
window.session.sound.play(wordtutor.read_audio(sys.argv[2]))
wait(lambda: len(chunks) > 35)
subprocess.run(["paplay", sys.argv[3]], check=True)
wait(lambda: marks)
page = window.listen_page
notice = window.notices.shown and "only silence" not in window.notices.shown.text  # this room has no hiss
print(*marks, page.answer.text(), page.spectrogram.marks[-1].word, notice or "quiet")
window.close()
"""
    said = vocab.with_name("said.wav")
    soundfile.write(said, np.pad(samples(HEARD / "please.flac"), RATE // 2), RATE)
    Tutor.open(vocab).listener(RATE).feed(samples(said))  # or the window would say that it is compiling
    env = os.environ | room.env | {"DISPLAY": display, "QT_QPA_PLATFORM": "xcb"}

    finished = python(code, vocab, HEARD / "ball.flac", said, env=env)

    assert finished.stdout.split() == ["please", "please", "please", "quiet"], finished.stderr
