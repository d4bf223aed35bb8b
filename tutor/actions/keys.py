"""Key presses: how they are written, and pressing them."""

from __future__ import annotations

import difflib
import functools
import os
import sys
from typing import Any

from ..learning.errors import TutorError

# As pynput names them.
_NAMED = {
    *("ctrl", "shift", "alt", "alt_gr", "cmd", "up", "down", "left", "right", "home", "end", "page_up", "page_down"),
    *("enter", "space", "tab", "esc", "backspace", "delete", "insert", "menu", "pause", "print_screen", "caps_lock"),
    *(f"media_{name}" for name in ("play_pause", "next", "previous", "volume_up", "volume_down", "volume_mute")),
    *(f"f{number}" for number in range(1, 21)),
}
_SPELLINGS = {name.replace("_", ""): name for name in _NAMED}
_SPELLINGS |= dict.fromkeys(("super", "win", "windows", "meta", "command"), "cmd")
_SPELLINGS |= {"control": "ctrl", "option": "alt", "return": "enter", "escape": "esc", "del": "delete", "plus": "+"}
_SPELLINGS |= {"pgup": "page_up", "pgdown": "page_down", "pgdn": "page_down"}
_CURE = "a program such as ydotool or playerctl, which an action can run, may still work"


def chords_in(keys: str) -> list[list[str]]:
    """Such as "ctrl+a ctrl+c": chords are pressed in turn, and the keys of each together."""
    chords = "+".join(part.strip() for part in keys.split("+")).split()
    return [[_key_named(name) for name in chord.split("+")] for chord in chords]


def _key_named(name: str) -> str:
    if len(name) == 1:
        return name.lower()
    if known := _SPELLINGS.get(name.casefold().replace("_", "").replace("-", "")):
        return known
    close = difflib.get_close_matches(name.casefold(), _NAMED, 1)
    hint = f"did you mean {close[0]!r}?" if close else "write keys as in 'right', 'page_down', 'ctrl+t' or 'ctrl+plus'"
    raise TutorError(f"there is no key {name!r}; {hint}")


def limits() -> str:
    """What keeps presses from some or all windows here, if anything does."""
    if sys.platform == "linux" and (
        os.environ.get("WAYLAND_DISPLAY") or os.environ.get("XDG_SESSION_TYPE") == "wayland"
    ):
        return f"Wayland lets key presses reach only X11 windows; log in to an X11 session, or {_CURE}"
    try:
        _keyboard()
    except TutorError as error:
        return str(error)
    return ""


@functools.cache
def _keyboard() -> Any:
    if sys.platform == "linux" and not os.environ.get("DISPLAY"):
        raise TutorError(f"keys cannot be pressed without an X11 display; {_CURE}")
    try:
        from pynput import keyboard
    except ModuleNotFoundError as error:
        raise TutorError("pressing keys needs the keys extra: pip install pynput") from error
    except ImportError as error:
        raise TutorError(f"this desktop does not let keys be pressed: {str(error).splitlines()[0]}") from error
    return keyboard.Controller()


def press(keys: str) -> None:
    keyboard = _keyboard()
    from pynput.keyboard import Key

    for chord in chords_in(keys):
        try:
            with keyboard.pressed(*(name if len(name) == 1 else getattr(Key, name) for name in chord)):
                pass
        except Exception as error:  # each platform's back end has errors of its own
            raise TutorError(f"{'+'.join(chord)} could not be pressed: {error!r}") from error
