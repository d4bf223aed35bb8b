"""Online adaptation by recursive EM (Vaičiulytė and Sakalauskas), which needs no backward pass and keeps no audio."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array, kernel
from ..models.gaussians import Mixtures, Statistics
from ..models.generic import GenericModel
from ..models.recursions import log, onward_viterbi
from ..models.word_model import WordModel
from .margin import crowding_offsets

# Examples may come to outweigh the takes by this much. Past it the older examples fade, so the takes always count.
_MOST_WEIGHT = 2.0
_REMEMBERED_VOICES = 6


@kernel
def _log_density(frame: Array, mean: Array, spread: Array, floor: Array) -> float:
    """Without the constant. `spread` is (dimensions, 1) for a diagonal covariance, else the whole matrix."""
    size, total = len(frame), 0.0
    if spread.shape[1] == 1:
        for d in range(size):
            variance = max(spread[d, 0], floor[d])
            total += (frame[d] - mean[d]) ** 2 / variance + np.log(variance)
        return -0.5 * total
    root, whitened = np.zeros((size, size)), np.empty(size)  # Cholesky, solving as it goes
    for i in range(size):
        whitened[i] = frame[i] - mean[i]
        for j in range(i + 1):
            rest = spread[i, j]
            for k in range(j):
                rest -= root[i, k] * root[j, k]
            root[i, j] = np.sqrt(max(rest, 1e-3 * floor[i])) if i == j else rest / root[j, j]
            whitened[i] = whitened[i] / root[i, i] if i == j else whitened[i] - root[i, j] * whitened[j]
        total += whitened[i] ** 2 + 2 * np.log(root[i, i])
    return -0.5 * total


@kernel
def _recursive_em(
    frames: Array, start: Array, transitions: Array, owners: Array, log_weights: Array, counts: Array, means: Array,
    spreads: Array, floor: Array, forward_only: bool,
) -> Array:  # fmt: skip
    """Updates `counts`, `means` and `spreads` after every frame, and returns each frame's shares."""
    shares, prior = np.zeros((len(frames), len(counts))), start.copy()
    for t in range(len(frames)):
        for c in range(len(counts)):
            shares[t, c] = (
                np.log(prior[owners[c]] + 1e-300)
                + log_weights[c]
                + _log_density(frames[t], means[c], spreads[c], floor)
            )
        top, total = shares[t].max(), 0.0
        for c in range(len(counts)):
            shares[t, c] = np.exp(shares[t, c] - top)
            total += shares[t, c]
        posterior = np.zeros(len(prior))
        for c in range(len(counts)):
            shares[t, c] /= total
            posterior[owners[c]] += shares[t, c]
            counts[c] += shares[t, c]
            # Equations 5 to 7 with g = φ / (ρ·t):  σ ← (1 − g)·(σ + g·(o − μ)(o − μ)ᵀ),  μ ← μ + g·(o − μ)
            gain = shares[t, c] / counts[c]
            for i in range(spreads.shape[1]):
                for j in range(spreads.shape[2]):
                    other = j if spreads.shape[2] > 1 else i
                    product = (frames[t, i] - means[c, i]) * (frames[t, other] - means[c, other])
                    spreads[c, i, j] = (1 - gain) * (spreads[c, i, j] + gain * product)
            for i in range(spreads.shape[1]):
                means[c, i] += gain * (frames[t, i] - means[c, i])
        # Equation 8, Chapman-Kolmogorov. The forward procedure would carry the posterior on instead.
        carried, prior = posterior if forward_only else prior, np.zeros(len(prior))
        for i in range(len(prior)):
            for j in range(len(prior)):
                prior[j] += carried[i] * transitions[i, j]
    return shares


def recursive_em(
    mixtures: Mixtures,
    counts: Array,
    start: Array,
    transitions: Array,
    frames: Array,
    floor: Array,
    forward_only: bool = False,
) -> tuple[Mixtures, Array]:
    """The mixtures after one pass over `frames`, and the (frames, components) shares. `counts` must be positive."""
    means, spreads = mixtures.means.copy(), mixtures.variances.reshape(*mixtures.means.shape, -1).copy()
    shares = _recursive_em(
        np.ascontiguousarray(frames, float), start, transitions, mixtures.owners, log(mixtures.weights),
        counts.astype(float), means, spreads, floor, forward_only,
    )  # fmt: skip
    return replace(mixtures, means=means, variances=spreads.reshape(mixtures.variances.shape)), shares


@dataclass(frozen=True)
class Adaptation:
    """What a word's examples have shown, kept apart from its takes so that it can be reset or carried over."""

    examples: int
    seen: Statistics
    voice: Array
    """The mean of the examples' voices."""

    def share(self, weight: Array) -> float:
        """How much of the word is made of its examples."""
        return float(self.seen.counts.sum() / (self.seen.counts.sum() + weight.sum()))

    def applied(self, model: WordModel, weight: Array, floor: Array, generic: GenericModel) -> WordModel:
        """`weight` is how many frames each of the model's own components counts for."""
        pooled = model.mixtures.updated(model.mixtures.as_statistics(weight) + self.seen)
        # A word that has heard a voice fits all that the voice says better, and would draw the errors of words that
        # have not. Left alone, that makes automatic adaptation feed on its own successes.
        handicap = self.share(weight) * generic.tuning.adaptation_cost / generic.tuning.acoustic_scale
        offsets = crowding_offsets(pooled.means, generic) - crowding_offsets(model.mixtures.means, generic) - handicap
        return replace(model, mixtures=replace(pooled, weights=model.mixtures.weights).offset(offsets).floored(floor))

    def carried(self, old: WordModel, new: WordModel) -> Adaptation | None:
        """For a relearned word: each old state hands its statistics to the new state that it aligns with."""
        if old.mixtures.full != new.mixtures.full:
            return None
        states = onward_viterbi(old.directions @ new.directions.T)[1][old.mixtures.owners]
        density = np.where(
            states[:, None] == new.mixtures.owners, new.mixtures.component_log_density(old.mixtures.means), -np.inf
        )
        heirs = np.eye(len(new.mixtures.weights))[density.argmax(axis=1)].T
        return replace(self, seen=self.seen.mixed(heirs))


def adapted(
    earlier: Adaptation | None, model: WordModel, weight: Array, floor: Array, frames: Array, voice: Array
) -> Adaptation:
    """`earlier` with one more example. `model` is the word with `earlier` applied."""
    transitions = model.transitions()[1:-1, 1:-1]
    transitions[-1, -1] = 1
    counts = weight + (earlier.seen.counts if earlier else 0)
    _, shares = recursive_em(model.mixtures, counts, np.eye(model.states)[0], transitions, frames, floor)
    seen = Statistics.of(frames, shares, model.mixtures.full)
    seen = earlier.seen + seen if earlier else seen
    fading = np.minimum(1, _MOST_WEIGHT * weight / np.maximum(seen.counts, 1e-9))
    examples = 1 + (earlier.examples if earlier else 0)
    voice = earlier.voice + (voice - earlier.voice) / min(examples, _REMEMBERED_VOICES) if earlier else voice
    return Adaptation(examples, seen.mixed(np.diag(fading)), voice)
