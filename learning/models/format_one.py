"""What is needed to carry things over from format 1, whose embedding frames were a linear projection of the network."""

from __future__ import annotations

import functools

import numpy as np

from ... import assets
from ..arrays import Array, unit_length, unpack
from .gaussians import Mixtures

_SOUND_FRAMES, _WALK_FRAMES = 6, 12000


@functools.cache
def _bridge() -> dict[str, Array]:
    return unpack((assets.FOLDER / "bridge.safetensors").read_bytes())[0]


def frame_map(projection: Array | None = None) -> Array:
    """(old dimensions, new dimensions): the least-squares guess at today's frame from one of format 1.

    `projection` is that of a vocabulary's own generic model; None is the one that shipped. The bridge holds the
    second moments of the old layers and today's frames on ordinary speech, as factors.
    """
    if projection is None:
        projection = unpack((assets.FOLDER / "format-1-projection.safetensors").read_bytes())[0]["projection"]
    old, new = _bridge()["layers"].astype(float) @ projection, _bridge()["frames"].astype(float)
    # The old frames were scaled to a mean square of one.
    return np.asarray(np.linalg.lstsq(old / np.sqrt((old**2).sum(axis=0).mean()), new)[0])


def carried_states(speech: Mixtures, projection: Array, like: Mixtures) -> Mixtures:
    """A generic model's speech states on today's frames, as long and as broad as those of `like`."""
    means = unit_length(speech.means @ frame_map(projection)) * np.linalg.norm(like.means, axis=1).mean()
    return Mixtures.single(means, np.tile(like.variances.mean(axis=0), (len(means), 1)))


def made_up_speech(speech: Mixtures) -> Array:
    """A random walk through a generic model, in place of the excerpts of speech that format 1 did not keep."""
    rng = np.random.default_rng(0)
    states = rng.integers(len(speech.means), size=_WALK_FRAMES // _SOUND_FRAMES)
    return np.asarray(rng.normal(speech.means[states], np.sqrt(speech.variances[states]))).repeat(_SOUND_FRAMES, axis=0)
