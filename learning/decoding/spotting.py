"""Finds taught words in a stream of frames that is mostly something else.

Every word may start at every frame and is scored against the background. The best word end is proposed as soon as no
longer word that shares its start is still doing as well.
"""

from __future__ import annotations

import copy
from collections.abc import Callable
from typing import Generic, NamedTuple, TypeAlias, TypeVar

import numpy as np

from ..arrays import Array, kernel
from .bank import Bank
from .token_passing import ENTERED, advance

Verdict = TypeVar("Verdict")
Judge: TypeAlias = Callable[[int, int, Array, bool], Verdict | None]
"""Given the word, its first frame, its frames, and whether this is a second look. None turns the proposal down."""
# An unfinished word holds back an ended one while it has this share of its score.
_RIVAL_SHARE = 0.8
# No word takes longer than this many times its usual length, which bounds the frames kept.
_MOST_STRETCH = 3


class _Ending(NamedTuple):
    score: float
    word: int
    start: int
    stop: int


@kernel
def _spot(
    lead: Array,
    start_frame: int,
    first: Array,
    core: Array,
    arrivals: Array,
    longest: Array,
    scores: Array,
    marks: Array,
) -> Array:
    """For each word, its best ending in these frames: score, start and stop."""
    endings = np.zeros((len(core), 3))
    for t in range(len(lead)):
        frame = start_frame + t
        for word in range(len(core)):
            begin, stop = first[word], first[word + 1]
            advance(
                scores, marks, begin, lead[t], arrivals, begin, stop, core[word, 0], core[word, 1] - 1, 0.0, frame, 0
            )
            for state in range(begin, stop):
                if frame - marks[state, ENTERED] >= longest[word]:
                    scores[state] = -np.inf
                elif state >= core[word, 1] - 1 and scores[state] > endings[word, 0]:
                    endings[word, 0], endings[word, 1], endings[word, 2] = (
                        scores[state],
                        marks[state, ENTERED],
                        frame + 1,
                    )
    return endings


class Spotter(Generic[Verdict]):
    def __init__(self, bank: Bank, judge: Judge[Verdict], now: int = 0, second_look: bool = False) -> None:
        self._second_look = second_look
        self._frames: Array = np.empty((0, bank.background.generic.space.dimensions), np.float32)
        self.now = self.heard_until = now
        self.use(bank, judge)

    def use(self, bank: Bank, judge: Judge[Verdict]) -> None:
        """Change vocabulary, without losing a word that is half said."""
        self._bank, self._judge = bank, judge
        front_end = bank.background.generic.front_end
        self._context = front_end.context
        self._longest = (_MOST_STRETCH * (bank.durations[:, 0] + 2 * self._context) + np.diff(bank.first)).astype(int)
        self._owners = np.repeat(np.arange(len(bank.core)), np.diff(bank.first))
        self._unfinished = np.arange(bank.first[-1]) < bank.core[self._owners, 1] - 1
        self.restart(max(self.heard_until, self.now - round(1 / front_end.frame_seconds)))

    def restart(self, frame: int) -> None:
        """Drop every hypothesis, and go over the frames again from `frame`."""
        self._scores = np.full(self._bank.first[-1], -np.inf)
        self._marks = np.zeros((self._bank.first[-1], 3), np.int64)
        self._best: _Ending | None = None
        self._looks, self._accepted = 0, False
        self._next = max(frame, self.now - len(self._frames))

    def fork(self) -> Spotter[Verdict]:
        other = copy.copy(self)
        other._scores, other._marks = self._scores.copy(), self._marks.copy()
        return other

    def feed(self, frames: Array, last: bool = False) -> list[Verdict]:
        self._frames = np.concatenate([self._frames[-2 * self._longest.max() :], frames])
        self.now += len(frames)
        verdicts = []
        while self._next < self.now:
            endings = self._advance()
            if self._best and self._accepted:
                self._see_out(self._best, endings)
            elif (verdict := self._propose(endings, last)) is not None and self._best:
                verdicts.append(verdict)
                self._accepted, self.heard_until = True, self._best.stop
        return verdicts

    def _between(self, start: int, stop: int) -> Array:
        kept_from = self.now - len(self._frames)
        return self._frames[max(0, start - kept_from) : stop - kept_from]

    def _advance(self) -> Array:
        bank, start = self._bank, self._next
        self._next = min(self.now, start + 2 * self._context)
        lead = bank.lead(self._between(start, self._next))
        return _spot(lead, start, bank.first, bank.core, bank.arrivals, self._longest, self._scores, self._marks)

    def _see_out(self, heard: _Ending, endings: Array) -> None:
        """A word is reported early. It keeps the frames that it goes on to fit, or they would be heard again."""
        score, start, stop = endings[heard.word]
        if score > heard.score and start < heard.stop - 2 * self._context:
            self._best, self.heard_until = heard._replace(score=score, stop=int(stop)), int(stop)
        else:  # a neighbour's opening context overlaps this word's end
            self.restart(max(heard.stop - self._context // 2, heard.start + 1))

    def _propose(self, endings: Array, last: bool) -> Verdict | None:
        if self._best:
            overlapping = endings[:, 1] < self._best.stop - 2 * self._context
            endings[overlapping & (endings[:, 0] <= self._best.score)] = 0
        word, ended = int(endings[:, 0].argmax()), last and self._next == self.now
        if improved := bool(endings[word, 0] > 0):
            ending = _Ending(endings[word, 0], word, int(endings[word, 1]), int(endings[word, 2]))
            follows = self._best and ending.start >= max(self._best.stop - 2 * self._context, self._best.start + 1)
            if follows and (verdict := self._verdict(settled=True)) is not None:
                return verdict
            self._best, self._looks = ending, 0
        return self._verdict(settled=ended or not improved) if ended or not self._rival_alive() else None

    def _rival_alive(self) -> bool:
        if not self._best or self._looks > self._second_look:
            return False
        # The word is its own rival while its best token is still short of the end: the ending was then a rushed one.
        needed = np.where(self._owners == self._best.word, 1, _RIVAL_SHARE) * self._best.score
        overlapping = self._marks[:, ENTERED] < self._best.stop - 2 * self._context
        return bool((self._unfinished & overlapping & (self._scores > needed)).any())

    def _verdict(self, settled: bool) -> Verdict | None:
        """A proposal is judged at once and, if there are second looks, again when it has stopped improving."""
        look = 2 if settled and self._second_look else 1
        if not self._best or self._looks >= look:
            return None
        self._looks = look
        start = max(self._best.start, self.now - len(self._frames))
        frames = self._between(start, self._best.stop)
        return self._judge(self._best.word, start, frames, look == 2) if len(frames) else None
