"""What one speaker said from pause to pause, as words and stretches of other speech."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...hearing.heard import Heard
from ...hearing.networks import Network
from ...hearing.recognizer import Recognizer
from ...hearing.segment import SEGMENTING, Segment, Span
from ...learning.features.cues import power_of
from ...learning.sound.activity import active, widened
from ...learning.sound.endpoints import sounds_in
from ...listening.sentences import filler_in, foreground_of, is_spoken

# Below the peak. An s or an f comes within this.
_EDGE_DB = 35.0


class Said(NamedTuple):
    start: float
    end: float
    heard: Heard | None = None
    """None for speech that is no taught word."""

    @property
    def word(self) -> str | None:
        return self.heard.word if self.heard else None

    @property
    def accepted(self) -> bool:
        return bool(self.heard and self.heard.accepted)


def said_in(recognizer: Recognizer, segment: Segment, network: Network) -> list[Said]:
    """In order. What the decoder made of a radio or of noise is left out."""
    heard = recognizer.hear(segment, network) if recognizer.lexicon.words else []
    filler, sure = filler_in(segment, heard), [each.start for each in heard if each.accepted]
    words = [
        each
        for each in heard
        if not each.is_no_word and (is_spoken(each, filler) or (sure and sure[0] < each.start < sure[-1]))
    ]
    if words:
        others = filler_in(segment, [replace(each, threshold=0) for each in words])
    else:
        others = utterances_in(segment, [], SEGMENTING.pause)
    within = (span for span in others if segment.window[0] < span[1] and span[0] < segment.window[1])
    said = [*(Said(each.start, each.end, each) for each in words), *(Said(*span) for span in within)]
    return sorted(said, key=lambda each: each.start)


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
