"""Brings drawn-out or halting speech to a usual pace, knowing nothing of the word.

The networks have only ever heard fluent speech. A held vowel gives frames that fit no state well, however long a state
may last, so it is the sound that has to be shortened.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Array, kernel
from .background import SWELL, steady_level
from .endpoints import sounds_in
from .level import running_median
from .spectrum import HOP, RATE, mel_bank, spectrum_of

_BANDS = mel_bank(14, 100, 7000)
# A band counts down to this share of the loudest, and a row is a pause below this share of the loudest row.
_FAINTEST_BAND, _PAUSE_SHARE = 1e-3, 3e-3
# In rows. Change is measured between the means of so many before and after; pitch and noise flicker faster.
_REACH = 4
# Fluent speech mostly changes by more than the first, in decibels, and a held sound by no more than the second.
_FLUENT_DB, _HELD_DB = 3.5, 1.0
_LEAST_SHARE = 0.08
_LENIENCIES = np.geomspace(0.6, 1 / _LEAST_SHARE, 30)
# In rows: a longer gap is a pause and no stop's closure; and what is left of one.
_CLOSURE, _CLOSED_UP = 15, 4
# In rows: the gap after a false start, and its length.
_STAMMER_GAP, _LONGEST_STAMMER = 4, 32
# Of the word, or one that is said twice would be a stammer.
_TRIED_SHARE = 0.8
_GRAIN, _ROW_SECONDS = 2 * HOP, HOP / RATE

IsATry = Callable[[float, float, float], bool]
"""Whether the sound between two seconds is like that which starts at a third."""


class Pacing(NamedTuple):
    shares: Array
    """How much of each 10 ms row is to be kept, from 0 to 1."""
    most: Array
    """The same, with only the pauses and false starts gone."""
    start: int
    stop: int
    """The rows of the speech, without any false starts."""
    said_seconds: float
    """How long the speech took, false starts and all."""

    @property
    def seconds(self) -> float:
        """How long it takes once it is paced."""
        return float(self.shares[self.start : self.stop].sum()) * _ROW_SECONDS

    @property
    def most_seconds(self) -> float:
        return self._replace(shares=self.most).seconds

    @property
    def paused_seconds(self) -> float:
        """How much closing up its pauses saves."""
        return (self.stop - self.start) * _ROW_SECONDS - self.most_seconds

    @property
    def stammered(self) -> bool:
        return self.said_seconds > (self.stop - self.start + 0.5) * _ROW_SECONDS

    @property
    def paced_start(self) -> float:
        return float(self.shares[: self.start].sum()) * _ROW_SECONDS

    def lasting(self, seconds: float) -> Pacing:
        """Cut more or less hard, to come as near to that length as it may."""
        speech, shares = slice(self.start, self.stop), self.shares.copy()
        choices = np.minimum(np.outer(_LENIENCIES, shares[speech]), self.most[speech])
        shares[speech] = choices[np.abs(choices.sum(axis=1) * _ROW_SECONDS - seconds).argmin()]
        return self._replace(shares=shares)

    def said_at(self, seconds: float) -> float:
        """When a moment of the paced sound was really said."""
        return float(np.searchsorted(np.cumsum(self.shares), seconds / _ROW_SECONDS)) * _ROW_SECONDS


def pacing_of(samples: Array, start: float, end: float, is_a_try: IsATry | None = None) -> Pacing | None:
    """For the speech between two seconds, if there is any. The sound around shows the background, and stays."""
    power = spectrum_of(samples) ** 2 @ _BANDS
    rows = slice(max(0, round(start / _ROW_SECONDS)), round(end / _ROW_SECONDS))
    steady, most = steady_level(np.delete(power, rows, axis=0)), np.ones(len(power))
    above = np.maximum(power[rows] - SWELL * steady, 0).sum(axis=1)
    audible = running_median(above.astype(float), 3) > max(above.max(initial=0) * _PAUSE_SHARE, steady.sum())
    if not (sounds := [(rows.start + a, rows.start + b) for a, b in sounds_in(audible, _STAMMER_GAP)]):
        return None
    decibels = 10 * np.log10(power + steady + power[rows].max() * _FAINTEST_BAND)
    said, sounds = sounds[0][0], sounds[_false_starts(sounds, is_a_try) if is_a_try else 0 :]
    first, stop = sounds[0][0], sounds[-1][1]
    most[said:first] = 0
    for (_, pause), (resumed, _) in itertools.pairwise(sounds):
        most[pause:resumed] = 1 if resumed - pause <= _CLOSURE else _CLOSED_UP / (resumed - pause)
    shares, moving = most.copy(), np.interp(_change(decibels), [_HELD_DB, _FLUENT_DB], [_LEAST_SHARE, 1])
    shares[first:stop] = np.minimum(most, moving)[first:stop]
    return Pacing(shares, most, first, stop, (stop - said) * _ROW_SECONDS)


def _change(decibels: Array) -> Array:
    sums = np.cumsum(np.pad(decibels, ((_REACH + 1, _REACH - 1), (0, 0)), "edge"), axis=0, dtype=float)
    means = (sums[_REACH:] - sums[:-_REACH]) / _REACH
    return np.asarray(np.sqrt(((means[_REACH:] - means[:-_REACH]) ** 2).mean(axis=1)))


def _false_starts(sounds: list[tuple[int, int]], is_a_try: IsATry) -> int:
    """How many of the first sounds are short tries at the one that follows them all."""

    def are_tries(count: int) -> bool:
        """One try may be several sounds, as "st" is."""
        tried, first = 0, sounds[count][0]
        for at in range(count):
            start, stop = sounds[tried][0], sounds[at][1]
            is_short = stop - start <= min(_LONGEST_STAMMER, _TRIED_SHARE * (sounds[-1][1] - first) - _REACH)
            if is_short and is_a_try(start * _ROW_SECONDS, stop * _ROW_SECONDS, first * _ROW_SECONDS):
                tried = at + 1
        return tried == count

    return next(filter(are_tries, reversed(range(len(sounds)))))


def paced(samples: Array, shares: Array) -> Array:
    """At the same pitch, by overlapping grains where they agree best (WSOLA; Verhelst and Roelands 1993)."""
    kept = np.cumsum(shares)
    rows = np.searchsorted(kept, np.arange(int(kept[-1])) + 0.5)
    padded = np.pad(samples.astype(np.float32), (_GRAIN, 3 * _GRAIN))
    return _overlapped(padded, rows * HOP + _GRAIN - HOP // 2, np.hanning(_GRAIN + 1)[:-1].astype(np.float32))


@kernel
def _overlapped(samples: Array, places: Array, window: Array) -> Array:
    grain, hop = len(window), len(window) // 2
    joined, at = np.zeros((len(places) + 1) * hop, np.float32), places[0] - hop
    for row in range(len(places)):
        follows, at = samples[at + hop : at + hop + grain], at + hop
        if abs(at - places[row]) > hop // 2:  # or the sound just carries on
            best = -np.inf
            for near in range(places[row] - hop // 2, places[row] + hop // 2 + 1):
                agreement, energy = 0.0, 1e-12
                for k in range(0, grain, 2):
                    agreement += follows[k] * samples[near + k]
                    energy += samples[near + k] ** 2
                if agreement / np.sqrt(energy) > best:
                    best, at = agreement / np.sqrt(energy), near
        joined[row * hop : row * hop + grain] += samples[at : at + grain] * window
    return joined[hop // 2 : len(joined) - hop // 2]
