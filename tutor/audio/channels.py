"""Chooses the channel that holds the speech. Their sum would cancel speech that is in opposite phase."""

from __future__ import annotations

import numpy as np

from ..learning.arrays import Array
from ..learning.errors import TutorError
from ..learning.settings import checked_number

MOST_CHANNELS = 32
_STEP_SECONDS = 0.01
_BAND_HZ = (200, 3800)
# Hiss and hum stay within this many times their least power, and count for next to nothing.
_STEADY_RANGE, _STEADY_SHARE = 5.0, 1e-7
# For each block of a stream: how fast the past is forgotten, and how fast the least power may rise.
_FADING, _RISING = 0.95, 1.03


def named_channel(channels: Array, channel: object, label: str) -> Array:
    """`channels` are (samples, channels), counted from 0."""
    number = int(checked_number("the channel", channel, 0, 2**16, whole=True))
    if number >= channels.shape[1]:
        raise TutorError(f"{label} has no channel {number}: it has {channels.shape[1]}, counted from 0")
    return channels[:, number]


def liveliest(channels: Array, rate: int) -> int:
    if channels.shape[1] == 1:
        return 0
    power = np.concatenate(
        [_speech_power(channels[at : at + 10 * rate], rate) for at in range(0, len(channels), 10 * rate)]
    )
    return int(_liveliness(power, np.quantile(power, 0.02, axis=0)).argmax())


class ChannelChooser:
    """`liveliest` for a stream."""

    def __init__(self, rate: int) -> None:
        self._rate, self.channel = rate, 0
        self._least: Array = np.array(np.inf)
        self._liveliness: Array = np.zeros(1)

    def mono(self, block: Array) -> Array:
        if block.shape[1] > 1:
            power = _speech_power(block, self._rate)
            # Digital silence says nothing of a channel's hiss, so the least power starts afresh after it.
            self._least = np.minimum(np.where(self._least > 0, self._least * _RISING, np.inf), power.min(axis=0))
            self._liveliness = _FADING * self._liveliness + _liveliness(power, self._least)
            self.channel = int(self._liveliness.argmax())
        return np.ascontiguousarray(block[:, self.channel])


def _speech_power(channels: Array, rate: int) -> Array:
    """(steps, channels)"""
    size = min(round(rate * _STEP_SECONDS), len(channels))
    steps = channels[: len(channels) // size * size].reshape(-1, size, channels.shape[1]).astype(float)
    frequencies = np.fft.rfftfreq(size, 1 / rate)
    spectra = np.fft.rfft((steps - steps.mean(axis=1, keepdims=True)) * np.hanning(size)[:, None], axis=1)
    return np.asarray(
        (np.abs(spectra[:, (frequencies >= _BAND_HZ[0]) & (frequencies <= _BAND_HZ[1])]) ** 2).sum(axis=1)
    )


def _liveliness(power: Array, least: Array) -> Array:
    return np.asarray((np.maximum(power - _STEADY_RANGE * least, 0) + _STEADY_SHARE * power).sum(axis=0))
