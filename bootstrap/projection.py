"""Learns which directions of the network's layers tell what was said, and not who said it or where.

Each frame of unlabelled speech is paired with itself in a varied copy. Linear discriminant analysis then keeps the
directions in which speech varies much and the pairs differ little. No labels are needed.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import linalg

from ..learning.arrays import Array
from ..learning.features.frontend import FrontEnd
from ..learning.features.space import FeatureSpace
from . import variation

_DIMENSIONS = 128
_VOICE_AXES = 24
_COPIES = 4
# Share of each input's variance taken to be noise, for the differences that the copies do not imitate.
_SHRINKAGE = 0.3


def discriminant_space(
    front_end: FrontEnd,
    spectra: Sequence[Array],
    raw: Sequence[Array],
    spoken: Sequence[Array],
    rng: np.random.Generator,
) -> FeatureSpace:
    """For each recording: its levelled spectrum, its raw frames, and which of those hold speech."""
    within, pairs = np.zeros((front_end.width, front_end.width)), 0
    for spectrum, frames, speech in zip(spectra, raw, spoken, strict=True):
        for copy in range(_COPIES):
            other = spectra[int(rng.integers(len(spectra)))] if copy % 2 else None
            varied, kept = _varied_frames(front_end, spectrum, other, rng)
            differences = (varied - frames)[kept & speech]
            within, pairs = within + differences.T @ differences, pairs + len(differences)
    speech = np.concatenate([frames[chosen] for frames, chosen in zip(raw, spoken, strict=True)])
    total = np.cov(speech.T)
    spread, axes = linalg.eigh(total, within / pairs + np.diag(_SHRINKAGE * np.diag(total) + 1e-6))
    projection = axes[:, -_DIMENSIONS:] / np.sqrt(spread[-_DIMENSIONS:])
    return FeatureSpace(front_end, speech.mean(axis=0), projection.astype(np.float32))


def voice_axes(recordings: Sequence[Array]) -> Array:
    """The opposite analysis: what is left that tells recordings, and so speakers, apart.

    Each recording is given as the mean frames of its word-sized stretches. Returns `GenericModel.voice_axes`.
    """
    stretches = np.concatenate(recordings).astype(float)
    own_means = np.concatenate([np.broadcast_to(means.mean(axis=0), means.shape) for means in recordings])
    within = np.cov((stretches - own_means).T)
    axes = linalg.eigh(np.cov(own_means.T), within + np.diag(0.1 * np.diag(within) + 1e-6))[1][:, -_VOICE_AXES:]
    return np.vstack([axes, -stretches.mean(axis=0) @ axes])


def _varied_frames(
    front_end: FrontEnd, spectrum: Array, other: Array | None, rng: np.random.Generator
) -> tuple[Array, Array]:
    """A varied copy's frame for each frame of the original, and whether it is still the same speech."""
    varied, positions = variation.other_pace(variation.other_voice(spectrum, rng), rng)
    kept = np.ones(len(varied), bool)
    if other is not None:
        varied, kept = variation.other_neighbours(varied, other, rng)
    frames, step = front_end.extract(variation.other_room(varied, rng)), front_end.rows_per_frame
    rows = np.interp(np.arange(len(spectrum) // step) * step, positions, np.arange(len(positions)))
    chosen = np.minimum(np.rint(rows / step).astype(int), len(frames) - 1)
    return frames[chosen], kept[chosen * step]
