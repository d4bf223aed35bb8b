"""From a stream's samples to its frames and cues."""

from __future__ import annotations

import collections
import copy
from dataclasses import dataclass

import numpy as np

from ..learning.arrays import Array
from ..learning.features.cues import cues_of
from ..learning.features.frontend import FeatureStream
from ..learning.features.space import FeatureSpace
from ..learning.sound.endpoints import find_endpoints
from ..learning.sound.level import LevelStream
from ..learning.sound.spectrum import BINS, RATE, SpectrumStream

# Silence after the last sound that lets any word end and settle.
_DRAINING_SECONDS = 0.2


@dataclass
class LiveFeatures:
    """The first `lookahead` frames lie before the stream's start; the cues, as many as the frames, do not lag."""

    space: FeatureSpace
    spectrum: SpectrumStream
    level: LevelStream
    front_end: FeatureStream
    recent: collections.deque[Array]
    """The last blocks' spectra."""
    spare_rows: Array
    """Those short of a whole frame."""

    @staticmethod
    def of(space: FeatureSpace) -> LiveFeatures:
        streams = SpectrumStream(space.front_end.hop), LevelStream(), space.front_end.stream()
        return LiveFeatures(space, *streams, collections.deque(maxlen=40), np.empty((0, BINS), np.float32))

    def feed(self, samples: Array) -> tuple[Array, Array]:
        """`samples` are at 16 kHz."""
        rows, step = np.concatenate([self.spare_rows, self.spectrum.feed(samples)]), self.space.front_end.rows_per_frame
        rows, self.spare_rows = np.split(rows, [len(rows) // step * step])
        self.recent.append(rows)
        return self.space(self.front_end.feed(self.level.feed(rows))), cues_of(rows, step)

    def was_steady(self, since: float, until: float) -> bool:
        """Whether the sound between two times, in seconds ago, was a tone or noise, which can pass for a vowel."""
        row_seconds, rows = self.space.front_end.hop / RATE, np.concatenate(self.recent)
        rows = rows[max(0, len(rows) - round(since / row_seconds)) : max(0, len(rows) - round(until / row_seconds))]
        return len(rows) > 0 and find_endpoints(rows, row_seconds).steady

    def fork(self) -> LiveFeatures:
        streams = copy.copy(self.spectrum), copy.copy(self.level), copy.copy(self.front_end)
        return LiveFeatures(self.space, *streams, copy.copy(self.recent), self.spare_rows)

    def drain(self, samples: Array) -> tuple[Array, Array]:
        """As `feed`, for the last samples."""
        front_end = self.space.front_end
        seconds = front_end.lookahead * front_end.frame_seconds + _DRAINING_SECONDS
        return self.feed(np.concatenate([samples, np.zeros(round(seconds * RATE))]))
