"""Finds the pauses in a stream, as it comes."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Array, kernel

LONGEST_PAUSE_SECONDS = 0.85
"""Within a phrase. The faint edges of its words count too, which leaves about 0.6 s."""
# A frame is quiet below this share of the recent peak, or within this multiple of the steady noise.
_PEAK_SECONDS, _PEAK_SHARE = 1.0, 0.005
_NOISE_SECONDS, _NOISE_SWELL = 4.0, 3.5


@kernel
def _counted(power: Array, first: int, count: int, peak_frames: int, noise_frames: int) -> Array:
    counts = np.zeros(len(power) - first, np.int64)
    past = power[max(0, first - noise_frames) :]
    noise = np.partition(past, len(past) // 8)[len(past) // 8]
    for t in range(first, len(power)):
        least = max(power[max(0, t - peak_frames) : t + 1].max() * _PEAK_SHARE, noise * _NOISE_SWELL)
        # One loud frame does not end a lull: noise flickers, and lips click.
        loud = power[t] > least and (count == 0 or power[max(0, t - 1)] > least)
        counts[t - first] = count = 0 if loud else count + 1
    return counts


class Lulls(NamedTuple):
    frame_seconds: float
    past: Array = np.empty(0, np.float32)
    quiet_frames: int = 10**6

    def after(self, power: Array) -> tuple[Lulls, Array]:
        """For each of these frames, how many quiet ones in a row end with it; and what is to hear the next."""
        if not len(power):
            return self, np.empty(0, np.int64)
        known = np.concatenate([self.past, power], dtype=np.float32)
        peak, noise = (round(seconds / self.frame_seconds) for seconds in (_PEAK_SECONDS, _NOISE_SECONDS))
        counts = _counted(known, len(self.past), self.quiet_frames, peak, noise)
        return Lulls(self.frame_seconds, known[-noise:], int(counts[-1])), counts
