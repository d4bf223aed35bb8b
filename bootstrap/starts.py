"""Builds a word's first left-to-right model: by the thesis's bootstrap, or by one of its rivals (thesis 5.3)."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..learning.arrays import Array
from ..learning.models.gaussians import Mixtures, Statistics
from ..learning.models.generic import GenericModel
from ..learning.models.recursions import onward_viterbi
from ..learning.models.word_model import WordModel, normalised_moves
from ..learning.settings import Settings
from ..learning.training.floor import VarianceFloor
from ..learning.training.reestimation import prior_moves
from . import alignment
from .pruning import prune

# The thesis's bounds on a number of states that the alignment chooses, and its pace when the duration chooses.
_ALIGNED_STATES = (5, 25)
_FRAMES_PER_STATE = 2
# A merged state that the takes use less than this, on average, would force them all through a sound they do not make.
_LEAST_FRAMES = 1.0
_MOST_STATES = 200


@dataclass(frozen=True)
class Start:
    """The first model and what led to it. States are numbered as in the generic model."""

    model: WordModel
    occupancy: list[float] = field(default_factory=list)
    kept: list[int] = field(default_factory=list)
    decoded: list[list[int]] = field(default_factory=list)
    merged: list[int] = field(default_factory=list)


def first_model(
    generic: GenericModel,
    takes: Sequence[Array],
    floor: VarianceFloor,
    settings: Settings,
    stage: Callable[[str], None],
    others: Sequence[Array] = (),
) -> Start:
    """`takes` hold only the frames of the word and its context. `others` are decoded after them, and teach nothing."""
    count = _state_count(takes, generic.front_end.frame_seconds, settings)
    if settings.start in ("flat", "uniform"):
        count = count or _within_reach(
            round(np.mean([len(take) for take in takes]) / _FRAMES_PER_STATE), takes, settings
        )
        places = [(np.arange(len(take)) + 0.5) / len(take) for take in takes]
        if settings.start == "uniform":
            mixtures = floor(_from_places(takes, places, count))
        else:  # the whole word's variance has not collapsed, so it must not be scaled up as a floor is
            mixtures = _from_places(takes, places, 1).floored(floor.least).select(np.zeros(count, int))
        return Start(WordModel(mixtures, normalised_moves(prior_moves(count, settings.skips))))

    stage("prune")
    pruned = prune(generic.speech, takes, floor, settings)
    stage("align")
    decoded = [alignment.without_repeats(path) for path in pruned.model.decode(takes)]
    costs = alignment.cost_matrix(decoded, len(pruned.kept))
    emissions = [pruned.model.mixtures.log_emission(take) for take in takes]
    merged = np.array(_merged(decoded, costs, emissions, settings))
    paths = [_path_along(merged, emission)[1] for emission in emissions]
    durations = np.bincount(np.concatenate(paths), minlength=len(merged)) / len(takes)
    if count is None:
        count = _within_reach(int(np.clip((durations >= _LEAST_FRAMES).sum(), *_ALIGNED_STATES)), takes, settings)
    if settings.states is None and settings.state_seconds is None and count <= len(merged):
        chain = np.sort(np.argsort(-durations, kind="stable")[:count])
        mixtures, stays = pruned.model.mixtures.select(merged[chain]), np.maximum(durations[chain], 1.5)
    else:
        # Long states are divided and fleeting ones absorbed, so that each new state lasts about as long.
        places = _common_places(paths, len(merged))
        nearest = np.abs(np.concatenate(places) - (np.arange(count)[:, None] + 0.5) / count).argmin(axis=1)
        chain = np.sort(np.concatenate(paths)[nearest])
        if settings.prior_frames:  # the start is also the prior, so it keeps what the generic states knew
            mixtures = pruned.model.mixtures.select(merged[chain])
        else:
            mixtures = floor(_from_places(takes, places, count))
        stays = np.full(count, max(durations.sum() / count, 1.5))
    model = WordModel(mixtures, _first_moves(merged[chain], stays, costs, settings.skips))
    names, decoded = pruned.kept, decoded + [alignment.without_repeats(path) for path in pruned.model.decode(others)]
    return Start(
        model, pruned.occupancy.tolist(), names.tolist(), [names[d].tolist() for d in decoded], names[merged].tolist()
    )


def _state_count(takes: Sequence[Array], frame_seconds: float, settings: Settings) -> int | None:
    if settings.states is not None:
        return _within_reach(settings.states, takes, settings)
    if settings.state_seconds is None:
        return None
    seconds = float(np.mean([len(take) for take in takes])) * frame_seconds
    return _within_reach(round(seconds / settings.state_seconds), takes, settings)


def _within_reach(count: int, takes: Sequence[Array], settings: Settings) -> int:
    """No more states than the shortest take can pass through."""
    return max(1, min(count, _MOST_STATES, 1 + (min(map(len, takes)) - 1) * (1 + settings.skips)))


def _merged(decoded: list[list[int]], costs: Array, emissions: list[Array], settings: Settings) -> list[int]:
    if settings.start == "msa":
        return alignment.merge_all(decoded, costs)
    if settings.start == "best":
        return max(decoded, key=lambda chain: sum(_path_along(np.array(chain), emission)[0] for emission in emissions))
    return alignment.in_order_of_appearance(decoded, common_only=settings.start == "intersection")


def _path_along(chain: Array, log_emission: Array) -> tuple[float, Array]:
    """The best way through the chain, passing by any of its states: a merge holds states that some takes lack."""
    return onward_viterbi(log_emission[:, chain])


def _common_places(paths: Sequence[Array], states: int) -> list[Array]:
    """Each frame's place, from 0 to 1, on one time line for all takes.

    A merged state is an anchor, placed where the takes that visit it have it on average. Laying the states end to end
    instead would push apart takes that merely use different states for one sound, as different voices do.
    """
    own = [(np.arange(len(path)) + 0.5) / len(path) for path in paths]
    frames = np.array([np.bincount(path, minlength=states) for path in paths])
    sums = np.array([np.bincount(path, place, states) for path, place in zip(paths, own, strict=True)])
    centres, common = sums / np.maximum(frames, 1), sums.sum(axis=0) / np.maximum(frames.sum(axis=0), 1)
    return [
        np.interp(place, [0, *centre[visited], 1], [0, *np.sort(common[visited]), 1])
        for place, centre, visited in zip(own, centres, frames > 0, strict=True)
    ]


def _from_places(takes: Sequence[Array], places: Sequence[Array], count: int) -> Mixtures:
    """One Gaussian for each equal part of the time line."""
    frames, scaled = np.concatenate(takes), np.concatenate(places) * count
    shares = np.eye(count)[np.minimum(scaled.astype(int), count - 1)]
    for empty in np.flatnonzero(~shares.any(axis=0)):
        shares[np.abs(scaled - empty - 0.5).argmin(), empty] = 1
    blank = np.zeros((count, frames.shape[1]))
    return Mixtures.single(blank, blank).updated(Statistics.of(frames, shares))


def _first_moves(chain: Array, durations: Array, costs: Array, skips: int) -> Array:
    """The ways out of each state follow the transposed cost matrix, which has no self-loops; durations give those."""
    ahead = chain[np.minimum(np.arange(len(chain))[:, None] + np.arange(2 + skips), len(chain) - 1)]
    follows = np.where(ahead == chain[:, None], 1, costs.T[chain[:, None], ahead])
    leaving = prior_moves(len(chain), skips) * (follows + 0.1) * (np.arange(2 + skips) > 0)
    moves = normalised_moves(leaving) / durations[:, None]
    moves[:, 0] = 1 - 1 / durations
    return moves
