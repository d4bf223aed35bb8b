"""Simulated rooms, noise, microphones and ways of talking, to see how far a result survives them."""

from __future__ import annotations

import zlib
from collections.abc import Callable

import numpy as np
from scipy import signal

from ..learning.arrays import Array
from ..learning.sound.spectrum import RATE
from ..simulation import manners, sounds

_Habit = Callable[[Array, sounds.Random], Array]


def _over(background: Callable[[int, sounds.Random], Array], decibels_below: float) -> _Habit:
    def change(samples: Array, rng: sounds.Random) -> Array:
        padded = np.pad(samples, (2 * RATE, RATE // 2))  # it has been going for a while
        return sounds.mixed(padded, background(len(padded), rng), decibels_below)

    return change


HABITS: dict[str, _Habit] = {
    "said plainly": lambda samples, _: samples,
    "at half the pace": lambda samples, _: manners.hurried(samples, 0.5),
    "with a sound held for 0.6 s": lambda samples, _: manners.held(samples, 0.6),
    "stammered": lambda samples, rng: manners.stammered(samples, int(rng.integers(1, 4))),
    "with a pause of 0.4 s inside": lambda samples, _: manners.paused(samples, 0.4),
    "across a room": lambda samples, rng: sounds.far_off(np.pad(samples, (0, RATE // 2)), rng),
    "beside a machine 5 dB below": _over(sounds.machine, 5),
    "beside a machine as loud": _over(sounds.machine, 0),
    "over music 5 dB below": _over(sounds.tune, 5),
}


def with_habit(samples: Array, habit: str) -> Array:
    """As `in_condition`, for a listener."""
    return HABITS[habit](samples, np.random.default_rng(zlib.crc32(samples.tobytes())))


def in_condition(samples: Array, condition: str) -> Array:
    """`samples` are at 16 kHz. The same sound always gets the same treatment."""
    if condition == "clean":
        return samples
    rng = np.random.default_rng(zlib.crc32(samples.tobytes()))
    if condition == "microphone":  # a small, boxy one: 400 to 3000 Hz with a resonance
        narrow = signal.sosfilt(signal.butter(2, (400, 3000), "bandpass", fs=RATE, output="sos"), samples)
        changed = narrow + 2 * signal.lfilter(*signal.iirpeak(1200, 3, fs=RATE), narrow)
    elif condition == "room":  # 0.6 s to fall by 60 dB, with as much echo as direct sound
        echo = rng.normal(size=RATE // 2) * np.exp(-6.9 * np.arange(RATE // 2) / (0.6 * RATE))
        changed = signal.fftconvolve(samples, np.concatenate([[1], np.zeros(80), echo / np.linalg.norm(echo)]))
    else:  # noise 10 dB below the clip, falling with frequency, and running on either side
        noise = signal.lfilter([1], [1, -0.9], rng.normal(size=len(samples) + RATE // 2))
        changed = np.pad(samples, RATE // 4) + noise * samples.std() / noise.std() * 10 ** (-10 / 20)
    return np.asarray(changed, np.float32)
