"""Steady noise of any colour, made directly as a spectrum."""

from __future__ import annotations

import numpy as np

from ..learning.arrays import Array
from ..learning.sound.level import loudness
from ..learning.sound.spectrum import BINS, FREQUENCIES, TOP_HZ

_MEL_POSITION = np.minimum(np.log1p(FREQUENCIES / 700) / np.log1p(TOP_HZ / 700), 1)


def colouring(decibels: float, rng: np.random.Generator) -> Array:
    ripples = np.arange(1, 6)
    return np.asarray(10 ** (np.cos(np.pi * np.outer(_MEL_POSITION, ripples)) @ rng.normal(0, decibels / ripples) / 20))


def noise(rows: int, decibels: float, rng: np.random.Generator) -> Array:
    """Steady noise of a random colour, `decibels` from levelled speech."""
    spectrum = rng.rayleigh(size=(rows, BINS)) * colouring(8, rng) / (1 + FREQUENCIES / 200)
    return np.asarray(spectrum / loudness(spectrum).mean() * 10 ** (decibels / 20), np.float32)
