"""Finds the word within its take, by energy."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from .level import running_median
from .spectrum import MEL

# Speech is what lies within _RANGE_DB of the peak; in noise that narrows, but never below _LEAST_RANGE_DB.
_RANGE_DB = 35.0
_LEAST_RANGE_DB = 20.0
_ABOVE_NOISE_DB = 8.0
# A stop consonant's closure joins any two sounds; a pause joins only those loud and long enough to be syllables.
_CLOSURE_SECONDS = 0.2
_PAUSE_SECONDS = 1.0
_SYLLABLE_SECONDS = 0.1
_SYLLABLE_DB = 12.0
# Faint sound further than this from the strong part of a word is breath or echo.
_FAINT_SECONDS = 0.12
_STRONG_DB = 15.0
# Seconds, and the change below which a sound that long is steady: a short word may be little but one vowel.
_STEADY_DB = ((0.5, 0.95), (0.3, 2.0))


def decibels(spectrum: Array) -> Array:
    """The energy of each row in the speech band, without mains hum and clicks."""
    bands = spectrum @ MEL[:, 2:]
    return running_median(10 * np.log10((bands**2).mean(axis=1, dtype=np.float64) + 1e-12), 7)


@dataclass(frozen=True)
class Endpoints:
    """Row ranges, each as (first, one past the last)."""

    word: tuple[int, int]
    all_sound: tuple[int, int]
    peak_over_noise_db: float
    change_db: float
    """How much the loud bands vary over the word."""
    steady: bool
    """Whether that is as little as in hiss, hum or a tone."""


def find_endpoints(spectrum: Array, row_seconds: float) -> Endpoints:
    energy = decibels(spectrum)
    peak, noise = energy.max(), np.sort(energy)[len(energy) // 10]
    threshold = max(peak - _RANGE_DB, min(noise + _ABOVE_NOISE_DB, peak - _LEAST_RANGE_DB))
    changes = np.flatnonzero(np.diff(energy > threshold, prepend=False, append=False)).reshape(-1, 2)
    sounds = _joined([(int(a), int(b)) for a, b in changes], _CLOSURE_SECONDS / row_seconds)
    syllables = [
        (a, b)
        for a, b in sounds
        if (b - a) * row_seconds >= _SYLLABLE_SECONDS and energy[a:b].max() > peak - _SYLLABLE_DB
    ]
    phrases = _joined(syllables, _PAUSE_SECONDS / row_seconds) or sounds
    word = max(phrases, key=lambda rows: np.maximum(energy[rows[0] : rows[1]] - threshold, 0).sum())
    strong, reach = energy > peak - _STRONG_DB, round(_FAINT_SECONDS / row_seconds)
    change = _change_db(spectrum[word[0] : word[1]], row_seconds)
    steady = change < float(np.interp((word[1] - word[0]) * row_seconds, *_STEADY_DB))
    return Endpoints(_trimmed(word, strong, reach), (sounds[0][0], sounds[-1][1]), float(peak - noise), change, steady)


def _change_db(spectrum: Array, row_seconds: float) -> float:
    # Long steps, wide bands and no edges: narrow bands of noise flicker, and every sound starts and stops.
    rows = max(1, round(0.05 / row_seconds))
    if (steps := len(spectrum) // rows) < 5:
        return np.inf  # too short to call steady
    power = (spectrum[rows : (steps - 1) * rows] @ MEL).astype(float) ** 2
    wide = power.reshape(steps - 2, rows, 4, -1).sum(axis=(1, 3))
    return float((10 * np.log10(wide + wide.max() * 1e-3 + 1e-20)).std(axis=0).mean())


def _trimmed(rows: tuple[int, int], strong: Array, reach: int) -> tuple[int, int]:
    inside = rows[0] + np.flatnonzero(strong[rows[0] : rows[1]])
    return (max(rows[0], int(inside[0]) - reach), min(rows[1], int(inside[-1]) + 1 + reach)) if inside.size else rows


def _joined(ranges: list[tuple[int, int]], longest_gap: float) -> list[tuple[int, int]]:
    joined = ranges[:1]
    for start, stop in ranges[1:]:
        if start - joined[-1][1] <= longest_gap:
            joined[-1] = (joined[-1][0], stop)
        else:
            joined.append((start, stop))
    return joined
