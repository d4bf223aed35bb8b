"""Follows the steady sound that speech stands in, such as a fan's."""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..arrays import Array

# Steady noise is below its level for this share of the time, and seldom passes the multiple of it.
_LULL_SHARE, SWELL = 0.2, 2.0
STEADY_SHARE = 0.03
"""Steady noise is not nearby talk, though it may hide some. It counts for this share of its power."""
_LEAST_ROWS = 8
# A narrow band flickers more than the whole does, even over so many rows.
_SMOOTHING_ROWS, _BAND_SWELL = 7, 4.0


def steady_level(power: Array) -> Array:
    """The power that is always there, for each column. Talk has lulls, so it adds little. Too few rows show none."""
    if len(power) < _LEAST_ROWS:
        return np.zeros(power.shape[1:], power.dtype)
    rank = int(_LULL_SHARE * len(power))
    return np.asarray(np.partition(power, rank, axis=0)[rank])


def over_steady(power: Array) -> Array:
    """(rows, bands), with steady noise turned down wherever nothing rises above it. Some rows must hold only that."""
    padded = np.pad(power, ((_SMOOTHING_ROWS // 2,) * 2, (0, 0)), "edge")
    steady, smooth = steady_level(power), sliding_window_view(padded, _SMOOTHING_ROWS, axis=0).mean(axis=2)
    above = np.maximum(1 - _BAND_SWELL * steady_level(smooth) / (smooth + 1e-20), 0)
    return np.asarray(power * above + STEADY_SHARE * steady)
