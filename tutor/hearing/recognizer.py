"""The one path from a segment to its words, which every door, the fitting and the evaluation share."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..learning.arrays import unit_length
from ..learning.decoding.confidence import logistic, threshold_for
from ..learning.errors import TutorError
from ..learning.features.reader import Reader
from ..learning.features.utterance import Extractor, Stretch, Utterance
from ..learning.features.verifier import MOST_FRAMES
from ..learning.matching.likeness import warped_mean
from ..vocabulary.lexicon import Lexicon
from ..vocabulary.tones import ContourOf
from ..vocabulary.word import Word
from .accepting import ACCEPTING, Scored, is_plausible, score
from .decoding import DECODING, Bin, decode
from .heard import Heard
from .networks import Network
from .pace import retimings, with_false_starts
from .segment import SEGMENTING, Segment
from .spellings import SpellingRescorer
from .tones import with_tones


def reading(lexicon: Lexicon, stretch: Stretch, network: Network) -> list[Bin]:
    """The small network decodes first, to say whether and where the verifier need listen."""
    short = len(stretch.frames) <= MOST_FRAMES
    if not lexicon.verifying or network.closed or (short and not network.grammar):
        return decode(lexicon, stretch, network)
    quick = decode(lexicon.quick, stretch, network)
    likely = [each for each in quick if not network.grammar or any(is_plausible(lexicon, h) for h in each.hypotheses)]
    if not likely:
        return quick
    if short or len(likely) > 1:
        return decode(lexicon, stretch, network)
    return [by_itself(lexicon, stretch, each, network) if each is likely[0] else each for each in quick]


def by_itself(lexicon: Lexicon, stretch: Stretch, found: Bin, network: Network) -> Bin:
    """One word in much other speech fits better when the verifier hears only that."""
    word, margin = found.hypotheses[0].first, round(SEGMENTING.margin / lexicon.generic.front_end.frame_seconds)
    return decode(lexicon, stretch.part(word.start - margin, word.stop + margin), network._replace(grammar=None))[0]


@dataclass(frozen=True)
class Recognizer:
    lexicon: Lexicon
    extractor: Extractor
    sensitivity: float = 0.5
    """For the words that have none of their own."""
    take_of: Callable[[str], Utterance] | None = None
    """Gives the frames of a word's take."""
    reader: Reader | None = None
    contour_of: ContourOf | None = None

    def hear(self, segment: Segment, network: Network) -> list[Heard]:
        """In the order said."""
        heard = self.as_said(segment, network)
        for retiming in retimings(self.lexicon, segment, network, heard):
            heard = retiming.merged(self.lexicon, heard, self.as_said(retiming.segment, retiming.network))
        return with_false_starts(self.lexicon, segment, heard)

    def bins(self, segment: Segment, network: Network) -> list[Bin]:
        bins = reading(self.lexicon, segment.stretch, network)
        if self.contour_of:
            with contextlib.suppress(TutorError):  # a take that is damaged or just removed must not stop the hearing
                bins = [with_tones(self.lexicon, segment, each, network, self.contour_of) for each in bins]
        return SpellingRescorer(self.lexicon, self.reader, segment).rescored(bins) if self.reader and bins else bins

    def as_said(self, segment: Segment, network: Network) -> list[Heard]:
        """With no second try at another pace."""
        scored = score(self.lexicon, self.bins(segment, network), segment.cues, expected=not network.rivals)
        heard = [self._heard(each, segment) for each in scored]
        return [self._as_own_take(heard[0], network)] if len(heard) == 1 else heard

    def _heard(self, scored: Scored, segment: Segment) -> Heard:
        name, match = self.lexicon.words[scored.hypothesis.word].name, scored.hypothesis.first
        span = segment.seconds_at(match.start), segment.seconds_at(match.stop)
        steady = segment.clip.silent or (scored.log_odds > ACCEPTING.plausible and segment.is_steady(span))
        confidence = 0.0 if steady else logistic(scored.log_odds)
        return Heard(name, *span, confidence, self._threshold(name), scored, segment, steady)

    def _threshold(self, name: str) -> float:
        return threshold_for(self.sensitivity if (own := self.lexicon.by_name[name].sensitivity) is None else own)

    def _as_own_take(self, heard: Heard, network: Network) -> Heard:
        """A model of very unlike takes may fit one of them poorly. That recording is still the word."""
        scores, words = heard.scored.scores, network.rivals or range(len(self.lexicon.words))
        close = [word for word in words if scores[word] > scores[heard.scored.hypothesis.word] - DECODING.rival_beam]
        if not self.take_of or (heard.accepted and len(close) == 1):
            return heard
        for word in (self.lexicon.words[place] for place in sorted(close, key=lambda place: -scores[place])):
            if is_a_take_of(word, heard.segment, self.take_of):
                threshold = self._threshold(word.name)
                return replace(heard, word=word.name, confidence=threshold_for(0), threshold=threshold, steady=False)
        return heard


def is_a_take_of(word: Word, segment: Segment, take_of: Callable[[str], Utterance]) -> bool:
    said = unit_length(segment.word_frames)
    for at in word.report.ways[0]:
        if len(said) and abs(np.ptp(word.report.spans[at]) / segment.step - len(said)) <= 2:  # most need not be read
            with contextlib.suppress(TutorError):  # one that is damaged or just removed must not stop the hearing
                if warped_mean(said @ unit_length(take_of(word.takes[at]).spoken()).T) > ACCEPTING.own_take:
                    return True
    return False
