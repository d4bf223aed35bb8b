"""Turns Whisper's published weights into a graph of its decoder that weighs a given text in one pass, in 8 bits."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from onnx import TensorProto

from ..arrays import Array
from .graph import Shape
from .transformer import Transformer, in_eight_bits
from .whisper import Memory


class _Decoder(Transformer):
    def __init__(self, weights: Mapping[str, Array], quantised: bool) -> None:
        super().__init__(weights, quantised)
        # One table serves the tokens both going in and coming out.
        table = weights["embed_tokens.weight"]
        table, scales = in_eight_bits(table) if quantised else (table.T.copy(), np.ones(len(table), np.float32))
        self._table, self._scales = self.constant(table), self.constant(scales)
        self._heard = self._normalised("heard", "encoder_layer_norm")

    def embedded(self) -> str:
        tokens, places = (self.add("Cast", name, to=TensorProto.INT64) for name in ("tokens", "places"))
        columns = self.add("Cast", self.add("Gather", self._table, tokens, axis=1), to=TensorProto.FLOAT)
        rows = self.add("Transpose", self.add("Mul", columns, self.add("Gather", self._scales, tokens)))
        return self.add("Add", rows, self.add("Gather", self._weights["embed_positions.weight"], places))

    def layer(self, rows: str, number: int) -> str:
        own, cross = f"layers.{number}.self_attn", f"layers.{number}.encoder_attn"
        queries, keys, values = self._by_head(self._normalised(rows, f"{own}_layer_norm"), own, "qkv")
        rows = self._attended(rows, own, self.add("Add", self._scores(queries, keys), "mask"), values)
        (queries,) = self._by_head(self._normalised(rows, f"{cross}_layer_norm"), cross, "q")
        rows = self._attended(
            rows, cross, *self._with_memory(number, queries, *self._by_head(self._heard, cross, "kv"))
        )
        return self._fed_forward(number, rows)

    def logits(self, rows: str) -> str:
        rows = self._normalised(
            self.add("Gather", rows, self.add("Cast", "wanted", to=TensorProto.INT64)), "layer_norm"
        )
        if not self._quantised:
            return self.add("MatMul", rows, self._table, name="logits")
        return self._eight_bit_product(rows, self._table, self._scales, name="logits")


def decoder_graph(weights: Mapping[str, Array], tokenizer: str, quantised: bool = True) -> bytes:
    """`weights` are named as in the published file, less "model.decoder.", with the encoder's last norm added.

    It takes `heard`, the encoder's last layer; the memory; `tokens` and their `places`; and a `mask` that is added to
    each token's attention to the others. It gives the `logits` of what follows each `wanted` token.
    `tokenizer`, the published JSON, travels within it.
    """
    graph = _Decoder(weights, quantised)
    rows = graph.embedded()
    for number in graph.layers:
        rows = graph.layer(rows, number)
    inputs: dict[str, Shape] = {"heard": ["frames", graph.width], **graph.memory_inputs}
    inputs |= {"tokens": ["tokens"], "places": ["tokens"], "mask": ["tokens", "tokens"], "wanted": ["wanted"]}
    return graph.serialized(inputs, [graph.logits(rows), *Memory.sources(len(graph.layers))], tokenizer=tokenizer)
