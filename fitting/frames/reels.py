"""The pretrained network's layers for every scene, kept on disk at a byte a value."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...learning.arrays import Array
from ...learning.networks.embedding import NetworkStream
from ...learning.networks.taps import LAYERS, Tap, Taps, lookahead, width
from ...learning.sound.spectrum import BINS
from .scenes import UNKNOWN, Stage

CENTRED = tuple(Tap(layer, 0) for layer in LAYERS)
"""A reel holds each layer centred on its frame. A head's taps are gathered from the frames around."""
REELS = 5
_SAMPLE_SCENES = 150


def layers_of(spectrum: Array) -> Array:
    """(frames, width of CENTRED), taking all around the levelled spectrum to be silence."""
    lag = lookahead(CENTRED)
    rows = np.concatenate([spectrum[: len(spectrum) // 2 * 2], np.zeros((2 * lag, BINS), np.float32)])
    return NetworkStream(CENTRED).feed(rows)[lag:]


@dataclass(frozen=True)
class Scale:
    """Of each value: its mean, its standard deviation, and what one step of its byte stands for."""

    mean: Array
    deviation: Array
    step: Array

    @staticmethod
    def measured(stage: Stage, recordings: int) -> Scale:
        rng = np.random.default_rng(0)
        chosen = rng.integers(recordings, size=_SAMPLE_SCENES)
        values = np.concatenate([layers_of(stage.varied(int(recording), rng)[0]) for recording in chosen])
        mean, deviation = values.mean(axis=0), values.std(axis=0)
        # A unit that all but never fires must not be blown up.
        deviation = np.maximum(deviation, 0.1 * np.median(deviation))
        return Scale(mean, deviation, np.maximum(np.abs(values - mean).max(axis=0), deviation) / 127)

    def packed(self, values: Array) -> Array:
        return np.asarray(np.clip(np.rint((values - self.mean) / self.step), -127, 127), np.int8)


def record(stage: Stage, recordings: int, scale: Scale, number: int, folder: Path) -> None:
    """Reel 0 has each recording as it is; every other has each in a new scene."""
    if (folder / f"{number}.npz").exists():
        return
    rng, sources = np.random.default_rng(number), []
    stream, lag = NetworkStream(CENTRED), lookahead(CENTRED)
    with (folder / f"{number}.bytes").open("wb") as file:
        for recording in range(recordings):
            spectrum, rows = stage.varied(recording, rng) if number else stage.plain(recording)
            frames = len(rows) // 2
            file.write(scale.packed(stream.feed(spectrum[: 2 * frames])).tobytes())
            sources.append(np.where(rows < 0, rows, rows // 2)[: 2 * frames : 2])
    late = np.concatenate([np.full(lag, UNKNOWN), *sources])[:-lag]
    np.savez(folder / f"{number}.npz", sources=late.astype(np.int32))


class Reels:
    """The first `count` reels as one long run of frames."""

    def __init__(self, folder: Path, count: int, scale: Scale) -> None:
        self.scale, values = scale, len(scale.mean)
        self._bytes = [np.memmap(folder / f"{n}.bytes", np.int8, "r").reshape(-1, values) for n in range(count)]
        self.first = np.cumsum([0, *map(len, self._bytes)])
        self.sources = np.concatenate([np.load(folder / f"{n}.npz")["sources"] for n in range(count)])
        """The frame of the talk that each came from, or SILENCE or UNKNOWN."""

    def gathered(self, frames: Array, taps: Taps) -> Array:
        """(frames, width of taps), as bytes."""
        columns = [columns_of(tap.layer) for tap in taps]
        edges = np.cumsum([0, *(part.stop - part.start for part in columns)])
        gathered, reels = np.empty((len(frames), edges[-1]), np.int8), np.searchsorted(self.first, frames, "right") - 1
        for number, reel in enumerate(map(np.asarray, self._bytes)):
            rows = np.flatnonzero(reels == number)
            for at, (tap, part) in enumerate(zip(taps, columns, strict=True)):
                near = np.clip(frames[rows] - self.first[number] + tap.offset, 0, len(reel) - 1)
                gathered[rows, edges[at] : edges[at + 1]] = reel[near, part]
        return gathered


def columns_of(layer: str) -> slice:
    at = list(LAYERS).index(layer)
    return slice(width(CENTRED[:at]), width(CENTRED[: at + 1]))


def columns_for(taps: Taps) -> Array:
    return np.r_[tuple(columns_of(tap.layer) for tap in taps)]  # type: ignore[no-any-return]
