"""Turns Whisper's published weights into the two graphs of its decoder, in 8 bits."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from onnx import TensorProto

from ..arrays import Array
from .decoder import cache_names, joined_graphs, sound_names
from .graph import Shape
from .transformer import Transformer, in_eight_bits
from .whisper import HEAD_WIDTH, Memory

# By layer: the heads that follow the sound as it is written down, as the published generation_config.json lists them.
_ALIGNMENT_HEADS = {3: [1], 4: [2, 3, 7], 5: [1, 2, 4, 6]}


class _Sound(Transformer):
    """From the encoder's last layer to each layer's keys and values, which every token then attends to."""

    def serialize(self) -> bytes:
        heard = self._normalised("heard", "encoder_layer_norm")
        names = Memory.sources(len(self.layers))
        for number in self.layers:
            parts = self._by_head(heard, f"layers.{number}.encoder_attn", "kv")
            for name, part in zip(names[number :: len(self.layers)], parts, strict=True):
                self.add("Identity", part, name=name)
        return self.serialized({"heard": ["frames", self.width]}, names)


class _Text(Transformer):
    """It takes new `tokens`, their `places`, and a `mask` that is added to their attention to the old and the new.

    It gives the `logits` of what follows each `wanted` one, the `attention` that shows where that lies in the sound,
    and the cache with the new tokens added.
    """

    def __init__(self, weights: Mapping[str, Array], quantised: bool) -> None:
        super().__init__(weights, quantised)
        # One table serves the tokens both going in and coming out.
        table = weights["embed_tokens.weight"]
        table, scales = in_eight_bits(table) if quantised else (table.T.copy(), np.ones(len(table), np.float32))
        self._table, self._scales = self.constant(table), self.constant(scales)
        self._aligning: list[str] = []

    def serialize(self, tokenizer: str) -> bytes:
        rows, by_head = self._embedded(), [self.heads, None, HEAD_WIDTH]
        inputs: dict[str, Shape] = {"tokens": ["new"], "places": ["new"], "mask": ["new", "all"], "wanted": ["wanted"]}
        inputs["log_sizes"] = [len(self.layers), self.heads, 1, None]
        for number in self.layers:
            rows = self._layer(rows, number)
            inputs |= dict.fromkeys((*cache_names(number), *sound_names(number)), by_head)
        caches = (f"{name}_after" for number in self.layers for name in cache_names(number))
        return self.serialized(inputs, [self._logits(rows), self._attention(), *caches], tokenizer=tokenizer)

    def _embedded(self) -> str:
        tokens, places = (self.add("Cast", name, to=TensorProto.INT64) for name in ("tokens", "places"))
        columns = self.add("Cast", self.add("Gather", self._table, tokens, axis=1), to=TensorProto.FLOAT)
        rows = self.add("Transpose", self.add("Mul", columns, self.add("Gather", self._scales, tokens)))
        return self.add("Add", rows, self.add("Gather", self._weights["embed_positions.weight"], places))

    def _layer(self, rows: str, number: int) -> str:
        own, cross = f"layers.{number}.self_attn", f"layers.{number}.encoder_attn"
        queries, *new = self._by_head(self._normalised(rows, f"{own}_layer_norm"), own, "qkv")
        keys, values = (
            self.add("Concat", old, part, axis=1, name=f"{old}_after")
            for old, part in zip(cache_names(number), new, strict=True)
        )
        rows = self._attended(rows, own, self.add("Add", self._scores(queries, keys), "mask"), values)
        (queries,) = self._by_head(self._normalised(rows, f"{cross}_layer_norm"), cross, "q")
        keys, values = sound_names(number)
        scores = self.add("Add", self._scores(queries, keys), self.add("Gather", "log_sizes", np.array(number)))
        if heads := _ALIGNMENT_HEADS.get(number):
            self._aligning.append(self.add("Gather", scores, np.array(heads)))
        return self._fed_forward(number, self._attended(rows, cross, scores, values))

    def _attention(self) -> str:
        shares = self.add("Softmax", self.add("Concat", *self._aligning, axis=0), axis=2)
        mean = self.add("ReduceMean", shares, axes=[0], keepdims=0)
        return self.add("Gather", mean, self.add("Cast", "wanted", to=TensorProto.INT64), name="attention")

    def _logits(self, rows: str) -> str:
        wanted = self.add("Gather", rows, self.add("Cast", "wanted", to=TensorProto.INT64))
        rows = self._normalised(wanted, "layer_norm")
        if not self._quantised:
            return self.add("MatMul", rows, self._table, name="logits")
        return self._eight_bit_product(rows, self._table, self._scales, name="logits")


def decoder_graph(weights: Mapping[str, Array], tokenizer: str, quantised: bool = True) -> bytes:
    """`weights` are named as in the published file, less "model.decoder.", with the encoder's last norm added.

    `tokenizer`, the published JSON, travels within it.
    """
    return joined_graphs(_Sound(weights, quantised).serialize(), _Text(weights, quantised).serialize(tokenizer))
