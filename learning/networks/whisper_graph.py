"""Turns Whisper's published weights into a graph of its encoder that hears a short sound, in 8-bit integers.

Each layer attends to the sound's own frames and to a memory, which stands in for the padding up to 30 s. The memory and
the adapters are inputs, so that better ones need no new download.
"""

from __future__ import annotations

import itertools
from collections.abc import Mapping

import numpy as np

from ..arrays import Array
from .graph import RUNTIME, Graph, Shape
from .whisper import HEAD_WIDTH, MEL_BANDS, TAPPED_LAYERS, Adapters, Memory

_END = 2**31


class _Encoder(Graph):
    def __init__(self, weights: Mapping[str, Array], quantised: bool) -> None:
        super().__init__()
        self._weights, self._quantised = weights, quantised
        self._width = len(weights["conv1.bias"])
        self.heads = self._width // HEAD_WIDTH

    def _product(self, values: str, weight: Array, bias: Array) -> str:
        """`weight` is (outputs, inputs). Each output has a scale of its own."""
        if not self._quantised:
            return self.add("Add", self.add("MatMul", values, weight.T.copy()), bias)
        scales = np.abs(weight).max(axis=1) / np.float32(127) + np.float32(1e-12)
        whole = np.rint(weight.T / scales).astype(np.int8, order="C")
        return self.add("DynamicQuantizeMatMul", values, whole, scales, "", bias, domain=RUNTIME)

    def _part(self, name: str) -> tuple[Array, Array]:
        return self._weights[f"{name}.weight"], self._weights.get(f"{name}.bias", np.zeros(self._width, np.float32))

    def _gelu(self, values: str) -> str:
        return self.add("Gelu", values, domain=RUNTIME)

    def _slice(self, values: str | Array, start: int, stop: int | str, axis: int = 0, step: int = 1) -> str:
        bounds = (at if isinstance(at, str) else np.array([at]) for at in (start, stop, axis, step))
        return self.add("Slice", values, *bounds)

    def _windows(self, rows: str, step: int) -> str:
        """Each row between its neighbours, which makes a convolution a product."""
        padded = self.add("Pad", rows, np.array([1, 0, 1, 0]))
        return self.add("Concat", *(self._slice(padded, at, at - 2 or _END, step=step) for at in range(3)), axis=1)

    def stem(self, mel: str) -> str:
        (first, first_bias), (second, second_bias) = self._part("conv1"), self._part("conv2")
        first, second = (weight.transpose(0, 2, 1).reshape(self._width, -1) for weight in (first, second))
        # The first is small, and rounding the spectrum itself would cost more than it saves.
        rows = self._gelu(self.add("Gemm", self._windows(mel, 1), first.T.copy(), first_bias))
        frames = self._gelu(self._product(self._windows(rows, 2), second, second_bias))
        places = self._slice(
            self._weights["embed_positions.weight"].astype(np.float16), 0, self.add("Shape", frames, end=1)
        )
        return self._adapted(0, self.add("Add", frames, self.add("Cast", places, to=1)))

    def _adapted(self, place: int, frames: str) -> str:
        inward, biases, outward = Adapters.names(place)
        plain = self.add("LayerNormalization", frames, np.ones(self._width, np.float32), epsilon=1e-5)
        return self.add("Gemm", self.add("Relu", self.add("Gemm", plain, inward, biases)), outward, frames)

    def layer(self, number: int, frames: str) -> str:
        def normalised(values: str, name: str) -> str:
            return self.add("LayerNormalization", values, *self._part(f"layers.{number}.{name}"), epsilon=1e-5)

        def linear(values: str, name: str) -> str:
            return self._product(values, *self._part(f"layers.{number}.{name}"))

        attended = self._attention(number, normalised(frames, "self_attn_layer_norm"))
        frames = self.add("Add", frames, linear(attended, "self_attn.out_proj"))
        widened = self._gelu(linear(normalised(frames, "final_layer_norm"), "fc1"))
        return self._adapted(number + 1, self.add("Add", frames, linear(widened, "fc2")))

    def _attention(self, number: int, frames: str) -> str:
        parts = [self._part(f"layers.{number}.self_attn.{letter}_proj") for letter in "qkv"]
        parts[0] = parts[0][0] / np.float32(HEAD_WIDTH**0.5), parts[0][1] / np.float32(HEAD_WIDTH**0.5)
        joined = self._product(frames, *(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))
        by_head = self.add("Transpose", self.add("Reshape", joined, np.array([0, -1, HEAD_WIDTH])), perm=[1, 0, 2])
        queries, keys, values = (self._slice(by_head, at * self.heads, (at + 1) * self.heads) for at in range(3))
        keys, values = (
            self.add("Identity", keys, name=f"keys{number}"),
            self.add("Identity", values, name=f"values{number}"),
        )
        old_keys, old_values, log_sizes = Memory.names(number)
        own = self.add("FusedMatMul", queries, keys, transB=1, domain=RUNTIME)
        remembered = self.add("Add", self.add("MatMul", queries, old_keys), log_sizes)
        shares = self.add("Softmax", self.add("Concat", own, remembered, axis=2), axis=2)
        mixed = self.add("MatMul", shares, self.add("Concat", values, old_values, axis=1))
        return self.add("Reshape", self.add("Transpose", mixed, perm=[1, 0, 2]), np.array([0, -1]))


def encoder_graph(weights: Mapping[str, Array], quantised: bool = True) -> bytes:
    """`weights` are named as in the published file, less "model.encoder.".

    It takes `mel`, the memory and the adapters. It gives `frames`, and the keys and values that make a memory.
    """
    graph = _Encoder(weights, quantised)
    layers = range(sum(name.endswith("fc1.bias") for name in weights))
    outputs = list(itertools.accumulate(layers, lambda frames, at: graph.layer(at, frames), initial=graph.stem("mel")))
    graph.add("Concat", *outputs[-TAPPED_LAYERS:], axis=1, name="frames")
    shapes: list[Shape] = [
        (graph.heads, HEAD_WIDTH, "kept"),
        (graph.heads, "kept", HEAD_WIDTH),
        (graph.heads, 1, "kept"),
    ]
    inputs: dict[str, Shape] = {"mel": ["rows", MEL_BANDS]}
    for number in layers:
        inputs |= dict(zip(Memory.names(number), shapes, strict=True))
    width = graph.heads * HEAD_WIDTH
    for place in range(len(layers) + 1):
        inputs |= dict(zip(Adapters.names(place), ([width, "hidden"], ["hidden"], ["hidden", width]), strict=True))
    return graph.serialized(inputs, ["frames", *(f"{part}{at}" for at in layers for part in ("keys", "values"))])
