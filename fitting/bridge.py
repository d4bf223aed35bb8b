"""Measures how format 1's frames relate to today's, to carry over adaptation and users' generic models."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from .. import assets
from ..learning.arrays import Array, pack, unpack
from ..learning.features.space import FeatureSpace
from ..learning.sound.level import levelled
from ..learning.sound.spectrum import spectrum_of
from .frames.reels import layers_of


def fitted_bridge(space: FeatureSpace, recordings: Iterable[Array]) -> bytes:
    centre = unpack((assets.FOLDER / "format-1-projection.safetensors").read_bytes())[0]["centre"]
    moments, count = np.zeros((len(centre), len(centre) + space.dimensions)), 0
    for samples in recordings:
        spectrum = levelled(spectrum_of(samples))
        old = (layers_of(spectrum) - centre).astype(float)
        moments, count = moments + old.T @ np.hstack([old, space(space.front_end.extract(spectrum))]), count + len(old)
    own, across = np.split(moments / count, [len(centre)], axis=1)
    # Made-up observations with those moments: layersᵀ·layers = own, and layersᵀ·frames = across.
    layers = np.linalg.cholesky(own + 1e-4 * np.diag(own).mean() * np.eye(len(own))).T
    return pack(
        {"layers": layers.astype(np.float16), "frames": np.linalg.solve(layers.T, across).astype(np.float16)}, {}
    )
