"""Whether two takes are the same word. All of teaching asks this one function, each part against one of its bars."""

from __future__ import annotations

import functools
import itertools
import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .. import assets
from ..learning.arrays import Array, unit_length
from ..learning.decoding.match import MEASURING
from ..learning.features.tuning import Tuning
from ..learning.matching.likeness import warped_mean
from ..vocabulary.take_keys import is_synthetic, span_of
from ..vocabulary.word import Word
from .take import Take, TakeOf

NEWEST_TAKES = 3
VERIFIED = "verified"
"""What is fitted for both networks together goes by this name, and the rest by those of their front ends."""


@dataclass(frozen=True)
class Bars:
    """In nats: the log-likelihood ratio of one word said twice, to two different words."""

    other_word: float = -2.0
    """Below this, a take is left out."""
    doubtful: float = -0.5
    """Below this, the tutor is asked about a take, and a lesson passes it over."""
    one_way: float = 0.5
    """From this, two groups of takes are one way, however well each agrees within itself."""
    same_word: float = 1.0
    """From this, two takes bear each other out."""
    twin: float = 2.5
    """From this, a take would pass for the other's word."""
    convincing: float = 3.5
    """From this, chance is no explanation."""
    plain: float = 5.5
    """From this, not even a near twin is likely."""
    lead: float = 1.5
    """By this much a take must be more like one word than another, to be taken for it."""
    two_ways: float = 4.0
    """By this much two groups must agree better within themselves than with each other, to be two ways."""


BARS = Bars()


class PairCues(NamedTuple):
    likeness: float
    """The mean cosine between their frames, by both networks if they have both, once they are warped to each other."""
    same_voice: float
    """One voice makes any two words more alike."""
    stillness: float
    """Held sounds and clicks are all rather alike."""
    from_sentences: float
    """How many of the two were found in one."""
    synthetic: float
    """1 if one of the two is."""


def sameness(tuning: Tuning, first: Sequence[Take], second: Sequence[Take] | None = None) -> Array:
    """(first, second), in the unit of `Bars`. By default among `first`, with minus infinity for a take and itself."""
    verified = all(take.utterance.second_pass for take in (*first, *(second or ())))
    line = _shipped()[VERIFIED if verified else tuning.confidence]
    rows, weights = [_Side.of(take, verified) for take in first], [line[name] for name in PairCues._fields]
    if second is not None:
        columns = [_Side.of(take, verified) for take in second]
        return np.asarray(np.array([[_cues(a, b) for b in columns] for a in rows]) @ weights + line["bias"])
    table = np.full((len(rows), len(rows)), -np.inf)
    for i, j in itertools.combinations(range(len(rows)), 2):
        table[i, j] = table[j, i] = np.dot(_cues(rows[i], rows[j]), weights) + line["bias"]
    return table


def sameness_to(word: Word, takes: Sequence[Take], take_of: TakeOf) -> Array:
    """(takes, the word's newest takes)"""
    return sameness(word.generic.tuning, takes, list(map(take_of, word.newest(NEWEST_TAKES))))


def pair_cues(first: Take, second: Take, verified: bool) -> PairCues:
    return _cues(_Side.of(first, verified), _Side.of(second, verified))


class _Side(NamedTuple):
    take: Take
    frames: Array
    stillness: float

    @staticmethod
    def of(take: Take, verified: bool) -> _Side:
        said = take.utterance
        frames = unit_length(said.frames[said.start : said.stop])
        stillness = max(float(np.linalg.norm(frames.mean(axis=0))), MEASURING.stillest_word)
        return _Side(take, said.directions(said.start, said.stop) if verified else frames, stillness)


def _cues(a: _Side, b: _Side) -> PairCues:
    return PairCues(
        likeness=warped_mean(a.frames @ b.frames.T),
        same_voice=max(0.0, float(a.take.utterance.voice @ b.take.utterance.voice)) ** 2,
        stillness=(a.stillness + b.stillness) / 2,
        from_sentences=sum(span_of(side.take.key) is not None for side in (a, b)),
        synthetic=is_synthetic(a.take.key) != is_synthetic(b.take.key),
    )


@functools.cache
def _shipped() -> dict[str, dict[str, float]]:
    return dict(json.loads((assets.FOLDER / "sameness.json").read_bytes()))
