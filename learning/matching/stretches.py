"""Finds the stretches that several sentences share, by matching every stretch of one within each of the others."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Array, kernel, unit_length
from ..features.cues import power_of
from ..features.tuning import Tuning
from ..features.utterance import Utterance
from ..sound.level import running_median

# A sentence is searched a tick at a time for a pattern, which has a step for every two ticks.
TICK_SECONDS = 0.02
STEP_TICKS = 2
# So a match may be said at from half to twice the pace.
_LEAST_TICKS, _MOST_TICKS = 1, 4
SHORTEST_STEPS, _LONGEST_STEPS = 4, 150
# Patterns are drawn from only so many sentences, which keeps the cost linear. Two of them may lack the word.
_ANCHORS, _STRETCHES_AN_ANCHOR = 3, 4
_QUIET_DB, _SILENT_COSINE = -37.0, 0.5
# A match gains by how far its cosines pass the tuning's `par`, less what luck gives the best of many places.
# The gain says ever less as it nears the second figure, and a path that has lost the third is given up.
_LUCK, _SURE, _HOPELESS = 0.6, 1.5, 2.0
# A longer sentence has more places.
_LUCK_BY_LENGTH, _USUAL_SECONDS = 0.2, 4.5
# Unrelated sounds fall about this far below par, and a pause is taken to fall just short.
_UNRELATED, _PAUSE = 0.12, 0.02
# A sentence lacks a stretch if it matches the others by less than this share of how they match each other.
_LACKING_SHARE = 0.72
_PLATEAU_SHARE, _BLURRED_STEPS = 0.78, 2
# A match in another sentence needs this share of a stretch's own agreement, within these bounds above par.
_NEARLY, _BARS = 0.85, (0.05, 0.18)
# A shorter part is a syllable, which any word may have in common with other speech.
_SHORTEST_PART_STEPS = 8


@dataclass(frozen=True, eq=False)
class Sentence:
    ticks: Array
    """(ticks, dimensions), at unit length."""
    sounding: Array
    usable: Array
    """Whether each tick may be part of a shared stretch."""
    start_seconds: float

    @staticmethod
    def of(utterance: Utterance, frame_seconds: float, silence: Array) -> Sentence:
        count = round(len(utterance.frames) * frame_seconds / TICK_SECONDS)
        at = np.minimum((np.arange(count) * TICK_SECONDS / frame_seconds).astype(int), len(utterance.frames) - 1)
        ticks, power = (
            utterance.directions(0, len(utterance.frames))[at],
            running_median(power_of(utterance.cues)[at].astype(float), 3),
        )
        loud = power > np.quantile(power, 0.97) * 10 ** (_QUIET_DB / 10)
        sounding = loud & (unit_length(utterance.frames[at]) @ unit_length(silence) < _SILENT_COSINE)
        return Sentence(ticks, sounding, np.ones(count, bool), utterance.offset * frame_seconds)

    def without(self, start: int, stop: int) -> Sentence:
        usable = self.usable.copy()
        usable[start:stop] = False
        return replace(self, ticks=self.ticks * usable[:, None], usable=usable)

    def seconds(self, tick: int) -> float:
        return max(0.0, self.start_seconds + tick * TICK_SECONDS)

    @cached_property
    def pattern(self) -> Array:
        """(steps, dimensions), with zeros for a pause."""
        return np.asarray(unit_length(_by_step(self.ticks).sum(axis=1)) * _sounding(_by_step(self.sounding))[:, None])


class Shared(NamedTuple):
    pattern: Array
    """The mean over the sentences that hold it. A step's product with a tick is that tick's mean cosine to them."""
    paths: list[Array | None]
    """For each sentence, the tick of each step; None if it lacks the stretch."""
    evidence: float
    """Up to one for each sentence, past the first, that surely holds it."""
    strength: float
    """From 0 to 1: how surely those that hold it do."""

    @property
    def holders(self) -> int:
        return sum(path is not None for path in self.paths)

    @property
    def agreement(self) -> Array:
        """For each step, the mean cosine between two of the sentences."""
        return np.asarray((self.holders * (self.pattern**2).sum(axis=1) - 1) / max(1, self.holders - 1))


def _by_step(ticks: Array) -> Array:
    return ticks[: len(ticks) // STEP_TICKS * STEP_TICKS].reshape(-1, STEP_TICKS, *ticks.shape[1:])


def _sounding(pattern: Array) -> Array:
    return np.asarray(pattern.any(axis=1))


def _gains(pattern: Array, ticks: Array, par: float | Array) -> Array:
    """(steps, ticks)"""
    return np.where(_sounding(pattern)[:, None], pattern @ ticks.T - par, -_PAUSE).astype(np.float32)


@kernel
def _best_totals(gains: Array, longest: int) -> Array:
    """`[first, count]` is the best total of a path through that many steps from the first, anywhere among the ticks."""
    steps, ticks = gains.shape
    totals = np.full((steps, longest + 1), -1e3, np.float32)
    held, best = np.empty(ticks, np.float32), np.empty(ticks, np.float32)
    for first in range(steps):
        best[:], top = 0, 0.0
        for count in range(1, min(longest, steps - first) + 1):
            for t in range(ticks):
                held[t] = best[t] + gains[first + count - 1, t]
            totals[first, count] = held.max()
            top = max(top, totals[first, count])
            if totals[first, count] < top - _HOPELESS:
                break
            best[:] = -1e3
            for move in range(_LEAST_TICKS, min(_MOST_TICKS + 1, ticks)):
                behind, ahead = held[: ticks - move], best[move:]
                for t in range(ticks - move):
                    ahead[t] = behind[t] if behind[t] > ahead[t] else ahead[t]
    return totals


@kernel
def _best_path(gains: Array) -> Array:
    steps, ticks = gains.shape
    total, back = gains.copy(), np.zeros((steps, ticks), np.int64)
    for step in range(1, steps):
        for t in range(ticks):
            best = -1e3
            for move in range(_LEAST_TICKS, min(_MOST_TICKS, t) + 1):
                score = total[step - 1, t - move] - 1e-3 * abs(move - STEP_TICKS)  # a pause keeps an even pace
                if score > best:
                    best, back[step, t] = score, t - move
            total[step, t] += best
    path = np.full(steps, total[-1].argmax())
    for step in range(steps - 1, 0, -1):
        path[step - 1] = back[step, path[step]]
    return path


def located(pattern: Array, ticks: Array) -> tuple[Array, float]:
    """The tick of each step where the whole pattern fits best, and its mean cosine there."""
    if len(ticks) < len(pattern):
        return np.zeros(len(pattern), int), 0.0
    cosines = (pattern @ ticks.T).astype(np.float32)
    path = _best_path(cosines)
    return path, float(cosines[np.arange(len(path)), path].sum() / max(1, _sounding(pattern).sum()))


def steps_within(stretch: Shared, sentence: Sentence, par: float) -> Array:
    """Whether each step lies in the part, if any, that this sentence holds nearly as well as the stretch's own do."""
    bars = np.clip(_NEARLY * stretch.agreement, par + _BARS[0], par + _BARS[1])
    totals = _best_totals(_gains(stretch.pattern, sentence.ticks, bars[:, None]), len(bars))
    totals[:, : min(_SHORTEST_PART_STEPS, round(0.7 * len(bars)))] = -np.inf
    first, count = np.unravel_index(totals.argmax(), totals.shape)
    places = np.arange(len(bars))
    return np.asarray((places >= first) & (places < first + count) & (totals.max() > _LUCK))


