"""Measures how long the window stalls while it teaches each word of a folder: python scripts/window_lag.py FOLDER"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEventLoop, QSettings, Qt, QTimer
from PySide6.QtWidgets import QApplication

from wordtutor import recordings_in
from wordtutor.app.shell.preferences import Preferences
from wordtutor.app.shell.window import Window


def longest_stall(window):
    """In milliseconds, from now until the worker has nothing left to do."""
    ticks, loop, timer = [time.perf_counter()], QEventLoop(), QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(lambda: (ticks.append(time.perf_counter()), window.session.worker.pending or loop.quit()))
    timer.start()
    loop.exec()
    return 1000 * np.diff(ticks).max()


application = QApplication(["window_lag"])
with tempfile.TemporaryDirectory() as scratch:
    window = Window(Path(scratch, "v"), Preferences(QSettings(f"{scratch}/ini", QSettings.Format.IniFormat)))
    window.show()
    longest_stall(window)
    for number, (word, takes) in enumerate(recordings_in(sys.argv[1]).items(), 1):
        window.teaching.set_name(word)
        window.teaching.add_files(takes[:3])
        longest_stall(window)
        window.teaching.learn()
        print(f"word {number}: longest stall {longest_stall(window):.0f} ms")
    window.close()
