"""The head: a small network, trained here on real speech, that turns the pretrained one's layers into frames."""

from __future__ import annotations

import functools
import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ... import assets
from ..arrays import Array, pack, unpack
from .layers import Layers
from .taps import Tap, Taps


@dataclass(frozen=True, eq=False)
class Head:
    taps: Taps
    centre: Array
    deviation: Array
    layers: Layers
    around: Array
    """A linear way round the layers. Both take standardised values."""

    @property
    def dimensions(self) -> int:
        return int(self.around.shape[1])

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.to_bytes()).hexdigest()[:8]

    def to_bytes(self) -> bytes:
        arrays = {"centre": self.centre, "deviation": self.deviation, "around": self.around.astype(np.float16)}
        return pack(arrays | self.layers.arrays("head", np.float16), {"taps": self.taps})

    @staticmethod
    def from_bytes(data: bytes) -> Head:
        arrays, facts = unpack(data)
        taps, layers = tuple(Tap(*tap) for tap in facts["taps"]), Layers.from_arrays(arrays, "head")
        return Head(taps, arrays["centre"], arrays["deviation"], layers, arrays["around"].astype(np.float32))


@functools.cache
def shipped_head() -> Head:
    return Head.from_bytes((assets.FOLDER / "head.safetensors").read_bytes())
