"""Decides which of a stream's words can be given now, and which must wait for what may follow."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from ..hearing.heard import Heard
from ..hearing.networks import Language
from ..hearing.segment import SEGMENTING, Segment, Span
from ..learning.decoding.phrases import LEAST_REST_SECONDS
from ..vocabulary.lexicon import Lexicon
from .sentences import parse


class Outcome(NamedTuple):
    words: list[Heard]
    """All that is to be given if nothing more is said."""
    held_from: float = math.inf
    """Speech from this time on is decoded again with what follows it."""
    held_until: float = math.inf
    """What follows must start by then."""


def outcome_of(
    lexicon: Lexicon, segment: Segment, heard: list[Heard], filler: list[Span], language: Language | None
) -> Outcome:
    """With a `language` only its sentences are given."""
    words, waiting = [each for each in heard if each.accepted], _phrase_start(lexicon, heard)
    if waiting is None and heard and segment.is_cut_short and heard[-1].end > segment.window[1] - SEGMENTING.margin:
        waiting = len(heard) - 1
    start, patience = math.inf if waiting is None else heard[waiting].start, SEGMENTING.phrase_pause
    if language:
        sentences, unfinished = parse(language, heard, filler)
        # The words before one that waits may yet make a sentence with what that turns out to be.
        if (unfinished := min(unfinished, parse(language, heard[:waiting], filler)[1])) < math.inf:
            start, patience = min(start, unfinished), SEGMENTING.sentence_pause
        start = min([start, *(each[0].start for each in sentences if each[-1].start >= start)])
        words = [word for each in sentences for word in each]
    if not 0 < segment.window[1] - start < SEGMENTING.longest - SEGMENTING.sentence_pause:
        return Outcome(words)
    return Outcome(words, start, heard[-1].end + patience)


def _phrase_start(lexicon: Lexicon, heard: Sequence[Heard]) -> int | None:
    """The place from which the last words could be the opening of a taught phrase that has more to come."""
    for at, first in enumerate(heard):
        if first.accepted:
            phrases = lexicon.seconds[lexicon.begun_by(first.word)]
        elif any(each.accepted for each in heard[at:]):
            continue
        else:
            phrases = lexicon.seconds
        said = sum((each.end - each.start) * (1 if each.accepted else each.foreground_share) for each in heard[at:])
        if phrases.size and (said < phrases.max() - LEAST_REST_SECONDS or (first.accepted and first is heard[-1])):
            return at
    return None
