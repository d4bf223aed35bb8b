"""Turns chunks of any size, type and rate into the same blocks of mono 16 kHz sound."""

from __future__ import annotations

import numpy as np
import soxr

from ..learning.arrays import Array
from ..learning.errors import TutorError
from ..learning.sound.spectrum import RATE
from .channels import ChannelChooser
from .recording import as_floats, by_channel, checked_rate

MOST_CHUNK_SECONDS = 1800
_BLOCKS_PER_SECOND = 10


class Blocks:
    """Mono blocks of about 100 ms. All later work is done on these, so how the sound was chunked cannot matter."""

    def __init__(self, rate: int) -> None:
        self.rate = checked_rate(rate, "the stream")
        self.size = self.rate // _BLOCKS_PER_SECOND
        self._waiting: list[Array] = []
        self._count = 0
        self._channels: int | None = None
        self._chooser = ChannelChooser(self.rate)

    def feed(self, samples: object) -> list[Array]:
        if isinstance(samples, bytes | bytearray):
            raise TutorError("samples must be an array, not bytes; for 16-bit PCM use numpy.frombuffer(data, '<i2')")
        chunk = by_channel(samples, "the chunk", self._channels)
        if not len(chunk):
            return []
        if len(chunk) > MOST_CHUNK_SECONDS * self.rate:
            raise TutorError(f"a chunk may last {MOST_CHUNK_SECONDS} s; this lasts {len(chunk) / self.rate:.0f} s")
        if self._channels not in (None, chunk.shape[1]):
            raise TutorError(f"the stream began with {self._channels} channels; this chunk has {chunk.shape[1]}")
        # A copy, since audio libraries reuse their buffers.
        self._waiting.append(as_floats(chunk, "the chunk").copy())
        self._channels, self._count = chunk.shape[1], self._count + len(chunk)
        if self._count < self.size:
            return []
        joined, self._count = np.concatenate(self._waiting), self._count % self.size
        whole = len(joined) - self._count
        self._waiting = [joined[whole:].copy()]
        return [self._chooser.mono(joined[at : at + self.size]) for at in range(0, whole, self.size)]

    def remainder(self) -> Array:
        """What has not yet filled a block. It stays in hand."""
        return np.concatenate(self._waiting)[:, self._chooser.channel] if self._waiting else np.empty(0, np.float32)


class Resampler:
    """To 16 kHz, a block at a time."""

    def __init__(self, rate: int) -> None:
        self._rate = rate
        # Higher qualities hold back tens of milliseconds, and nothing near the cut-off is used.
        self._stream = None if rate == RATE else soxr.ResampleStream(rate, RATE, 1, quality="MQ")
        self._recent: Array = np.empty(0, np.float32)
        self._owed = 0.0

    def feed(self, block: Array) -> Array:
        if self._stream is None:
            return block
        resampled = np.asarray(self._stream.resample_chunk(block))
        self._recent = np.concatenate([self._recent[-self._rate // 2 :], block])
        self._owed += len(block) * RATE / self._rate - len(resampled)
        return resampled

    def held_back(self, remainder: Array) -> Array:
        """What would come out if the stream ended with `remainder`. The stream itself goes on undisturbed."""
        if self._stream is None:
            return remainder
        owed = round(self._owed + len(remainder) * RATE / self._rate)
        tail = soxr.resample(np.concatenate([self._recent, remainder]), self._rate, RATE)
        return np.asarray(tail[max(0, len(tail) - owed) :])
