"""Runs the encoder of OpenAI's Whisper (Radford and others, arXiv 2212.04356) on a second or two of sound."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..arrays import Array
from ..sound.spectrum import HANN, HOP, RATE, WINDOW
from .sessions import session_of

MEL_BANDS, HEAD_WIDTH = 80, 64
TAPPED_LAYERS = 2
"""A frame joins the outputs of so many of the last layers."""
FRAME = 2 * HOP
"""In samples. Frame `t` is centred on sample `t * FRAME`."""


def _slaney_bank() -> Array:
    """(bins, bands) triangles of equal area, spaced evenly up to 1 kHz, which is mel 15, and by ratio above it."""
    step = np.log(6.4) / 27
    mels = np.linspace(0, 15 + np.log(RATE / 2000) / step, MEL_BANDS + 2)
    edges = np.where(mels < 15, mels * 200 / 3, 1000 * np.exp(step * (mels - 15)))
    hertz = np.fft.rfftfreq(WINDOW, 1 / RATE)
    triangles = [np.interp(hertz, corners, [0, 2 / np.ptp(corners), 0]) for corners in sliding_window_view(edges, 3)]
    return np.array(triangles, np.float32).T.copy()


_BANK = _slaney_bank()


def log_mel(samples: Array) -> Array:
    """(rows, bands), as Whisper was trained on: a range of 80 dB, scaled to lie near zero."""
    windows = sliding_window_view(np.pad(samples, WINDOW // 2, "reflect"), WINDOW)[::HOP][: len(samples) // HOP]
    power = np.abs(np.fft.rfft(windows * HANN)).astype(np.float32) ** 2
    bels = np.log10(np.maximum(power @ _BANK, np.float32(1e-10)))
    return np.asarray(np.maximum(bels, bels.max() - 8) / 4 + 1)


@dataclass(frozen=True, eq=False)
class Memory:
    """What each head would have found in the padding, as clusters."""

    keys: Array
    values: Array
    """(layers, heads, clusters, HEAD_WIDTH)"""
    log_sizes: Array
    """(layers, heads, clusters)"""

    @staticmethod
    def of_nothing(layers: int, heads: int) -> Memory:
        nothing = np.zeros((layers, heads, 1, HEAD_WIDTH), np.float32)
        return Memory(nothing, nothing, np.full(nothing.shape[:3], -1e4))

    @staticmethod
    def sources(layers: int) -> list[str]:
        """A graph's outputs that one is made from: each layer's keys, and then each one's values."""
        return [f"{part}{layer}" for part in ("keys", "values") for layer in range(layers)]

    @staticmethod
    def names(layer: int) -> tuple[str, str, str]:
        return f"memory_keys{layer}", f"memory_values{layer}", f"memory_log_sizes{layer}"

    @property
    def frame_width(self) -> int:
        return int(TAPPED_LAYERS * self.keys.shape[1] * HEAD_WIDTH)

    @cached_property
    def inputs(self) -> dict[str, Array]:
        layers = zip(self.keys.transpose(0, 1, 3, 2), self.values, self.log_sizes[:, :, None], strict=True)
        return _by_name(self.names, layers)


@dataclass(frozen=True, eq=False)
class Adapters:
    """Small layers, trained here, that take noise and echo out: one after the stem, and one after each layer."""

    inward: Array
    """(places, width, hidden)"""
    biases: Array
    outward: Array

    @staticmethod
    def names(place: int) -> tuple[str, str, str]:
        return f"adapter_inward{place}", f"adapter_biases{place}", f"adapter_outward{place}"

    @cached_property
    def inputs(self) -> dict[str, Array]:
        return _by_name(self.names, zip(self.inward, self.biases, self.outward, strict=True))


def _by_name(names: Callable[[int], Sequence[str]], places: Iterable[Sequence[Array]]) -> dict[str, Array]:
    return {
        name: np.ascontiguousarray(part, np.float32)
        for place, parts in enumerate(places)
        for name, part in zip(names(place), parts, strict=True)
    }


class Encoder:
    """Any thread may call it."""

    def __init__(self, graph: bytes) -> None:
        self._session = session_of(graph)
        given = self._session.get_inputs()
        self._layers, heads = len(given) // 6, given[1].shape[0]
        self.no_memory = Memory.of_nothing(self._layers, heads)
        unit = np.zeros((self._layers + 1, heads * HEAD_WIDTH, 1), np.float32)
        self.no_adapters = Adapters(unit, unit[:, 0], unit.transpose(0, 2, 1))
        """With neither it is the published encoder, which needs its padding."""

    def frames(self, samples: Array, memory: Memory, adapters: Adapters | None = None) -> Array:
        """(frames, tapped values), from samples at 16 kHz."""
        return np.asarray(self._run(["frames"], samples, memory, adapters or self.no_adapters)[0])

    def keys_and_values(self, samples: Array) -> Array:
        """(2, layers, heads, frames, HEAD_WIDTH), with no memory."""
        found = np.array(self._run(Memory.sources(self._layers), samples, self.no_memory, self.no_adapters))
        return found.reshape(2, self._layers, *found.shape[1:])

    def _run(self, outputs: list[str], samples: Array, memory: Memory, adapters: Adapters) -> list[Array]:
        return list(self._session.run(outputs, {"mel": log_mel(samples), **memory.inputs, **adapters.inputs}))
