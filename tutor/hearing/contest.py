"""Ranks the words for a stretch of sound, and gathers the evidence for the closest."""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np

from ..learning.arrays import Array
from ..learning.decoding.confidence import Setting
from ..learning.decoding.evidence import Visit
from ..learning.features.utterance import Stretch, Utterance
from ..learning.features.verifier import MOST_FRAMES
from ..vocabulary.lexicon import Lexicon
from .weighing import SecondHearing, around, blended, log_odds, visit

_CLOSE_LEAD, _MOST_CONTENDERS = 0.6, 3
# The verdict weighs a word against all that was never taught. Between two taught words, a nat a frame of their scores
# counts as so much in log odds.
_SCORE_WEIGHT = 4.0


class Contest(NamedTuple):
    order: Array
    """The words, closest first; for a listener, its proposal first."""
    scores: Array
    close: list[Visit]
    """Those of the first few in `order`."""

    def winner(self, lexicon: Lexicon, setting: Setting) -> tuple[int, float]:
        """Its place in the contest, and its log odds."""
        odds = [log_odds(lexicon, found, setting) for found in self.close]
        by_frame = self.scores[self.order[: len(odds)]] / (self.close[0].stop - self.close[0].start)
        best = int((odds + _SCORE_WEIGHT * by_frame).argmax())
        return best, odds[best]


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


def with_a_challenger(lexicon: Lexicon, heard: Stretch, scores: Array, word: int, found: Visit) -> Contest:
    """A listener's proposal, heard again beside the word that the two networks together find closest."""
    second = SecondHearing(lexicon, heard, *around(found))
    both, close = blended(scores, second.scores), {word: second.of(word, found)}
    # Only the spotter knows whether a word that begins a phrase is still waiting for the rest.
    if (closest := int(both.argmax())) != word and not lexicon.begun_by(lexicon.words[closest].name).any():
        close[closest] = second.of(closest, visit(lexicon, closest, heard, scores))
    return Contest(np.array(list(close)), both, list(close.values()))
