"""Finds the directions in Whisper's layers that tell sounds apart, whatever the voice, room or neighbours."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import soxr
from scipy.linalg import eigh

from ...learning.arrays import Array
from ...learning.features.frontend import VERIFIER, front_end_named
from ...learning.features.space import FeatureSpace
from ...learning.features.verifier import Verifier
from ...learning.networks.whisper import FRAME
from ...learning.sound.spectrum import RATE
from ...simulation import sounds
from ...simulation.sounds import Random

_DIMENSIONS = 128
# Of each value's variance, added to that of the nuisances. Directions that barely vary would otherwise be chosen.
_RIDGE = 0.04
# Each direction is divided by its ratio of variances to this power, so that the first few do not swamp the rest.
_FLATTENING = 0.2
_PIECE_FRAMES = (18, 40)
_MARGIN = 6
_ROOM = 25


class Piece(NamedTuple):
    """The raw frames of one word-sized piece of talk, heard in four ways. Row by row they are the same sound."""

    alone: Array
    amid: Array
    degraded: Array
    other_voice: Array
    around: Array
    """Those just before and after it, when it is alone and when it is degraded."""


def piece_of(samples: Array, raw: Verifier, backgrounds: Sequence[Array], rng: Random) -> Piece:
    """`samples` last a second or more. `raw` projects nothing."""
    count = int(rng.integers(*_PIECE_FRAMES))
    levels = samples[: len(samples) // FRAME * FRAME].reshape(-1, FRAME).std(axis=1)
    sums = np.convolve(levels, np.ones(count), "valid")
    first = int(rng.choice(np.flatnonzero(sums > sums.max() / 2)))
    amid = np.pad(samples, _ROOM * FRAME)[first * FRAME :][: (count + 2 * _ROOM) * FRAME]
    gate = np.convolve(np.pad(np.ones(count * FRAME), _ROOM * FRAME), np.ones(FRAME) / FRAME, "same")
    alone, stretch = (amid * gate).astype(np.float32), np.exp(rng.choice([-1, 1]) * rng.uniform(0.08, 0.22))

    def heard(sound: Array, before: int = _MARGIN, scale: float = 1.0) -> Array:
        places = ((np.arange(_ROOM - _MARGIN, _ROOM + count + _MARGIN) + 0.5) * scale).astype(int)
        start = int(places[0]) + _MARGIN - before
        return np.asarray(raw.hearing(sound)(start, int(places[-1]) + 1)[places - start], np.float16)

    ways = (
        heard(alone),
        heard(amid, int(rng.integers(_MARGIN, _ROOM))),
        heard(_degraded(alone, backgrounds, rng)),
        heard(soxr.resample(alone, RATE, RATE * stretch), scale=stretch),
    )
    edges = np.r_[: _MARGIN // 2, -(_MARGIN // 2) : 0]
    alone, amid, degraded, other_voice = (frames[_MARGIN:-_MARGIN] for frames in ways)
    return Piece(alone, amid, degraded, other_voice, np.concatenate([ways[0][edges], ways[2][edges]]))


def _degraded(samples: Array, backgrounds: Sequence[Array], rng: Random) -> Array:
    if (way := rng.random()) < 0.4:
        background = sounds.stretch_of(backgrounds[int(rng.integers(len(backgrounds)))], len(samples), rng)
        return sounds.mixed(samples, background, rng.uniform(6, 20))
    if way < 0.6:
        return sounds.mixed(samples, sounds.steady_noise(len(samples), rng), rng.uniform(5, 20))
    if way < 0.8:
        return sounds.in_a_room(samples, rng)
    if way < 0.9:
        return sounds.clipped(samples, rng)
    return np.asarray(soxr.resample(soxr.resample(samples, RATE, RATE // 2), RATE // 2, RATE))


def fitted_space(pieces: Sequence[Piece]) -> FeatureSpace:
    """Linear discriminants, with each moment of speech as a class."""
    alone, *changed = (np.concatenate([piece[way] for piece in pieces], dtype=np.float32) for way in range(4))
    speech = np.concatenate([alone, changed[0]])
    centre, deviation = speech.mean(axis=0), speech.std(axis=0)

    def covariance(differences: Array) -> Array:
        standard = differences / deviation
        return np.asarray(standard.T @ standard / len(standard), float)

    nuisance = np.mean([covariance(frames - alone) / 2 for frames in changed], axis=0)
    ratios, axes = eigh(covariance(speech - centre), nuisance + _RIDGE * np.eye(len(centre)))
    projection = (axes / ratios**_FLATTENING)[:, ::-1][:, :_DIMENSIONS] / deviation[:, None]
    return FeatureSpace(front_end_named(VERIFIER), centre, projection.astype(np.float32))
