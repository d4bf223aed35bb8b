"""The one path from a segment to its words, which every interface, the fitting and the evaluation share."""

from __future__ import annotations

import contextlib
import functools
from dataclasses import dataclass

import numpy as np

from ..learning.arrays import unit_length
from ..learning.decoding.thresholds import logistic, threshold_for
from ..learning.errors import TutorError
from ..learning.features.reader import Reader
from ..learning.features.utterance import Extractor
from ..learning.matching.likeness import warped_mean
from ..takes.take import TakeOf
from ..vocabulary.lexicon import Lexicon
from ..vocabulary.word import Word
from .confidence import verdict_on
from .decoding import Bin, Hypothesis, decode
from .features import features_of
from .heard import Heard
from .networks import Network
from .pace import merged, retimings
from .segment import Segment
from .spellings import with_readings
from .tones import with_tones

_OWN_TAKE = 0.95
"""A sound this like one of a word's takes, by cosine, is that recording. No two real takes come so close."""


@dataclass(frozen=True)
class Recognizer:
    lexicon: Lexicon
    extractor: Extractor
    sensitivity: float = 0.5
    """For the words that have none of their own."""
    take_of: TakeOf | None = None
    reader: Reader | None = None

    def hear(self, segment: Segment, network: Network) -> list[Heard]:
        """In the order said."""
        heard = self.as_said(segment, network)
        for retimed, own_network in retimings(self.lexicon, segment, network, heard):
            heard = merged(self.lexicon, heard, self.as_said(retimed, own_network), own_network)
        return heard

    def bins(self, segment: Segment, network: Network) -> list[Bin]:
        """The hypotheses. They owe nothing to the confidence, which is fitted to them."""
        bins = decode(self.lexicon, segment.stretch, network)
        if self.take_of:
            with contextlib.suppress(TutorError):  # a take that is damaged or just removed must not stop the hearing
                bins = [with_tones(self.lexicon, segment, each, network, self.take_of) for each in bins]
        return [with_readings(self.lexicon, segment, each, self.reader) for each in bins] if self.reader else bins

    def as_said(self, segment: Segment, network: Network) -> list[Heard]:
        """With no second try at another pace."""
        return self.weighed(segment, self.bins(segment, network), network)

    def weighed(self, segment: Segment, bins: list[Bin], network: Network) -> list[Heard]:
        """The likeliest word of each bin, with its confidence."""
        lexicon, heard = self.lexicon, []

        def is_a_take(hypothesis: Hypothesis) -> bool:
            return len(bins) == 1 and self.is_a_take_of(lexicon.words[hypothesis.word], segment)

        def is_steady(hypothesis: Hypothesis) -> bool:
            return segment.clip.silent or segment.is_steady(segment.span_of(hypothesis.first))

        judged = functools.partial(verdict_on, lexicon, is_a_take=is_a_take, is_steady=is_steady)
        for verdict in map(judged, bins, features_of(lexicon, bins, segment.likely_cues, network, segment.squeezed)):
            name = lexicon.words[verdict.hypothesis.word].name
            own, (start, end) = lexicon.by_name[name].sensitivity, segment.said_span_of(verdict.hypothesis.first)
            threshold = threshold_for(self.sensitivity if own is None else own)
            heard.append(Heard(name, start, end, logistic(verdict.log_odds), threshold, verdict, segment))
        return heard

    def is_a_take_of(self, word: Word, segment: Segment) -> bool:
        said = unit_length(segment.word_frames)
        for at in word.report.ways[0]:
            length = np.ptp(word.report.spans[at]) / segment.step
            if self.take_of and len(said) and abs(length - len(said)) <= 2:  # most need not be read
                with contextlib.suppress(TutorError):  # one that is damaged or just removed must not stop the hearing
                    if warped_mean(said @ unit_length(self.take_of(word.takes[at]).utterance.spoken()).T) > _OWN_TAKE:
                        return True
        return False
