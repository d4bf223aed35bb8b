"""The numbers behind the pictures."""

from __future__ import annotations

import difflib
from collections.abc import Sequence

import numpy as np

from .sound import Samples

TOP_HZ = 4000
COLUMNS_PER_SECOND = 100
BANDS = 100


def spectrogram(samples: Samples, rate: int) -> Samples:
    """(columns, BANDS) in decibels below full scale, a column for every 10 ms, up to TOP_HZ."""
    width, count = rate * BANDS // TOP_HZ, max(1, round(len(samples) * COLUMNS_PER_SECOND / rate))
    starts = np.linspace(0, max(0, len(samples) - width), count).astype(int)
    windows = np.pad(samples, (0, width))[starts[:, None] + np.arange(width)] * np.hanning(width)
    magnitudes = np.abs(np.fft.rfft(windows))[:, :BANDS] * 4 / width
    return np.asarray(20 * np.log10(np.pad(magnitudes, ((0, 0), (0, BANDS - magnitudes.shape[1]))) + 1e-6))


def peaks(samples: Samples, count: int) -> Samples:
    """The largest magnitude in each of `count` equal parts."""
    return np.maximum.reduceat(
        np.abs(samples - samples.mean()), np.linspace(0, len(samples), count, endpoint=False).astype(int)
    )


def columns_under(merged: Sequence[int], sequence: Sequence[int]) -> dict[int, int]:
    """For each place in the merge that a take's sequence shares, its state."""
    blocks = difflib.SequenceMatcher(None, merged, sequence, autojunk=False).get_matching_blocks()
    return {block.a + step: merged[block.a + step] for block in blocks for step in range(block.size)}
