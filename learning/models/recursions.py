"""Forward-backward and Viterbi for any topology, in the log domain (thesis 3.3)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, kernel

# A term this many nats below another cannot change their sum in double precision.
_NEGLIGIBLE = 37.0


@dataclass(frozen=True)
class Topology:
    """The allowed transitions as a list of arcs. Probabilities are natural logs; a forbidden one is minus infinity."""

    log_start: Array
    log_end: Array
    sources: Array
    targets: Array
    log_arcs: Array

    @staticmethod
    def of(start: Array, transitions: Array, end: Array) -> Topology:
        """From linear probabilities; `transitions[i, j]` is that of going from `i` to `j`."""
        sources, targets = (np.ascontiguousarray(ends) for ends in np.nonzero(transitions))
        return Topology(log(start), log(end), sources, targets, np.log(transitions[sources, targets]))

    @property
    def parts(self) -> tuple[Array, Array, Array, Array, Array]:
        return self.log_start, self.log_end, self.sources, self.targets, self.log_arcs


@dataclass(frozen=True)
class Posteriors:
    log_likelihood: float
    occupancy: Array
    """(frames, states): the probability of each state at each frame."""
    transition_counts: Array
    """(states, states): the expected number of times each transition was taken."""


def log(probabilities: Array) -> Array:
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(np.asarray(probabilities, float)))


def forward_backward(topology: Topology, log_emission: Array) -> Posteriors:
    """`log_emission` is (frames, states). With no possible path the likelihood is minus infinity and the rest zero."""
    return Posteriors(*_forward_backward(_checked(topology, log_emission), *topology.parts))


def uniform_posteriors(log_emission: Array) -> Posteriors:
    """As `forward_backward`, where all starts and transitions are equally likely, so that no frame tells of another."""
    best = log_emission.max(axis=1, keepdims=True)
    shares = np.exp(log_emission - best)
    totals = shares.sum(axis=1, keepdims=True)
    occupancy, log_likelihood = shares / totals, float((best + np.log(totals / shares.shape[1])).sum())
    return Posteriors(log_likelihood, occupancy, occupancy[:-1].T @ occupancy[1:])


def viterbi(topology: Topology, log_emission: Array) -> tuple[float, Array]:
    """The log probability of the best path and its state at each frame."""
    return _viterbi(_checked(topology, log_emission), *topology.parts)


def onward_viterbi(log_emission: Array) -> tuple[float, Array]:
    """As `viterbi`, for a path that never goes back but may start, end and pass states by anywhere, at no cost."""
    anywhere = np.ones(log_emission.shape[1])
    return viterbi(Topology.of(anywhere, np.triu(np.outer(anywhere, anywhere)), anywhere), log_emission)


def best_path_posteriors(topology: Topology, log_emission: Array) -> Posteriors:
    """As `forward_backward`, but giving all the probability to the best path."""
    score, path = viterbi(topology, log_emission)
    occupancy = np.eye(log_emission.shape[1])[path] * np.isfinite(score)
    return Posteriors(score, occupancy, occupancy[:-1].T @ occupancy[1:])


def _checked(topology: Topology, log_emission: Array) -> Array:
    if log_emission.ndim != 2 or not len(log_emission) or log_emission.shape[1] != len(topology.log_start):
        raise ValueError(f"emissions of shape {log_emission.shape} do not fit {len(topology.log_start)} states")
    return np.ascontiguousarray(log_emission, np.float64)


@kernel
def _log_add(a: float, b: float) -> float:
    high, low = max(a, b), min(a, b)
    return high + float(np.log1p(np.exp(low - high))) if low > high - _NEGLIGIBLE else high


@kernel
def _forward_backward(
    log_emission: Array, log_start: Array, log_end: Array, sources: Array, targets: Array, log_arcs: Array
) -> tuple[float, Array, Array]:
    frames, states = log_emission.shape
    alpha, beta = np.full((frames, states), -np.inf), np.full((frames, states), -np.inf)
    occupancy, counts = np.zeros((frames, states)), np.zeros((states, states))
    total = -np.inf
    for state in range(states):
        alpha[0, state], beta[-1, state] = log_start[state] + log_emission[0, state], log_end[state]
    for t in range(1, frames):
        for arc in range(len(log_arcs)):
            i, j = sources[arc], targets[arc]
            alpha[t, j] = _log_add(alpha[t, j], alpha[t - 1, i] + log_arcs[arc] + log_emission[t, j])
    for state in range(states):
        total = _log_add(total, alpha[-1, state] + log_end[state])
    if total == -np.inf:
        return total, occupancy, counts
    for t in range(frames - 1, -1, -1):
        for state in range(states):
            if alpha[t, state] + beta[t, state] > total - _NEGLIGIBLE:
                occupancy[t, state] = np.exp(alpha[t, state] + beta[t, state] - total)
        for arc in range(len(log_arcs) if t else 0):
            i, j = sources[arc], targets[arc]
            onward = log_arcs[arc] + log_emission[t, j] + beta[t, j]
            # Arcs that no path of any weight takes add nothing to the posteriors of earlier frames either.
            if alpha[t - 1, i] + onward > total - _NEGLIGIBLE:
                beta[t - 1, i] = _log_add(beta[t - 1, i], onward)
                counts[i, j] += np.exp(alpha[t - 1, i] + onward - total)
    return total, occupancy, counts


@kernel
def _viterbi(
    log_emission: Array, log_start: Array, log_end: Array, sources: Array, targets: Array, log_arcs: Array
) -> tuple[float, Array]:
    frames, states = log_emission.shape
    best, came_from = np.full((frames, states), -np.inf), np.zeros((frames, states), np.int64)
    for state in range(states):
        best[0, state] = log_start[state] + log_emission[0, state]
    for t in range(1, frames):
        for arc in range(len(log_arcs)):
            i, j = sources[arc], targets[arc]
            score = best[t - 1, i] + log_arcs[arc] + log_emission[t, j]
            if score > best[t, j]:
                best[t, j], came_from[t, j] = score, i
    total, path = -np.inf, np.zeros(frames, np.int64)
    for state in range(states):
        if best[-1, state] + log_end[state] > total:
            total, path[-1] = best[-1, state] + log_end[state], state
    for t in range(frames - 1, 0, -1):
        path[t - 1] = came_from[t, path[t]]
    return total, path
