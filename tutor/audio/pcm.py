"""Raw little-endian PCM, arriving in pieces of any size."""

from __future__ import annotations

import numpy as np

from ..learning.arrays import Array
from ..learning.settings import checked_number
from .recording import MOST_CHANNELS


class PcmDecoder:
    def __init__(self, width: int, channels: int) -> None:
        """Samples of one byte are unsigned and wider ones signed, as in WAV."""
        self._width = int(checked_number("the sample width in bytes", width, 1, 4, whole=True))
        self._channels = int(checked_number("the number of channels", channels, 1, MOST_CHANNELS, whole=True))
        self._rest = b""

    def feed(self, data: bytes) -> Array:
        """(samples, channels) within ±1. Bytes short of a whole sample wait for the next piece."""
        data = self._rest + data
        whole = len(data) - len(data) % (self._width * self._channels)
        self._rest = data[whole:]
        wide = np.zeros((whole // self._width, 4), np.uint8)
        wide[:, -self._width :] = np.frombuffer(data, np.uint8, whole).reshape(-1, self._width)
        if self._width == 1:
            wide[:, -1] ^= 0x80
        return np.asarray(wide.view("<i4").reshape(-1, self._channels) / 2**31, np.float32)
