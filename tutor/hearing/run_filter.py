"""Lets an unsure word through when it stands in a fluent run of taught words.

Each word of such a run is short, hurried and has no pause beside it, just like a chance match in other talk. What
tells them apart is that the run fills its utterance, from one pause to the next.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..learning.decoding.confidence import log_odds_of, logistic
from ..learning.decoding.evidence import Evidence
from ..results import Detection

# In log odds. An unsure word adds to a run by how far its odds as a word of a string pass the first of these, up to the
# second. A run pays the third to open with such a word, and the fourth for each such end that has no pause beside it.
_PAR, _MOST_GAIN, _OPENING, _LOOSE_END = 0.3, 3.0, 2.0, 5.0
# A word this far below the bar is not worth holding.
_HOPELESS = 11.0
_PAUSE_CLEARANCE = 0.3
_GAP_SECONDS = 0.3
_OVERLAP_SECONDS = 0.1
_MOST_HELD = 8


class Spotted(NamedTuple):
    found: Detection
    in_a_string: float
    """Its log odds if it is one of a string of taught words."""
    pause_before: bool
    pause_after: bool

    @staticmethod
    def of(found: Detection, evidence: Evidence, in_a_string: float) -> Spotted:
        # A pause before it must be a long one: the closure of a stop is quiet too.
        before = min(evidence.clear_before, evidence.clear_earlier + _PAUSE_CLEARANCE / 2)
        pauses = before >= _PAUSE_CLEARANCE, evidence.clear_after >= _PAUSE_CLEARANCE
        return Spotted(found, in_a_string, *pauses)


def least_in_a_run(least: float) -> float:
    return logistic(log_odds_of(least) - _HOPELESS)


class RunFilter:
    def __init__(self) -> None:
        self._passed: Detection | None = None
        self._held: list[Spotted] = []
        # Sure words pass without paying for a loose start. What they do not make up for falls on those that follow.
        self._owed = 0.0

    def feed(self, spotted: list[Spotted], least: float) -> list[Detection]:
        """A sure word passes at once, with the unsure ones before it that it bears out."""
        return [word for new in spotted if self._hold(new) for word in self._release(least)]

    def _hold(self, new: Spotted) -> bool:
        found = new.found
        # After a flush, the stream proper comes upon the same word again.
        if self._passed and found.start < (self._passed.start + self._passed.end) / 2:
            return False
        if any(_overlaps(old.found, found) and old.found.confidence >= found.confidence for old in self._held):
            return False
        held = [old for old in self._held[-_MOST_HELD:] if not _overlaps(old.found, found)]
        self._held = [*held, new] if held and _follows(held[-1].found, found) else [new]
        return True

    def _release(self, least: float) -> list[Detection]:
        """The last so many held words, as far back as they add to the odds of their run."""
        held, bar = self._held, log_odds_of(least)
        unsure = np.array([word.found.confidence < least for word in held])
        gains = np.minimum([word.in_a_string - bar - _PAR for word in held], _MOST_GAIN)
        gains = np.where(unsure, gains, np.maximum(gains, 0))
        starts = _LOOSE_END * np.array([not word.pause_before for word in held])
        openings = unsure * (_OPENING + starts)
        if unsure[-1]:
            openings[-1] = np.inf  # one word is no run
        if self._passed and _follows(self._passed, held[0].found):
            starts[0], openings[0] = self._owed, unsure[0] * self._owed
        odds = np.cumsum(gains[::-1])[::-1] - openings - _LOOSE_END * (unsure[-1] and not held[-1].pause_after)
        if odds[first := int(odds.argmax())] < 0:
            return []
        borne_out = max(least, logistic(bar + min(float(odds[first]) / (len(held) - first + 1), 2.0)))
        run = [
            replace(word.found, confidence=borne_out) if doubted else word.found
            for word, doubted in zip(held[first:], unsure[first:], strict=True)
        ]
        self._passed, self._held = run[-1], []
        self._owed = 0.0 if unsure[first:].any() else max(0.0, starts[first] - gains[first:].sum())
        return run


def _overlaps(earlier: Detection, later: Detection) -> bool:
    return later.start < max(earlier.end - _OVERLAP_SECONDS, (earlier.start + earlier.end) / 2) - 1e-6


def _follows(earlier: Detection, later: Detection) -> bool:
    return later.start - earlier.end < _GAP_SECONDS
