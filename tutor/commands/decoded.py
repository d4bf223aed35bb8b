"""One utterance under a written set: its best sentence by the decoder and the word models, and where its parts lie."""

from __future__ import annotations

import re
from functools import cached_property

from ..hearing.recognizer import Recognizer
from ..hearing.segment import SEGMENTING, Segment, Span
from ..learning.decoding.confidence import logistic, threshold_for
from ..learning.networks.whisper import FRAME
from ..learning.sound.spectrum import RATE
from ..results import Command, Stretch
from ..sets.meanings import Meaning, Part
from ..sets.verdicts import Excerpt
from ..written import judge
from ..written.decoding import Decoding, Sound
from ..written.gaps import Spotted
from ..written.speech import AFTER
from .misreadings import misreadings
from .planning import Plan
from .utterance import sound_in
from .voiced import VoicedWords, silenced, writes_over


class Decoded:
    def __init__(self, plan: Plan, recognizer: Recognizer, segment: Segment, span: Span, lead: float) -> None:
        """So many seconds before the span are heard too."""
        assert plan.reader
        self.plan, self.segment, self.span, self._sensitivity = plan, segment, span, recognizer.sensitivity
        self._origin = max(span[0] - lead, segment.origin)
        samples = sound_in(segment, (self._origin, span[1] + AFTER), 0)[0]
        near = Segment(samples, segment.ears, (self._origin, self._origin + len(samples) / RATE), self._origin)
        self.sound, self._voiced = Sound(plan.reader, samples), VoicedWords(plan.voiced, recognizer, near)
        self.blank = Command(None, {}, (), *span, 0.0, sound_in(segment, span))
        self._decode(self._voiced.spotted())
        if self.spotted and not self.is_accepted:  # a foreign word can make the decoder lose the rest
            before = dict(vars(self))
            self.sound = Sound(plan.reader, silenced(samples, self.spotted))
            self._decode(self.spotted)
            if not self.is_accepted or len(self.decoding.forced[0].gap_texts) < len(self.spotted):
                vars(self).update(before)

    def _decode(self, spotted: list[Spotted]) -> None:
        assert self.plan.automaton
        self.spotted, self.decoding = spotted, Decoding(self.sound, self.plan.automaton, spotted)
        self.confidence, self.is_accepted = 0.0, False
        if not judge.is_near(self.decoding):
            return
        if twins := self._voiced.twins_in(self.decoding):
            self._decode([word for word in spotted if word not in twins])
            return
        best, of_the_rest = self.decoding.forced[0].candidate, judge.confidence(self.decoding)
        self.confidence = min([of_the_rest, *(logistic(gap.word.log_odds) for gap in best.hypothesis.gaps)])
        self.is_accepted = of_the_rest >= self.threshold(best.row) and not writes_over(self.decoding, spotted)

    def hear_again_at(self, span: Span) -> None:
        """The word models say whether a word that is unknown to the decoder is one of theirs."""
        is_new = all(not span[0] < self.seconds((word.start, word.stop))[1] - 0.1 < span[1] for word in self.spotted)
        if is_new and (word := self._voiced.spotted_in(span)):
            self._decode([*self.spotted, word])

    def threshold(self, row: list[Meaning]) -> float:
        """That of its strictest word."""
        known = (self.plan.vocabulary.by_name.get(word) for meaning in row for word in meaning.words)
        own = [self._sensitivity if not word or word.sensitivity is None else word.sensitivity for word in known]
        return threshold_for(min(own, default=self._sensitivity))

    @cached_property
    def stretches(self) -> tuple[Stretch, ...]:
        best, found = self.decoding.forced[0].candidate, list[Stretch]()
        for word, slot, heard, start, stop in misreadings(self.decoding):
            first, last, sound = self.excerpt_at(self.times(best.text, start, stop))
            found.append(Stretch(word, slot, heard, first, last, self.confidence, sound))
        for (spotted, *_), place in zip(best.hypothesis.gaps, best.gaps, strict=True):
            slots = (part.slot for each in best.row for part in each.parts if part.start <= place.start < part.stop)
            first, last, sound = self.excerpt_at(self.seconds((spotted.start, spotted.stop)))
            found.append(
                Stretch(spotted.name, next(slots, "") or None, None, first, last, logistic(spotted.log_odds), sound)
            )
        return tuple(sorted(found, key=lambda each: each.confidence))

    def seconds(self, frames: tuple[int, int]) -> Span:
        """Within the speech."""
        first, last = (min(max(self._origin + at * FRAME / RATE, self.span[0]), self.span[1]) for at in frames)
        return round(first, 3), round(max(first, last), 3)

    def times(self, text: str, start: int, stop: int) -> Span:
        """Of those characters."""
        first, last = self.seconds(self.decoding.frames_of(text, start, stop))
        return first if re.search(r"\w", text[:start]) else self.span[0], last if re.search(
            r"\w", text[stop:]
        ) else self.span[1]

    def excerpt(self, text: str, parts: tuple[Part, ...]) -> Excerpt:
        return self.excerpt_at(self.times(text, parts[0].start, parts[-1].stop))

    def excerpt_at(self, span: Span) -> Excerpt:
        return *span, sound_in(self.segment, span, SEGMENTING.margin / 4)
