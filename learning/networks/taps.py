"""The layers of the pretrained network that can be read, and how late each is."""

from __future__ import annotations

from typing import NamedTuple

LAYERS = {"pool3": (288, 5), "pool4": (192, 9), "pool5": (96, 14), "output": (96, 18)}
"""Each layer's width, and the frames by which the middle of what it sees lags the sound."""


class Tap(NamedTuple):
    """A layer, as it stands `offset` frames after the frame in question."""

    layer: str
    offset: int

    @property
    def lag(self) -> int:
        return LAYERS[self.layer][1] + self.offset


Taps = tuple[Tap, ...]


def width(taps: Taps) -> int:
    return sum(LAYERS[tap.layer][0] for tap in taps)


def lookahead(taps: Taps) -> int:
    return max(tap.lag for tap in taps)
