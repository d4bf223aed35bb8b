"""Fits the verdict to the marked guesses of many homes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import torch
from scipy.special import expit
from torch import Tensor, nn
from torch.nn import functional

from ...learning.arrays import Array
from ...learning.decoding.confidence import SETTINGS, Verdict
from ...learning.networks.layers import Layers
from ..optimising import minimise
from .cases import Cases

# A verdict may only rise (1) or fall (-1) with these, which keeps it sane on speech unlike any it was fitted on.
_RISING = ("whole_fit", "moving_fit", "weakest_third", "margin", "first_odds", "log_odds", "weakest_sound")
_FALLING = ("beaten", "rivals_fit", "shared_dip", "ordinary", "hiss_extra", "joined", "unevenness")
_DIRECTIONS = dict.fromkeys(_RISING, 1) | dict.fromkeys(_FALLING, -1)
_HIDDEN, _STEPS, _ROUGH_STEPS, _BATCH, _RATE, _DECAY = 48, 4000, 400, 512, 2e-2, 0.1
# Noise on the cues, in their standard deviations. Without it the network learns which corpus it is hearing.
_BLUR = 0.15
# Networks from different starts disagree where the guesses are few, so several are averaged.
_NETWORKS = 6


class _Monotone(nn.Module):  # type: ignore[misc]
    """One hidden layer. Half of its units speak for the word and half against."""

    def __init__(self, cues: Sequence[str]) -> None:
        super().__init__()
        directions = [_DIRECTIONS.get(name, 0) for name in (*cues, *SETTINGS)]
        self._sides = torch.tensor([1.0, -1.0]).repeat(_HIDDEN // 2)
        self._signs = torch.outer(torch.tensor(directions).float(), self._sides)
        self.inner, self.inner_bias = (
            nn.Parameter(0.15 * torch.randn(self._signs.shape)),
            nn.Parameter(torch.zeros(_HIDDEN)),
        )
        self.outer, self.outer_bias = nn.Parameter(torch.full((_HIDDEN,), 0.2)), nn.Parameter(torch.zeros(1))

    def parts(self) -> tuple[Tensor, Tensor, Tensor, Tensor]:
        inner = torch.where(self._signs == 0, self.inner, self.inner.abs() * self._signs)
        return inner, (self.outer.abs() * self._sides)[:, None], self.inner_bias, self.outer_bias

    def forward(self, inputs: Tensor) -> Tensor:
        inner, outer, inner_bias, outer_bias = self.parts()
        return (functional.relu(inputs @ inner + inner_bias) @ outer + outer_bias)[:, 0]


def fitted(cases: Cases, networks: int = _NETWORKS) -> Verdict:
    bounds = np.quantile(cases.evidence, [0.0005, 0.9999], axis=0).astype(np.float32)
    inputs = np.column_stack([np.clip(cases.evidence, *bounds), cases.settings]).astype(np.float32)
    # Nearly all guesses are plain cases. A rough fit finds the others, which are then drawn more often.
    rough = _network(cases, inputs, np.where(cases.right, 3, 1), _ROUGH_STEPS, 0)(inputs)[:, 0]
    doubt = np.sqrt(np.abs(cases.right - expit(rough)) + 0.003)
    return Verdict(_mean_of([_network(cases, inputs, doubt, _STEPS, seed) for seed in range(networks)]), bounds)


def _mean_of(networks: list[Layers]) -> Layers:
    """One wider network, whose log odds are the mean of theirs."""
    inner, outer = zip(*(network.weights for network in networks), strict=True)
    inner_bias, outer_bias = zip(*(network.biases for network in networks), strict=True)
    weights = np.hstack(inner), np.vstack(outer) / len(networks)
    return Layers(weights, (np.concatenate(inner_bias), np.mean(outer_bias, axis=0)))


def _network(cases: Cases, inputs: Array, interest: Array, steps: int, seed: int) -> Layers:
    """Guesses are drawn by their weight times their `interest`, and counted so that each still has its weight."""
    torch.manual_seed(seed)
    shares = cases.weights * interest
    drawn = np.random.default_rng(seed).choice(len(shares), (steps, _BATCH), p=shares / shares.sum())
    mean, deviation = inputs[drawn[:100].ravel()].mean(axis=0), inputs[drawn[:100].ravel()].std(axis=0) + 1e-6
    counts = shares.sum() / cases.weights[cases.right].sum() / interest
    standard, truth, counted = (
        torch.tensor(part).float() for part in ((inputs - mean) / deviation, cases.right, counts)
    )
    network, batches = _Monotone(cases.cues), iter(torch.from_numpy(drawn))
    blur = torch.tensor([_BLUR] * len(cases.cues) + [0.0] * len(SETTINGS))

    def loss() -> Tensor:
        rows = next(batches)
        odds = network(standard[rows] + blur * torch.randn(_BATCH, len(blur)))
        return functional.binary_cross_entropy_with_logits(odds, truth[rows], counted[rows])

    minimise(network, loss, steps, _RATE, _DECAY)
    parts = [part.detach().numpy().copy() for part in network.parts()]
    return Layers(tuple(parts[:2]), tuple(parts[2:])).taking_raw(mean, deviation)
