"""The update step of Viterbi training as the Spirit system does it: LBG mixtures, and transitions from durations."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..models.gaussians import Mixtures, Statistics
from ..models.word_model import normalised_moves
from ..settings import Settings

_NUDGE = 0.01
_LLOYD_ROUNDS = 8
# A state seen for one frame a take must still be able to hold a slower speaker.
_LEAST_STAY = 0.1


def nearest(points: Array, centres: Array) -> Array:
    return np.asarray(((centres**2).sum(axis=1) - 2 * points @ centres.T).argmin(axis=1))


def lbg(points: Array, most: int, least_points: float) -> Array:
    """Linde-Buzo-Gray centres, at most `most`. One with under `least_points` is removed and its points handed on."""
    centres = points.mean(axis=0, keepdims=True)
    for _ in range((most - 1).bit_length()):
        largest = np.argsort(-np.bincount(nearest(points, centres), minlength=len(centres)))[: most - len(centres)]
        centres = _settled(points, np.concatenate([centres, centres[largest] + _NUDGE * points.std(axis=0)]))
    while len(centres) > 1:
        sizes = np.bincount(nearest(points, centres), minlength=len(centres))
        if sizes.min() >= max(1, least_points):
            break
        centres = _settled(points, np.delete(centres, sizes.argmin(), axis=0))
    return np.asarray(centres)


def _settled(points: Array, centres: Array) -> Array:
    for _ in range(_LLOYD_ROUNDS):
        members = np.eye(len(centres))[nearest(points, centres)]
        members = members[:, members.any(axis=0)]
        centres = members.T @ points / members.sum(axis=0)[:, None]
    return centres


def clustered(previous: Mixtures, frames: Array, occupancy: Array, settings: Settings) -> Mixtures:
    """New mixtures from a hard alignment, (frames, states) of ones and zeros."""
    # A full covariance needs more frames than dimensions to be invertible.
    least = max(settings.frames_per_mixture, frames.shape[1] + 1 if previous.full else 2)
    states = []
    for state in range(previous.states):
        points = frames[occupancy[:, state] > 0]
        if not len(points):
            states.append(previous.select(np.array([state])))
            continue
        centres = lbg(points, settings.mixtures if len(points) >= 2 * least else 1, least)
        seen = Statistics.of(points, np.eye(len(centres))[nearest(points, centres)], previous.full)
        shape = Mixtures(centres, np.zeros_like(seen.squares), np.ones(len(centres)), np.array([0, len(centres)]))
        states.append(shape.updated(seen))
    return Mixtures.joined(states)


def moves_from_durations(occupancy: Array, takes: int, prior_moves: Array) -> Array:
    """Stay with probability (d − 1) / d for a mean duration of d frames; the ways out keep their prior proportions."""
    stay = np.maximum(1 - 1 / np.maximum(occupancy.sum(axis=0) / takes, 1), _LEAST_STAY)
    moves = normalised_moves(prior_moves * (np.arange(prior_moves.shape[1]) > 0)) * (1 - stay)[:, None]
    moves[:, 0] = stay
    return np.asarray(moves)
