"""Keys on Windows and macOS, through pynput."""

from __future__ import annotations

import contextlib
import importlib
import sys
import time
from collections.abc import Iterator, Sequence

from ...learning.errors import TutorError


class NativeKeyboard:
    def __init__(self) -> None:
        try:
            from pynput import keyboard
        except ImportError as error:
            raise TutorError(f"pressing keys needs the keys extra: pip install pynput ({error})") from error
        # Without the permission, macOS drops the keys and says nothing.
        if sys.platform == "darwin" and not importlib.import_module("HIServices").AXIsProcessTrusted():
            raise TutorError("macOS lets keys be pressed only once this program is allowed under Accessibility")
        self._controller, self._named = keyboard.Controller(), keyboard.Key.__members__

    def press(self, chords: Sequence[Sequence[str]], seconds: float) -> None:
        if lacking := [key for chord in chords for key in chord if len(key) > 1 and key not in self._named]:
            raise TutorError(f"this system has no key {lacking[0]!r}")
        for chord in chords:
            with _translated("+".join(chord)), contextlib.ExitStack() as down:
                for key in (self._named.get(name, name) for name in chord):
                    self._controller.press(key)
                    down.callback(self._controller.release, key)
                time.sleep(seconds)

    def type(self, text: str) -> None:
        with _translated("the text"):
            self._controller.type(text)


@contextlib.contextmanager
def _translated(what: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # each platform's back end has errors of its own
        raise TutorError(f"{what} could not be pressed: {error!r}") from error
