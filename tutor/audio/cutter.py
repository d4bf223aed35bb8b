"""Cuts takes out of a stream or a recording of repetitions, at the pauses."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..learning.arrays import Array
from ..learning.settings import checked_number
from ..learning.sound.level import running_median
from ..learning.sound.spectrum import RATE
from .blocks import Blocks
from .recording import RECORDING_SECONDS, WORD_SECONDS, Audio, load

_STEP_SECONDS = 0.01
_MARGIN_STEPS = 25
_NOISE_STEPS = 200
_SHORTEST_STEPS = 9
# Speech peaks this far above the noise, and goes on while it is above the noise and within range of its peak.
_PEAK_DB, _ABOVE_NOISE_DB, _RANGE_DB = 14.0, 8.0, 22.0
_FAINTEST_DB = -75.0
# A sound this much weaker than the take before is a breath or a rustle.
_WEAKER_DB = 20.0


class TakeCutter:
    def __init__(self, rate: int, pause: float = 0.3) -> None:
        """A take ends after `pause` seconds of quiet. Raise that for phrases with pauses inside."""
        self._blocks = Blocks(rate)
        self.rate = self._blocks.rate
        self._pause_steps = round(checked_number("pause", pause, 0.1, 5) / _STEP_SECONDS)
        self._step = round(self.rate * _STEP_SECONDS)
        frequencies = np.fft.rfftfreq(self._step, 1 / self.rate)
        self._band, self._window = (frequencies >= 200) & (frequencies <= RATE / 4), np.hanning(self._step) / self._step
        self._sound: Array = np.empty(0, np.float32)
        self._energy: Array = np.empty(0)
        """In decibels, for each step of `_sound`, after up to _NOISE_STEPS earlier ones."""
        self._last_peak = -np.inf

    def feed(self, samples: Any) -> list[tuple[Array, int]]:
        """The takes that these samples complete, as `(samples, rate)` pairs."""
        return [take for block in self._blocks.feed(samples) for take in self._cut(block, self._pause_steps)]

    def flush(self) -> list[tuple[Array, int]]:
        """The take in hand, if any. Feeding afterwards starts afresh."""
        takes = self._cut(self._blocks.remainder(), 0)
        self._blocks, self._sound, self._energy = Blocks(self.rate), self._sound[:0], self._energy[:0]
        return takes

    def _cut(self, block: Array, pause: int) -> list[tuple[Array, int]]:
        known = len(self._sound) // self._step
        self._sound = np.concatenate([self._sound, block])
        steps = len(self._sound) // self._step
        rows = self._sound[known * self._step : steps * self._step].reshape(-1, self._step)
        power = np.abs(np.fft.rfft((rows - rows.mean(axis=1, keepdims=True)) * self._window)[:, self._band]) ** 2
        self._energy = np.concatenate(
            [self._energy[-known - _NOISE_STEPS :], 10 * np.log10(power.sum(axis=1, dtype=float) + 1e-14)]
        )
        takes = []
        while steps := len(self._sound) // self._step:
            smooth = running_median(self._energy, 7)
            noise, energy = np.quantile(smooth[-_NOISE_STEPS:], 0.05), smooth[-steps:]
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
            fits = len(loud) >= _SHORTEST_STEPS and (loud[-1] - loud[0]) * _STEP_SECONDS < WORD_SECONDS[1]
            if fits and peak > max(self._last_peak - _WEAKER_DB, noise + _PEAK_DB):
                takes.append(
                    (self._sound[max(0, loud[0] - _MARGIN_STEPS) * self._step : stop * self._step].copy(), self.rate)
                )
                self._last_peak = peak
            self._drop(stop)
        return takes

    def _drop(self, steps: int) -> None:
        self._sound = self._sound[max(0, steps) * self._step :]


def split_takes(audio: Audio, pause: float = 0.3) -> list[tuple[Array, int]]:
    """The takes in one recording of a word said several times."""
    recording = load(audio, RECORDING_SECONDS)
    cutter = TakeCutter(recording.rate, pause)
    return cutter.feed(recording.samples) + cutter.flush()
