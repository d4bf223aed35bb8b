"""Turns the shipped embedding network, which maps 76 rows to one vector, into one that streams.

Only the first pool strides in time, later layers are dilated instead, and each layer hands its last rows on to the
next call.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import onnx
from onnx import helper, numpy_helper

from .graph import Graph, Shape
from .head import Head

_BANDS = 32


class _StreamingGraph(Graph):
    """Tensors are (1, channels, bands, time): onnxruntime vectorises the last axis, and late layers have few bands."""

    def __init__(self) -> None:
        super().__init__()
        self.memories: list[tuple[str, str, list[int]]] = []
        self.channels, self.bands = 1, _BANDS

    def rows(self, tensor: str, start: int, stop: int) -> str:
        return self.add("Slice", tensor, np.array([start]), np.array([stop]), np.array([3]))

    def with_past(self, tensor: str, rows: int) -> str:
        if not rows:
            return tensor
        memory = f"memory{len(self.memories)}"
        joined = self.add("Concat", memory, tensor, axis=3)
        self.memories.append((memory, self.rows(joined, -rows, 2**31), [1, self.channels, self.bands, rows]))
        return joined

    def frames(self, tensor: str, delay: int) -> str:
        """(time, channels × bands), `delay` frames late."""
        if delay:
            tensor = self.rows(self.with_past(tensor, delay), 0, -delay)
        return self.add("Flatten", self.add("Transpose", tensor, perm=[0, 3, 1, 2]), axis=2)

    def through(self, head: Head, tapped: str) -> str:
        """In the graph its weights are packed once. BLAS would pack them again for every five frames of a stream."""
        hidden = values = self.add("Div", self.add("Sub", tapped, head.centre), head.deviation)
        for number, (weight, bias) in enumerate(zip(head.layers.weights, head.layers.biases, strict=True)):
            hidden = self.add("Gemm", self.add("Relu", hidden) if number else hidden, weight, bias)
        return self.add("Add", hidden, self.add("MatMul", values, head.around))

    def giving(self, frames: str) -> bytes:
        memories: dict[str, Shape] = {name: shape for name, _, shape in self.memories}
        outputs = [frames, *(name for _, name, _ in self.memories)]
        return self.serialized({"bands": [1, 1, _BANDS, "rows"], **memories}, outputs)


def rewired(shipped: bytes, delays: Sequence[tuple[str, int]], head: Head | None) -> bytes:
    """Its inputs are `bands` and the memories; its outputs are the frames and the memories' next values.

    A frame is made of the named layers, each held back by so many frames, and then put through the `head`.
    """
    original = onnx.load_from_string(shipped)
    weights = {tensor.name: numpy_helper.to_array(tensor) for tensor in original.graph.initializer}
    graph, tensor, dilation, pools, taps = _StreamingGraph(), "bands", 1, 0, dict[tuple[str, int], str]()
    for node in original.graph.node:
        attributes = {a.name: helper.get_attribute_value(a) for a in node.attribute}
        constants = [weights[name] for name in node.input[1:]]
        reach = (attributes.get("kernel_shape", [1])[0] - 1) * dilation
        if node.op_type == "Conv":
            pads = [attributes.get("pads", [0] * 4)[at] for at in (1, 0, 3, 2)]
            constants[0] = constants[0].transpose(0, 1, 3, 2)
            tensor = graph.add("Conv", graph.with_past(tensor, reach), *constants, pads=pads, dilations=[1, dilation])
            if graph.channels == 1:
                # The conversion folded a batch norm into this layer and lost the ReLU between the two.
                tensor = graph.add("Max", tensor, constants[1].reshape(1, -1, 1, 1))
            graph.channels = len(constants[0])
        elif node.op_type == "LeakyRelu":
            tensor = graph.add("LeakyRelu", tensor, **attributes)
        elif node.op_type == "Max":
            tensor = graph.add("Clip", tensor, constants[0].reshape(()))
        elif node.op_type == "MaxPool":
            pools += 1
            source, strides = (tensor, [2, 2]) if pools == 1 else (graph.with_past(tensor, reach), [2, 1])
            shape = attributes["kernel_shape"]
            tensor = graph.add("MaxPool", source, kernel_shape=shape[::-1], strides=strides, dilations=[1, dilation])
            graph.bands //= 2
            dilation *= shape[0] if pools > 1 else 1
            taps |= {tap: graph.frames(tensor, tap[1]) for tap in delays if tap[0] == f"pool{pools}"}
    taps |= {tap: graph.frames(tensor, tap[1]) for tap in delays if tap[0] == "output"}
    tapped = graph.add("Concat", *(taps[tap] for tap in delays), axis=1)
    return graph.giving(graph.through(head, tapped) if head else tapped)
