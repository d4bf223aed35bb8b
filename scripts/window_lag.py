"""Measures how long the window keeps its user waiting: python scripts/window_lag.py SPEECH

It times the robot's first command from the opening, and the longest stalls in teaching and with 5,000 names in a list.
"""

import itertools
import os
import sys
import tempfile
import time
from pathlib import Path

began = time.perf_counter()

import numpy as np  # noqa: E402
from PySide6.QtCore import QEventLoop, QSettings, Qt, QTimer  # noqa: E402
from PySide6.QtTest import QTest  # noqa: E402
from PySide6.QtWidgets import QApplication  # noqa: E402

from wordtutor import recordings_in  # noqa: E402
from wordtutor.app.shell.preferences import Preferences  # noqa: E402
from wordtutor.app.shell.window import Window  # noqa: E402


def longest_stall(window, act=lambda: None, least_seconds=0.0):
    """In milliseconds, from the act until the worker has nothing left to do."""
    ticks, loop, timer = [time.perf_counter()], QEventLoop(), QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)

    def tick():
        ticks.append(time.perf_counter())
        if not window.session.worker.pending and ticks[-1] > ticks[0] + least_seconds:
            loop.quit()

    timer.timeout.connect(tick)
    timer.start()
    act()
    loop.exec()
    return 1000 * np.diff(ticks).max()


def first_command(window, speech):
    while not window.session.tutor:
        longest_stall(window)
    longest_stall(window, lambda: window.robot.hear(min((speech / "crowd/left").iterdir())))
    print(f"the robot {'obeys' if window.robot.obeyed else 'has not obeyed'} after {time.perf_counter() - began:.1f} s")


def teaching(window, speech):
    stalls = []
    for word, takes in itertools.islice(recordings_in(speech / "commands").items(), 10):
        window.teaching.set_name(word)
        longest_stall(window, lambda: window.teaching.add_files(takes[:3]))  # noqa: B023
        stalls.append(longest_stall(window, window.teaching.learn))
    print(f"teaching: {max(stalls):.0f} ms")


def long_list(window, speech):
    words, writing, lines = (
        [each.name for each in speech.glob("lexicon/*/")],
        window.writing,
        window.commands_page.editor.lines,
    )
    names = "\n".join(map(" ".join, itertools.islice(itertools.permutations(words, 2), 5000)))
    window.go_to(window.commands_page)
    for what, act in {
        "a new command": lambda: writing.add("intent", "fetch"),
        "its sentence": lambda: lines.setPlainText("fetch the {things}"),
        "a new list": lambda: writing.add("list", "things"),
        "pasting 5,000 names": lambda: lines.insertPlainText(names),
        "typing among them": lambda: QTest.keyClicks(lines, " cup"),
        "a typed command": lambda: window.trying.hear("fetch the sock"),
        "adding its value": lambda: window.trying.add_value("sock"),
        "a spoken command": lambda: window.trying.hear(speech / "home/06.opus"),
        "the whole file": lambda: writing.choose(None),
        "the list again": lambda: writing.choose(("list", "things", 0)),
    }.items():
        start = time.perf_counter()
        print(f"{what}: {longest_stall(window, act, 0.6):.0f} ms; done within {time.perf_counter() - start:.1f} s")


application = QApplication(["window_lag"])
with tempfile.TemporaryDirectory() as scratch:
    os.environ["WORDTUTOR_ACTIONS"] = f"{scratch}/actions.toml"
    window = Window(Path(scratch, "v"), Preferences(QSettings(f"{scratch}/ini", QSettings.Format.IniFormat)))
    window.show()
    for measure in (first_command, teaching, long_list):
        measure(window, Path(sys.argv[1]))
    window.quit()
