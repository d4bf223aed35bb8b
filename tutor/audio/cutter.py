"""Cuts takes out of a stream or a recording of repetitions, at the pauses."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..learning.arrays import Array
from ..learning.forking import fork_safe
from ..learning.settings import checked_number
from ..learning.sound.background import over_steady
from ..learning.sound.level import running_median
from .blocks import Blocks
from .recording import RECORDING_SECONDS, WORD_SECONDS, Audio, load

_STEP_SECONDS = 0.01
_MARGIN_STEPS = 25
_NOISE_STEPS = 400
_SHORTEST_STEPS = 9
# Speech peaks this far above the noise, and goes on while it is above the noise and within range of its peak.
_PEAK_DB, _ABOVE_NOISE_DB, _RANGE_DB = 14.0, 8.0, 22.0
_FAINTEST_DB = -75.0
# Anything that is harder to tell from a rustle must be as loud as this: a word in a din, or a click.
_NEAR_DB = -56.0
_CLICK_DB = 25.0
# Smoothing flattens a click, and moves it. So its crest is sought in the raw sound, from this far before.
_CREST_STEPS = 3
# What is left of a din once it is turned down is less steady than it was.
_FLICKER_DB = 3.0
# A sound this much weaker than the take before is a breath or a rustle.
_WEAKER_DB = 20.0
_BAND_EDGES_HZ = np.array([200, 400, 600, 900, 1200, 1600, 2100, 2700, 3300, 4001])


class _Cut(NamedTuple):
    take: tuple[Array, int]
    steps: int
    """How long it was loud for."""

    def is_a_click_beside(self, other: _Cut) -> bool:
        """Lip pops vary in length, so one may be just short of a word and the next not."""
        return self.steps < _SHORTEST_STEPS <= other.steps and 2 * self.steps < other.steps


@fork_safe
class TakeCutter:
    def __init__(self, rate: int, pause: float = 0.3) -> None:
        """A take ends after `pause` seconds of quiet. Raise that for phrases with pauses inside."""
        self._blocks = Blocks(rate)
        self.rate = self._blocks.rate
        self._pause_steps = round(checked_number("pause", pause, 0.1, 5) / _STEP_SECONDS)
        self._step = round(self.rate * _STEP_SECONDS)
        frequencies = np.fft.rfftfreq(self._step, 1 / self.rate)[:, None]
        self._bands = ((frequencies >= _BAND_EDGES_HZ[:-1]) & (frequencies < _BAND_EDGES_HZ[1:])).astype(float)
        self._window = np.hanning(self._step) / self._step
        self._sound: Array = np.empty(0, np.float32)
        self._power: Array = np.empty((0, self._bands.shape[1]))
        """For each step of `_sound`, after up to _NOISE_STEPS earlier ones."""
        self._last_peak = -np.inf
        self._last: _Cut | None = None
        self._last_is_held = False

    def feed(self, samples: Any) -> list[tuple[Array, int]]:
        """The takes that these samples complete, as `(samples, rate)` pairs."""
        return [cut.take for cut in self._fed(samples)]

    def flush(self) -> list[tuple[Array, int]]:
        """The take in hand, if any. Feeding afterwards starts afresh."""
        return [cut.take for cut in self._flushed()]

    def _fed(self, samples: Any) -> list[_Cut]:
        return [cut for block in self._blocks.feed(samples) for cut in self._cut(block, self._pause_steps)]

    def _flushed(self) -> list[_Cut]:
        cuts = self._cut(self._blocks.remainder(), 0)
        self._blocks, self._sound, self._power = Blocks(self.rate), self._sound[:0], self._power[:0]
        self._last, self._last_is_held = None, False
        return cuts

    def _cut(self, block: Array, pause: int) -> list[_Cut]:
        known = len(self._sound) // self._step
        self._sound = np.concatenate([self._sound, block])
        steps = len(self._sound) // self._step
        rows = self._sound[known * self._step : steps * self._step].reshape(-1, self._step)
        power = np.abs(np.fft.rfft((rows - rows.mean(axis=1, keepdims=True)) * self._window)) ** 2
        self._power = np.concatenate([self._power[-known - _NOISE_STEPS :], power @ self._bands])
        takes = []
        while steps := len(self._sound) // self._step:
            energy, noise = self._energy(steps)
            if (peak := energy.max()) < max(noise + _PEAK_DB, _FAINTEST_DB):
                self._drop(steps - 2 * _MARGIN_STEPS)
                break
            loud = np.flatnonzero(energy > max(noise + _ABOVE_NOISE_DB, peak - _RANGE_DB))
            gaps = np.flatnonzero(np.diff(loud, append=steps) > self._pause_steps)
            if not gaps.size and pause:
                self._drop(steps - round(2 * WORD_SECONDS[1] / _STEP_SECONDS))  # talk with no pause holds no take
                break
            loud = loud[: gaps[0] + 1] if gaps.size else loud
            peak, stop = energy[loud].max(), min(steps, loud[-1] + 1 + min(_MARGIN_STEPS, self._pause_steps))
            take = self._sound[max(0, loud[0] - _MARGIN_STEPS) * self._step : stop * self._step].copy(), self.rate
            if peak > max(self._last_peak - _WEAKER_DB, noise + _PEAK_DB):
                if len(loud) < _SHORTEST_STEPS:
                    crest = _decibels(self._power[-steps:][max(0, loud[0] - _CREST_STEPS) : loud[-1] + 1]).max()
                    takes += self._given(_Cut(take, len(loud))) if crest > max(noise + _CLICK_DB, _NEAR_DB) else []
                elif (loud[-1] - loud[0]) * _STEP_SECONDS < WORD_SECONDS[1]:
                    takes += self._given(_Cut(take, len(loud)))
                    self._last_peak = peak
            self._drop(stop)
        return takes

    def _energy(self, steps: int) -> tuple[Array, float]:
        """Of the last steps, and of the noise, in decibels. Each way to measure it is for what the last would miss."""
        raw = _decibels(self._power)
        smooth = running_median(raw, 7)
        noise, peak = _noise_in(smooth), smooth[-steps:].max()
        if peak < noise + _PEAK_DB and raw[-steps:].max() > max(noise + _CLICK_DB, _NEAR_DB):
            return raw[-steps:], noise
        if _NEAR_DB < peak < noise + _RANGE_DB:
            smooth = running_median(_decibels(over_steady(self._power)), 7)
            noise = _noise_in(smooth) + _FLICKER_DB
        return smooth[-steps:], noise

    def _given(self, cut: _Cut) -> list[_Cut]:
        """One click is a key or the mouse, and is held back. Two in a row may be the sound that is being taught."""
        last, was_held = self._last, self._last_is_held
        self._last = cut
        self._last_is_held = cut.steps < _SHORTEST_STEPS and (last is None or cut.is_a_click_beside(last))
        if self._last_is_held:
            return []
        return [last, cut] if last and was_held and not last.is_a_click_beside(cut) else [cut]

    def _drop(self, steps: int) -> None:
        self._sound = self._sound[max(0, steps) * self._step :]


def _decibels(power: Array) -> Array:
    return np.asarray(10 * np.log10(power.sum(axis=1) + 1e-14))


def _noise_in(energy: Array) -> float:
    return float(np.quantile(energy[-_NOISE_STEPS:], 0.05))


def split_takes(audio: Audio, pause: float = 0.3) -> list[tuple[Array, int]]:
    """The takes in one recording of a word said several times. Clicks count only where there is nothing much longer."""
    recording = load(audio, RECORDING_SECONDS)
    cutter = TakeCutter(recording.rate, pause)
    cuts = cutter._fed(recording.samples) + cutter._flushed()
    return [cut.take for cut in cuts if not any(map(cut.is_a_click_beside, cuts))]
