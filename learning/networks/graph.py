"""Builds an ONNX graph a node at a time."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import onnx
from onnx import helper, numpy_helper

from ..arrays import Array

Shape = Sequence[int | str | None]
RUNTIME = "com.microsoft"
"""The domain of onnxruntime's own operations."""


class Graph:
    def __init__(self) -> None:
        self._nodes: list[onnx.NodeProto] = []
        self._constants: list[onnx.TensorProto] = []

    def constant(self, array: Array) -> str:
        self._constants.append(numpy_helper.from_array(array, f"constant{len(self._constants)}"))
        return str(self._constants[-1].name)

    def add(self, operation: str, *inputs: str | Array, name: str = "", **attributes: Any) -> str:
        """Returns the name of the node's output. An array among the inputs becomes a constant."""
        names = [given if isinstance(given, str) else self.constant(given) for given in inputs]
        self._nodes.append(helper.make_node(operation, names, [name or f"node{len(self._nodes)}"], **attributes))
        return str(self._nodes[-1].output[0])

    def serialized(self, inputs: Mapping[str, Shape], outputs: Sequence[str], **notes: str) -> bytes:
        def described(name: str) -> onnx.ValueInfoProto:
            return helper.make_tensor_value_info(name, onnx.TensorProto.FLOAT, inputs.get(name))

        graph = helper.make_graph(
            self._nodes, "wordtutor", [*map(described, inputs)], [*map(described, outputs)], self._constants
        )
        opsets = [helper.make_opsetid("", 17), helper.make_opsetid(RUNTIME, 1)]
        model = helper.make_model(graph, opset_imports=opsets, ir_version=8)
        helper.set_model_props(model, notes)
        return bytes(model.SerializeToString())
