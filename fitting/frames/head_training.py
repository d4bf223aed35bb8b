"""Trains the head: each frame must pick its partner out of a crowd (InfoNCE), and name its phone if known."""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from ...learning.arrays import Array
from ...learning.networks.head import Head
from ...learning.networks.taps import Tap, Taps, width
from ..optimising import exported, minimise
from .pairs import Batch, Pairs
from .phones import CLASSES
from .reels import Reels, columns_for

_CLASS_COUNTS = [len(CLASSES), 3 * len(CLASSES), len(CLASSES)]


@dataclass(frozen=True)
class Recipe:
    taps: Taps = (Tap("pool3", -2), Tap("pool3", 2), Tap("pool4", 0), Tap("pool5", -1), Tap("output", -5))
    hidden: tuple[int, ...] = (384, 384)
    dimensions: int = 96
    steps: int = 14000
    pairs: int = 384
    rate: float = 2e-3
    decay: float = 0.1
    dropout: float = 0.05
    temperature: float = 0.07
    pair_weight: float = 1.0
    phone_weight: float = 0.6


class Trainee(nn.Module):  # type: ignore[misc]
    """Dense layers with a linear way round them, which keeps what the training languages never needed."""

    def __init__(self, recipe: Recipe, reels: Reels) -> None:
        super().__init__()
        self.recipe, self._reels, columns = recipe, reels, columns_for(recipe.taps)
        self._gain = torch.tensor((reels.scale.step / reels.scale.deviation)[columns]).bfloat16()
        sizes = (width(recipe.taps), *recipe.hidden)
        self.layers = nn.ModuleList(nn.Linear(*pair) for pair in itertools.pairwise(sizes))
        self.out, self.around = nn.Linear(sizes[-1], recipe.dimensions), nn.Linear(sizes[0], recipe.dimensions, False)
        self.phones = nn.Linear(sizes[-1], sum(_CLASS_COUNTS))
        # Drawing fresh masks would take longer than the layers do.
        self._masks = (torch.rand(8192, sizes[0] + max(sizes)) >= recipe.dropout).bfloat16() / (1 - recipe.dropout)

    def values_at(self, frames: Array) -> Tensor:
        return torch.from_numpy(self._reels.gathered(frames, self.recipe.taps)).bfloat16() * self._gain

    def forward(self, values: Tensor) -> tuple[Tensor, Tensor]:
        """The frames before scaling, and the phone scores."""
        with torch.autocast("cpu", torch.bfloat16):
            hidden = values = self._thinned(values)
            for layer in self.layers:
                hidden = self._thinned(functional.relu(layer(hidden)))
            return (self.out(hidden) + self.around(values)).float(), self.phones(hidden).float()

    def _thinned(self, values: Tensor) -> Tensor:
        if not (self.training and self.recipe.dropout):
            return values
        row, column = (int(torch.randint(a - b, ())) for a, b in zip(self._masks.shape, values.shape, strict=True))
        return values * self._masks[row : row + len(values), column : column + values.shape[1]]

    def loss(self, batch: Batch) -> Tensor:
        frames, phones = self(self.values_at(batch.frames))
        named = sum(
            functional.cross_entropy(scores, torch.from_numpy(truth), ignore_index=-1)
            for scores, truth in zip(phones.split(_CLASS_COUNTS, dim=1), batch.phones.T, strict=True)
        )
        paired = pairing_loss(frames, batch.unfair, self.recipe.temperature) if self.recipe.pair_weight else 0
        return self.recipe.pair_weight * paired + self.recipe.phone_weight * torch.as_tensor(named)

    def head(self) -> Head:
        scale, columns = self._reels.scale, columns_for(self.recipe.taps)
        around = self.around.weight.detach().numpy().T.copy()
        layers = exported([*self.layers, self.out])
        return Head(self.recipe.taps, scale.mean[columns], scale.deviation[columns], layers, around)

    def log_chances(self, frames: Array) -> Array:
        """(frames, CLASSES), natural log."""
        thirds = self(self.values_at(frames))[1].split(_CLASS_COUNTS, dim=1)[1].log_softmax(dim=1)
        return np.asarray(thirds.reshape(len(frames), -1, 3).logsumexp(dim=2).detach().numpy())


def pairing_loss(vectors: Tensor, unfair: Array, temperature: float) -> Tensor:
    """The second half of `vectors` are the partners of the first. `unfair` rivals are left out of the crowd."""
    partners = np.roll(np.arange(len(vectors)), len(vectors) // 2)
    hidden = unfair.copy()
    hidden[np.arange(len(vectors)), partners] = False
    directions = functional.normalize(vectors, dim=1)
    scores = torch.addmm(torch.from_numpy(hidden * np.float32(-30)), directions, directions.T / temperature)
    return functional.cross_entropy(scores, torch.from_numpy(partners))


def trained(recipe: Recipe, reels: Reels, pairs: Pairs) -> Trainee:
    torch.manual_seed(0)
    trainee, rng = Trainee(recipe, reels), np.random.default_rng(0)
    minimise(trainee, lambda: trainee.loss(pairs.draw(recipe.pairs, rng)), recipe.steps, recipe.rate, recipe.decay)
    return trainee
