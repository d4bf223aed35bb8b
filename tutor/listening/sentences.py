"""Finds a grammar's sentences among the words that were heard, and the speaker's other speech around them."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..hearing.heard import DOUBTED, SAME_VOICE, Heard
from ..hearing.networks import Language
from ..hearing.segment import SEGMENTING, Segment, Span
from ..learning.arrays import Array
from ..learning.features.cues import power_of, voice_of
from ..learning.sound.activity import ACTIVITY, active, widened
from ..learning.sound.endpoints import sounds_in

# Of the words' mean power. Talk in the background seldom keeps above this for a syllable.
_NEAR = 1 / 3
SYLLABLE_SECONDS = 0.12


def parse(language: Language, heard: Sequence[Heard], filler: Sequence[Span]) -> tuple[list[list[Heard]], float]:
    """The longest sentences, from the left; and when the last words begin, if more could go on from them.

    A sentence with a refused word in it is dropped whole, since what is left of it would be another command.
    """
    sure = [each.span for each in heard if each.accepted]
    words = [each for each in heard if is_spoken(each, filler) and any(_adjoins(each.span, span) for span in sure)]
    sentences, unfinished, at = [], math.inf, 0
    while at < len(words):
        longest = 0
        for stop in range(at + 1, len(words) + 1):
            names = [each.word for each in words[at:stop]]
            longest = stop if language.accepts(names) else longest
            if not language.continues(names):
                break
            if stop == len(words) and all(each.accepted for each in words[at:]):
                unfinished = min(unfinished, words[at].start)
            elif stop < len(words) and words[stop].start - words[stop - 1].end > SEGMENTING.sentence_pause:
                break
        if longest and all(each.accepted for each in words[at:longest]):
            sentences.append(words[at:longest])
        at = max(longest, at + 1)
    return sentences, unfinished


def foreground_of(segment: Segment) -> Array:
    """Without the crests of a loud noise."""
    return active(power_of(segment.cues), segment.step, ACTIVITY.foreground_db, surely=True)


def filler_in(segment: Segment, heard: Sequence[Heard]) -> list[Span]:
    """What the speaker of the accepted words said besides. A radio behind them is none of it.

    One word tells little of a voice, so a syllable nearly as loud as the words counts whoever seems to have said it.
    """
    unexplained, words = foreground_of(segment), np.zeros(len(segment.cues), bool)
    for each in (each for each in heard if each.accepted):
        words[segment.frame_at(each.start) : segment.frame_at(each.end)] = True
    unexplained &= ~widened(words, round(SYLLABLE_SECONDS / 2 / segment.step))
    voice, power = voice_of(segment.cues[words]), power_of(segment.cues)
    usual = power[words].mean() if words.any() else np.inf
    # A clipped syllable is all vowel, so a frame that is as loud as the words counts twice.
    seconds, near = segment.step * unexplained * (1 + (power > usual)), segment.step * (power > _NEAR * usual)
    return [
        (segment.seconds_at(start), segment.seconds_at(stop))
        for start, stop in sounds_in(unexplained, SYLLABLE_SECONDS / segment.step)
        if seconds[start:stop].sum() >= SYLLABLE_SECONDS - 1e-9
        and (voice_of(segment.cues[start:stop]) @ voice > SAME_VOICE or near[start:stop].sum() > SYLLABLE_SECONDS)
    ]


def is_spoken(heard: Heard, filler: Sequence[Span]) -> bool:
    """Whether the speaker said something there, be it that word or not. A short word may leave no filler."""
    return (
        heard.accepted
        or (heard.confidence >= DOUBTED and heard.foreground_share > 0)
        or any(map(heard.overlaps, filler))
    )


def _adjoins(one: Span, other: Span) -> bool:
    return max(one[0], other[0]) - min(one[1], other[1]) < SEGMENTING.pause
