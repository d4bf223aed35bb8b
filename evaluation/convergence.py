"""Table 2 of the recursive EM paper: how near each online estimator comes to the model that made its data."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..learning.arrays import Array
from ..learning.models.gaussians import Mixtures
from ..learning.training.adaptation import recursive_em

# The paper's model, less its first state, which nothing reaches.
_START = np.array([0.8, 0.2, 0, 0])
_TRANSITIONS = np.array([[0.6, 0.3, 0.1, 0], [0, 0.6, 0.3, 0.1], [0, 0, 0.6, 0.4], [0, 0, 0, 1]])
_WORD_FRAMES, _WORDS, _REPEATS = 10, 80, 100
_START_WEIGHT = 10.0
_ESTIMATORS = {"Chapman-Kolmogorov": False, "forward only": True}


def _word(truth: Mixtures, rng: np.random.Generator) -> Array:
    states = [rng.choice(len(_START), p=_START)]
    while len(states) < _WORD_FRAMES:
        states.append(rng.choice(len(_START), p=_TRANSITIONS[states[-1]]))
    noise = rng.normal(size=(_WORD_FRAMES, truth.means.shape[1], 1))
    return np.asarray(truth.means[states] + (np.linalg.cholesky(truth.variances)[states] @ noise)[..., 0])


def _errors(dimensions: int, rng: np.random.Generator) -> list[tuple[float, float]]:
    """Root mean square errors of the means and covariances: at the start, then for each estimator."""
    roots = rng.normal(size=(len(_START), dimensions, 2 * dimensions)) / np.sqrt(2 * dimensions)
    truth = Mixtures.single(rng.normal(0, 1.5, (len(_START), dimensions)), roots @ roots.transpose(0, 2, 1))
    first = replace(
        truth, means=truth.means + rng.normal(0, 0.5, truth.means.shape), variances=np.ones_like(truth.means)
    ).as_full()
    words, estimates = [_word(truth, rng) for _ in range(_WORDS)], [first]
    for forward_only in _ESTIMATORS.values():
        estimate, counts = first, np.full(len(_START), _START_WEIGHT)
        for word in words:
            estimate, shares = recursive_em(
                estimate, counts, _START, _TRANSITIONS, word, np.full(dimensions, 1e-3), forward_only
            )
            counts = counts + shares.sum(axis=0)
        estimates.append(estimate)
    return [
        (np.sqrt(np.mean((e.means - truth.means) ** 2)), np.sqrt(np.mean((e.variances - truth.variances) ** 2)))
        for e in estimates
    ]


def convergence(seed: int) -> list[dict[str, str | float]]:
    rows: list[dict[str, str | float]] = []
    for dimensions in (3, 5, 12):
        errors = np.mean(
            [_errors(dimensions, np.random.default_rng((seed, dimensions, n))) for n in range(_REPEATS)], axis=0
        )
        for name, (means, covariances) in zip(("starting guess", *_ESTIMATORS), errors.tolist(), strict=True):
            rows.append(
                {"dimensions": dimensions, "estimator": name, "mean_error": means, "covariance_error": covariances}
            )
    return rows
