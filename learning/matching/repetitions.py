"""Notices a take that holds its word several times."""

from __future__ import annotations

import itertools
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..features.frontend import FrontEnd
from ..features.utterance import Clip
from ..sound.endpoints import decibels, sounds_in
from .likeness import likeness

# Seconds of pause, the least number of parts, and whether that settles it. "No no no" may be meant as one phrase.
_PAUSES = ((0.5, 2, True), (0.25, 3, True), (0.2, 2, False), (0.08, 3, False))
_RANGE_DB, _ABOVE_NOISE_DB, _PART_DB = 25.0, 8.0, 12.0
_SHORTEST_SECONDS = 0.1


class Repetitions(NamedTuple):
    cuts: tuple[float, ...] = ()
    """The middle of each pause between them, in seconds."""
    plain: bool = False


def repetitions_in(clip: Clip, front_end: FrontEnd) -> Repetitions:
    energy = decibels(clip.spectrum)
    peak, noise, whole = energy.max(), np.sort(energy)[len(energy) // 10], None
    audible = energy > min(max(peak - _RANGE_DB, noise + _ABOVE_NOISE_DB), peak - _PART_DB)
    for pause, least, plain in _PAUSES:
        parts = [
            (a, b)
            for a, b in sounds_in(audible, pause / clip.row_seconds)
            if (b - a) * clip.row_seconds >= _SHORTEST_SECONDS and energy[a:b].max() > peak - _PART_DB
        ]
        if len(parts) < least or max(b - a for a, b in parts) > 2.2 * min(b - a for a, b in parts):
            continue
        whole = whole or clip.whole()
        frames = np.array(parts) // front_end.rows_per_frame - whole.offset
        said = [replace(whole, start=int(a), stop=int(b), again=None) for a, b in frames]
        alike = [likeness([a], [b]).item() for a, b in itertools.pairwise(said)]
        if min(alike) > front_end.tuning.unlike and np.mean(alike) > front_end.tuning.alike:
            cuts = ((before[1] + after[0]) / 2 * clip.row_seconds for before, after in itertools.pairwise(parts))
            return Repetitions(tuple(cuts), plain)
    return Repetitions()
