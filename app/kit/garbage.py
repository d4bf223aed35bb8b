"""Keeps Python's cycle collector on the window's thread.

Left alone, it runs in whichever thread allocates. Freeing a widget's connections there takes a Qt lock and then the
interpreter's, while the window's thread takes them in the other order, and both wait for ever.
"""

from __future__ import annotations

import gc

from PySide6.QtCore import QObject, QTimer

_EVERY_MS = 500


class Collector:
    def __init__(self, parent: QObject) -> None:
        self._timer = QTimer(parent, interval=_EVERY_MS)
        self._timer.timeout.connect(_collect)
        self._timer.start()
        gc.disable()

    def stop(self) -> None:
        """Only once the other threads have ended."""
        if self._timer.isActive():
            self._timer.stop()
            gc.enable()


def _collect() -> None:
    due = [age for age, limit in enumerate(gc.get_threshold()) if gc.get_count()[age] > limit]
    if due:
        gc.collect(max(due))
