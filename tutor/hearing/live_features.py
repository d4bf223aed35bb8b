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
from ..learning.features.utterance import Ears
from ..learning.features.verifier import Rehearing
from ..learning.networks.whisper import FRAME
from ..learning.sound.endpoints import find_endpoints
from ..learning.sound.level import LevelStream
from ..learning.sound.spectrum import BINS, RATE, SpectrumStream

# Silence after the last sound that lets any word end and settle.
_DRAINING_SECONDS = 0.2
# Of 100 ms: the longest phrase, said slowly.
_REHEARD_BLOCKS = 160
# As far as the verdict looks on either side of a word.
_BEFORE_SECONDS, _AFTER_SECONDS = 1.2, 0.4
# From a detection's edge to what surely lies outside the sound, and to what surely lies inside it.
_EDGE_SECONDS, _INSIDE_SECONDS = 0.4, 0.03


@dataclass
class LiveFeatures:
    """The first `lookahead` frames lie before the stream's start; the cues, as many as the frames, do not lag."""

    ears: Ears
    spectrum: SpectrumStream
    level: LevelStream
    front_end: FeatureStream
    recent: collections.deque[Array]
    """The last blocks' spectra."""
    spare_rows: Array
    """Those short of a whole frame."""
    sound: collections.deque[Array]
    """The last blocks themselves, for the verifier."""
    spare_samples: int = 0
    """Those past the last whole frame."""

    @staticmethod
    def of(ears: Ears) -> LiveFeatures:
        streams = SpectrumStream(ears.space.front_end.hop), LevelStream(), ears.space.front_end.stream()
        sound = collections.deque[Array](maxlen=_REHEARD_BLOCKS)
        return LiveFeatures(ears, *streams, collections.deque(maxlen=40), np.empty((0, BINS), np.float32), sound)

    @property
    def space(self) -> FeatureSpace:
        return self.ears.space

    def feed(self, samples: Array) -> tuple[Array, Array]:
        """`samples` are at 16 kHz."""
        rows, step = np.concatenate([self.spare_rows, self.spectrum.feed(samples)]), self.space.front_end.rows_per_frame
        rows, self.spare_rows = np.split(rows, [len(rows) // step * step])
        self.recent.append(rows)
        self.sound.append(samples.astype(np.float32))
        self.spare_samples += len(samples) - len(rows) * self.space.front_end.hop
        return self.space(self.front_end.feed(self.level.feed(rows))), cues_of(rows, step)

    def again(self, frames_ago: int) -> Rehearing:
        """For the verifier. Its frame 0 is the one that lies so far before the end of those given so far."""
        assert self.ears.verifier
        sound, behind = np.concatenate(self.sound), (frames_ago + self.space.front_end.lookahead) * FRAME
        return self.ears.verifier.hearing(sound, len(sound) - self.spare_samples - behind)

    def latest(self) -> tuple[Array, float]:
        """The sound that is kept, up to the end of the last frame; and how old its start is."""
        sound = np.concatenate([np.empty(0, np.float32), *self.sound])
        return sound[: len(sound) - self.spare_samples], (len(sound) - self.spare_samples) / RATE

    def around(self, since: float, until: float) -> tuple[Array, float]:
        """The sound between two times, in seconds ago, with what is known of its surroundings; and how old that is."""
        sound = self.latest()[0][-round((since + _BEFORE_SECONDS) * RATE) :]
        return sound[: len(sound) - max(0, round((until - _AFTER_SECONDS) * RATE))], len(sound) / RATE

    def was_steady(self, since: float, until: float) -> bool:
        """Whether the sound between two times, in seconds ago, was a tone, or noise that did not both start and stop.

        Either can pass for a vowel.
        """
        row_seconds, rows = self.space.front_end.hop / RATE, np.concatenate(self.recent)
        for times in (
            (since + _EDGE_SECONDS, until + _INSIDE_SECONDS),
            (since - _INSIDE_SECONDS, until - _EDGE_SECONDS),
        ):
            start, stop = (max(0, len(rows) - round(seconds / row_seconds)) for seconds in times)
            if len(rows[start:stop]) and find_endpoints(rows[start:stop], row_seconds).steady:
                return True
        return False

    def fork(self) -> LiveFeatures:
        return LiveFeatures(self.ears, **{name: copy.copy(part) for name, part in vars(self).items() if name != "ears"})

    def drain(self, samples: Array) -> tuple[Array, Array]:
        """As `feed`, for the last samples."""
        front_end = self.space.front_end
        seconds = front_end.lookahead * front_end.frame_seconds + _DRAINING_SECONDS
        return self.feed(np.concatenate([samples, np.zeros(round(seconds * RATE))]))
