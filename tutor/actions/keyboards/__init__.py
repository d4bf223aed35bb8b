"""Presses keys and types text, by whatever reaches this desktop. A call blocks, and may raise TutorError."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from typing import Protocol

from ...learning.errors import TutorError
from . import wayland
from .native import NativeKeyboard
from .x11 import X11Keyboard

PRESS_SECONDS = 0.05
"""A game that polls the keyboard at 60 Hz misses a shorter press."""
_WAYLAND = (
    "Wayland lets key presses reach only X11 windows here, unless the desktop asks you to allow remote control. "
    "On Sway and its kin, install wtype; elsewhere, an action can run ydotool or playerctl"
)


class Keyboard(Protocol):
    def press(self, chords: Sequence[Sequence[str]], seconds: float) -> None:
        """Each in turn, held for so long. A key that is lacking is refused before any goes down."""

    def type(self, text: str) -> None: ...


def keyboard() -> Keyboard:
    if sys.platform in ("win32", "darwin"):
        return NativeKeyboard()
    if _is_wayland() and wayland.is_reached():
        return wayland.WaylandKeyboard()
    if not os.environ.get("DISPLAY"):
        raise TutorError(_WAYLAND if _is_wayland() else "keys cannot be pressed without an X11 display, or Wayland")
    return X11Keyboard()


def limits() -> str:
    """What keeps presses from some or all windows here, if anything does."""
    try:
        found = keyboard()
    except TutorError as error:
        return str(error)
    return _WAYLAND if _is_wayland() and isinstance(found, X11Keyboard) else ""


def _is_wayland() -> bool:
    return bool(os.environ.get("WAYLAND_DISPLAY")) or os.environ.get("XDG_SESSION_TYPE") == "wayland"
