"""How the pitch moves through a word, by SwiftF0. The frames hardly hear it."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Array
from ..sound.spectrum import RATE


@dataclass(frozen=True)
class Pitch:
    hertz: tuple[float, float] = (50.0, 600.0)
    """From a man's creak to a child's call."""
    places: int = 12
    """A contour has so many, evenly through the voiced part."""
    faint_db: float = 25.0
    """Below the peak. Fainter voicing is an echo, or somebody else's."""
    least_frames: int = 4
    """Of 16 ms. With less voicing there is no contour."""
    stray_semitones: float = 9.0
    """From the median. Beyond it lie creak and octave errors."""
    margin_seconds: float = 0.1


PITCH = Pitch()


@functools.cache
def _tracker() -> Any:
    from swift_f0 import SwiftF0  # only a vocabulary with words that sound alike loads it

    return SwiftF0(threads=1, spin=False)


def contour_of(samples: Array, start: float, end: float) -> Array | None:
    """Of the word between these seconds, in semitones about its own mean, so that any voice gives the same."""
    first, last = (max(0, round(at * RATE)) for at in (start - PITCH.margin_seconds, end + PITCH.margin_seconds))
    if not (word := samples[first:last]).size or not np.ptp(word):
        return None
    track = _tracker().detect((word - word.mean()) / np.ptp(word), RATE, *PITCH.hertz)
    semitones = 12 * np.log2(track.pitch_hz)
    voiced = np.flatnonzero((track.confidence > 0.5) & (track.loudness_db > track.loudness_db.max() - PITCH.faint_db))
    if len(voiced) < PITCH.least_frames:
        return None
    median = np.quantile(semitones[voiced], 0.5, method="lower")
    voiced = voiced[np.abs(semitones[voiced] - median) < PITCH.stray_semitones]
    contour = np.interp(np.linspace(voiced[0], voiced[-1], PITCH.places), voiced, semitones[voiced])
    return np.asarray(contour - contour.mean())


def distances(first: Sequence[Array], second: Sequence[Array]) -> Array:
    """(first, second), as root mean squares in semitones."""
    return np.asarray(np.sqrt(np.square(np.array(first)[:, None] - np.array(second)).mean(axis=2)))
