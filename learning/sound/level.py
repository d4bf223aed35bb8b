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


@kernel
def running_median(values: Array, width: int) -> Array:
    """The centred median of `width` values, repeating those at the ends."""
    medians = np.empty(len(values))
    window = np.empty(width)
    for t in range(len(values)):
        for k in range(width):
            value = values[min(max(t + k - width // 2, 0), len(values) - 1)]
            while k > 0 and window[k - 1] > value:
                window[k] = window[k - 1]
                k -= 1
            window[k] = value
        medians[t] = window[width // 2]
    return medians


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
