"""Notices a take that holds its word several times."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..features.frontend import FrontEnd
from ..features.utterance import Clip
from ..sound.endpoints import decibels, sounds_in
from .likeness import likeness

# Seconds of pause, for two parts and for more: that which settles it, and the least that is worth a warning. "No no
# no" may be meant as one phrase.
_PLAIN_PAUSES, _LEAST_PAUSES = (0.5, 0.25), (0.2, 0.08)
# Two ranges, as a breath may fill the pauses at the one, and a quiet repetition be lost at the other.
_RANGES_DB, _ABOVE_NOISE_DB, _SOUND_DB = (25.0, 14.0), 8.0, 6.0
_SHORTEST_SECONDS = 0.05
_MOST_UNEVEN = 2.2
# Beyond this many, only the longest pauses are tried.
_MOST_EVEN_PARTS = 6
_Parts = tuple[tuple[int, int], ...]


class Repetitions(NamedTuple):
    cuts: tuple[float, ...] = ()
    """The middle of each pause between them, in seconds."""
    plain: bool = False


def repetitions_in(clip: Clip, front_end: FrontEnd) -> Repetitions:
    """Of all the ways to part it at its pauses, that which gives the most parts that are alike."""
    tuning, found = front_end.tuning, list[tuple[bool, float, Repetitions]]()
    whole = functools.cache(clip.whole)

    @functools.cache
    def alike(*pair: tuple[int, int]) -> float:
        frames = np.array(pair) // front_end.rows_per_frame - whole().offset + [-1, 2]  # and the faint edges
        first, second = (replace(whole(), start=int(a), stop=int(b), second_pass=None) for a, b in frames)
        return float(likeness([first], [second]).item())

    for parts in dict.fromkeys(_partings(decibels(clip.spectrum), clip.row_seconds)):
        pairs = list(itertools.pairwise(parts))
        if any(alike(*pair) < tuning.plainly_unlike for pair in pairs):
            continue
        fits, pause = np.array([alike(*pair) for pair in pairs]), min(b[0] - a[1] for a, b in pairs) * clip.row_seconds
        if fits.mean() > (tuning.unlike if len(parts) > 2 else (tuning.unlike + tuning.alike) / 2):
            sure = fits.min() > tuning.unlike and fits.mean() > tuning.alike
            plain = bool(sure and pause >= _PLAIN_PAUSES[len(parts) > 2])
            cuts = tuple((before[1] + after[0]) / 2 * clip.row_seconds for before, after in pairs)
            found.append((plain, float((fits - tuning.unlike).sum()), Repetitions(cuts, plain)))
    return max(found, key=lambda each: each[1] * (1 + each[0] / 2))[2] if found else Repetitions()


def _partings(energy: Array, row_seconds: float) -> Iterator[_Parts]:
    """At the longest pauses, and at those nearest to even steps: a closure may outlast the pause after its word."""
    peak, noise = energy.max(), np.sort(energy)[len(energy) // 10]
    for reach in _RANGES_DB:
        least = min(max(peak - reach, noise + _ABOVE_NOISE_DB), peak - 2 * _SOUND_DB)
        sounds = [
            (a, b)
            for a, b in sounds_in(energy > least, _LEAST_PAUSES[1] / row_seconds)
            if (b - a) * row_seconds >= _SHORTEST_SECONDS and energy[a:b].max() > least + _SOUND_DB
        ]
        if len(sounds) < 2:
            continue
        starts, stops = np.array(sounds).T
        pauses, middles = starts[1:] - stops[:-1], (starts[1:] + stops[:-1]) / 2
        for count in range(2, len(sounds) + 1):
            steps = np.linspace(starts[0], stops[-1], count + 1)[1:-1]
            even = [np.abs(np.subtract.outer(steps, middles)).argmin(axis=1)] if count <= _MOST_EVEN_PARTS else []
            for cuts in map(np.unique, (np.argsort(-pauses)[: count - 1], *even)):
                firsts, lasts = starts[np.r_[0, cuts + 1]], stops[np.r_[cuts, -1]]
                lengths = (lasts - firsts) * row_seconds
                apart = pauses[cuts].min() * row_seconds >= _LEAST_PAUSES[len(cuts) > 1]
                if apart and lengths.min() >= lengths.max() / _MOST_UNEVEN:
                    yield tuple(zip(firsts.tolist(), lasts.tolist(), strict=True))
