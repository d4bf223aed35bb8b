"""Rooms, microphones, and synthetic noises and tunes."""

from __future__ import annotations

import numpy as np
import soxr
from scipy import signal

from ..bootstrap.noise import colouring
from ..learning.arrays import Array
from ..learning.sound.spectrum import RATE

Random = np.random.Generator


def speech_level(samples: Array) -> float:
    """The RMS over the stretches that are not pauses."""
    power = (samples[: len(samples) // 320 * 320].reshape(-1, 320) ** 2).mean(axis=1)
    return float(np.sqrt(power[power >= power.max() / 300].mean()) + 1e-9)


def stretch_of(samples: Array, count: int, rng: Random) -> Array:
    """`count` samples from anywhere, going round if need be."""
    return np.asarray(samples.take(rng.integers(len(samples)) + np.arange(count), mode="wrap"), np.float32)


def mixed(samples: Array, background: Array, decibels_below: float) -> Array:
    gain = speech_level(samples) / (float(background.std()) + 1e-9) * 10 ** (-decibels_below / 20)
    return np.asarray(samples + background * gain, np.float32)


def in_a_room(samples: Array, rng: Random) -> Array:
    """From close by in a soft room to across a hard one, where the echo outweighs the direct sound."""
    seconds, gap = rng.uniform(0.15, 0.8), int(rng.integers(30, 300))
    times = np.arange(round(0.8 * seconds * RATE)) / RATE
    echo = signal.lfilter([1], [1, -rng.uniform(0, 0.6)], rng.normal(size=len(times))) * 1e-3 ** (times / seconds)
    response = np.concatenate([[1], np.zeros(gap), echo / np.linalg.norm(echo) * 10 ** (rng.uniform(-12, 6) / 20)])
    return np.asarray(signal.oaconvolve(samples, response.astype(np.float32))[: len(samples)], np.float32)


def clipped(samples: Array, rng: Random) -> Array:
    limit = float(np.abs(samples).max()) / rng.uniform(1.5, 8)
    return np.asarray(np.clip(samples, -limit, limit))


def steady_noise(count: int, rng: Random) -> Array:
    """From hiss to rumble, sometimes with mains hum."""
    noise = signal.lfilter([1], [1, -rng.uniform(0, 0.98)], rng.standard_normal(count, np.float32))
    if rng.random() < 0.15:
        phase = 2 * np.pi * rng.choice([50, 60]) * np.arange(count) / RATE
        noise += noise.std() * rng.uniform(0.5, 3) * np.sin(phase) ** rng.integers(1, 8)
    return np.asarray(noise, np.float32)


def tune(count: int, rng: Random) -> Array:
    """Two or three parts of plucked or held notes, and perhaps a drum."""
    sound, beat = np.zeros(count), rng.uniform(0.12, 0.4)
    for _ in range(rng.integers(2, 4)):
        base, fade, at = 55 * 2 ** rng.uniform(0.5, 3.5), rng.choice([0.5, 3, 10]), 0
        partials = rng.random(6) / np.arange(1, 7) ** rng.uniform(0.3, 2)
        wave = np.sin(2 * np.pi * np.outer(np.arange(1024) / 1024, np.arange(1, 7))) @ partials
        while at < count:
            times = np.arange(min(count - at, round(beat * rng.choice([1, 1, 2, 4]) * RATE))) / RATE
            cycles = base * 2 ** (rng.choice([0, 2, 4, 5, 7, 9, 11, 12]) / 12) * times
            sound[at : at + len(times)] += (
                wave[(cycles * 1024).astype(int) % 1024] * np.exp(-fade * times) * np.minimum(1, times / 0.01)
            )
            at += len(times)
    drum = rng.normal(size=count) * np.exp(-30 * (np.arange(count) / RATE % (2 * beat)))
    return np.asarray(sound + drum * sound.std() * rng.choice([0, 2]), np.float32)


def whistles(count: int, rng: Random) -> Array:
    """A tone that glides up and down, in bursts."""
    knots = np.cumsum(rng.uniform(0.15, 0.6, 2 + count // 2000)) * RATE
    pitch = np.interp(np.arange(count), knots, rng.uniform(600, 2800, len(knots)))
    gate = np.interp(np.arange(count), knots, rng.random(len(knots)) < 0.7) > 0.5
    return np.asarray(np.sin(2 * np.pi * np.cumsum(pitch) / RATE) * gate, np.float32)


def knocks(count: int, rng: Random) -> Array:
    """Claps and knocks: bursts of noise that ring a little and die away."""
    since = np.arange(count) / RATE % rng.uniform(0.15, 0.9)
    ring = signal.iirpeak(100 * 2 ** rng.uniform(0, 4.5), rng.uniform(0.8, 8), fs=RATE)
    return np.asarray(signal.lfilter(*ring, rng.normal(size=count) * np.exp(-rng.uniform(20, 120) * since)), np.float32)


def made_noises(each: int, rng: Random) -> list[Array]:
    """`each` five-second tunes, and half as many whistles and knocks."""
    makers = [tune] * each + [whistles, knocks] * (each // 2)
    return [make(5 * RATE, rng) for make in makers]


def _coloured(samples: Array, decibels: float, rng: Random) -> Array:
    response = np.fft.fftshift(np.fft.irfft(colouring(decibels, rng))).astype(np.float32)
    return np.asarray(signal.oaconvolve(samples, response, "same"), np.float32)


def far_off(samples: Array, rng: Random) -> Array:
    """In a room whose walls and furniture give distinct early echoes, and through another microphone."""
    response = np.zeros(RATE // 25, np.float32)
    response[rng.integers(8, len(response), 12)] = rng.normal(0, rng.uniform(0.05, 0.35), 12)
    response[0] = 1
    return _coloured(in_a_room(signal.oaconvolve(samples, response)[: len(samples)], rng), rng.uniform(1, 5), rng)


def narrow_band(samples: Array) -> Array:
    """As from a telephone, or a microphone at 8 kHz."""
    return np.asarray(soxr.resample(soxr.resample(samples, RATE, RATE // 2), RATE // 2, RATE)[: len(samples)])


def machine(count: int, rng: Random) -> Array:
    """A fan, pump or motor: rushing air of any colour, the whine of what turns, and perhaps a beat."""
    times, sound = np.arange(count, dtype=np.float32) / RATE, _coloured(steady_noise(count, rng), 6, rng)
    if rng.random() < 0.6:
        turns = np.sin(2 * np.pi * np.outer(np.arange(1024) / 1024, np.arange(1, 25))) @ rng.random(24) ** 5
        cycles = 30 * 2 ** rng.uniform(0, 3.3) * (times + rng.uniform(0, 0.003) * np.sin(rng.uniform(1, 6) * times))
        sound += turns[(cycles * 1024).astype(int) % 1024] * (sound.std() / turns.std() * rng.uniform(0.2, 2))
    depth = rng.choice([0, 0.15, 0.3, 0.6])
    return np.asarray(sound * (1 + depth * np.sin(2 ** rng.uniform(2, 6.5) * times + rng.uniform(0, 6))), np.float32)
