"""RASTA-PLP (Hermansky and Morgan 1994), PLP and MFCC features, with their time derivatives."""

from __future__ import annotations

import functools
from dataclasses import dataclass

import numpy as np

from ..arrays import Array, kernel
from ..sound.spectrum import BINS, FREQUENCIES, TOP_HZ, mel_bank

# Added to the levelled power, some 50 dB below speech, so that digital zeros look like a quiet room.
POWER_FLOOR = 1e-4
_RASTA_TAPS = np.array([0.2, 0.1, 0.0, -0.1, -0.2])
_RASTA_POLE = 0.94
_DELTA_REACH = 2
_BAND_BARKS = 0.765
PRE_EMPHASIS = np.abs(1 - 0.97 * np.exp(-1j * np.pi * np.arange(BINS) / (BINS - 1))) ** 2
MFCC_BANK = mel_bank(26, 60, TOP_HZ)


@functools.cache
def _bark_bank(top_hz: float) -> tuple[Array, Array]:
    """(BINS, bands) critical-band masking curves, and the equal-loudness weight of each band."""
    top_bark = 6 * np.arcsinh(top_hz / 600)
    centres = np.linspace(0, top_bark, 1 + round(top_bark / _BAND_BARKS))
    distance = 6 * np.arcsinh(FREQUENCIES / 600)[:, None] - centres
    curves = 10 ** np.minimum(0, np.minimum(distance + 0.5, -2.5 * (distance - 0.5)))
    squared = (600 * np.sinh(centres / 6)) ** 2
    weights = (squared / (squared + 1.6e5)) ** 2 * (squared + 1.44e6) / (squared + 9.61e6)
    return curves * (top_hz >= FREQUENCIES)[:, None], weights


@kernel
def _rasta(log_bands: Array, last_inputs: Array, last_output: Array) -> Array:
    """Band-pass each band over time. The two `last` arrays carry the filter's state and are updated."""
    filtered = np.empty_like(log_bands)
    for t in range(log_bands.shape[0]):
        for band in range(log_bands.shape[1]):
            value = _RASTA_POLE * last_output[band] + _RASTA_TAPS[0] * log_bands[t, band]
            for lag in range(len(_RASTA_TAPS) - 1, 0, -1):
                value += _RASTA_TAPS[lag] * last_inputs[lag - 1, band]
                last_inputs[lag - 1, band] = last_inputs[lag - 2, band] if lag > 1 else log_bands[t, band]
            filtered[t, band] = last_output[band] = value
    return filtered


@kernel
def all_pole_cepstra(autocorrelation: Array) -> Array:
    """Levinson-Durbin, then the model's cepstrum. Both arrays are (frames, order + 1); column 0 is the log gain."""
    frames, size = autocorrelation.shape
    cepstra = np.zeros((frames, size))
    predictor, previous = np.zeros(size), np.zeros(size)
    for t in range(frames):
        error = autocorrelation[t, 0]
        for m in range(1, size):
            reflection = autocorrelation[t, m]
            for k in range(1, m):
                reflection -= predictor[k] * autocorrelation[t, m - k]
                previous[k] = predictor[k]
            predictor[m] = reflection / error
            for k in range(1, m):
                predictor[k] = previous[k] - predictor[m] * previous[m - k]
            error *= 1 - predictor[m] ** 2
        cepstra[t, 0] = np.log(error)
        for m in range(1, size):
            cepstra[t, m] = predictor[m]
            for k in range(1, m):
                cepstra[t, m] += k / m * cepstra[t, k] * predictor[m - k]
    return cepstra


def mel_cepstra(power: Array, order: int, bank: Array = MFCC_BANK) -> Array:
    """(frames, order + 1): the orthonormal DCT of the natural log of the mel bands."""
    bands = bank.shape[1]
    basis = np.cos(np.pi / bands * np.outer(np.arange(bands) + 0.5, np.arange(order + 1))) * np.sqrt(2 / bands)
    basis[:, 0] /= np.sqrt(2)
    return np.asarray(np.log(power @ bank) @ basis)


@dataclass(frozen=True)
class CepstralRecipe:
    kind: str
    order: int
    c0: bool
    energy: bool
    derivatives: int
    top_hz: float = TOP_HZ
    """Of the PLP kinds."""

    @property
    def lookahead(self) -> int:
        return _DELTA_REACH * self.derivatives

    @property
    def width(self) -> int:
        return (self.order + self.c0 + self.energy) * (1 + self.derivatives)


class CepstralStream:
    """Turns spectrum rows into frames, `lookahead` frames late. It starts as if silence had come before it."""

    def __init__(self, recipe: CepstralRecipe) -> None:
        self._recipe = recipe
        self._bank, self._equal_loudness = _bark_bank(recipe.top_hz)
        self._rasta_inputs = np.tile(np.log(POWER_FLOOR * self._bank.sum(axis=0)), (len(_RASTA_TAPS) - 1, 1))
        self._rasta_output = np.zeros(self._bank.shape[1])
        self._past = self._static(np.zeros((2 * recipe.lookahead, BINS)))

    def feed(self, spectrum: Array) -> Array:
        rows = len(spectrum)
        if not rows:
            return np.empty((0, self._recipe.width), np.float32)
        blocks = [np.concatenate([self._past, self._static(spectrum)])]
        self._past = blocks[0][rows:]
        for _ in range(self._recipe.derivatives):
            last = blocks[-1]
            blocks.append((last[3:-1] - last[1:-3] + 2 * (last[4:] - last[:-4])) / 10)
        return np.concatenate([block[(len(block) - rows) // 2 :][:rows] for block in blocks], axis=1, dtype=np.float32)

    def _static(self, spectrum: Array) -> Array:
        power, recipe = spectrum.astype(np.float64) ** 2, self._recipe
        if recipe.kind == "mfcc":
            cepstra = mel_cepstra(power * PRE_EMPHASIS + POWER_FLOOR, recipe.order)
        else:
            cepstra = self._perceptual_cepstra(power + POWER_FLOOR)
        columns = [cepstra[:, 0 if recipe.c0 else 1 :]]
        if recipe.energy:
            columns.append(np.log((power + POWER_FLOOR)[:, FREQUENCIES <= TOP_HZ].sum(axis=1, keepdims=True)))
        return np.hstack(columns)

    def _perceptual_cepstra(self, power: Array) -> Array:
        bands = power @ self._bank
        if self._recipe.kind == "rasta-plp":
            # Fresh arrays, so that a shallow copy of the stream can run on without disturbing this one.
            self._rasta_inputs, self._rasta_output = self._rasta_inputs.copy(), self._rasta_output.copy()
            bands = np.exp(_rasta(np.log(bands), self._rasta_inputs, self._rasta_output))
        heard = (bands * self._equal_loudness) ** 0.33
        # The outer bands are half outside the spectrum, so they copy their neighbours.
        heard[:, 0], heard[:, -1] = heard[:, 1], heard[:, -2]
        return all_pole_cepstra(np.ascontiguousarray(np.fft.irfft(heard)[:, : self._recipe.order + 1]))
