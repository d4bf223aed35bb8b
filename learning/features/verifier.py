"""The verifier's frames: a stretch of sound heard again, by a network too large to run all the time."""

from __future__ import annotations

import functools
import hashlib
import itertools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ... import assets
from ..arrays import Array, unit_length, unpack
from ..networks.whisper import FRAME, Adapters, Encoder, Memory

SecondPass = Callable[[int, int], Array]
"""Gives the verifier's frames from one place up to another. They are numbered as the small network's are."""

LEVEL = 0.05
# In frames: the sound that is heard on either side of those asked for, and the silence that leads on to the memory.
CONTEXT, _SILENCE = 4, 5
# The memory holds what follows this many frames. A longer stretch is heard in pieces, each with more context.
MOST_FRAMES = 80
_PIECE, _PIECE_CONTEXT = 40, 15
# Frames below this share of the loudest one's power are pauses, and do not set the level.
_PAUSE_SHARE = 0.01
# Unrelated words are this much more alike to the small network than to the verifier.
_COMMON = 0.14


@functools.cache
def shipped_memory() -> tuple[Memory, str]:
    """With a digest of it."""
    data = (assets.FOLDER / "verifier-memory.safetensors").read_bytes()
    return Memory(**unpack(data)[0]), hashlib.sha256(data).hexdigest()[:8]


@functools.cache
def shipped_adapters() -> Adapters:
    return Adapters(**unpack((assets.FOLDER / "verifier-adapters.safetensors").read_bytes())[0])


@dataclass(frozen=True, eq=False)
class Verifier:
    encoder: Encoder
    memory: Memory
    projected: Callable[[Array], Array]
    adapters: Adapters | None = None

    def hearing(self, samples: Array, origin: int = 0) -> SecondPass:
        """Of samples at 16 kHz with silence all around them. Frame 0 starts at the sample `origin`."""
        return functools.partial(self._frames, samples, origin)

    def _frames(self, samples: Array, origin: int, start: int, stop: int) -> Array:
        pieces = 1 if stop - start <= MOST_FRAMES else -(-(stop - start) // _PIECE)
        edges = np.linspace(start, stop, pieces + 1).round().astype(int).tolist()
        context = CONTEXT if pieces == 1 else _PIECE_CONTEXT
        parts = []
        for first, last in itertools.pairwise(edges):
            # Whisper centres a frame on its first sample, and the small network on its middle.
            sound = excerpt(samples, origin + (first - context) * FRAME + FRAME // 2, last - first + 2 * context)
            raw = self.encoder.frames(sound, self.memory, self.adapters)
            parts.append(self.projected(raw[context : context + last - first]))
        return np.concatenate(parts)


def excerpt(samples: Array, at: int, frames: int) -> Array:
    """At one level, and followed by silence."""
    sound, within = np.zeros((frames + _SILENCE) * FRAME, np.float32), samples[max(0, at) : max(0, at + frames * FRAME)]
    if len(within):
        sound[max(0, -at) :][: len(within)] = within - within.mean()
    power = (sound.reshape(-1, FRAME) ** 2).mean(axis=1)
    return np.asarray(sound * np.float32(LEVEL / np.sqrt(power[power >= power.max() * _PAUSE_SHARE].mean() + 1e-10)))


@dataclass(frozen=True, eq=False)
class Kept:
    """A `SecondPass` from frames that were made beforehand. Beyond them, the nearest stands in."""

    frames: Array
    first: int = 0

    def __call__(self, start: int, stop: int) -> Array:
        return np.asarray(self.frames.take(np.arange(start, stop) - self.first, axis=0, mode="clip"), np.float32)


def joined(frames: Array, second_pass: Array) -> Array:
    """Unit vectors whose products are the mean of the two networks' cosines, on the small network's scale.

    So one set of bars serves with and without the verifier.
    """
    parts = (
        unit_length(frames),
        unit_length(second_pass) * (1 - _COMMON) ** 0.5,
        np.full((len(frames), 1), _COMMON**0.5),
    )
    return np.asarray(np.hstack(parts) * 0.5**0.5, np.float32)


def partners(states: int, second_states: int) -> Array:
    """For each state of a word, that at the same place in its model on the verifier's frames."""
    return np.linspace(0, second_states - 1, states).round().astype(int)


def shifted(second_pass: SecondPass | None, by: int) -> SecondPass | None:
    """The same, with its frame `by` as frame 0."""
    return second_pass and (lambda start, stop: second_pass(start + by, stop + by))
