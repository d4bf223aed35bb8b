"""Keys on Wayland, through the program wtype. It reaches the compositors that offer a virtual keyboard."""

from __future__ import annotations

import subprocess
from collections.abc import Sequence

from ...learning.errors import TutorError
from ..chords import KEYSYMS

_MODIFIERS = {"ctrl": "ctrl", "shift": "shift", "alt": "alt", "alt_gr": "altgr", "cmd": "logo"}
# A window must learn of the new keyboard before its first key comes.
_SETTLING = ("-s", "50")


class WaylandKeyboard:
    """The keyboard goes when wtype ends, so no key can stay down."""

    def press(self, chords: Sequence[Sequence[str]], seconds: float) -> None:
        steps: list[str] = []
        for chord in chords:
            down = [("-M", _MODIFIERS[key]) if key in _MODIFIERS else ("-P", _name_of(key)) for key in chord]
            up = [(flag.lower(), name) for flag, name in reversed(down)]
            steps += [part for step in (*down, ("-s", str(round(1000 * seconds))), *up) for part in step]
        _wtype(*_SETTLING, *steps)

    def type(self, text: str) -> None:
        _wtype(*_SETTLING, "-", text=text)


def is_reached() -> bool:
    try:
        _wtype("-s", "1")
    except TutorError:
        return False
    return True


def _name_of(key: str) -> str:
    return KEYSYMS[key].name if key in KEYSYMS else f"U{ord(key):04X}"


def _wtype(*arguments: str, text: str = "") -> None:
    try:
        subprocess.run(
            ["env", "LC_ALL=C.UTF-8", "wtype", *arguments], input=text.encode(), capture_output=True, check=True
        )
    except subprocess.CalledProcessError as error:
        raise TutorError(f"wtype failed: {error.stderr.decode(errors='replace').strip()}") from error
