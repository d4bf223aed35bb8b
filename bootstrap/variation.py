"""Makes the same speech sound as if from another voice, room, microphone and sentence. Works on spectra."""

from __future__ import annotations

import numpy as np
from scipy import fft, signal

from ..learning.arrays import Array
from ..learning.features.level import loudness
from ..learning.features.spectrum import BINS, FREQUENCIES, HOP, RATE, TOP_HZ

# Cepstral coefficients below this shape the envelope (formants); the rest are the harmonics (pitch).
_ENVELOPE_ORDER = 36
_MEL_POSITION = np.minimum(np.log1p(FREQUENCIES / 700) / np.log1p(TOP_HZ / 700), 1)


def _resampled(rows: Array, positions: Array) -> Array:
    below = np.minimum(positions.astype(int), len(rows) - 2)
    share = np.minimum(positions - below, 1).astype(np.float32)[:, None]
    return np.asarray(rows[below] * (1 - share) + rows[below + 1] * share)


def other_voice(spectrum: Array, rng: np.random.Generator) -> Array:
    """Formants and pitch, each moved on its own."""
    logs = np.log(spectrum + 1e-5)
    envelope = fft.idct(fft.dct(logs, norm="ortho")[:, :_ENVELOPE_ORDER], n=BINS, norm="ortho")
    formants, pitch = np.exp(rng.uniform(-0.17, 0.17)), np.exp(rng.uniform(-0.5, 0.5))
    bins = np.arange(BINS)
    return np.asarray(np.exp(_resampled(envelope.T, bins / formants) + _resampled((logs - envelope).T, bins / pitch)).T)


def other_pace(spectrum: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """The spectrum at a wandering speed, and the original position of each new row."""
    rows = np.arange(3 * len(spectrum))
    speed = np.exp(np.interp(rows, rows[::20], rng.normal(-0.1, 0.25, len(rows[::20]))))
    positions = np.cumsum(speed) - speed[0]
    positions = positions[positions < len(spectrum) - 1]
    return _resampled(spectrum, positions), positions


def other_neighbours(spectrum: Array, other: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """Word-sized stretches kept, with silence or `other` speech between; and which rows were kept."""
    spectrum, kept, at = spectrum.copy(), np.ones(len(spectrum), bool), 0
    while (at := at + int(rng.integers(35, 100))) < len(spectrum):
        gap = spectrum[at : at + rng.integers(30, 50)]
        gap[:] = 0 if rng.random() < 0.6 else other[(rng.integers(len(other)) + np.arange(len(gap))) % len(other)]
        kept[at - 3 : at + len(gap) + 3] = False
        at += len(gap)
    return spectrum, kept


def _colouring(decibels: float, rng: np.random.Generator) -> Array:
    ripples = np.arange(1, 6)
    return np.asarray(10 ** (np.cos(np.pi * np.outer(_MEL_POSITION, ripples)) @ rng.normal(0, decibels / ripples) / 20))


def noise(rows: int, decibels: float, rng: np.random.Generator) -> Array:
    """Steady noise of a random colour, `decibels` from levelled speech."""
    spectrum = rng.rayleigh(size=(rows, BINS)) * _colouring(8, rng) / (1 + FREQUENCIES / 200)
    return np.asarray(spectrum / loudness(spectrum).mean() * 10 ** (decibels / 20), np.float32)


def other_room(spectrum: Array, rng: np.random.Generator) -> Array:
    """Reverberation, a microphone's colouring, noise, and an imperfect level."""
    power = spectrum**2
    if rng.random() < 0.4:
        decay = 1e-6 ** (HOP / RATE / rng.uniform(0.15, 0.7))
        echo = signal.lfilter([0, 0, 1 - decay], [1, -decay], power, axis=0)
        power = power + echo * 10 ** rng.uniform(-1.2, 0) * rng.exponential(size=power.shape)
    power = power * _colouring(5, rng) ** 2
    power /= loudness(np.sqrt(power)).max() ** 2 + 1e-12
    if rng.random() < 0.7:
        power += noise(len(power), rng.uniform(-50, -17), rng) ** 2
    return np.asarray(np.sqrt(power) * 10 ** (rng.uniform(-8, 4) / 20), np.float32)
