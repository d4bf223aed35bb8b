"""Ranks the words for a stretch of sound, and gathers the evidence for the closest."""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np

from ..learning.arrays import Array
from ..learning.decoding.evidence import Visit
from ..learning.features.utterance import Stretch, Utterance
from ..learning.features.verifier import MOST_FRAMES
from ..vocabulary.lexicon import Lexicon
from .weighing import SecondHearing, around, blended, visit

_CLOSE_LEAD, _MOST_CONTENDERS = 0.6, 3


class Contest(NamedTuple):
    order: Array
    """The words, closest first."""
    scores: Array
    close: list[Visit]
    """Those of the first few in `order`."""


def word_scores(lexicon: Lexicon, utterance: Utterance) -> Array:
    """Each word's score for being the utterance's one word, before any verdict."""
    scores = lexicon.bank.word_scores(utterance.frames)
    return blended(scores, lexicon.verified.bank.word_scores(utterance.reheard.frames)) if lexicon.verifying else scores


def contenders(lexicon: Lexicon, heard: Stretch, allowed: list[int]) -> Contest:
    """The closest word, and the next ones if they are close. A likelihood alone favours a word's loud part."""
    scores = lexicon.bank.word_scores(heard.frames)
    visited = functools.cache(lambda index: visit(lexicon, index, heard, scores))

    def contest(by: Array) -> Contest:
        order = np.array(allowed)[np.argsort(-by[allowed], kind="stable")]
        first, *rest = order[:_MOST_CONTENDERS].tolist()
        least = by[first] - _CLOSE_LEAD * (visited(first).stop - visited(first).start)
        return Contest(order, by, [visited(first), *(visited(index) for index in rest if by[index] > least)])

    quick = contest(scores)
    if not lexicon.verifying:
        return quick
    # A short clip is heard whole, since the small network may have taken a part of the word for a shorter one.
    short = len(heard.frames) <= MOST_FRAMES
    second = SecondHearing(lexicon, heard, *((0, len(heard.frames)) if short else around(quick.close[0])))
    both = contest(blended(scores, second.scores))
    return both._replace(close=[second.of(*pair) for pair in zip(both.order.tolist(), both.close, strict=False)])
