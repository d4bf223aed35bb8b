"""How keys are written in an action."""

from __future__ import annotations

import difflib
from typing import NamedTuple

from ..learning.errors import TutorError


class Keysym(NamedTuple):
    name: str
    number: int


# By the names that pynput uses, with those of X11 and Wayland.
KEYSYMS = {
    "ctrl": Keysym("Control_L", 0xFFE3),
    "shift": Keysym("Shift_L", 0xFFE1),
    "alt": Keysym("Alt_L", 0xFFE9),
    "alt_gr": Keysym("ISO_Level3_Shift", 0xFE03),
    "cmd": Keysym("Super_L", 0xFFEB),
    "up": Keysym("Up", 0xFF52),
    "down": Keysym("Down", 0xFF54),
    "left": Keysym("Left", 0xFF51),
    "right": Keysym("Right", 0xFF53),
    "home": Keysym("Home", 0xFF50),
    "end": Keysym("End", 0xFF57),
    "page_up": Keysym("Prior", 0xFF55),
    "page_down": Keysym("Next", 0xFF56),
    "enter": Keysym("Return", 0xFF0D),
    "space": Keysym("space", 0x20),
    "tab": Keysym("Tab", 0xFF09),
    "esc": Keysym("Escape", 0xFF1B),
    "backspace": Keysym("BackSpace", 0xFF08),
    "delete": Keysym("Delete", 0xFFFF),
    "insert": Keysym("Insert", 0xFF63),
    "menu": Keysym("Menu", 0xFF67),
    "pause": Keysym("Pause", 0xFF13),
    "print_screen": Keysym("Print", 0xFF61),
    "caps_lock": Keysym("Caps_Lock", 0xFFE5),
    "media_play_pause": Keysym("XF86AudioPlay", 0x1008FF14),
    "media_next": Keysym("XF86AudioNext", 0x1008FF17),
    "media_previous": Keysym("XF86AudioPrev", 0x1008FF16),
    "media_volume_up": Keysym("XF86AudioRaiseVolume", 0x1008FF13),
    "media_volume_down": Keysym("XF86AudioLowerVolume", 0x1008FF11),
    "media_volume_mute": Keysym("XF86AudioMute", 0x1008FF12),
    **{f"f{number}": Keysym(f"F{number}", 0xFFBD + number) for number in range(1, 21)},
}
_SPELLINGS = {name.replace("_", ""): name for name in KEYSYMS}
_SPELLINGS |= dict.fromkeys(("super", "win", "windows", "meta", "command"), "cmd")
_SPELLINGS |= {"control": "ctrl", "option": "alt", "return": "enter", "escape": "esc", "del": "delete", "plus": "+"}
_SPELLINGS |= {"pgup": "page_up", "pgdown": "page_down", "pgdn": "page_down"}


def chords_in(keys: str) -> list[list[str]]:
    """Such as "ctrl+a ctrl+c": chords are pressed in turn, and the keys of each together."""
    chords = "+".join(part.strip() for part in keys.split("+")).split()
    return [[_key_named(name) for name in chord.split("+")] for chord in chords]


def _key_named(name: str) -> str:
    if len(name) == 1:
        return name.lower()
    if known := _SPELLINGS.get(name.casefold().replace("_", "").replace("-", "")):
        return known
    close = difflib.get_close_matches(name.casefold(), KEYSYMS, 1)
    hint = f"did you mean {close[0]!r}?" if close else "write keys as in 'right', 'page_down', 'ctrl+t' or 'ctrl+plus'"
    raise TutorError(f"there is no key {name!r}; {hint}")
