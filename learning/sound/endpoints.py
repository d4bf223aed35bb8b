"""Finds the word within its take, by energy."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..arrays import Array
from .background import over_steady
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
# A weak last syllable or a released consonant: within this of the peak, for so long, and so far above the dip.
_RISING_DB, _RISING_SECONDS, _RISE_DB = 22.0, 0.3, 6.0
# Over a background, the word is what rises above that, or at least comes this close to the peak.
_CREST_DB = 9.0
_BACKGROUND_SECONDS, _OVER_BACKGROUND_DB, _MOST_SWELL_DB = 0.45, 12.0, 20.0
# A shorter clip may be all word, and so shows nothing of its background.
ROOMY_SECONDS = 0.9
# Seconds, and the change below which a sound that long is steady: a short word may be little but one vowel.
_STEADY_DB = ((0.5, 0.95), (0.3, 2.0))
# A tone glides if it moves by about 200 Hz, and by a tenth.
_GLIDE_BINS, _GLIDE_SHARE = 6, 0.1
# The share of the power that lies at one pitch, in a whistle and in a beep. A voice has overtones.
_TONE_PURITY, _BEEP_PURITY = 0.8, 0.99
# A sound starts or stops if it rises this much. Noise alone swells by less.
_ONSET_DB = 6.0
# Noise this near the peak hides a word's edges, and a clip this long shows enough of it to be turned down.
_DIN_DB, _DIN_SECONDS = 22.0, 0.8
# A click is the sound itself if it stands this far above all else, and nothing else stands as far above the noise.
_CLICK_DB = 12.0


def decibels(spectrum: Array) -> Array:
    """The energy of each row in the speech band, without mains hum and clicks."""
    bands = spectrum @ MEL[:, 2:]
    return running_median(10 * np.log10((bands**2).mean(axis=1, dtype=np.float64) + 1e-12), 7)


@dataclass(frozen=True)
class Endpoints:
    """Row ranges, each as (first, one past the last)."""

    word: tuple[int, int]
    phrase: tuple[int, int]
    """With its weak syllables, and any false starts."""
    all_sound: tuple[int, int]
    peak_over_noise_db: float
    change_db: float
    """How much the loud bands vary over the word."""
    steady: bool
    """Whether that is as little as in a tone, or in hiss or hum that neither starts nor stops."""
    background_db: float
    """How far the peak stands above the loud moments of the background, such as talk; infinite if none shows."""


def find_endpoints(spectrum: Array, row_seconds: float) -> Endpoints:
    raw = decibels(spectrum)
    over_noise = float(raw.max() - np.sort(raw)[len(raw) // 10])
    energy = _uncovered(spectrum, raw, over_noise, row_seconds)
    peak, noise = energy.max(), np.sort(energy)[len(energy) // 10]
    threshold = max(peak - _RANGE_DB, min(noise + _ABOVE_NOISE_DB, peak - _LEAST_RANGE_DB))
    sounds = sounds_in(energy > threshold, _CLOSURE_SECONDS / row_seconds)
    phrase = _phrase(sounds, energy - threshold, peak - _SYLLABLE_DB - threshold, row_seconds)
    background, strong = _background_level(energy, row_seconds), energy > peak - _STRONG_DB
    audible = energy > max(peak - _RISING_DB, background + _ABOVE_NOISE_DB)
    word = _trimmed(phrase, strong | (audible & _rising(energy, strong, row_seconds)), row_seconds)
    if (crest := min(background + _OVER_BACKGROUND_DB, peak - _CREST_DB)) > peak - _STRONG_DB:
        word = _above_background(word, energy - crest, row_seconds)
    change = _change_db(spectrum[phrase[0] : phrase[1]], row_seconds)
    if steady := change < float(np.interp((phrase[1] - phrase[0]) * row_seconds, *_STEADY_DB)):
        purity, glides = _tone(spectrum[phrase[0] : phrase[1]])
        steady = not glides and (purity > _BEEP_PURITY or _rise_db(spectrum, row_seconds) < _ONSET_DB)
    all_sound = sounds[0][0], sounds[-1][1]
    return Endpoints(word, phrase, all_sound, over_noise, change, steady, float(peak - background))


def _uncovered(spectrum: Array, energy: Array, over_noise: float, row_seconds: float) -> Array:
    """`energy` if a word stands well out in it. Otherwise with its clicks, or with steady noise turned down."""
    if over_noise > _DIN_DB or _rise_db(spectrum, row_seconds) < _ONSET_DB:
        return energy
    power = (spectrum @ MEL[:, 2:]).astype(float) ** 2
    if (
        (unsmoothed := 10 * np.log10(power.mean(axis=1) + 1e-12)).max()
        > energy.max() + _CLICK_DB
        > energy.max() + over_noise
    ):
        return np.asarray(unsmoothed)
    if len(energy) * row_seconds < _DIN_SECONDS:
        return energy
    return running_median(10 * np.log10(over_steady(power).mean(axis=1) + 1e-12), 7)


def _rise_db(spectrum: Array, row_seconds: float) -> float:
    """How far the loudest tenth of a second stands above the quietest, in the wide band where that is most."""
    rows = max(1, round(0.1 / row_seconds))
    power = ((spectrum[2:-2] @ MEL).astype(float) ** 2).reshape(-1, 4, MEL.shape[1] // 4).sum(axis=2)
    if len(power) < 2 * rows:
        return 0.0
    means = sliding_window_view(power, rows, axis=0).mean(axis=2) + power.max() * 1e-3 + 1e-20
    return float(10 * np.log10(means.max(axis=0) / means.min(axis=0)).max())


def sounds_in(audible: Array, longest_gap: float) -> list[tuple[int, int]]:
    changes = np.flatnonzero(np.diff(audible, prepend=False, append=False)).reshape(-1, 2)
    return _joined([(int(a), int(b)) for a, b in changes], longest_gap)


def _phrase(
    sounds: list[tuple[int, int]], height: Array, syllable_height: float, row_seconds: float
) -> tuple[int, int]:
    """The strongest run of syllables. `height` is in decibels above what counts as a sound."""
    syllables = [
        (a, b) for a, b in sounds if (b - a) * row_seconds >= _SYLLABLE_SECONDS and height[a:b].max() > syllable_height
    ]
    phrases = _joined(syllables, _PAUSE_SECONDS / row_seconds) or sounds
    return max(phrases, key=lambda rows: np.maximum(height[rows[0] : rows[1]], 0).sum())


def _rising(energy: Array, strong: Array, row_seconds: float) -> Array:
    """Where the sound swells again soon after the strong part, or just before it. An echo only ever falls."""
    rising, reach, rows = np.zeros(len(energy), bool), round(_RISING_SECONDS / row_seconds), np.flatnonzero(strong)
    for beyond in (np.arange(rows[-1], len(energy))[:reach], np.arange(rows[0], -1, -1)[:reach]):
        rising[beyond] = energy[beyond] > np.minimum.accumulate(energy[beyond]) + _RISE_DB
    return rising


def _background_level(energy: Array, row_seconds: float) -> float:
    """The level that is seldom passed by the sound well away from the peaks, if there is enough of that."""
    reach = round(_CLOSURE_SECONDS / row_seconds)
    near = np.convolve(energy > energy.max() - _CREST_DB, np.ones(2 * reach + 1))[reach:-reach]
    away = energy[near == 0]
    if len(away) * row_seconds < _BACKGROUND_SECONDS:
        return -np.inf
    # A weak syllable lies away from the peaks too, but it has quiet beyond it, which a background has not.
    lull, level = np.sort(away)[[len(away) // 4, 4 * len(away) // 5]]
    return float(min(level, lull + _MOST_SWELL_DB))


def _above_background(word: tuple[int, int], over_crest: Array, row_seconds: float) -> tuple[int, int]:
    """A weak stretch at the very edge of the clip is kept: there it may be a syllable of a tightly cut phrase."""
    height = over_crest + _ABOVE_NOISE_DB
    sounds = sounds_in(height > 0, _FAINT_SECONDS / row_seconds)
    start, stop = _trimmed(_phrase(sounds, height, _ABOVE_NOISE_DB, row_seconds), over_crest > 0, row_seconds)
    edge = _CLOSURE_SECONDS / row_seconds
    return start if start >= edge else min(start, word[0]), stop if len(height) - stop >= edge else max(stop, word[1])


def _change_db(spectrum: Array, row_seconds: float) -> float:
    # Long steps, wide bands and no edges: narrow bands of noise flicker, and every sound starts and stops.
    rows = max(1, round(0.05 / row_seconds))
    if (steps := len(spectrum) // rows) < 5:
        return np.inf  # too short to call steady
    power = (spectrum[rows : (steps - 1) * rows] @ MEL).astype(float) ** 2
    wide = power.reshape(steps - 2, rows, 4, -1).sum(axis=(1, 3))
    return float((10 * np.log10(wide + wide.max() * 1e-3 + 1e-20)).std(axis=0).mean())


def _tone(spectrum: Array) -> tuple[float, bool]:
    """The share of the power at one pitch, and whether that glides, as in a whistle. Wide bands would not show it."""
    power = spectrum[len(spectrum) // 10 : len(spectrum) - len(spectrum) // 10].astype(float) ** 2
    peaks = power.argmax(axis=1)
    near_peak = np.abs(np.arange(power.shape[1]) - peaks[:, None]) <= 3
    low, high = np.quantile(peaks, [0.1, 0.9])
    purity = float((power * near_peak).sum() / (power.sum() + 1e-20))
    return purity, bool(purity > _TONE_PURITY and high - low > max(_GLIDE_BINS, _GLIDE_SHARE * low))


def _trimmed(rows: tuple[int, int], strong: Array, row_seconds: float) -> tuple[int, int]:
    reach = round(_FAINT_SECONDS / row_seconds)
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
