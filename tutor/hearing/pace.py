"""Says which slow or broken speech is to be decoded once more, at a usual pace.

The networks have only ever heard fluent speech, so a held vowel or a pause fits no state, however long that may last.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..learning.arrays import Array, unit_length
from ..learning.decoding.phrases import LEAST_REST_SECONDS
from ..learning.decoding.surroundings import REACH_SECONDS
from ..learning.features.utterance import Extractor
from ..learning.sound.pacing import Pacing, paced, pacing_of
from ..learning.sound.spectrum import RATE
from ..vocabulary.lexicon import Lexicon
from .heard import Heard
from .networks import Network
from .segment import SEGMENTING, Segment, Span


@dataclass(frozen=True)
class Retrying:
    excess_seconds: float = 0.35
    """By which speech must outlast a word to be that word drawn out. With less, fluent words pass for short ones."""
    paused_seconds: float = 0.15
    """Or it must have this much of pauses."""
    shortest: float = 0.6
    longest: float = 1.8
    """The retimed speech as a multiple of the word's length, so that neither is just a part of the other."""


RETRYING = Retrying()
_IN_FULL, _OPENING_SECONDS = 0.75, 0.3


Retiming = tuple[Segment, Network]


def merged(lexicon: Lexicon, heard: list[Heard], retimed: list[Heard], network: Network) -> list[Heard]:
    """An accepted word takes the place of those that it covers, if it is longer than any that was accepted."""
    for new in (each for each in retimed if each.accepted and (network.grammar or _fills(each))):
        middle = (new.start + new.end) / 2
        covered = [each for each in heard if each.lies_in(new.span) or each.start < middle < each.end]
        in_full = [e for e in covered if e.accepted and e.end - e.start > _IN_FULL * _taught_seconds(lexicon, e)]
        others = [each for each in covered if each.word != new.word or len(in_full) > 1]  # twice is no stammer
        if _taught_seconds(lexicon, new) > _to_outlast(lexicon, others):
            heard = sorted([*(each for each in heard if each not in covered), new], key=lambda each: each.start)
    return heard


def _fills(heard: Heard) -> bool:
    assert heard.segment.pacing
    start, end = heard.segment.span_of(heard.verdict.hypothesis.first)
    return end - start > RETRYING.shortest * heard.segment.pacing.seconds


def _retimed(said: Segment, pacing: Pacing) -> Segment:
    start, margin = said.origin + pacing.paced_start, SEGMENTING.margin / 2
    window = start - margin, start + pacing.seconds + margin
    return Segment(paced(said.samples, pacing.shares), said.extractor, window, said.origin, pacing=pacing)


def retimings(lexicon: Lexicon, segment: Segment, network: Network, heard: list[Heard]) -> Iterator[Retiming]:
    """Of the sound between pauses that was not heard as a word, or only as one that a longer word may hold."""
    gaps = enumerate(itertools.pairwise(segment.sounds), 1)
    breaks = (at for at, ((_, end), (start, _)) in gaps if start - end > SEGMENTING.phrase_pause)
    for first, stop in itertools.pairwise(sorted({0, *breaks, len(segment.sounds)})):
        sounds = segment.sounds[first:stop]
        span = sounds[0][0], sounds[-1][1]
        if any(each.verdict.ignored and each.overlaps(span) for each in heard):
            continue  # its opening could pass for a false start
        sure = [each for each in heard if each.accepted and each.lies_in(span)]
        if any(each.end - each.start > span[1] - span[0] - LEAST_REST_SECONDS for each in sure):
            continue
        yield from _as_one_word(lexicon, segment, network, span, _to_outlast(lexicon, sure))
        for sound in (sound for sound in sounds if sure and not any(each.overlaps(sound) for each in sure)):
            yield from _as_one_word(lexicon, segment, network, sound, 0)
        if network.grammar and any(lexicon.begun_by(each.word).any() for each in sure):
            for near, pacing in itertools.islice(_pacings(lexicon, segment, span), 1):
                if pacing.paused_seconds > RETRYING.paused_seconds:
                    yield _retimed(near, pacing._replace(shares=pacing.most)), network


def _as_one_word(lexicon: Lexicon, segment: Segment, network: Network, span: Span, least: float) -> Iterator[Retiming]:
    """With its pauses closed up, and what changes slowly shortened to the length of the likeliest word."""
    words, said = np.array(network.rivals or range(len(lexicon.words))), span[1] - span[0]
    seconds = lexicon.seconds[words]
    could_be = (RETRYING.shortest * seconds < said) & (said < 3 * seconds + SEGMENTING.phrase_pause)
    for near, pacing in _pacings(lexicon, segment, span) if could_be.any() else ():
        slow = pacing.said_seconds - np.minimum(seconds, pacing.most_seconds) > RETRYING.excess_seconds
        fills = (pacing.most_seconds > RETRYING.shortest * seconds) & (pacing.seconds < RETRYING.longest * seconds)
        fills &= seconds > (0 if pacing.stammered else least)  # a false start may have passed for the word
        if (fitting := words[could_be & fills & (slow | (pacing.paused_seconds > RETRYING.paused_seconds))]).size:
            word, one_word = fitting[0], Network(None, fitting.tolist())
            if len(fitting) > 1:  # a rough hearing says which word's length to aim for
                rough = _retimed(replace(near, extractor=Extractor(near.extractor.space)), pacing)
                word = fitting[lexicon.bank.word_scores(rough.stretch.frames)[fitting].argmax()]
            yield _retimed(near, pacing.lasting(lexicon.seconds[word])), one_word


def _pacings(lexicon: Lexicon, segment: Segment, span: Span) -> Iterator[tuple[Segment, Pacing]]:
    """Of the sound around the span: as it is, and then without its false starts, if it seems to have any."""
    first = max(0, round((span[0] - segment.origin - REACH_SECONDS) / segment.step)) * segment.step
    origin, margin = segment.origin + first, SEGMENTING.margin
    samples = segment.samples[round(first * RATE) : round((span[1] - segment.origin + 2 * margin) * RATE)]

    def directions(start: float, end: float) -> Array:
        return unit_length(segment.stretch.part(*(segment.frame_at(origin + at) for at in (start, end))).frames)

    def is_a_try(start: float, end: float, true_start: float) -> bool:
        """By the frames. In their spectra half of all other syllables pass, and so would a "no" before a command."""
        cosines = directions(start, end) @ directions(true_start - segment.step, true_start + _OPENING_SECONDS).T
        return bool(cosines.size and cosines.max(axis=1).mean() > lexicon.generic.tuning.unlike)

    for test in (None, is_a_try):
        pacing = pacing_of(samples, span[0] - origin - margin / 2, span[1] - origin + margin / 2, test)
        if pacing and pacing.stammered == bool(test):
            yield Segment(samples, segment.extractor, span, origin), pacing


def _taught_seconds(lexicon: Lexicon, heard: Heard) -> float:
    return float(lexicon.seconds[heard.verdict.hypothesis.word])


def _to_outlast(lexicon: Lexicon, heard: list[Heard]) -> float:
    """A word that takes their place must be longer than any, and nearly as long as all of them."""
    taught = [_taught_seconds(lexicon, each) for each in heard if each.accepted]
    return max(max(taught) + LEAST_REST_SECONDS, _IN_FULL * sum(taught)) if taught else 0
