"""Turns whatever the caller has, a file or an array, into checked mono samples."""

from __future__ import annotations

import hashlib
import itertools
import os
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import soxr

from ..learning.arrays import Array
from ..learning.errors import TutorError
from ..learning.settings import checked_number
from ..learning.sound.spectrum import RATE
from .channels import MOST_CHANNELS, liveliest, named_channel
from .files import AudioFile

Audio: TypeAlias = str | os.PathLike[str] | tuple[Any, int]
"""A path, or a `(samples, rate)` pair."""

WORD_SECONDS = (0.01, 10.0)
TAKE_SECONDS = 120
RECORDING_SECONDS = 1800
_LOUDEST = 2.0**32


@dataclass(frozen=True, eq=False)
class Recording:
    samples: Array
    """Mono float32, nominally within ±1."""
    rate: int
    label: str = "the audio"
    """What errors call it."""

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(b"%d:" % self.rate + self.samples.astype("<f4").tobytes()).hexdigest()[:32]

    def resampled(self) -> Array:
        """At 16 kHz, and without an offset, which would ring at the ends."""
        samples = self.samples - self.samples.mean()
        return np.asarray(samples if self.rate == RATE else soxr.resample(samples, self.rate, RATE))


def checked_rate(rate: object, label: str) -> int:
    return int(checked_number(f"the sample rate of {label}", rate, 4000, 768000, whole=True))


def load(
    audio: Audio, most_seconds: float, label: str = "the audio", channel: int | None = None, most_rate: int = 768000
) -> Recording:
    """A file above `most_rate` is brought down to that as it is read, since it may not fit in memory as it is."""
    if isinstance(audio, str | os.PathLike):
        with AudioFile(Path(audio)) as file:
            label, rate = str(audio), checked_rate(file.rate, str(audio))
            blocks = file.blocks(most_seconds)
            if rate > most_rate:
                blocks, rate = _resampled(blocks, rate, most_rate), most_rate
            channels = np.concatenate([*blocks] or [np.empty((0, 1), np.float32)])
    elif isinstance(audio, tuple | list) and len(audio) == 2 and not isinstance(audio[0], str | os.PathLike):
        rate = checked_rate(audio[1], label)
        channels = by_channel(audio[0], label)
    else:
        raise TutorError(f"{label} must be a path or a (samples, rate) pair; got {type(audio).__name__}")
    if len(channels) > most_seconds * rate:
        raise TutorError(f"{label} may last {most_seconds:g} s but lasts {len(channels) / rate:.1f} s")
    if len(channels) < rate / 50:
        raise TutorError(f"{label} is empty or too short: it lasts {1000 * len(channels) / rate:.0f} ms, under 20 ms")
    channels = as_floats(channels, label)
    samples = named_channel(channels, liveliest(channels, rate) if channel is None else channel, label)
    peak = np.abs(samples).max()
    scale = next(scale for limit, scale in ((8, 1), (2**16, 2**15), (2**24, 2**23), (np.inf, 2**31)) if peak <= limit)
    return Recording(samples / np.float32(scale), rate, label)


def _resampled(blocks: Iterator[Array], rate: int, new_rate: int) -> Iterator[Array]:
    if (first := next(blocks, None)) is not None:
        stream = soxr.ResampleStream(rate, new_rate, first.shape[1])
        yield from (stream.resample_chunk(np.ascontiguousarray(block)) for block in itertools.chain([first], blocks))
        yield stream.resample_chunk(first[:0], last=True)


def read_audio(audio: Audio, channel: int | None = None) -> tuple[Array, int]:
    """The mono float32 samples and the rate, as the tutor would hear them. `channel` counts from 0."""
    recording = load(audio, RECORDING_SECONDS, channel=channel)
    return recording.samples, recording.rate


def by_channel(samples: object, label: str, channels: int | None = None) -> Array:
    """(samples, channels), from either order. `channels`, if known, settles the order of a very short array."""
    try:
        array = np.asarray(samples)
    except (ValueError, TypeError) as error:
        raise TutorError(f"the samples of {label} do not form an array: {error}") from error
    if array.dtype.kind not in "fiu" or array.ndim not in (1, 2):
        raise TutorError(
            f"the samples of {label} must be numbers in one or two dimensions; got {array.dtype} of shape {array.shape}"
        )
    if array.ndim == 1 or not array.size:
        return array.reshape(-1, 1)
    if channels in array.shape:
        return array if array.shape[1] == channels else array.T
    if min(array.shape) > MOST_CHANNELS:
        raise TutorError(f"{label} may have {MOST_CHANNELS} channels; got the shape {array.shape}")
    return array.T if array.shape[1] > max(array.shape[0], 8) else array


def as_floats(array: Array, label: str) -> Array:
    """Integers of 8 and 16 bits go to ±1. Wider ones are scaled like 16, as they often hold no more."""
    if array.dtype.kind == "f":
        if not (np.abs(array) <= np.float64(_LOUDEST)).all():
            raise TutorError(f"the samples of {label} must be finite and in range; found {np.abs(array).max()}")
        return np.asarray(array, np.float32)
    bits = 8 * array.dtype.itemsize
    middle = 2.0 ** (bits - 1) if array.dtype.kind == "u" else 0.0
    return np.asarray((array - middle) / 2 ** (min(bits, 16) - 1), np.float32)