def shared_stretches(sentences: Sequence[Sentence], tuning: Tuning) -> list[Shared]:
    """Best first."""
    anchors = range(min(_ANCHORS, len(sentences) - 1))
    found = [stretch for anchor in anchors for stretch in _from_anchor(sentences, anchor, tuning.par)]
    distinct: list[Shared] = []
    for stretch in sorted(found, key=lambda stretch: -stretch.evidence):
        if not any(_overlap(stretch, other) for other in distinct):
            distinct.append(stretch)
    return distinct


def _overlap(one: Shared, other: Shared) -> bool:
    both = [(a, b) for a, b in zip(one.paths, other.paths, strict=True) if a is not None and b is not None]
    return 2 * sum(min(a[-1], b[-1]) - max(a[0], b[0]) > 0.3 * min(np.ptp(a), np.ptp(b)) for a, b in both) > len(both)


def _from_anchor(sentences: Sequence[Sentence], anchor: int, par: float) -> Iterator[Shared]:
    pattern, others = sentences[anchor].pattern, [*sentences[:anchor], *sentences[anchor + 1 :]]
    starts, counts = np.arange(len(pattern))[:, None], np.arange(min(_LONGEST_STEPS, len(pattern)) + 1)
    stops, sounding = starts + counts, _sounding(pattern)
    barred = np.concatenate([[0], np.cumsum(~_by_step(sentences[anchor].usable).all(axis=1))])
    free = (counts >= SHORTEST_STEPS) & (stops <= len(pattern)) & (barred.take(stops, mode="clip") == barred[starts])
    free &= sounding[starts] & sounding.take(stops - 1, mode="clip")
    totals = np.array([_best_totals(_gains(pattern, other.ticks, par), int(counts[-1])) for other in others])
    luck = _LUCK + _LUCK_BY_LENGTH * np.log([len(other.ticks) * TICK_SECONDS / _USUAL_SECONDS for other in others])
    sureness = np.tanh(np.maximum(totals - np.maximum(luck, _LUCK / 2)[:, None, None], -0.5) / _SURE)
    evidence = sureness.sum(axis=0)
    for _ in range(_STRETCHES_AN_ANCHOR):
        first, count = core = _best_of(evidence, free)
        if not free[core] or evidence[core] <= 0:
            return
        holding = sureness[:, first, count] > 0
        near = free & (np.minimum(stops, first + count) - np.maximum(starts, first) > 0.4 * count)
        start, steps = _best_of(_worth_of_edges(totals[holding], first, count), near)
        mean, paths = _gathered(pattern[start : start + steps], sentences, np.insert(holding, anchor, True))
        rough = Shared(mean, paths, float(evidence[core]), float(sureness[holding, first, count].mean()))
        kept = _plateau(rough.agreement, _sounding(mean))
        free &= (stops <= start + kept.start) | (starts >= start + kept.stop)
        free[core] = False
        yield rough._replace(pattern=mean[kept], paths=[path if path is None else path[kept] for path in paths])


