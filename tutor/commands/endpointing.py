"""Says where a speaker's utterances begin and end, whatever goes on behind them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..hearing.heard import Heard
from ..hearing.segment import SEGMENTING, Segment, Span
from ..hearing.sentences import filler_in, foreground_of
from ..learning.features.cues import power_of
from ..learning.sound.activity import ACTIVITY, active, widened
from ..learning.sound.endpoints import sounds_in

# Below the peak. An s or an f comes within this.
_EDGE_DB = 35.0


@dataclass(frozen=True)
class Endpointing:
    """Each is a silence, in seconds."""

    pause: float
    """Ends an utterance."""
    optional_rest: float
    """Ends one that is a whole command, but could go on."""
    longer_command: float
    """Ends one that is a whole command, and also the start of another."""
    hesitation: float
    """Ends one that is only the start of a command."""

    @staticmethod
    def of(pause: float) -> Endpointing:
        return Endpointing(pause, pause, pause, 1.5 * pause)


def utterances_in(segment: Segment, words: Sequence[Heard], pause: float) -> list[Span]:
    """The speech of whoever said the `words`; with none, whatever stands out."""
    if words:
        spoken = np.zeros(len(segment.cues), bool)
        for start, end in (*(each.span for each in words), *filler_in(segment, words)):
            spoken[max(0, segment.frame_at(start)) : segment.frame_at(end)] = True
    else:
        spoken = foreground_of(segment)
    joined = spoken
    if pause < 2 * SEGMENTING.margin:  # the faint edges of two words, as in "left stop", could pass for it
        audible = active(power_of(segment.cues), segment.step, _EDGE_DB, surely=True)
        joined = spoken | (audible & widened(spoken, round(SEGMENTING.margin / segment.step)))
    runs = sounds_in(joined, pause / segment.step)
    loud = (a + np.flatnonzero(spoken[a:b]) for a, b in runs)
    return [(segment.seconds_at(each[0]), segment.seconds_at(each[-1] + 1)) for each in loud if each.size]


def over_at(segment: Segment, end: float, silence: float) -> float:
    """When speech that ends then has been followed by this much silence.

    If the end of that is not really silent, the faint start of a word may lie there, and is given time to show.
    """
    power, at = power_of(segment.cues), segment.frame_at
    last = power[at(end + silence - SEGMENTING.margin / 2) : at(end + silence)]
    peak = power[max(0, at(end - ACTIVITY.peak_seconds)) : at(end)].max(initial=0)
    return end + silence + SEGMENTING.pause * bool(last.sum() > len(last) * peak * 10 ** (-ACTIVITY.audible_db / 10))
