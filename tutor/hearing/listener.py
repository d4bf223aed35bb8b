"""Hears taught words in a live stream, amid anything else."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterable
from typing import Any

from ..audio.blocks import Blocks, Resampler
from ..learning.arrays import Array
from ..learning.decoding.confidence import least_confidence, logistic
from ..learning.decoding.spotting import Spotter
from ..learning.errors import TutorError
from ..learning.features.cues import power_of
from ..learning.features.utterance import Ears, Stretch
from ..learning.settings import checked_number
from ..results import Detection
from ..vocabulary.lexicon import Lexicon
from .live_features import LiveFeatures
from .ration import Ration
from .recognition import indices_of, parsed
from .run_filter import RunFilter, Spotted, least_in_a_run
from .sentence_filter import SentenceFilter, least_for_a_word
from .weighing import SecondHearing, around, log_odds, visit

# How far off a detection's times may be.
_EDGE_SECONDS = 0.15
_ALONE_CLEARANCE = 0.75


class Listener:
    """Made by `Tutor.listener`. Feed it from one thread at a time."""

    def __init__(
        self,
        current: Callable[[], Lexicon],
        ears: Callable[[Lexicon], Ears],
        rate: int,
        words: Iterable[str] | None,
        grammar: str | None,
        sensitivity: float,
    ) -> None:
        self._current, self._ears, self._lexicon, self._ration = current, ears, current(), Ration()
        self._blocks = Blocks(rate)
        self._resampler, self._features = Resampler(self._blocks.rate), LiveFeatures.of(ears(self._lexicon))
        self.sensitivity = sensitivity
        self._allowed: set[str] | None = None
        self._filter: RunFilter | SentenceFilter = RunFilter()
        if words is not None and grammar is not None:
            raise TutorError("a grammar says which words may be said; give it without words")
        if words is not None:
            self._allowed = {self._lexicon.words[index].name for index in indices_of(self._lexicon, words)}
        if grammar is not None:
            self._filter = SentenceFilter(parsed(self._lexicon, grammar), self._lexicon.places)
        self._spotter: Spotter | None = None
        self._frames_fed = 0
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
            frames, cues = self._features.feed(self._resampler.feed(block))
            self._frames_fed += len(frames)
            self._ration.earn(len(frames))
            spotted = self._spotted(self._spotter, self._features, frames, cues, self._frames_fed)
            detections += self._passed_on(spotted, self._seconds(self._frames_fed))
        return detections

    def flush(self) -> list[Detection]:
        """The words still in hand. Feeding may go on afterwards, and no word comes out twice."""
        spotter, features = self._spotter and self._spotter.fork(), self._features.fork()
        frames, cues = features.drain(self._resampler.held_back(self._blocks.remainder()))
        return self._passed_on(self._spotted(spotter, features, frames, cues, self._frames_fed + len(frames)), None)

    def _follow(self, lexicon: Lexicon) -> None:
        if lexicon.generic is not self._lexicon.generic:  # the file was replaced by one with other frames
            seconds = self._frames_fed * self._lexicon.generic.front_end.frame_seconds
            self._features, self._spotter = LiveFeatures.of(self._ears(lexicon)), None
            self._frames_fed = round(seconds / lexicon.generic.front_end.frame_seconds)
        self._lexicon, self._features.ears = lexicon, self._ears(lexicon)
        if not lexicon.words:
            self._spotter = None
        elif self._spotter:
            self._spotter.use(lexicon.spotting_bank)
        else:
            self._spotter = Spotter(lexicon.spotting_bank, self._frames_fed)

    def _seconds(self, frame: int) -> float:
        front_end = self._lexicon.generic.front_end
        return round(max(0, frame - front_end.lookahead) * front_end.frame_seconds, 3)

    def _spotted(
        self, spotter: Spotter | None, features: LiveFeatures, frames: Array, cues: Array, fed: int
    ) -> list[Spotted]:
        """The words that are sure enough for the filter to weigh. `fed` counts the frames up to the last of these."""
        lexicon, least, spotted = self._lexicon, least_confidence(self._sensitivity), []
        in_sentences, now = isinstance(self._filter, SentenceFilter), fed * lexicon.generic.front_end.frame_seconds
        flushing = spotter is not self._spotter
        ration = copy.copy(self._ration) if flushing else self._ration

        def judge(word: int, first_frame: int, heard: Stretch) -> bool:
            found = visit(lexicon, word, heard)
            odds, (first, last) = log_odds(lexicon, found, "stream"), around(found)
            if lexicon.verifying and ration.spend(odds, last - first):
                heard = heard._replace(again=features.again(fed - first_frame))
                found = SecondHearing(lexicon, heard, first, last).of(word, found)
                odds = log_odds(lexicon, found, "stream")
            if (chance := logistic(odds)) < (least_for_a_word if in_sentences else least_in_a_run)(least):
                return False
            start, end = self._seconds(first_frame + found.start), self._seconds(first_frame + found.stop)
            if features.was_steady(now - start + _EDGE_SECONDS, now - end - _EDGE_SECONDS):
                return False
            detection = Detection(lexicon.words[word].name, start, end, chance)
            spotted.append(Spotted.of(detection, found.evidence, log_odds(lexicon, found, "string")))
            if chance >= least and found.evidence.clear_after > _ALONE_CLEARANCE:
                # A command is not running talk, so it must not count against the next one.
                power_of(heard.cues)[heard.at : heard.at + len(heard.frames)] = 0
            return in_sentences or chance >= least

        if spotter:
            spotter.feed(frames, cues, judge, last=flushing)
        return spotted

    def _passed_on(self, spotted: list[Spotted], now: float | None) -> list[Detection]:
        least = least_confidence(self._sensitivity)
        if isinstance(self._filter, SentenceFilter):
            passed = self._filter.feed([word.found for word in spotted], now, least)
        else:
            passed = self._filter.feed(spotted, least)
        return [found for found in passed if self._allowed is None or found.word in self._allowed]
