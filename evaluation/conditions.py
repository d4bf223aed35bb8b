"""Simulated rooms, noise and microphones, to see how far a result survives them."""

from __future__ import annotations

import zlib

import numpy as np
from scipy import signal

from ..learning.arrays import Array
from ..learning.sound.spectrum import RATE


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
