"""Runs Whisper's decoder over given tokens. It never writes anything, so it needs no cache."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import Array
from .sessions import session_of
from .tokenizer import Tokenizer, Tokens
from .whisper import HEAD_WIDTH, Memory

_UNSEEN = -1e4


class Decoder:
    """Any thread may call it."""

    def __init__(self, graph: bytes) -> None:
        self._session = session_of(graph)
        self.tokenizer = Tokenizer(self._session.get_modelmeta().custom_metadata_map["tokenizer"])
        shapes = {given.name: given.shape for given in self._session.get_inputs()}
        self._layers, self._width = sum("keys" in name for name in shapes), shapes["heard"][1]
        self.no_memory = Memory.of_nothing(self._layers, self._width // HEAD_WIDTH)

    def logits(self, frames: Array, memory: Memory, beginnings: Sequence[Tokens]) -> Array:
        """(beginnings, vocabulary): of what follows each, in the sound that the encoder made these frames of."""
        return self._run(["logits"], frames, memory, beginnings)[0]

    def keys_and_values(self, frames: Array) -> Array:
        """(2, layers, heads, frames, HEAD_WIDTH)"""
        found = np.array(self._run(Memory.sources(self._layers), frames, self.no_memory, [(0,)]))
        return found.reshape(2, self._layers, *found.shape[1:])

    def _run(self, outputs: list[str], frames: Array, memory: Memory, beginnings: Sequence[Tokens]) -> list[Array]:
        """They go in as one tree, so that what they share is worked out once."""
        tree = {
            node: at for at, node in enumerate(sorted({each[: n + 1] for each in beginnings for n in range(len(each))}))
        }
        mask = np.full((len(tree), len(tree)), _UNSEEN)
        for node, at in tree.items():
            mask[at] = mask[tree.get(node[:-1], at)]
            mask[at, at] = 0
        given = {
            "heard": frames[:, -self._width :],
            "tokens": [node[-1] for node in tree],
            "places": [len(node) - 1 for node in tree],
            "mask": mask,
            "wanted": [tree[each] for each in beginnings],
        }
        inputs = {name: np.ascontiguousarray(part, np.float32) for name, part in given.items()}
        return list(self._session.run(outputs, inputs | memory.inputs))
