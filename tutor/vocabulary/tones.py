"""Which taught words differ by their pitch and little else, and what a pitch contour then says of them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..learning.arrays import Array
from ..learning.features.pitch import distances
from ..learning.matching.likeness import warped_mean
from .word import Word

ContourOf = Callable[[str], Array | None]
"""Gives the pitch contour of the take with a key, if it is voiced."""


@dataclass(frozen=True)
class Tones:
    same_sounds: float = 0.6
    """The mean cosine between two models' states. Nearly all tones of one syllable pass it, and few other words."""
    same_sounds_in_a_string: float = 0.78
    """There a sentence's own tune bends each word's, so only words that the frames cannot tell apart are worth it."""
    spread: float = 1.5
    """In semitones. One word's contour varies by about this much from voice to voice. Tones lie further apart."""
    over_own: float = 1.5
    """Two words must also be so many times as far apart as their own takes are."""
    weight: float = 1.3
    """In nats a frame, for each unit of a contour's cost."""
    beam: float = 2.0
    """In nats a frame. Pitch cannot save a word that trails by more."""
    takes: int = 3
    """The newest so many of a word are compared."""


TONES = Tones()


def contours_of(word: Word, contour_of: ContourOf) -> list[Array]:
    return [contour for take in word.newest(TONES.takes) if (contour := contour_of(take)) is not None]


def are_apart(first: Sequence[Array], second: Sequence[Array]) -> bool:
    if not (first and second):
        return False
    own = [distances(side, side).sum() / (len(side) * (len(side) - 1)) for side in (first, second) if len(side) > 1]
    return bool(distances(first, second).mean() > max(TONES.spread, TONES.over_own * np.mean(own or [0])))


def have_the_same_sounds(word: Word, other: Word, bar: float = TONES.same_sounds) -> bool:
    """Cepstra are too coarse to say so."""
    if not word.generic.front_end.verifiable:
        return False
    return warped_mean(word.model.directions @ other.model.directions.T) > bar


def differ_by_tone(word: Word, other: Word, contour_of: ContourOf) -> bool:
    """The models are compared first, so most vocabularies never have their pitch tracked."""
    return (
        word.name != other.name
        and have_the_same_sounds(word, other)
        and are_apart(contours_of(word, contour_of), contours_of(other, contour_of))
    )


def cost_of(contour: Array, word: Word, contour_of: ContourOf) -> float:
    """In nats a frame. It has a long tail, so a contour that is like no word's, as a question's is, says little."""
    squares = distances([contour], contours_of(word, contour_of)) ** 2
    return TONES.weight * float(np.log1p(squares.mean() / TONES.spread**2))
