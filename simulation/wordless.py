"""Synthetic sounds that a person may use in place of words: held vowels, hushes, clicks and pops."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import signal

from ..learning.arrays import Array
from ..learning.sound.spectrum import RATE
from .sounds import Random


class Wordless(NamedTuple):
    """One person's sound, which never comes out quite the same."""

    kind: str
    peaks: Array
    """The mouth's resonances, in hertz."""
    seconds: float
    pitch: float

    @staticmethod
    def drawn(rng: Random) -> Wordless:
        kind = str(rng.choice(["vowel", "hush", "click"], p=[0.4, 0.25, 0.35]))
        if kind == "vowel":
            peaks = rng.uniform([260, 800, 2300], [850, 2200, 3200])
        else:
            peaks = np.exp(rng.uniform(np.log(1500 if kind == "hush" else 250), np.log(3500))) * rng.uniform(
                [1, 1.3], [1, 2]
            )
        seconds = rng.uniform(0.02, 0.08) if kind == "click" else rng.uniform(0.4, 1.4)
        return Wordless(kind, peaks, float(seconds), float(rng.uniform(90, 260)))

    def made(self, rng: Random) -> Array:
        times = np.arange(round(self.seconds * np.exp(rng.normal(0, 0.2)) * RATE)) / RATE
        source = rng.normal(size=len(times))

        def wander(depth: float, step: float) -> Array:
            knots = np.arange(0, times[-1] + step, step)
            return np.asarray(np.exp(np.interp(times, knots, rng.normal(0, depth, len(knots)))))

        if self.kind == "vowel":
            cycles = np.cumsum(self.pitch * wander(0.07, 1) * wander(0.01, 0.03)) / RATE
            source = signal.sawtooth(2 * np.pi * cycles) + source * rng.uniform(0, 0.08)
        if self.kind == "click":
            source *= np.exp(-4 * times / times[-1])
        else:
            source *= signal.windows.tukey(len(times), rng.uniform(0.05, 0.4)) * wander(0.25, 0.2)
        peaks = np.minimum(self.peaks * np.exp(rng.normal(0, 0.06, len(self.peaks))), 0.47 * RATE)
        sharpness = 3 if self.kind == "hush" else 8
        rung = (
            signal.lfilter(*signal.iirpeak(peak, sharpness * rng.uniform(0.7, 1.4), fs=RATE), source) for peak in peaks
        )
        sound = sum(part * np.exp(rng.normal(0, 0.25)) for part in rung)
        return np.asarray(sound / np.abs(sound).max() * rng.uniform(0.15, 0.5), np.float32)
