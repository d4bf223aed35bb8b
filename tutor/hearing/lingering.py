"""Hears again, at a usual pace, speech that was drawn out, stammered or broken by pauses."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..learning.arrays import Array
from ..learning.decoding.confidence import Setting
from ..learning.decoding.evidence import Visit
from ..learning.features.utterance import Clip, Ears, Stretch
from ..learning.sound.pacing import Pacing, paced, pacing_of
from ..learning.sound.spectrum import RATE
from ..vocabulary.lexicon import Lexicon
from .contest import Contest, contenders
from .ration import Ration

# Fluent speech must not get a second try at the verdict, or any word can be squeezed into a short one. So it has to
# have taken this much longer than taught, by ratio and in seconds, or have lost those seconds to false starts, or have
# that much of pauses.
_LEAST_SLOWNESS, _LEAST_EXCESS_SECONDS, _LEAST_PAUSE_SECONDS = 1.1, 0.35, 0.15
# The word has to be about as long as the paced speech, so that it is not a part of something else.
_SHORTEST, _LONGEST = 0.6, 1.8
_MARGIN_FRAMES = 6
LONGEST_SECONDS = 8.0
FAINT_SECONDS = 0.1
"""Faint sound lies this far beyond a lone sound's loud frames, or a word proper."""


class Paced(NamedTuple):
    contest: Contest
    best: int
    """A place in the contest."""
    log_odds: float
    start: float
    end: float
    """Of the word as it was really said, in seconds."""
    is_all: bool
    """Whether the word makes up the speech, and is not just some of it."""

    @property
    def word(self) -> int:
        return int(self.contest.order[self.best])

    @property
    def found(self) -> Visit:
        return self.contest.close[self.best]


def at_a_usual_pace(
    lexicon: Lexicon,
    ears: Ears,
    samples: Array,
    speech: tuple[float, float],
    allowed: list[int],
    setting: Setting,
    ration: Ration | None = None,
) -> Paced | None:
    """The likeliest word, if the `speech` between two seconds lingered and could be all of one.

    A stream gives its `ration`. A clip has a full one.
    """
    seconds, span = lexicon.seconds[allowed], speech[1] - speech[0]
    if not (_SHORTEST * seconds + _LEAST_PAUSE_SECONDS < span).any() or span > LONGEST_SECONDS:
        return None
    pacing = pacing_of(samples, *speech)
    # A short word, or the first part of one, can pass for a false start.
    pacings = [pacing, pacing_of(samples, *speech, may_stammer=False) if pacing and pacing.stammered else None]
    if not (tries := [made for each in pacings if each and (made := _Try.of(lexicon, ears, samples, each, allowed))]):
        return None
    quick, best = max(
        ((each.best_by(lexicon.quick, setting), each) for each in tries), key=lambda pair: pair[0].log_odds
    )
    verified = lexicon.verifying and (ration or Ration()).spend(quick.log_odds, len(best.heard.frames))
    return best.best_by(lexicon, setting) if verified else quick


class _Try(NamedTuple):
    """The speech under one pacing, and the words that it could then be."""

    pacing: Pacing
    heard: Stretch
    origin: int
    fitting: list[int]
    last_second: float

    @staticmethod
    def of(lexicon: Lexicon, ears: Ears, samples: Array, pacing: Pacing, allowed: list[int]) -> _Try | None:
        seconds = lexicon.seconds[allowed]
        lingered = pacing.said_seconds > np.maximum(_LEAST_SLOWNESS * seconds, seconds + _LEAST_EXCESS_SECONDS)
        lingered |= pacing.said_seconds - pacing.most_seconds > _LEAST_EXCESS_SECONDS
        lingered |= pacing.paused_seconds > _LEAST_PAUSE_SECONDS
        fills = (pacing.most_seconds > _SHORTEST * seconds) & (pacing.seconds < _LONGEST * seconds)
        if not (fitting := np.array(allowed)[lingered & fills].tolist()):
            return None
        word = fitting[0]
        if len(fitting) > 1:  # a rough hearing says which word's length to aim for
            scores = lexicon.bank.word_scores(_heard(samples, pacing, Ears(ears.space))[0].frames)
            word = fitting[int(scores[fitting].argmax())]
        pacing = pacing.lasting(lexicon.seconds[word])
        return _Try(pacing, *_heard(samples, pacing, ears), fitting, len(samples) / RATE)

    def best_by(self, lexicon: Lexicon, setting: Setting) -> Paced:
        contest, step = contenders(lexicon, self.heard, self.fitting), lexicon.generic.front_end.frame_seconds
        best, odds = contest.winner(lexicon, setting)
        found = contest.close[best]
        start, end = (self.pacing.said_at((self.origin + frame) * step) for frame in (found.start, found.stop))
        is_all = (found.stop - found.start) * step > _SHORTEST * self.pacing.seconds
        return Paced(contest, best, odds, start, min(end, self.last_second), is_all)


def _heard(samples: Array, pacing: Pacing, ears: Ears) -> tuple[Stretch, int]:
    """The paced speech, and where its first frame lies."""
    clip, step = Clip(paced(samples, pacing.shares), *ears), ears.space.front_end.frame_seconds
    whole = clip.whole()
    first = max(0, round(pacing.paced_start / step) - whole.offset - _MARGIN_FRAMES)
    return whole.stretch(first, first + round(pacing.seconds / step) + 2 * _MARGIN_FRAMES), whole.offset + first
