"""Raw little-endian PCM, arriving in pieces of any size."""

from __future__ import annotations

import numpy as np

from ..learning.arrays import Array
from ..learning.errors import TutorError
from ..learning.settings import checked_number
from .channels import MOST_CHANNELS

FORMATS = {"u8": (1, False), "s16": (2, False), "s24": (3, False), "s32": (4, False), "f32": (4, True)}
"""The width in bytes of each, and whether it is floating point."""


class PcmDecoder:
    def __init__(self, width: int, channels: int, floating: bool = False) -> None:
        """Samples of one byte are unsigned and wider ones signed, as in WAV."""
        self._width = int(checked_number("the sample width in bytes", width, 1, 4, whole=True))
        self._channels = int(checked_number("the number of channels", channels, 1, MOST_CHANNELS, whole=True))
        self._floating, self._rest = floating, b""

    @staticmethod
    def of(name: str, channels: int) -> PcmDecoder:
        if name not in FORMATS:
            raise TutorError(f"the sample format must be one of {', '.join(FORMATS)}; got {name!r}")
        return PcmDecoder(FORMATS[name][0], channels, FORMATS[name][1])

    def feed(self, data: bytes) -> Array:
        """(samples, channels) within ±1. Bytes short of a whole sample wait for the next piece."""
        data = self._rest + data
        whole = len(data) - len(data) % (self._width * self._channels)
        self._rest = data[whole:]
        if self._floating:
            return np.frombuffer(data[:whole], f"<f{self._width}").reshape(-1, self._channels).astype(np.float32)
        wide = np.zeros((whole // self._width, 4), np.uint8)
        wide[:, -self._width :] = np.frombuffer(data, np.uint8, whole).reshape(-1, self._width)
        if self._width == 1:
            wide[:, -1] ^= 0x80
        return np.asarray(wide.view("<i4").reshape(-1, self._channels) / 2**31, np.float32)
