"""Keys on X11, through XTEST. They come as from a real keyboard, so desktop shortcuts and games see them too."""

from __future__ import annotations

import contextlib
import ctypes
import time
from collections.abc import Iterator, Sequence
from typing import Any

from ...learning.errors import TutorError
from ..chords import KEYSYMS

_KEY_PRESS, _KEY_RELEASE, _LOCK_MASK = 2, 3, 2
_UNICODE_KEYSYMS = 0x1000000
_TYPING_SECONDS = 0.008
# A window reads the keymap only when the key reaches it.
_REMAPPING_SECONDS = 0.05
# Of the core keymap's columns, for the first and second layout: plain, with Shift, with AltGr, and with both.
_COLUMNS = {0: (0, 1, 4, 5), 1: (2, 3, 6, 7)}


class X11Keyboard:
    def __init__(self) -> None:
        with _keymap():  # so that a fault is told before the first command
            pass

    def press(self, chords: Sequence[Sequence[str]], seconds: float) -> None:
        with _keymap() as keymap:
            for codes in [[code for key in chord for code in keymap.needed_for(key)] for chord in chords]:
                keymap.hold(codes, seconds)

    def type(self, text: str) -> None:
        with _keymap() as keymap, keymap.without_caps_lock():
            for key in ({"\n": "enter", "\t": "tab"}.get(character, character) for character in text):
                if codes := keymap.sure_to_give(key):
                    keymap.hold(codes, _TYPING_SECONDS)
                else:
                    keymap.press_on_a_spare_key(key)


class _Keymap:
    """As it is now, since the layout may change at any time."""

    def __init__(self, display: Any) -> None:
        self._display, first, last = display, display.display.info.min_keycode, display.display.info.max_keycode
        self._keys = dict(enumerate(map(list, display.get_keyboard_mapping(first, last - first + 1)), first))
        state = display.screen().root.query_pointer().mask
        self._layout, self._caps_lock = state >> 13 & 3, bool(state & _LOCK_MASK)

    @contextlib.contextmanager
    def without_caps_lock(self) -> Iterator[None]:
        with contextlib.ExitStack() as afterwards:
            if self._caps_lock:
                self.hold(codes := self.needed_for("caps_lock"), _TYPING_SECONDS)
                afterwards.callback(self.hold, codes, _TYPING_SECONDS)
            yield

    def needed_for(self, key: str) -> list[int]:
        """A Russian layout has no "z", and programs then take ctrl+z from the other layout's key."""
        if not (codes := self._in_use_for(key) or self._codes(key, 0) or self._codes(key, 1)):
            raise TutorError(f"the keyboard's layout has no key {key!r}")
        return codes

    def sure_to_give(self, character: str) -> list[int]:
        """With several layouts, the core keymap does not say to which of them a column for AltGr belongs."""
        codes, several = self._in_use_for(character), any(row[2] not in (0, row[0]) for row in self._keys.values())
        return [] if several and set(codes) & set(self._in_use_for("alt_gr")) else codes

    def _in_use_for(self, key: str) -> list[int]:
        return self._codes(key, self._layout) or (self._codes(key, 0) if key in KEYSYMS else [])

    def _codes(self, key: str, layout: int) -> list[int]:
        """The key's code, after those of the modifiers that it takes."""
        keysyms = [[keysym] for keysym in _keysyms_of(key)]
        for level, column in enumerate(_COLUMNS.get(layout, ())):
            if code := next((code for code, row in self._keys.items() if row[column : column + 1] in keysyms), None):
                modifiers = ["shift"] * (level % 2) + ["alt_gr"] * (level // 2)
                return [*(each for name in modifiers for each in self.needed_for(name)), code]
        return []

    def hold(self, codes: Sequence[int], seconds: float) -> None:
        with contextlib.ExitStack() as down:
            for code in dict.fromkeys(codes):
                down.callback(self._send, _KEY_RELEASE, code)
                self._send(_KEY_PRESS, code)
            time.sleep(seconds)
        time.sleep(_TYPING_SECONDS)

    def press_on_a_spare_key(self, key: str) -> None:
        if not (code := next((code for code, row in self._keys.items() if not any(row)), None)):
            raise TutorError(f"the keyboard's layout has no {key!r}, and no spare key for it")
        self._display.change_keyboard_mapping(code, [[_keysyms_of(key)[0]] * 2])
        try:
            self.hold([code], _REMAPPING_SECONDS)
            time.sleep(_REMAPPING_SECONDS)
        finally:
            self._display.change_keyboard_mapping(code, [[0, 0]])
            self._display.sync()

    def _send(self, event: int, code: int) -> None:
        self._display.xtest_fake_input(event, code)
        self._display.sync()


def _keysyms_of(key: str) -> list[int]:
    """Most layouts name a letter beyond Latin-1, such as ф or €, by a number that is older than Unicode's."""
    if key in KEYSYMS:
        return [KEYSYMS[key].number]
    if ord(key) < 0x100:
        return [ord(key)]
    try:
        legacy = int(ctypes.CDLL("libxkbcommon.so.0").xkb_utf32_to_keysym(ord(key)))
    except OSError as error:
        raise TutorError(f"{key!r} needs libxkbcommon; install it with: sudo apt-get install libxkbcommon0") from error
    return [keysym for keysym in (legacy, _UNICODE_KEYSYMS + ord(key)) if keysym]


@contextlib.contextmanager
def _keymap() -> Iterator[_Keymap]:
    try:
        from Xlib import display, error
    except ImportError as problem:
        raise TutorError("pressing keys needs the keys extra: pip install python-xlib") from problem
    try:
        with contextlib.closing(display.Display()) as connection:
            if not connection.has_extension("XTEST"):
                raise TutorError("this X server does not let keys be pressed: it lacks XTEST")
            yield _Keymap(connection)
    except (error.DisplayError, error.ConnectionClosedError, error.XauthError, error.XError, OSError) as problem:
        raise TutorError(f"the X display cannot be reached: {problem}") from problem
