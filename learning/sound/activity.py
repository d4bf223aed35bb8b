"""Voice activity by energy: which frames of a stream or a clip hold sound, and which hold the nearest speaker."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, kernel
from .level import running_median


@dataclass(frozen=True)
class Activity:
    audible_db: float = 23.0
    """Below the recent peak. Anything fainter is an echo, a breath, or a radio in the next room."""
    foreground_db: float = 16.0
    """Below the peak. Every syllable of the nearest speaker comes within this."""
    peak_seconds: float = 1.0
    """A peak hides faint sound for this long, so that a soft word after a loud one is still heard."""
    noise_seconds: float = 4.0
    """The noise floor is the level that the quietest eighth of this much sound stays under."""
    noise_swell: float = 3.5
    """As a ratio of powers. Steady noise seldom passes its floor by more."""


ACTIVITY = Activity()


@kernel
def _quiet_runs(power: Array, first: int, run: int, peak_frames: int, share: float, floor: float) -> Array:
    runs = np.zeros(len(power) - first, np.int64)
    for t in range(first, len(power)):
        threshold = max(power[max(0, t - peak_frames) : t + 1].max() * share, floor)
        # One loud frame does not end a pause: noise flickers, and lips click.
        loud = power[t] > threshold and (run == 0 or power[max(0, t - 1)] > threshold)
        runs[t - first] = run = 0 if loud else run + 1
    return runs


def _noise_ceiling(power: Array) -> float:
    return float(np.partition(power, len(power) // 8)[len(power) // 8]) * ACTIVITY.noise_swell


class ActivityStream:
    def __init__(self, frame_seconds: float) -> None:
        self._peak_frames = round(ACTIVITY.peak_seconds / frame_seconds)
        self._noise_frames = round(ACTIVITY.noise_seconds / frame_seconds)
        self._past: Array = np.empty(0)
        self._run = self._noise_frames  # a stream starts after silence

    def feed(self, power: Array) -> Array:
        """For each frame, how many quiet ones in a row end with it."""
        if not len(power):
            return np.empty(0, np.int64)
        known, share = np.concatenate([self._past, power]), 10 ** (-ACTIVITY.audible_db / 10)
        runs = _quiet_runs(known, len(self._past), self._run, self._peak_frames, share, _noise_ceiling(known))
        self._past, self._run = known[-self._noise_frames :], int(runs[-1])
        return runs


@kernel
def widened(values: Array, reach: int) -> Array:
    """The greatest of the values within `reach` places of each."""
    greatest = np.empty_like(values)
    for t in range(len(values)):
        greatest[t] = values[max(0, t - reach) : t + reach + 1].max()
    return greatest


def active(power: Array, frame_seconds: float, within_db: float, surely: bool = False) -> Array:
    """Which frames rise out of the noise and come within so much of the peaks around them. A click does neither.

    A clip that is cut close has no pause to show its noise. So its quietest speech counts, and with that the crests of
    a very loud noise, unless only what is `surely` no noise is asked for.
    """
    smooth = running_median(power.astype(float), 5)
    peaks = widened(smooth, round(ACTIVITY.noise_seconds / frame_seconds))
    recorded = smooth[smooth > 0]
    noise = np.minimum(
        _noise_ceiling(recorded) if len(recorded) else 0, np.inf if surely else peaks / ACTIVITY.noise_swell
    )
    return np.asarray(smooth > np.maximum(peaks * 10 ** (-within_db / 10), noise))
