"""Segment: says where in a stream to listen, and never what was said.

An endpointer closes an utterance at a pause. Where talk or noise never pauses, the spotter opens a window instead.
"""

from __future__ import annotations

import collections
import math
from collections.abc import Container

import numpy as np

from ..hearing.segment import SEGMENTING, Span
from ..learning.arrays import Array
from ..learning.decoding.surroundings import REACH_SECONDS
from ..learning.features.cues import cues_of, power_of
from ..learning.sound.activity import ActivityStream
from ..learning.sound.spectrum import BINS, RATE, SpectrumStream
from ..vocabulary.lexicon import Lexicon
from .spotter import Spotter

KEPT_SECONDS = 16
"""The longest utterance, with the sound around it."""


class Segmenter:
    def __init__(self, lexicon: Lexicon, wanted: Container[str] | None = None) -> None:
        """Only `wanted` words open a window, so that one of them does not wait for the words that follow it."""
        self._wanted, self._blocks = wanted, collections.deque[Array](maxlen=10 * KEPT_SECONDS)
        self.samples = 0
        """How many the stream has had."""
        self._begin(lexicon)

    def _begin(self, lexicon: Lexicon) -> None:
        start = self.samples / RATE
        self._lexicon, self._front_end = lexicon, lexicon.generic.front_end
        self._step = self._front_end.frame_seconds
        self._spectrum, self._activity = SpectrumStream(self._front_end.hop), ActivityStream(self._step)
        self._spotter = Spotter(lexicon, start, self._wanted)
        self._rows: Array = np.empty((0, BINS), np.float32)
        self._cues: list[Array] = []
        """Those that the spotter has yet to be given."""
        self._frames = round(start / self._step)
        self._paused = self._decoded = start
        """A moment early in the last pause, and the end of the last window."""
        self._utterance: float | None = None
        """When the sound since the last pause began."""
        self._proposed: Span | None = None
        """From the first of the spotter's proposals since the last window to the last."""

    def use(self, lexicon: Lexicon) -> None:
        if lexicon.generic is self._lexicon.generic and lexicon.words and self._lexicon.words:
            self._lexicon = lexicon
            self._spotter.use(lexicon)
        else:  # the file is one with other frames now, or there is a first word to listen for
            self._begin(lexicon)

    def feed(self, block: Array, urgent: Container[str] = ()) -> list[Span]:
        """The windows that a block of samples at 16 kHz closes. An `urgent` word closes its window at once."""
        self._blocks.append(block.astype(np.float32))
        self.samples += len(block)
        if not self._lexicon.words:
            self._frames = round(self.samples / RATE / self._step)
            return []
        self._rows, per_frame = np.concatenate([self._rows, self._spectrum.feed(block)]), self._front_end.rows_per_frame
        self._cues.append(cues_of(self._rows[sum(map(len, self._cues)) * per_frame :], per_frame))
        windows = []
        for quiet in self._activity.feed(power_of(self._cues[-1])).tolist():
            self._frames += 1
            if not quiet and self._utterance is None:
                self._utterance = (self._frames - 2) * self._step
            elif self._utterance is not None and quiet * self._step >= SEGMENTING.pause - 1e-9:
                windows.append(self._close())
                self._utterance, self._paused = None, self._decoded - SEGMENTING.margin
        if sum(map(len, self._cues)) * self._step >= SEGMENTING.spotting_step - 1e-9:
            windows += self._spotted(urgent)
        return windows

    def _spotted(self, urgent: Container[str]) -> list[Span]:
        cues, self._cues = np.concatenate(self._cues), []
        rows, self._rows = np.split(self._rows, [len(cues) * self._front_end.rows_per_frame])
        ended = False
        for word, (start, end) in self._spotter.feed(rows, cues):
            if end > self._decoded - SEGMENTING.margin and (start + end) / 2 > self._paused:
                first, last = self._proposed or (start, end)
                self._proposed, ended = (min(first, start), max(last, end)), ended or word in urgent
        if not self._proposed:
            return []
        (first, last), settled = self._proposed, self._spotter.settled
        ended |= settled - last > SEGMENTING.pause + SEGMENTING.margin / 2
        if ended or self._frames * self._step - first > SEGMENTING.longest - REACH_SECONDS:
            return [self._close()]
        return []

    def _close(self) -> Span:
        window = self.open_since, self._frames * self._step
        self._decoded, self._proposed = window[1], None
        return window

    @property
    def open_since(self) -> float:
        """Where the next window may start.

        The spotter lags, and a word that is drawn out may not be proposed at all. So the end of every utterance is
        decoded, as far back as the slowest word could reach. In noise a word begins well before it is loud enough.
        """
        start = now = self._frames * self._step
        if self._utterance is not None:
            slowest = min(REACH_SECONDS + 2 * self._lexicon.seconds.max(initial=0), SEGMENTING.longest)
            proposed = self._proposed[0] - REACH_SECONDS if self._proposed else now
            start = max(self._utterance - 4 * SEGMENTING.margin, self._paused, min(now - slowest, proposed))
        return max(0.0, min(start, self._proposed[0] - SEGMENTING.margin if self._proposed else now))

    @property
    def undecoded(self) -> Span | None:
        """The window that a stream which ended now would leave."""
        unfinished = max(self._paused, self._spotter.settled - SEGMENTING.margin) if self._spotter.in_word else math.inf
        start = min(self.open_since, unfinished)
        return (start, math.inf) if start < self._frames * self._step else None

    def sound_since(self, start: float) -> tuple[Array, float]:
        """As far as that is kept; and when it starts, which is on a frame."""
        sound, frame = np.concatenate([np.empty(0, np.float32), *self._blocks]), round(self._step * RATE)
        first = -(-max(round(start * RATE), self.samples - len(sound)) // frame) * frame
        return sound[max(0, len(sound) - (self.samples - first)) :], first / RATE
