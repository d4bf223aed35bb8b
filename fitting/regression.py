"""Fits a decider: one hidden layer, whose log odds may only rise or only fall with some features.

That keeps it sane on speech unlike any that it was fitted on.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import binary_cross_entropy_with_logits, cross_entropy

from ..learning.arrays import Array
from ..learning.networks.layers import Layers
from .optimising import exported, minimise

_HIDDEN, _STEPS, _BATCH, _RATE, _DECAY = 192, 12000, 512, 1e-2, 0.2
# Noise on the features, in their standard deviations. Without it the network learns which corpus it is hearing.
_BLUR = 0.33
# Networks from different starts disagree where the trials are few, so several are averaged.
_NETWORKS = 4
# A rare class is drawn more often: by this power of its size.
_BALANCE = 0.6
_FEW_HIDDEN, _FEW_DECAY, _FEW_STEPS = 32, 4.0, 1000


class _Monotonic(nn.Sequential):  # type: ignore[misc]
    """`directions` are of the features, `sides` of the hidden units and `outputs` of those: 1, -1, or 0 for either."""

    def __init__(self, directions: Sequence[int], sides: Sequence[int], outputs: Sequence[int], seed: int) -> None:
        torch.manual_seed(seed)
        super().__init__(nn.Linear(len(directions), len(sides)), nn.ReLU(), nn.Linear(len(sides), len(outputs)))
        inner, units, outer = map(torch.tensor, (directions, sides, outputs))
        self._signs = {0: units[:, None] * inner, 2: outer[:, None] * units}
        self._unseen = (units[:, None] == 0) & (inner != 0)

    def constrained(self) -> _Monotonic:
        for layer, signs in self._signs.items():
            self[layer].weight.data.masked_fill_(self[layer].weight * signs < 0, 0)
        self[0].weight.data.masked_fill_(self._unseen, 0)
        return self


def plain_fit(name: str, features: Array, right: Array, directions: Sequence[int], prior: float) -> dict[str, Array]:
    """For a few thousand trials that all count alike. `prior` is added to the log odds."""
    network = _Monotonic(directions, [1, -1] * (_FEW_HIDDEN // 2), [1], 0)
    mean, deviation = features.mean(axis=0), features.std(axis=0)
    given, wanted = torch.from_numpy((features - mean) / deviation).float(), torch.from_numpy(right).float()

    def loss() -> Tensor:
        first, _, last = network.constrained()
        penalty = _FEW_DECAY / 2 * (first.weight.square().sum() + last.weight.square().sum()) / len(right)
        return binary_cross_entropy_with_logits(network(given)[:, 0], wanted) + penalty

    minimise(network, loss, _FEW_STEPS, 0.03, 0)
    network.constrained()[2].bias.data += prior
    bounds = np.array([features.min(axis=0), features.max(axis=0)], np.float32)
    return exported(network).taking_raw(mean, deviation).arrays(name) | {f"{name}.bounds": bounds}


def fit_by_class(
    features: Array,
    classes: Array,
    shares: Array,
    right: Sequence[bool],
    directions: Sequence[int],
    networks: int = _NETWORKS,
) -> tuple[Layers, Array]:
    """Gives the logits of the classes, for trials that count by their `shares`; and the features' bounds.

    `right` says which classes are. No rising feature speaks against one of those, or for another.
    """
    bounds, rng = np.quantile(features, [0.0002, 0.9999], axis=0).astype(np.float32), np.random.default_rng(0)
    features, sizes = np.clip(features, *bounds), np.bincount(classes, shares, len(right))
    drawn = shares / sizes[classes] ** _BALANCE
    drawn = rng.choice(len(drawn), (networks, _STEPS, _BATCH), p=drawn / drawn.sum())
    some = features[drawn[0, :100].ravel()]
    mean, deviation = some.mean(axis=0), np.where(np.ptp(bounds, axis=0), some.std(axis=0), 1)
    given, wanted = torch.from_numpy((features - mean) / deviation).float(), torch.from_numpy(classes)
    blur = torch.tensor([_BLUR * (len(np.unique(column)) > 2) for column in some.T])

    def trained(seed: int) -> Layers:
        network = _Monotonic(directions, [1, -1, 0] * (_HIDDEN // 3), [1 if each else -1 for each in right], seed)
        batches = iter(torch.from_numpy(drawn[seed]))

        def loss() -> Tensor:
            rows = next(batches)
            return cross_entropy(
                network.constrained()(given[rows] + blur * torch.randn(_BATCH, len(blur))), wanted[rows]
            )

        minimise(network, loss, _STEPS, _RATE, _DECAY)
        return exported(network.constrained()).taking_raw(mean, deviation)

    return _mean_of(list(map(trained, range(networks)))).shifted(_BALANCE * np.log(sizes + 1e-9)), bounds


def _mean_of(networks: list[Layers]) -> Layers:
    """One wider network, whose outputs are the mean of theirs."""
    inner, outer = zip(*(network.weights for network in networks), strict=True)
    inner_bias, outer_bias = zip(*(network.biases for network in networks), strict=True)
    weights = np.hstack(inner), np.vstack(outer) / len(networks)
    return Layers(weights, (np.concatenate(inner_bias), np.mean(outer_bias, axis=0)))
