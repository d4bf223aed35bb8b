"""Trains the voice network: half a second of speech must pick out another half second by the same person."""

from __future__ import annotations

import itertools

import numpy as np
import torch
from torch import Tensor, nn

from ...bootstrap.noise import colouring
from ...learning.arrays import Array
from ...learning.features.cues import BAND, VOICE_DIMENSIONS, frame_power, shape_and_level
from ...learning.networks.layers import Layers
from ...learning.sound.spectrum import spectrum_of
from ..optimising import exported, minimise
from .head_training import pairing_loss
from .talk import Talk

_SIZES = (BAND.stop - BAND.start, 192, 128, VOICE_DIMENSIONS)
_SPEAKERS_A_BATCH = 128
# So many frames, out of the next so many spoken ones, stand for a word.
_FRAMES, _WORD_FRAMES = 12, 24


class _Speakers:
    def __init__(self, talk: Talk) -> None:
        self._rng = np.random.default_rng(0)
        by_speaker: dict[str, list[Array]] = {}
        for script, start, stop in zip(talk.scripts, talk.first, talk.first[1:], strict=False):
            power = frame_power(spectrum_of(talk.sound(start, stop))[: stop - start], 2)[talk.spoken[start:stop:2]]
            by_speaker.setdefault(script.speaker, []).append(power / (power.mean() + 1e-12))
        parts = [joined for some in by_speaker.values() if len(joined := np.concatenate(some)) > 4 * _WORD_FRAMES]
        self._power, self._sizes = np.concatenate(parts), np.array([len(part) for part in parts])
        self._first = np.cumsum(self._sizes) - self._sizes
        self._colours = np.array([colouring(1, self._rng)[BAND] ** 2 for _ in range(1000)], np.float32)

    def draw(self) -> Array:
        """(2 × speakers, frames, bins) of power. The two halves have the same speakers."""
        rng, count = self._rng, min(_SPEAKERS_A_BATCH, len(self._sizes))
        weights = np.minimum(self._sizes, 1000)
        speakers = np.tile(rng.choice(len(weights), count, replace=False, p=weights / weights.sum()), 2)
        starts = self._first[speakers] + rng.integers(self._sizes[speakers] - _WORD_FRAMES)
        power = self._power[starts[:, None] + rng.integers(_WORD_FRAMES, size=(2 * count, _FRAMES))]
        # A pair shares a made-up microphone, and each is heard from a slightly different place, over its own noise.
        shared, own, noise = self._colours[rng.integers(len(self._colours), size=(3, 2 * count))]
        noise = noise**4 / (noise**4).mean(axis=1, keepdims=True) * 10 ** rng.uniform(-6, -2, (2 * count, 1))
        colour = np.tile(shared[:count] ** 3, (2, 1)) * own
        return np.asarray((power + noise.astype(np.float32)[:, None]) * colour[:, None])


def trained_voice(talk: Talk, steps: int) -> Layers:
    torch.manual_seed(0)
    speakers = _Speakers(talk)
    layers = [part for sizes in itertools.pairwise(_SIZES) for part in (nn.Linear(*sizes), nn.ReLU())]
    network = nn.Sequential(*layers[:-1])

    def loss() -> Tensor:
        shape, level = map(torch.from_numpy, shape_and_level(speakers.draw()))
        with torch.autocast("cpu", torch.bfloat16):
            voices = network(shape)
        weights = level.sqrt() / level.sqrt().sum(dim=1, keepdim=True)
        return pairing_loss((voices * weights).sum(dim=1), np.eye(len(shape), dtype=bool), 0.1)

    minimise(network, loss, steps, 3e-3, 0.05)
    return exported(network)
