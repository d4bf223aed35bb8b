"""A discrete HMM recogniser, for comparison: LPC cepstra, a codebook, and scaled forward and backward passes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..learning.arrays import Array, kernel
from ..learning.features.cepstra import POWER_FLOOR, PRE_EMPHASIS, all_pole_cepstra
from ..learning.features.frontend import FrontEnd
from ..learning.features.space import FeatureSpace
from ..learning.features.tuning import CEPSTRAL
from ..learning.models.recursions import Posteriors, Topology, forward_backward
from ..learning.training.viterbi_training import lbg, nearest

_ORDER = 12
_CODEBOOK = 64
_ITERATIONS = 10
# Imagined sightings of each symbol in each state, or one unseen symbol would rule a word out.
_PRIOR_COUNT = 0.05
# The bins up to 4 kHz: linear prediction as on 8 kHz audio.
_BINS = 129


class _LpcStream:
    def feed(self, spectrum: Array) -> Array:
        power = (spectrum.astype(float) ** 2 * PRE_EMPHASIS + POWER_FLOOR)[:, :_BINS]
        cepstra = all_pole_cepstra(np.ascontiguousarray(np.fft.irfft(power)[:, : _ORDER + 1]))
        return np.asarray(cepstra[:, 1:], np.float32)


_LIFTER = 1 + _ORDER / 2 * np.sin(np.pi * np.arange(1, _ORDER + 1) / _ORDER)
SPACE = FeatureSpace(
    FrontEnd("lpcc", _LpcStream, _ORDER, 0, 0, CEPSTRAL),
    np.zeros(_ORDER, np.float32),
    np.diag(_LIFTER).astype(np.float32),
)


@kernel
def scaled_passes(start: Array, transitions: Array, emission: Array) -> tuple[float, Array, Array]:
    """Rabiner's scaled passes on linear (frames, states) emissions. The backward pass reuses the forward scales."""
    frames, states = emission.shape
    alpha, beta, scales = np.zeros((frames, states)), np.ones((frames, states)), np.zeros(frames)
    counts, log_likelihood = np.zeros((states, states)), 0.0
    for t in range(frames):
        for j in range(states):
            for i in range(states if t else 0):
                alpha[t, j] += alpha[t - 1, i] * transitions[i, j]
            alpha[t, j] = (alpha[t, j] if t else start[j]) * emission[t, j]
            scales[t] += alpha[t, j]
        for j in range(states):
            alpha[t, j] /= scales[t]
        log_likelihood += np.log(scales[t])
    for t in range(frames - 2, -1, -1):
        for i in range(states):
            beta[t, i] = 0.0
            for j in range(states):
                onward = transitions[i, j] * emission[t + 1, j] * beta[t + 1, j] / scales[t + 1]
                beta[t, i] += onward
                counts[i, j] += alpha[t, i] * onward
    return log_likelihood, alpha * beta, counts


@dataclass(frozen=True)
class DiscreteModel:
    transitions: Array
    symbols: Array
    """(symbols, states): the probability of each symbol in each state."""
    scaled: bool

    def posteriors(self, sequence: Array) -> Posteriors:
        start = np.eye(len(self.transitions))[0]
        if self.scaled:
            return Posteriors(*scaled_passes(start, self.transitions, self.symbols[sequence]))
        return forward_backward(
            Topology.of(start, self.transitions, np.ones(len(start))), np.log(self.symbols[sequence])
        )

    @staticmethod
    def trained(sequences: Sequence[Array], states: int, symbols: int, scaled: bool) -> DiscreteModel:
        """Left-right with jumps of at most two, from equal segments."""
        allowed, seen = sum(np.eye(states, k=k) for k in range(3)), np.eye(symbols)[np.concatenate(sequences)].T
        occupancy = np.concatenate([np.eye(states)[np.arange(len(s)) * states // len(s)] for s in sequences])
        counts = np.eye(states) * 10
        for _ in range(_ITERATIONS + 1):
            emitted, moved = seen @ occupancy + _PRIOR_COUNT, counts + 0.5 * allowed
            model = DiscreteModel(moved / moved.sum(axis=1, keepdims=True), emitted / emitted.sum(axis=0), scaled)
            found = [model.posteriors(sequence) for sequence in sequences]
            occupancy, counts = (
                np.concatenate([f.occupancy for f in found]),
                np.sum([f.transition_counts for f in found], axis=0),
            )
        return model


class DiscreteRecognizer:
    def __init__(self, takes: dict[str, list[Array]], states: int, scaled: bool) -> None:
        self._codebook = lbg(np.concatenate([take for some in takes.values() for take in some]), _CODEBOOK, 1)
        self._models = {
            word: DiscreteModel.trained(
                [nearest(take, self._codebook) for take in some], states, len(self._codebook), scaled
            )
            for word, some in takes.items()
        }

    def best(self, frames: Array) -> str:
        sequence = nearest(frames, self._codebook)
        return max(self._models, key=lambda word: self._models[word].posteriors(sequence).log_likelihood)
