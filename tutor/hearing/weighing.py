"""Gathers the evidence for a word, from one network or both, and puts it to the verdict."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from ..learning.arrays import Array
from ..learning.decoding.confidence import SECOND, Setting, shipped_verdict
from ..learning.decoding.evidence import Teaching, Visit, examine, second_evidence
from ..learning.features.utterance import Stretch
from ..vocabulary.lexicon import Lexicon

# Frames on either side of the word proper, which hold its faint edges.
_BESIDE = 10
# Of a word's score, when words are ranked.
_VERIFIER_SHARE = 0.7
# A word's log odds against the closest sound to ignore: for each nat a frame that it leads by, and at a tie.
_IGNORED_SLOPE, _IGNORED_TIE = 6.0, -1.0
# No sensitivity accepts a word below these log odds, so nothing need compete with it.
_HOPELESS = -4.0
_Score = TypeVar("_Score", float, Array)


def visit(lexicon: Lexicon, index: int, heard: Stretch, scores: Array | None = None) -> Visit:
    word, scores = lexicon.words[index], lexicon.bank.word_scores(heard.frames) if scores is None else scores
    ways = lexicon.ways[word.name]
    taught = Teaching(len(word.used), word.from_sentences, word.levels, word.ordinary, lexicon.voice, ways)
    found = examine(lexicon.bank, index, taught, heard, scores)
    if not lexicon.ignored:
        return found

    def over_ignored() -> float:
        # Only around the word: a doorbell elsewhere in the clip says nothing against it.
        first, last = around(found)
        closest = lexicon.ignored_bank.scores_within(heard.frames[max(0, first) : last]).max()
        return float(max(scores[index], -1e9) - closest) / (found.stop - found.start)

    return found._replace(over_ignored=functools.cache(over_ignored))


def blended(first: _Score, again: _Score) -> _Score:
    return (1 - _VERIFIER_SHARE) * first + _VERIFIER_SHARE * again


def around(found: Visit) -> tuple[int, int]:
    """The frames that the verifier needs in order to hear that word."""
    return found.start - _BESIDE, found.stop + _BESIDE


class SecondHearing:
    """A part of a stretch, heard again by the verifier. Making one runs the network."""

    def __init__(self, lexicon: Lexicon, heard: Stretch, start: int, stop: int) -> None:
        self._lexicon, self._heard = lexicon, heard.reheard(start, stop)
        self.scores = lexicon.verified.bank.word_scores(self._heard.frames)

    def of(self, index: int, found: Visit) -> Visit:
        """`found`, with the verifier's evidence for the same word."""
        again = visit(self._lexicon.verified, index, self._heard, self.scores)
        return found._replace(again=again, lacks_examples=self._lexicon.words[index].second_lacks_examples)


def log_odds(lexicon: Lexicon, found: Visit, setting: Setting) -> float:
    """That the word was said, and neither something untaught nor a sound to ignore."""
    odds = _by_the_verdict(lexicon, found, setting)
    if odds < _HOPELESS or not found.over_ignored:
        return odds
    return -float(np.logaddexp(-odds, -_over_ignored(found)))


def is_ignored(found: Visit) -> bool:
    """Whether a sound to ignore explains it better."""
    return found.over_ignored is not None and _over_ignored(found) < 0


def _over_ignored(found: Visit) -> float:
    assert found.over_ignored
    lead = found.over_ignored()
    if found.again and found.again.over_ignored:
        lead = blended(lead, found.again.over_ignored())
    return _IGNORED_SLOPE * lead + _IGNORED_TIE


def _by_the_verdict(lexicon: Lexicon, found: Visit, setting: Setting) -> float:
    """The second verdict, if the verifier has heard it, weighs the first with the rest."""
    odds = float(lexicon.verdict.log_odds(found.evidence, setting))
    if not found.again:
        return odds
    second = float(shipped_verdict(SECOND).log_odds(second_evidence(found, odds), setting))
    # The verifier must not turn down a voice that only the small network has got to know.
    return max(odds, second) if found.lacks_examples else second


def string_chance(lexicon: Lexicon, words: Sequence[float], unexplained: float) -> float:
    """`words` are the log odds of each."""
    return (shipped_verdict(SECOND) if lexicon.verifying else lexicon.verdict).string_chance(words, unexplained)
