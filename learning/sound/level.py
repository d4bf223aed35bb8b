"""Brings speech to one level, so that a whisper and a shout give the same features."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, kernel
from .spectrum import MEL

_MEAN_BAND = MEL.mean(axis=1)
# Rows in the median that hides clicks, which would otherwise set the level.
_CLICK_ROWS = 7
_MEMORY_ROWS = 200
# Steady noise is never raised above this share of the speech level.
_NOISE_SHARE = 0.05
# About one 16-bit step; keeps digital silence from a division by zero.
_FAINTEST = 1e-3


def loudness(spectrum: Array) -> Array:
    """The mean mel magnitude of each row."""
    return np.asarray(spectrum @ _MEAN_BAND)


def running_median(values: Array, width: int) -> Array:
    """Centred, and repeating the values at the ends. SciPy's would cost a listener its import."""
    windows = values.take(np.add.outer(np.arange(len(values)), np.arange(width) - width // 2), mode="clip")
    return np.sort(windows)[:, width // 2].astype(float)


@kernel
def _levels(smooth: Array, first: int, behind: int, ahead: int) -> Array:
    levels = np.empty(len(smooth) - first, np.float32)
    for t in range(first, len(smooth)):
        peak, trough = _FAINTEST, np.inf
        for near in range(max(0, t - behind), min(len(smooth), t + ahead + 1)):
            peak, trough = max(peak, smooth[near]), min(trough, smooth[near])
        levels[t - first] = max(peak, trough / _NOISE_SHARE)
    return levels


def levelled(spectrum: Array) -> Array:
    """A whole clip, with the loudest speech within two seconds of each row at loudness one."""
    smooth = running_median(loudness(spectrum).astype(np.float64), _CLICK_ROWS)
    return np.asarray(spectrum / _levels(smooth, 0, _MEMORY_ROWS, _MEMORY_ROWS)[:, None])


class LevelStream:
    """`levelled` for live sound, which cannot look further ahead than the rows in hand."""

    def __init__(self) -> None:
        self._past: Array = np.empty(0)

    def feed(self, spectrum: Array) -> Array:
        known = np.concatenate([self._past, loudness(spectrum)])
        levels = _levels(running_median(known, _CLICK_ROWS), len(self._past), _MEMORY_ROWS, len(spectrum))
        self._past = known[-_MEMORY_ROWS:]
        return np.asarray(spectrum / levels[:, None])
