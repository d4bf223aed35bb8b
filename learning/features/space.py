"""The last step from sound to frames, which is fitted with the generic model."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, unit_length
from .frontend import FrontEnd


@dataclass(frozen=True)
class FeatureSpace:
    """Maps a front end's raw frames to those that models see."""

    front_end: FrontEnd
    centre: Array
    projection: Array

    def __call__(self, raw: Array) -> Array:
        frames = (raw - self.centre) @ self.projection
        return unit_length(frames) * np.float32(np.sqrt(self.dimensions)) if self.front_end.directional else frames

    @property
    def dimensions(self) -> int:
        return int(self.projection.shape[1])
