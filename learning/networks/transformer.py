"""The parts that the graphs of Whisper's encoder and decoder share."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..arrays import Array
from .graph import RUNTIME, Graph, Shape
from .whisper import HEAD_WIDTH, Memory


def in_eight_bits(weight: Array) -> tuple[Array, Array]:
    """From (outputs, inputs) to (inputs, outputs), and a scale for each output."""
    scales = np.abs(weight).max(axis=1) / np.float32(127) + np.float32(1e-12)
    return np.rint(weight.T / scales).astype(np.int8, order="C"), scales


class Transformer(Graph):
    def __init__(self, weights: Mapping[str, Array], quantised: bool) -> None:
        super().__init__()
        self._weights, self._quantised = weights, quantised
        self.width = len(weights["layer_norm.bias"])
        self.heads = self.width // HEAD_WIDTH
        self.layers = range(sum(name.endswith("fc1.bias") for name in weights))

    @property
    def memory_inputs(self) -> dict[str, Shape]:
        shapes: list[Shape] = [
            (self.heads, HEAD_WIDTH, "kept"),
            (self.heads, "kept", HEAD_WIDTH),
            (self.heads, 1, "kept"),
        ]
        return {name: shape for layer in self.layers for name, shape in zip(Memory.names(layer), shapes, strict=True)}

    def _product(self, values: str, weight: Array, bias: Array) -> str:
        """`weight` is (outputs, inputs)."""
        if not self._quantised:
            return self.add("Add", self.add("MatMul", values, weight.T.copy()), bias)
        return self._eight_bit_product(values, *in_eight_bits(weight), bias)

    def _eight_bit_product(
        self, values: str, weight: str | Array, *scales_and_bias: str | Array, name: str = ""
    ) -> str:
        """The zero point is named though there is none: without VNNI, onnxruntime 1.23 aborts if it is left out."""
        scales, *bias = scales_and_bias
        return self.add("DynamicQuantizeMatMul", values, weight, scales, "", *bias, name=name, domain=RUNTIME)

    def _part(self, name: str) -> tuple[Array, Array]:
        return self._weights[f"{name}.weight"], self._weights.get(f"{name}.bias", np.zeros(self.width, np.float32))

    def _linear(self, values: str, name: str) -> str:
        return self._product(values, *self._part(name))

    def _normalised(self, values: str, name: str) -> str:
        return self.add("LayerNormalization", values, *self._part(name), epsilon=1e-5)

    def _gelu(self, values: str) -> str:
        return self.add("Gelu", values, domain=RUNTIME)

    def _slice(self, values: str | Array, start: int, stop: int | str, axis: int = 0, step: int = 1) -> str:
        bounds = (at if isinstance(at, str) else np.array([at]) for at in (start, stop, axis, step))
        return self.add("Slice", values, *bounds)

    def _fed_forward(self, layer: int, rows: str) -> str:
        normalised = self._normalised(rows, f"layers.{layer}.final_layer_norm")
        widened = self._gelu(self._linear(normalised, f"layers.{layer}.fc1"))
        return self.add("Add", rows, self._linear(widened, f"layers.{layer}.fc2"))

    def _by_head(self, rows: str, attention: str, letters: str) -> list[str]:
        """Some of the queries, keys and values, by their first letters. Each is (heads, rows, HEAD_WIDTH)."""
        parts = [
            [
                array / np.float32(HEAD_WIDTH**0.5 if letter == "q" else 1)
                for array in self._part(f"{attention}.{letter}_proj")
            ]
            for letter in letters
        ]
        joined = self._product(rows, *(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))
        by_head = self.add("Transpose", self.add("Reshape", joined, np.array([0, -1, HEAD_WIDTH])), perm=[1, 0, 2])
        return [self._slice(by_head, at * self.heads, (at + 1) * self.heads) for at in range(len(letters))]

    def _scores(self, queries: str, keys: str) -> str:
        return self.add("FusedMatMul", queries, keys, transB=1, domain=RUNTIME)

    def _attended(self, rows: str, attention: str, scores: str, values: str) -> str:
        """`rows`, with what the heads have found added."""
        mixed = self.add("MatMul", self.add("Softmax", scores, axis=2), values)
        joined = self.add("Reshape", self.add("Transpose", mixed, perm=[1, 0, 2]), np.array([0, -1]))
        return self.add("Add", rows, self._linear(joined, f"{attention}.out_proj"))

    def _with_memory(self, layer: int, queries: str, keys: str, values: str) -> tuple[str, str]:
        """The scores and values of the sound's own frames, and then those of the padding."""
        keys = self.add("Identity", keys, name=f"keys{layer}")
        values = self.add("Identity", values, name=f"values{layer}")
        old_keys, old_values, log_sizes = Memory.names(layer)
        remembered = self.add("Add", self.add("MatMul", queries, old_keys), log_sizes)
        scores = self.add("Concat", self._scores(queries, keys), remembered, axis=2)
        return scores, self.add("Concat", values, old_values, axis=1)
