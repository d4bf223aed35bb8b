"""What a frame tells besides the word: how loud it is, and whose voice. The same for every front end."""

from __future__ import annotations

import functools

import numpy as np

from ... import assets
from ..arrays import Array, unit_length, unpack
from ..networks.layers import Layers
from ..sound.spectrum import FREQUENCIES, TOP_HZ

BAND = slice(2, int(np.searchsorted(FREQUENCIES, TOP_HZ)))
_HISS_BAND = slice(*np.searchsorted(FREQUENCIES, [4200, 7400]).tolist())
NO_HISS_DB = -52.0
"""Sound that never reaches this was recorded at 8 kHz."""
VOICE_DIMENSIONS = 32
# Power is measured above the hum of the mains.
_LOWEST_BIN = 4
# Valleys more than 35 dB below a frame's mean tell of the noise, not the voice.
_VALLEY = 3e-4


@functools.cache
def _voice_network() -> Layers:
    return Layers.from_arrays(unpack((assets.FOLDER / "voice.safetensors").read_bytes())[0], "voice")


def frame_power(spectrum: Array, rows_per_frame: int, band: slice = BAND) -> Array:
    """(frames, bins of the band)"""
    rows = spectrum[: len(spectrum) // rows_per_frame * rows_per_frame, band]
    return np.asarray((rows**2).reshape(-1, rows_per_frame, rows.shape[1]).mean(axis=1))


def shape_and_level(power: Array) -> tuple[Array, Array]:
    """The log spectrum without its level, which the voice network takes, and that level as a power."""
    level = power[..., _LOWEST_BIN:].mean(axis=-1, keepdims=True) + np.float32(1e-12)
    return np.log(power / level + np.float32(_VALLEY)) / 3 + 1, level


def cues_of(spectrum: Array, rows_per_frame: int) -> Array:
    """(frames, 2 + voice dimensions) from a spectrum that is not levelled: each frame's power, hiss and voice."""
    shape, level = shape_and_level(frame_power(spectrum, rows_per_frame))
    hiss = frame_power(spectrum, rows_per_frame, _HISS_BAND).mean(axis=1, keepdims=True)
    return np.concatenate([level, hiss, _voice_network()(shape)], axis=1)


def no_cues(frames: int) -> Array:
    """Those of silence."""
    return np.zeros((frames, 2 + VOICE_DIMENSIONS), np.float32)


def power_of(cues: Array) -> Array:
    return cues[:, 0]


def bands_of(cues: Array) -> Array:
    """(frames, 2): the power, and the hiss above the frames' band."""
    return cues[:, :2]


def levels_of(cues: Array, word: slice, less: Array | float = 0.0) -> Array:
    """The bands in decibels against the mean power of the word, `less` what is not its own."""
    return np.asarray(10 * np.log10(np.maximum(bands_of(cues) - less, 0) / (cues[word, 0].mean() + 1e-12) + 1e-6))


def voice_of(cues: Array) -> Array:
    """A unit vector for the speaker of these frames. The loud ones count most, so that a background counts little."""
    return unit_length(np.sqrt(cues[:, 0]) @ cues[:, 2:])
