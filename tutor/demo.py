"""The synthetic demo takes that ship with the package."""

from __future__ import annotations

from pathlib import Path

from . import assets
from .storage.folders import recordings_in

HEARD = assets.FOLDER / "demo" / "heard"
"""A voice that did not teach, saying the words, an untaught word, and a sentence."""


def demo_takes() -> dict[str, list[Path]]:
    """Five English words, each in three synthetic voices, ready for `Tutor.teach`."""
    return {word: takes for word, takes in recordings_in(HEARD.parent).items() if word != HEARD.name}
