"""A left-to-right word model, and its place between two stretches of background."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Array, unit_length
from .gaussians import Mixtures
from .recursions import Topology, log, viterbi

_OPTIONAL_IN_STRINGS = 1


def allowed_moves(states: int, skips: int) -> Array:
    """(states, 2 + skips): whether state `s` may move `k` ahead. Moving on from the last state leaves the word."""
    allowed = np.arange(states)[:, None] + np.arange(2 + skips) < states
    allowed[-1, 1] = True
    return allowed


def normalised_moves(counts: Array) -> Array:
    counts = counts * allowed_moves(len(counts), counts.shape[1] - 2)
    return np.asarray(counts / counts.sum(axis=1, keepdims=True))


@dataclass(frozen=True)
class WordModel:
    mixtures: Mixtures
    moves: Array
    """(states, 2 + skips): the probability of staying, going on, and each skip."""
    lead: int = 0
    tail: int = 0
    """States before and after the word proper. They model how it begins and fades, and a decoder may pass them by."""
    duration: tuple[float, float] = (1.0, 1.0)
    """Mean and standard deviation of the word proper, in frames."""

    @property
    def states(self) -> int:
        return self.mixtures.states

    @cached_property
    def directions(self) -> Array:
        """(states, dimensions): the state means at unit length."""
        return unit_length(self.mixtures.state_means).astype(np.float32)

    @cached_property
    def log_arrivals(self) -> Array:
        """(2 + skips, states): the log probability of coming to each state from `k` behind."""
        arrivals = np.zeros(self.moves.T.shape)
        for k in range(min(len(arrivals), self.states)):
            arrivals[k, k:] = self.moves[: self.states - k, k]
        return log(arrivals)

    @cached_property
    def for_strings(self) -> WordModel:
        """Without the offsets, which are measured on sounds said alone and mislead within a string.

        Its faint edges are needed too: where words are expected, a word's loud part alone fits too often.
        """
        mixtures = replace(self.mixtures, weights=self.mixtures.within_states(self.mixtures.weights))
        lead, tail = min(self.lead, _OPTIONAL_IN_STRINGS), min(self.tail, _OPTIONAL_IN_STRINGS)
        longer = (self.states - lead - tail) / (self.states - self.lead - self.tail)
        return WordModel(mixtures, self.moves, lead, tail, (self.duration[0] * longer, self.duration[1] * longer))

    def transitions(self) -> Array:
        """(states + 2)²: the word's own transitions, with a first and last row for the background left empty."""
        matrix = np.zeros((self.states + 2, self.states + 2))
        states, moves = np.nonzero(self.moves)
        matrix[states + 1, states + 1 + moves] = self.moves[states, moves]
        return matrix

    def training_topology(self) -> Topology:
        """Silence, the whole word, silence (thesis Figure 3.11). Either silence may be missing."""
        matrix, start, end = self.transitions(), np.zeros(self.states + 2), np.zeros(self.states + 2)
        matrix[0, :2] = start[:2] = matrix[-1, -1] = end[-1] = 0.5
        end[-2] = self.moves[-1, 1]
        return Topology.of(start, matrix, end)

    @cached_property
    def decoding_topology(self) -> Topology:
        """As the decoders see the word: the background is free, and so are the ways into and out of the word."""
        matrix, start, end = self.transitions(), np.zeros(self.states + 2), np.zeros(self.states + 2)
        matrix[0, : self.lead + 2] = start[: self.lead + 2] = 1
        matrix[-2 - self.tail :, -1] = end[-2 - self.tail :] = 1
        return Topology.of(start, matrix, end)

    def align(self, log_ratios: Array) -> tuple[float, Array]:
        """The best score and each frame's state, given (frames, states) scores.

        Frames before the word get -1, and those after it get `states`.
        """
        score, path = viterbi(self.decoding_topology, between(np.zeros(len(log_ratios)), log_ratios))
        return score, path - 1

    def saved(self, prefix: str) -> tuple[dict[str, Array], dict[str, Any]]:
        arrays = self.mixtures.arrays(prefix) | {f"{prefix}.moves": self.moves}
        return arrays, {prefix: {"lead": self.lead, "tail": self.tail, "duration": self.duration}}

    @staticmethod
    def restored(arrays: dict[str, Array], facts: dict[str, Any], prefix: str, dimensions: int) -> WordModel:
        """The reverse of `saved`. The decoders trust these bounds, so they are checked here."""
        mixtures, moves = Mixtures.from_arrays(arrays, prefix, dimensions), arrays[f"{prefix}.moves"].astype(float)
        lead, tail = int(facts[prefix]["lead"]), int(facts[prefix]["tail"])
        mean, deviation = map(float, facts[prefix]["duration"])
        if not (
            moves.ndim == 2
            and len(moves) == mixtures.states
            and moves.shape[1] >= 2
            and (moves >= 0).all()
            and not moves[~allowed_moves(len(moves), moves.shape[1] - 2)].any()
            and min(lead, tail) >= 0
            and lead + tail < mixtures.states
            and 0 < mean < 1e6
            and 0 < deviation < 1e6
        ):
            raise ValueError(f"{prefix} is not a left-to-right model")
        return WordModel(mixtures, moves, lead, tail, (mean, deviation))


def between(background: Array, word: Array) -> Array:
    """(frames, states + 2) emissions: the word's, with the background's on either side."""
    return np.concatenate([background[:, None], word, background[:, None]], axis=1)