def _best_of(values: Array, allowed: Array) -> tuple[int, int]:
    row, column = np.unravel_index(np.where(allowed, values, -np.inf).argmax(), values.shape)
    return int(row), int(column)


def _worth_of_edges(totals: Array, first: int, count: int) -> Array:
    """An edge lies where the match falls halfway from its own level to that of unrelated sounds.

    The sentences that match worst count most, so that a neighbour which only some of them share stays out.
    """
    halfway = (totals[:, first, count] / count - _UNRELATED) / 2
    worth = totals - halfway[:, None, None] * np.arange(totals.shape[2])
    worth -= worth[:, first, count][:, None, None]
    return np.asarray(0.2 * worth.mean(axis=0) + 0.8 * np.sort(worth, axis=0)[(len(worth) - 1) // 5])


def _plateau(agreement: Array, sounding: Array) -> slice:
    """The steps that agree nearly as well as the best do. A neighbour that is merely similar agrees less."""
    gains = np.where(sounding, agreement - _PLATEAU_SHARE * np.quantile(agreement[sounding], 0.8), -_PAUSE)
    sums = np.concatenate([[0], np.cumsum(gains)])
    stop = int((sums - np.minimum.accumulate(sums)).argmax())
    start = int(sums[: stop + 1].argmin())
    if stop - start < SHORTEST_STEPS:
        return slice(0, len(gains))
    # A word's first and last sounds are coloured by their neighbours.
    return slice(max(0, start - _BLURRED_STEPS), min(len(gains), stop + _BLURRED_STEPS))


def _gathered(pattern: Array, sentences: Sequence[Sentence], holding: Array) -> tuple[Array, list[Array | None]]:
    """The mean pattern, and each sentence's path. A second look, with the mean, settles which sentences hold it."""
    sounding = _sounding(pattern)[:, None]
    found = np.array([sentence.ticks[located(pattern, sentence.ticks)[0]] * sounding for sentence in sentences])
    total, paths, fits = found[holding].sum(axis=0), [], []
    for sentence, own, held in zip(sentences, found, holding, strict=True):
        rest = (total - held * own) / max(1, holding.sum() - held)
        paths.append(located(unit_length(total), sentence.ticks)[0])
        fits.append(located(rest, sentence.ticks)[1])
    mean = total / holding.sum()
    holding = np.array(fits) >= np.where(holding, _LACKING_SHARE, 0.9) * np.median(np.array(fits)[holding])
    return mean, [path if held else None for path, held in zip(paths, holding, strict=True)]
