"""Hears taught words in a live stream, amid anything else."""

from __future__ import annotations

import collections
import copy
import functools
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..audio.blocks import Blocks, Resampler
from ..learning.arrays import Array
from ..learning.decoding.confidence import confidence, least_confidence
from ..learning.decoding.spotting import Spotter
from ..learning.errors import TutorError
from ..learning.features.endpoints import find_endpoints
from ..learning.features.frontend import FeatureStream
from ..learning.features.level import LevelStream
from ..learning.features.space import FeatureSpace
from ..learning.features.spectrum import RATE, WINDOW, SpectrumStream
from ..learning.settings import checked_number
from ..results import Detection
from ..vocabulary.lexicon import Lexicon
from .recognition import indices_of, parsed, visit
from .sentence_filter import SentenceFilter, least_for_a_word

# How far off a detection's times may be.
_EDGE_SECONDS = 0.15


@dataclass(frozen=True)
class LiveFeatures:
    """From 16 kHz samples to frames. The first `lookahead` frames lie before the stream's start."""

    space: FeatureSpace
    spectrum: SpectrumStream
    level: LevelStream
    front_end: FeatureStream
    recent: collections.deque[Array]
    """The last blocks' spectra."""

    @staticmethod
    def of(space: FeatureSpace) -> LiveFeatures:
        front_end = space.front_end
        return LiveFeatures(
            space, SpectrumStream(front_end.hop), LevelStream(), front_end.stream(), collections.deque(maxlen=40)
        )

    def feed(self, samples: Array) -> Array:
        self.recent.append(self.spectrum.feed(samples))
        return self.space(self.front_end.feed(self.level.feed(self.recent[-1])))

    def was_steady(self, since: float, until: float) -> bool:
        """Whether the sound between two times, in seconds ago, was a tone or noise, which can pass for a vowel."""
        row_seconds, rows = self.space.front_end.hop / RATE, np.concatenate(self.recent)
        rows = rows[max(0, len(rows) - round(since / row_seconds)) : max(0, len(rows) - round(until / row_seconds))]
        return len(rows) > 0 and find_endpoints(rows, row_seconds).steady

    def drained(self, samples: Array) -> Array:
        """The frames still to come if silence followed `samples`. The stream itself goes on undisturbed."""
        front_end = self.space.front_end
        silence = np.zeros(round((front_end.lookahead + front_end.context) * front_end.frame_seconds * RATE) + WINDOW)
        fork = LiveFeatures(
            self.space, copy.copy(self.spectrum), copy.copy(self.level), copy.copy(self.front_end), collections.deque()
        )
        return fork.feed(np.concatenate([samples, silence]))


class Listener:
    """Made by `Tutor.listener`. Feed it from one thread at a time."""

    def __init__(
        self,
        current: Callable[[], Lexicon],
        rate: int,
        words: Iterable[str] | None,
        grammar: str | None,
        sensitivity: float,
    ) -> None:
        self._current, self._lexicon = current, current()
        self._blocks = Blocks(rate)
        self._resampler, self._features = Resampler(self._blocks.rate), LiveFeatures.of(self._lexicon.generic.space)
        self.sensitivity = sensitivity
        self._allowed: set[str] | None = None
        self._sentences: SentenceFilter | None = None
        if words is not None and grammar is not None:
            raise TutorError("a grammar says which words may be said; give it without words")
        if words is not None:
            self._allowed = {self._lexicon.words[index].name for index in indices_of(self._lexicon, words)}
        if grammar is not None:
            self._sentences = SentenceFilter(parsed(self._lexicon, grammar), self._lexicon.places)
        self._spotter: Spotter[Detection] | None = None
        self._frames_fed = 0
        self._last: Detection | None = None
        self._follow(self._lexicon)

    @property
    def sensitivity(self) -> float:
        """From 0, which misses more, to 1, which raises more false alarms. It may be changed while listening."""
        return self._sensitivity

    @sensitivity.setter
    def sensitivity(self, value: float) -> None:
        self._sensitivity = checked_number("sensitivity", value, 0, 1)

    def feed(self, samples: Any) -> list[Detection]:
        """The words that these samples complete, timed from the start of the stream."""
        detections: list[Detection] = []
        for block in self._blocks.feed(samples):
            if (lexicon := self._current()) is not self._lexicon:
                self._follow(lexicon)
            frames = self._features.feed(self._resampler.feed(block))
            self._frames_fed += len(frames)
            spotted = self._spotter.feed(frames) if self._spotter else []
            detections += self._passed_on(spotted, self._seconds(self._frames_fed))
        return detections

    def flush(self) -> list[Detection]:
        """The words still in hand. Feeding may go on afterwards, and no word comes out twice."""
        frames = self._features.drained(self._resampler.held_back(self._blocks.remainder()))
        return self._passed_on(self._spotter.fork().feed(frames, last=True) if self._spotter else [], None)

    def _follow(self, lexicon: Lexicon) -> None:
        self._lexicon = lexicon
        judge = functools.partial(self._judge, lexicon)
        if not lexicon.words:
            self._spotter = None
        elif self._spotter:
            self._spotter.use(lexicon.spotting_bank, judge)
        else:
            self._spotter = Spotter(lexicon.spotting_bank, judge, self._frames_fed, second_look=bool(self._sentences))

    def _seconds(self, frame: int) -> float:
        front_end = self._lexicon.generic.front_end
        return round(max(0, frame - front_end.lookahead) * front_end.frame_seconds, 3)

    def _judge(
        self, lexicon: Lexicon, word: int, first_frame: int, frames: Array, second_look: bool
    ) -> Detection | None:
        found = visit(lexicon, word, frames)
        chance = confidence(found.evidence, lexicon.generic, "stream")
        least = least_confidence(self._sensitivity)
        if chance < (least_for_a_word(least) if second_look else least):
            return None
        start, end = self._seconds(first_frame + found.start), self._seconds(first_frame + found.stop)
        now = self._frames_fed * lexicon.generic.front_end.frame_seconds
        if self._features.recent and self._features.was_steady(now - start + _EDGE_SECONDS, now - end - _EDGE_SECONDS):
            return None
        return Detection(lexicon.words[word].name, start, end, chance)

    def _passed_on(self, spotted: list[Detection], now: float | None) -> list[Detection]:
        fresh = []
        for found in spotted:
            # After a flush, the stream proper comes upon the same word again.
            if not self._last or found.start >= (self._last.start + self._last.end) / 2:
                self._last = found
                if self._allowed is None or found.word in self._allowed:
                    fresh.append(found)
        return self._sentences.feed(fresh, now, least_confidence(self._sensitivity)) if self._sentences else fresh
