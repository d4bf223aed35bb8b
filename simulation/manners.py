"""Edits a word said plainly into the ways that people say it to a robot. The results are synthetic."""

from __future__ import annotations

import numpy as np

from ..learning.arrays import Array
from ..learning.sound.endpoints import decibels, find_endpoints
from ..learning.sound.pacing import paced
from ..learning.sound.spectrum import HOP, RATE, spectrum_of


def trimmed(samples: Array) -> Array:
    start, stop = find_endpoints(spectrum_of(samples), HOP / RATE).word
    return samples[start * HOP : stop * HOP]


def hurried(samples: Array, speed: float) -> Array:
    """At the same pitch. A speed below one is a drawl."""
    return paced(samples, np.full(len(samples) // HOP, 1 / speed))


def held(samples: Array, seconds: float) -> Array:
    """With its loudest tenth of a second lasting that much longer."""
    power, shares = 10 ** (decibels(spectrum_of(samples)) / 10), np.ones(-(-len(samples) // HOP))
    first = int(np.convolve(power, np.ones(10), "valid").argmax())
    shares[first : first + 10] += seconds / 0.1
    return paced(samples, shares)


def stammered(samples: Array, tries: int) -> Array:
    word = trimmed(samples)
    opening = word[: min(RATE // 6, len(word) // 3)]
    faded = opening * np.clip(np.arange(len(opening), 0, -1, dtype=np.float32) / (2 * HOP), 0, 1)
    return np.concatenate([*[np.pad(faded, (0, RATE // 8))] * tries, word])


def altered(samples: Array, other: Array, start: float, stop: float) -> Array:
    """A near twin: between these shares of its length, the word has that part of `other`, as loud as its own was."""
    word, other = trimmed(samples), trimmed(other)
    first, last = round(start * len(word)), round(stop * len(word))
    part = np.pad(other, (0, len(word)))[max(0, min(round(start * len(other)), len(other) - last + first)) :]
    part = part[: last - first] * (word[first:last].std() / (part[: last - first].std() + 1e-9))
    fade = np.minimum(np.arange(len(part)) + (not first) * HOP, np.arange(len(part))[::-1] + (stop >= 1) * HOP) / HOP
    twin = word.copy()
    twin[first:last] += np.minimum(fade, 1) * (part - word[first:last])
    return twin


def paused(samples: Array, seconds: float) -> Array:
    """With a pause at the weakest point of its middle half, which in a phrase mostly lies between two words."""
    word = trimmed(samples)
    energy = decibels(spectrum_of(word))
    at = (len(energy) // 4 + int(energy[len(energy) // 4 : len(energy) - len(energy) // 4].argmin())) * HOP
    return np.concatenate([word[:at], np.zeros(round(seconds * RATE), np.float32), word[at:]])


def lengthened(samples: Array, other: Array, seconds: float, at_the_start: bool) -> Array:
    """A longer word that holds this one: so much of the start or the end of `other` runs into it."""
    word, other, overlap = trimmed(samples), trimmed(other), RATE // 16
    count = min(round(seconds * RATE) + overlap, len(other))
    part = (other[:count] if at_the_start else other[-count:]) * (word.std() / (other.std() + 1e-9))
    first, second = (part, word) if at_the_start else (word, part)
    fade = np.linspace(0, 1, overlap := min(overlap, len(first), len(second)))
    seam = first[-overlap:] * (1 - fade) + second[:overlap] * fade
    return np.concatenate([first[:-overlap], seam, second[overlap:]], dtype=np.float32)
