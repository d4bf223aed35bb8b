"""Gaps in a written sentence: for a word that the word models have spotted, or for one that is unknown.

In a gap the decoder writes what it likes, and the grammar moves on as if it had written the word.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..learning.arrays import Array
from ..sets.letters import UNKNOWN

# In frames: by how much the decoder's attention may miss a word's edge, the least that holds a token, and the most.
_SLACK, _LAST_SOUND, _PASSED_OVER = 9, 4, 22
# In nats.
_MOST_REWARD, _UNKNOWN_COST, _LETTER_COST, _EMPTY_COST = 4.0, 1.0, 0.4, 4.0
_MOST_UNKNOWN_TOKENS = 8


class Spotted(NamedTuple):
    """The decoder's attention says when it has come to this word's stretch of sound, and when it is past it."""

    name: str
    spelling: str
    """As the grammar has it."""
    start: int
    stop: int
    """In the encoder's frames."""
    log_odds: float

    @property
    def reward(self) -> float:
        return min(self.log_odds, _MOST_REWARD)

    def may_begin(self, before: tuple[Gap, ...], last_frame: int, next_frame: float) -> bool:
        """The frames are those of the tokens on either side."""
        middle = (self.start + self.stop) / 2
        is_later = all(gap.word.stop < middle for gap in before)
        return is_later and last_frame < min(self.start + _SLACK, middle) and next_frame >= self.start - _SLACK

    def cost_of_going_on(self, tokens: int, letters: int, next_frame: float) -> float:
        return 0.0 if self.start - _SLACK <= next_frame < self.stop - _LAST_SOUND or not letters else np.inf

    def cost_of_leaving(self, tokens: int, last_frame: int, next_frame: float) -> float:
        return 0.0 if next_frame >= self.stop - 2 * _SLACK else np.inf

    def cost_of_ending(self, letters_left: float) -> float:
        """Of the sentence, with so many letters heard and not written."""
        return 0.0


class Unknown(Spotted):
    """It may stand once, in any slot. Each letter has a cost, or it would swallow a neighbour that is hard to read."""

    @property
    def reward(self) -> float:
        return -_UNKNOWN_COST

    def may_begin(self, before: tuple[Gap, ...], last_frame: int, next_frame: float) -> bool:
        return all(gap.word is not self for gap in before)

    def cost_of_going_on(self, tokens: int, letters: int, next_frame: float) -> float:
        return _LETTER_COST * letters if tokens < _MOST_UNKNOWN_TOKENS else np.inf

    def cost_of_leaving(self, tokens: int, last_frame: int, next_frame: float) -> float:
        """The decoder may pass over a foreign word, and its attention does not always show that."""
        return 0.0 if tokens or next_frame - last_frame > _PASSED_OVER else _EMPTY_COST

    def cost_of_ending(self, letters_left: float) -> float:
        return _LETTER_COST * max(0.0, letters_left)


ANY_WORD = Unknown("", UNKNOWN, 0, 0, 0.0)


class Gap(NamedTuple):
    word: Spotted
    first: int
    stop: int | None = None
    """The tokens that were written in it. None while it is open."""


def frames_attended(attention: Array, frames: int) -> list[int]:
    """For each row, the median."""
    shares = np.cumsum(attention[:, :frames], axis=1)
    return list((shares < shares[:, -1:] / 2).sum(axis=1).tolist())
