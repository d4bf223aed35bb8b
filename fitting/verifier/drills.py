"""What the adapters practise on: word-sized talk in noise and echo, with the frames that it gives when clean."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import soxr

from ...learning.arrays import Array, unit_length
from ...learning.features.verifier import CONTEXT, Verifier, excerpt
from ...learning.networks.whisper import FRAME, log_mel
from ...learning.sound.spectrum import RATE
from ...simulation import sounds
from ...simulation.sounds import Random

_ROOM = 30
_PIECE_FRAMES = (16, 42)
_BESIDE = 12
_BESIDE_WEIGHT = 0.3


class Drill(NamedTuple):
    sound: Array
    """With `_ROOM` frames on either side of the piece."""
    frames: Array
    """Those of the piece and `_BESIDE` on either side, at unit length."""

    @property
    def length(self) -> int:
        return len(self.frames) - 2 * _BESIDE


def drill_of(samples: Array, plain: Verifier, rng: Random) -> Drill:
    """From a second or more of talk. The piece mostly stands alone, and sometimes amid its neighbours."""
    count = int(rng.integers(*_PIECE_FRAMES))
    levels = samples[: len(samples) // FRAME * FRAME].reshape(-1, FRAME).std(axis=1)
    sums = np.convolve(levels, np.ones(count), "valid")
    first = int(rng.choice(np.flatnonzero(sums > sums.max() / 2)))
    sound = np.pad(samples, _ROOM * FRAME)[first * FRAME :][: (count + 2 * _ROOM) * FRAME]
    if rng.random() < 0.8:
        sound = sound * np.convolve(np.pad(np.ones(count * FRAME), _ROOM * FRAME), np.ones(FRAME) / FRAME, "same")
    frames = plain.hearing(sound.astype(np.float32))(_ROOM - _BESIDE, _ROOM + count + _BESIDE)
    return Drill((sound / np.abs(sound).max()).astype(np.float16), unit_length(frames).astype(np.float16))


class Spoiler:
    def __init__(self, talk: Sequence[Array], noises: Sequence[Array], rng: Random) -> None:
        self._rng, self._talk = rng, talk
        self._noises = [*noises, *sounds.made_noises(20, rng)]
        self._machines = [sounds.machine(3 * RATE, rng) for _ in range(400)]
        self._tunes = [sounds.tune(3 * RATE, rng) for _ in range(200)]

    def posed(self, drill: Drill, frames: int) -> tuple[Array, Array, Array]:
        """The spoiled sound's mel bands, so many frames long; and for each frame its clean self and its weight."""
        rng = self._rng
        stretch = float(np.exp(rng.uniform(-0.18, 0.18))) if rng.random() < 0.4 else 1.0
        sound = self._spoiled(soxr.resample(drill.sound.astype(np.float32), RATE, RATE * stretch, "LQ"))
        first = round((_ROOM + drill.length / 2) * stretch - frames / 2 + rng.uniform(-3, 3))
        mel = log_mel(excerpt(sound, first * FRAME + FRAME // 2, frames))
        heard = np.arange(len(mel) // 2)
        places = np.floor((first + heard + 0.5) / stretch).astype(int) - _ROOM + _BESIDE
        known = (places >= 0) & (places < len(drill.frames)) & (heard >= CONTEXT) & (heard < frames - CONTEXT)
        weights = np.where((places >= _BESIDE) & (places < _BESIDE + drill.length), 1, _BESIDE_WEIGHT) * known
        return mel, drill.frames.take(places, axis=0, mode="clip"), weights

    def _spoiled(self, sound: Array) -> Array:
        rng = self._rng
        if rng.random() < 0.35:
            sound = sounds.far_off(sound, rng) if rng.random() < 0.6 else sounds.in_a_room(sound, rng)
        if rng.random() < 0.7:
            kinds = ((self._talk, 6), (self._talk, 6), (self._noises, 2), (self._machines, -2), (self._tunes, 2))
            backgrounds, loudest = kinds[rng.integers(len(kinds))]
            background = sounds.stretch_of(backgrounds[int(rng.integers(len(backgrounds)))], len(sound), rng)
            sound = sounds.mixed(sound, background, loudest + rng.triangular(0, 0, 22))
        if rng.random() < 0.1:
            sound = sounds.clipped(sound, rng)
        return sounds.narrow_band(sound) if rng.random() < 0.12 else sound
