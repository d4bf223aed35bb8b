"""Says which slow or broken speech is to be decoded once more, at a usual pace.

The networks have only ever heard fluent speech, so a held vowel or a pause fits no state, however long that may last.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..learning.arrays import unit_length
from ..learning.decoding.confidence import logistic
from ..learning.decoding.phrases import LEAST_REST_SECONDS
from ..learning.decoding.surroundings import REACH_SECONDS
from ..learning.features.utterance import Extractor
from ..learning.sound.endpoints import sounds_in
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


@dataclass(frozen=True)
class Retiming:
    segment: Segment
    network: Network
    pacing: Pacing

    @staticmethod
    def of(said: Segment, pacing: Pacing, network: Network) -> Retiming:
        start, margin = said.origin + pacing.paced_start, SEGMENTING.margin / 2
        window = start - margin, start + pacing.seconds + margin
        return Retiming(
            Segment(paced(said.samples, pacing.shares), said.extractor, window, said.origin), network, pacing
        )

    def merged(self, lexicon: Lexicon, heard: list[Heard], retimed: list[Heard]) -> list[Heard]:
        """An accepted word takes the place of those that it covers, if it is longer than any that was accepted."""
        origin = self.segment.origin
        for new in (each for each in retimed if each.accepted):
            start, end = (round(origin + self.pacing.said_at(at - origin), 3) for at in (new.start, new.end))
            middle = (start + end) / 2
            covered = [each for each in heard if each.lies_in((start, end)) or each.start < middle < each.end]
            fills = self.network.grammar or new.end - new.start > RETRYING.shortest * self.pacing.seconds
            others = [each for each in covered if each.word != new.word]
            if fills and _taught_seconds(lexicon, new) > _to_outlast(lexicon, others):
                rest = (each for each in heard if each not in covered)
                heard = sorted([*rest, replace(new, start=start, end=end)], key=lambda each: each.start)
        return heard


def retimings(lexicon: Lexicon, segment: Segment, network: Network, heard: list[Heard]) -> Iterator[Retiming]:
    """Of the sound between pauses that was not heard as a word, or only as one that a longer word may hold."""
    gaps = enumerate(itertools.pairwise(segment.sounds), 1)
    breaks = (at for at, ((_, end), (start, _)) in gaps if start - end > SEGMENTING.phrase_pause)
    for first, stop in itertools.pairwise(sorted({0, *breaks, len(segment.sounds)})):
        sounds = segment.sounds[first:stop]
        span = sounds[0][0], sounds[-1][1]
        if any(each.scored.ignored and each.overlaps(span) for each in heard):
            continue  # its opening could pass for a false start
        sure = [each for each in heard if each.accepted and each.lies_in(span)]
        yield from _as_one_word(lexicon, segment, network, span, _to_outlast(lexicon, sure))
        for sound in (sound for sound in sounds if sure and not any(each.overlaps(sound) for each in sure)):
            yield from _as_one_word(lexicon, segment, network, sound, 0)
        if network.grammar and any(lexicon.begun_by(each.word).any() for each in sure):
            for near, pacing in itertools.islice(_pacings(segment, span), 1):
                if pacing.paused_seconds > RETRYING.paused_seconds:
                    yield Retiming.of(near, pacing._replace(shares=pacing.most), network)


def _as_one_word(lexicon: Lexicon, segment: Segment, network: Network, span: Span, least: float) -> Iterator[Retiming]:
    """With its pauses closed up, and what changes slowly shortened to the length of the likeliest word."""
    words, said = np.array(network.rivals or range(len(lexicon.words))), span[1] - span[0]
    seconds = lexicon.seconds[words]
    could_be = (seconds > least) & (RETRYING.shortest * seconds < said) & (said < 3 * seconds + SEGMENTING.phrase_pause)
    for near, pacing in _pacings(segment, span) if could_be.any() else ():
        slow = pacing.said_seconds - np.minimum(seconds, pacing.most_seconds) > RETRYING.excess_seconds
        fills = (pacing.most_seconds > RETRYING.shortest * seconds) & (pacing.seconds < RETRYING.longest * seconds)
        if (fitting := words[could_be & fills & (slow | (pacing.paused_seconds > RETRYING.paused_seconds))]).size:
            word, one_word = fitting[0], Network(None, fitting.tolist())
            if len(fitting) > 1:  # a rough hearing says which word's length to aim for
                rough = Retiming.of(replace(near, extractor=Extractor(near.extractor.space)), pacing, one_word).segment
                word = fitting[lexicon.bank.word_scores(rough.stretch.frames)[fitting].argmax()]
            yield Retiming.of(near, pacing.lasting(lexicon.seconds[word]), one_word)


def _pacings(segment: Segment, span: Span) -> Iterator[tuple[Segment, Pacing]]:
    """Of the sound around the span: as it is, and then without its false starts, if it seems to have any."""
    first = max(0, round((span[0] - segment.origin - REACH_SECONDS) / segment.step)) * segment.step
    origin, margin = segment.origin + first, SEGMENTING.margin
    samples = segment.samples[round(first * RATE) : round((span[1] - segment.origin + 2 * margin) * RATE)]
    for may_stammer in (False, True):
        pacing = pacing_of(samples, span[0] - origin - margin / 2, span[1] - origin + margin / 2, may_stammer)
        if pacing and pacing.stammered == may_stammer:
            yield Segment(samples, segment.extractor, span, origin), pacing


def with_false_starts(lexicon: Lexicon, segment: Segment, heard: list[Heard]) -> list[Heard]:
    """The last word of a sound takes in the tries before it, if each is short, like its opening, and unlike its end."""
    pieces = sounds_in(segment.foreground, RETRYING.paused_seconds / 2 / segment.step)
    for start, end in segment.sounds:
        said = [each for each in heard if each.lies_in((start, end))]
        if not said or not (word := _unless_a_twin(said[-1])).accepted:
            continue
        if any(each.word != word.word for each in said if each.accepted):
            continue
        first, last, alike = *map(segment.frame_at, said[-1].span), lexicon.generic.tuning.alike
        tries = [(a, b) for a, b in pieces if segment.frame_at(start) < b <= first]
        # A word that fired on the tries spans a piece for each. One that was said in full is as long as the last.
        fired = [(segment.frame_at(each.start), segment.frame_at(each.end)) for each in said[:-1] if each.accepted]
        each_try = ((stop - at) / max(1, sum(a < stop and at < b for a, b in pieces)) for at, stop in fired)
        if tries and max([*each_try, *(b - a for a, b in tries)]) < RETRYING.shortest * (segment.frame_at(end) - first):
            opening, ending = (tries[-1][1], (first + last) // 2), (last - (last - first) // 3, last)
            opens = fired or all(_found(segment, each, opening) > alike for each in tries)
            if opens and _found(segment, ending, (tries[0][0], first)) < alike:
                heard = [replace(word, start=start) if h is said[-1] else h for h in heard if h not in said[:-1]]
    return heard


def _unless_a_twin(heard: Heard) -> Heard:
    """A false start is speech that is joined on, and yet makes no other word."""
    if (log_odds := heard.scored.but_for_a_twin) is None or heard.steady:
        return heard
    return replace(heard, confidence=logistic(log_odds), scored=heard.scored._replace(log_odds=log_odds))


def _found(segment: Segment, these: tuple[int, int], among: tuple[int, int]) -> float:
    """The mean cosine from each of some frames to the closest of others."""
    cosines = unit_length(segment.stretch.part(*these).frames) @ unit_length(segment.stretch.part(*among).frames).T
    return float(cosines.max(axis=1).mean()) if cosines.size else 0.0


def _taught_seconds(lexicon: Lexicon, heard: Heard) -> float:
    return float(lexicon.seconds[heard.scored.hypothesis.word])


def _to_outlast(lexicon: Lexicon, heard: list[Heard]) -> float:
    """Or a word said twice would be taken for a stammer."""
    return max((_taught_seconds(lexicon, each) + LEAST_REST_SECONDS for each in heard if each.accepted), default=0)
