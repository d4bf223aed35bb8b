"""Turns Whisper's published weights into a graph of its encoder that hears a short sound, in 8-bit integers.

Each layer attends to the sound's own frames and to a memory, which stands in for the padding up to 30 s. The memory and
the adapters are inputs, so that better ones need no new download.
"""

from __future__ import annotations

import itertools
from collections.abc import Mapping

import numpy as np

from ..arrays import Array
from .graph import Shape
from .transformer import Transformer
from .whisper import MEL_BANDS, TAPPED_LAYERS, Adapters, Memory

_END = 2**31


class _Encoder(Transformer):
    def _windows(self, rows: str, step: int) -> str:
        """Each row between its neighbours, which makes a convolution a product."""
        padded = self.add("Pad", rows, np.array([1, 0, 1, 0]))
        return self.add("Concat", *(self._slice(padded, at, at - 2 or _END, step=step) for at in range(3)), axis=1)

    def stem(self, mel: str) -> str:
        (first, first_bias), (second, second_bias) = self._part("conv1"), self._part("conv2")
        first, second = (weight.transpose(0, 2, 1).reshape(self.width, -1) for weight in (first, second))
        # The first is small, and rounding the spectrum itself would cost more than it saves.
        rows = self._gelu(self.add("Gemm", self._windows(mel, 1), first.T.copy(), first_bias))
        frames = self._gelu(self._product(self._windows(rows, 2), second, second_bias))
        places = self._slice(
            self._weights["embed_positions.weight"].astype(np.float16), 0, self.add("Shape", frames, end=1)
        )
        return self._adapted(0, self.add("Add", frames, self.add("Cast", places, to=1)))

    def _adapted(self, place: int, frames: str) -> str:
        inward, biases, outward = Adapters.names(place)
        plain = self.add("LayerNormalization", frames, np.ones(self.width, np.float32), epsilon=1e-5)
        return self.add("Gemm", self.add("Relu", self.add("Gemm", plain, inward, biases)), outward, frames)

    def layer(self, frames: str, number: int) -> str:
        attention = f"layers.{number}.self_attn"
        parts = self._by_head(self._normalised(frames, f"{attention}_layer_norm"), attention, "qkv")
        frames = self._attended(frames, attention, *self._with_memory(number, *parts))
        return self._adapted(number + 1, self._fed_forward(number, frames))


def encoder_graph(weights: Mapping[str, Array], quantised: bool = True) -> bytes:
    """`weights` are named as in the published file, less "model.encoder.".

    It takes `mel`, the memory and the adapters. It gives `frames`, and the keys and values that make a memory.
    """
    graph = _Encoder(weights, quantised)
    outputs = list(itertools.accumulate(graph.layers, graph.layer, initial=graph.stem("mel")))
    graph.add("Concat", *outputs[-TAPPED_LAYERS:], axis=1, name="frames")
    inputs: dict[str, Shape] = {"mel": ["rows", MEL_BANDS], **graph.memory_inputs}
    shapes: list[Shape] = [(graph.width, "hidden"), ("hidden",), ("hidden", graph.width)]
    for place in range(len(graph.layers) + 1):
        inputs |= dict(zip(Adapters.names(place), shapes, strict=True))
    return graph.serialized(inputs, ["frames", *Memory.sources(len(graph.layers))])
