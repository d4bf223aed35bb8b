"""The short-time spectrum that every front end starts from."""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..arrays import Array

RATE = 16000
WINDOW = 400
HOP = 160
FFT_SIZE = 512
BINS = FFT_SIZE // 2 + 1
FREQUENCIES = np.arange(BINS) * RATE / FFT_SIZE
# Nothing above this is used, so that 8 kHz and 48 kHz takes look alike.
TOP_HZ = 3800.0

HANN = np.hanning(WINDOW + 1)[:-1].astype(np.float32)


def mel_bank(bands: int, low_hz: float, top_hz: float) -> Array:
    """(BINS, bands) triangles of height one, evenly spaced on the HTK mel scale."""
    edges = np.linspace(np.log1p(low_hz / 700), np.log1p(top_hz / 700), bands + 2)
    mels = np.log1p(FREQUENCIES / 700)[:, None]
    return np.asarray(np.maximum(0, 1 - np.abs(mels - edges[1:-1]) / (edges[1] - edges[0])), np.float32)


MEL = mel_bank(32, 60, TOP_HZ)


class SpectrumStream:
    """Turns 16 kHz samples into rows of FFT magnitudes; row `t` is centred on the `t`th hop."""

    def __init__(self, hop: int = HOP) -> None:
        self._hop = hop
        self._waiting: Array = np.zeros((WINDOW - hop) // 2, np.float32)

    def feed(self, samples: Array) -> Array:
        """(rows, BINS), linear."""
        waiting = np.concatenate([self._waiting, samples], dtype=np.float32)
        rows = max(0, (len(waiting) - WINDOW) // self._hop + 1)
        self._waiting = waiting[rows * self._hop :]
        if not rows:
            return np.empty((0, BINS), np.float32)
        windows = sliding_window_view(waiting, WINDOW)[:: self._hop]
        # An offset would leak through the window into the lowest band.
        padded = np.zeros((rows, FFT_SIZE), np.float32)
        np.multiply(windows - windows.mean(axis=1, keepdims=True), HANN, out=padded[:, :WINDOW])
        return np.asarray(np.abs(np.fft.rfft(padded)), np.float32)


def spectrum_of(samples: Array, hop: int = HOP) -> Array:
    """(rows, BINS) magnitudes of a whole clip."""
    stream, block = SpectrumStream(hop), 30 * RATE
    samples = np.concatenate([samples, np.zeros((WINDOW + hop) // 2, np.float32)])
    return np.concatenate([stream.feed(samples[at : at + block]) for at in range(0, len(samples), block)])
