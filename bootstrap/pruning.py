"""Retrains the generic ergodic model on a word's takes and prunes it to that word (thesis 5.2.2)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..learning.arrays import Array
from ..learning.models.gaussians import Mixtures
from ..learning.models.recursions import Topology, forward_backward, uniform_posteriors, viterbi
from ..learning.settings import Settings
from ..learning.training.floor import VarianceFloor

_THRESHOLDS = {"frequency": 0.02, "emission": 1e-5}
_LEAST_STATES = 4
# Imagined transitions out of each state, spread evenly, which keep the model ergodic.
_PRIOR_TRANSITIONS = 0.5


@dataclass(frozen=True)
class Ergodic:
    mixtures: Mixtures
    transitions: Array

    def topology(self) -> Topology:
        states = self.mixtures.states
        return Topology.of(np.full(states, 1 / states), self.transitions, np.ones(states))

    def decode(self, takes: Sequence[Array]) -> list[Array]:
        topology = self.topology()
        return [viterbi(topology, self.mixtures.log_emission(take))[1] for take in takes]

    def retrained(self, takes: Sequence[Array], floor: VarianceFloor, prior_frames: float) -> Ergodic:
        """One Baum-Welch iteration. With `prior_frames`, a state that few frames reach keeps most of what it knew."""
        posteriors = partial(forward_backward, self.topology()) if np.ptp(self.transitions) else uniform_posteriors
        found = [posteriors(self.mixtures.log_emission(take)) for take in takes]
        seen = self.mixtures.statistics(np.concatenate(takes), np.concatenate([take.occupancy for take in found]))
        counts = np.sum([take.transition_counts for take in found], axis=0) + _PRIOR_TRANSITIONS / self.mixtures.states
        estimated = self.mixtures.updated(seen)
        # An unvisited state still has its old variance, so a floor taken from that would be scaled up again.
        least = floor.under(estimated.select(np.flatnonzero(seen.counts >= min(1, seen.counts.max()))))
        if prior_frames:  # the prior stops the collapse that the factor makes up for
            least = least / floor.factor
        mixtures = estimated.drawn_to(self.mixtures, seen.counts, prior_frames).floored(least)
        return Ergodic(mixtures, counts / counts.sum(axis=1, keepdims=True))

    def keeping(self, states: Array) -> Ergodic:
        transitions = self.transitions[np.ix_(states, states)]
        return Ergodic(self.mixtures.select(states), transitions / transitions.sum(axis=1, keepdims=True))


@dataclass(frozen=True)
class Pruned:
    model: Ergodic
    kept: Array
    """The generic state that each state of `model` came from."""
    occupancy: Array
    """Each generic state's share of the takes' frames."""


def prune(generic: Mixtures, takes: Sequence[Array], floor: VarianceFloor, settings: Settings) -> Pruned:
    uniform = np.full((generic.states, generic.states), 1 / generic.states)
    model = Ergodic(generic, uniform).retrained(takes, floor, settings.prior_frames)
    decoded = np.concatenate(model.decode(takes))
    merit = occupancy = np.bincount(decoded, minlength=generic.states) / len(decoded)
    if settings.pruning == "emission":
        # Relative to each frame's best state, since the size of a density depends on the number of dimensions.
        emission = model.mixtures.log_emission(np.concatenate(takes))
        merit = np.exp((emission - emission.max(axis=1, keepdims=True)).max(axis=0))
    threshold = _THRESHOLDS[settings.pruning] if settings.prune_threshold is None else settings.prune_threshold
    count = max(_LEAST_STATES, int((merit >= threshold).sum()))
    kept = np.sort(np.argsort(-merit, kind="stable")[:count])
    return Pruned(model.keeping(kept).retrained(takes, floor, settings.prior_frames), kept, occupancy)
