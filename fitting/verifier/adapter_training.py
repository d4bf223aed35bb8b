"""Trains the adapters, so that speech in noise and echo gives the frames that it would in quiet."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from ...learning.arrays import Array
from ...learning.features.space import FeatureSpace
from ...learning.networks.whisper import HEAD_WIDTH, TAPPED_LAYERS, Adapters, Memory
from ...simulation.sounds import Random
from ..optimising import minimise
from .drills import Drill, Spoiler

_WIDTH, _BATCH, _RATE, _DECAY = 128, 8, 2e-3, 0.02
# Frames heard besides the piece, which vary as they do from a take to a proposal.
_AROUND = (16, 30)


class Adapted(nn.Module):  # type: ignore[misc]
    """The encoder as the graph runs it, with its own weights frozen."""

    def __init__(self, weights: Mapping[str, Array], memory: Memory, precision: torch.dtype = torch.bfloat16) -> None:
        super().__init__()
        self._frozen = {name: torch.tensor(array).to(precision) for name, array in weights.items()}
        self._memory = [torch.tensor(part).to(precision) for part in (memory.keys, memory.values, memory.log_sizes)]
        places, width = len(memory.keys) + 1, len(weights["conv1.bias"])
        self.inward = nn.Parameter(torch.randn(places, width, _WIDTH) / width**0.5)
        self.biases = nn.Parameter(torch.zeros(places, _WIDTH))
        self.outward = nn.Parameter(torch.zeros(places, _WIDTH, width))

    def adapters(self) -> Adapters:
        return Adapters(
            *(part.detach().numpy().astype(np.float16) for part in (self.inward, self.biases, self.outward))
        )

    def forward(self, mel: Tensor) -> Tensor:
        rows = mel.transpose(1, 2).to(self._memory[0].dtype)
        for name, stride in (("conv1", 1), ("conv2", 2)):
            rows = functional.gelu(functional.conv1d(rows, *self._part(name), stride, 1))
        frames = self._adapted(
            0, rows.transpose(1, 2).float() + self._frozen["embed_positions.weight"][: rows.shape[2]]
        )
        outputs = []
        for number in range(len(self.inward) - 1):
            frames = self._adapted(number + 1, self._layer(number, frames))
            outputs.append(frames)
        return torch.cat(outputs[-TAPPED_LAYERS:], dim=2)

    def _part(self, name: str) -> tuple[Tensor, Tensor | None]:
        return self._frozen[f"{name}.weight"], self._frozen.get(f"{name}.bias")

    def _adapted(self, place: int, frames: Tensor) -> Tensor:
        plain = functional.layer_norm(frames, frames.shape[-1:])
        inward, biases, outward = (p[place].to(self._memory[0].dtype) for p in (self.inward, self.biases, self.outward))
        return frames + functional.relu(plain.to(inward.dtype) @ inward + biases) @ outward

    def _layer(self, number: int, frames: Tensor) -> Tensor:
        old_keys, old_values, log_sizes = (part[number] for part in self._memory)

        def linear(values: Tensor, name: str) -> Tensor:
            return functional.linear(values, *self._part(f"layers.{number}.{name}"))

        def normalised(name: str) -> Tensor:
            scale, shift = self._part(f"layers.{number}.{name}")
            return functional.layer_norm(frames, frames.shape[-1:]).to(scale.dtype) * scale + shift

        heard = normalised("self_attn_layer_norm")
        queries, keys, values = (
            linear(heard, f"self_attn.{letter}_proj").unflatten(2, (-1, HEAD_WIDTH)).transpose(1, 2) for letter in "qkv"
        )
        keys, values = (
            torch.cat([own, old.expand(len(own), -1, -1, -1)], dim=2)
            for own, old in ((keys, old_keys), (values, old_values))
        )
        sizes = functional.pad(log_sizes, (frames.shape[1], 0))[None, :, None]
        # Written out, since the library's fused attention is slow to differentiate on a CPU.
        mixed = torch.softmax(queries * HEAD_WIDTH**-0.5 @ keys.transpose(2, 3) + sizes, dim=3) @ values
        frames = frames + linear(mixed.transpose(1, 2).flatten(2), "self_attn.out_proj")
        return frames + linear(functional.gelu(linear(normalised("final_layer_norm"), "fc1")), "fc2")


def trained_adapters(
    network: Adapted, space: FeatureSpace, drills: Sequence[Drill], spoiler: Spoiler, steps: int, rng: Random
) -> Adapters:
    by_length = sorted(drills, key=lambda drill: drill.length)
    centre, projection = torch.tensor(space.centre), torch.tensor(space.projection)

    def loss() -> Tensor:
        near = int(rng.integers(len(by_length) - len(by_length) // 10))
        batch = [by_length[near + at] for at in rng.integers(len(by_length) // 10, size=_BATCH)]
        frames = batch[0].length + int(rng.integers(*_AROUND))
        posed = zip(*(spoiler.posed(drill, frames) for drill in batch), strict=True)
        mel, clean, weights = (torch.tensor(np.array(part)).float() for part in posed)
        cosines = functional.cosine_similarity((network(mel) - centre) @ projection, clean, dim=2)
        return ((1 - cosines) * weights).sum() / weights.sum()

    minimise(network, loss, steps, _RATE, _DECAY)
    return network.adapters()
