"""What the rest of a reading says of each of its words.

A word in a fluent string is short, hurried and has no pause beside it, just like a chance match in other talk. What
tells them apart is how much of the speech around it is taught words too.
"""

from __future__ import annotations

import functools
import json
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ... import assets
from ..arrays import Array
from ..features.cues import power_of
from ..sound.activity import ACTIVITY, active
from .confidence import Setting, logistic
from .evidence import Match
from .surroundings import REACH_SECONDS

# On either side of a word: the speech that counts, and the speech that counts as its neighbour.
_CONTEXT_SECONDS, _NEIGHBOUR_SECONDS = 2.5, 0.4
_PAUSE_SECONDS = 0.3


class Context(NamedTuple):
    alone: float
    """The word's log odds with nothing known of the other words."""
    in_a_string: float
    """Its log odds if it is known to be among taught words."""
    explained: float
    unexplained: float
    """The other speech within reach, as log(1 + seconds): each moment by the chance that it is a word, and is none."""
    adjacent: float
    """The seconds of unexplained speech right beside it."""
    seconds: float
    household: float
    per_take: float

    def log_odds(self, verdict: str) -> float:
        """The odds against it add up: that it is an untaught word among taught ones, and that it is other talk."""
        cues, lines = self._asdict() | {"bias": 1}, _shipped_weights()[verdict].values()
        return -float(np.logaddexp.reduce([-sum(line[name] * cues[name] for name in cues) for line in lines]))


@functools.cache
def _shipped_weights() -> dict[str, dict[str, dict[str, float]]]:
    """By the name of the verdict that gives the word's own odds, what it is weighed against, and the cue."""
    return dict(json.loads((assets.FOLDER / "context.json").read_bytes()))


class Speech:
    """Which of some cues are the nearest speaker's."""

    def __init__(self, cues: Array, frame_seconds: float) -> None:
        self._step, self._spoken = frame_seconds, active(power_of(cues), frame_seconds, ACTIVITY.foreground_db)

    def setting_of(self, match: Match) -> Setting:
        """A word is isolated if nothing else was said shortly before it or right after, but its own faint edges."""
        edge, before = (round(seconds / self._step) for seconds in (_NEIGHBOUR_SECONDS / 2, REACH_SECONDS))
        earlier = self._spoken[max(0, match.start - before) : max(0, match.start - edge)]
        return "embedded" if earlier.any() or self._spoken[match.stop + edge :][:edge].any() else "isolated"

    def stands_alone(self, start: int, stop: int, beside: float = _NEIGHBOUR_SECONDS) -> bool:
        """Whether these frames are all that was said there, but for so many seconds on either side: a syllable's."""
        joined, pause = (round(seconds / self._step) for seconds in (beside, _PAUSE_SECONDS))
        before = self._spoken[max(0, start - joined - pause) : max(0, start - joined)]
        return not (before.any() or self._spoken[stop + joined :][:pause].any())

    def runs_on(self, start: int, stop: int) -> tuple[bool, bool]:
        """Whether there is speech at each of two places."""
        before, after = self._spoken.take([start, stop], mode="clip").tolist()
        return before, after

    def share_covered(self, spans: Sequence[tuple[int, int]]) -> float:
        """By the spans, of the speech among them and right beside them."""
        covered, reach = np.zeros(len(self._spoken), bool), round(_NEIGHBOUR_SECONDS / self._step)
        for start, stop in spans:
            covered[start:stop] = True
        near = slice(max(0, spans[0][0] - 2 * reach), spans[-1][1] + 2 * reach)
        return float((self._spoken & covered)[near].sum() / max(1, self._spoken[near].sum()))

    def contexts(self, matches: Sequence[Match], odds: Sequence[tuple[float, float]]) -> list[Context]:
        """`odds` are those of each word alone and in a string."""
        chances = np.zeros(len(self._spoken))
        for match, (_, in_a_string) in zip(matches, odds, strict=True):
            chances[match.start : match.stop] = logistic(in_a_string)
        explained, unexplained = self._spoken * chances, self._spoken * (1 - chances)
        return [
            Context(
                *own,
                math.log1p(sum(self._beside(explained, match, _CONTEXT_SECONDS))),
                math.log1p(sum(self._beside(unexplained, match, _CONTEXT_SECONDS))),
                sum(self._beside(unexplained, match, _NEIGHBOUR_SECONDS)),
                (match.stop - match.start) * self._step,
                match.evidence.household,
                match.evidence.per_take,
            )
            for match, own in zip(matches, odds, strict=True)
        ]

    def _beside(self, shares: Array, match: Match, reach: float) -> tuple[float, float]:
        """In seconds, before and after it."""
        frames = round(reach / self._step)
        return shares[: match.start][-frames:].sum() * self._step, shares[match.stop :][:frames].sum() * self._step
