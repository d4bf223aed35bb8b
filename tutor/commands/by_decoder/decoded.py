"""One utterance under a written set: its best sentence by the decoder and the word models, and where its parts lie."""

from __future__ import annotations

import re
from functools import cached_property
from typing import NamedTuple

from ...hearing.recognizer import Recognizer
from ...hearing.segment import SEGMENTING, Segment, Span
from ...learning.decoding.thresholds import logistic, threshold_for
from ...learning.networks.whisper import FRAME
from ...learning.sound.spectrum import RATE
from ...results import Command, Stretch
from ...sets.letters import letters_of
from ...sets.meanings import Meaning, Part
from ...sets.verdicts import Excerpt
from ...written import judge
from ...written.decoding import Decoding, Sound
from ...written.gaps import Spotted
from ...written.speech import AFTER
from ..planning.planner import Plan
from .misreadings import misreadings
from .voiced import VoicedWords, lacks_its_rest, silenced, writes_over


class _Attempt(NamedTuple):
    decoding: Decoding
    spotted: list[Spotted]
    confidence: float = 0.0
    is_accepted: bool = False

    @property
    def letters(self) -> int:
        """Of the written words of its sentence."""
        return len(letters_of(self.decoding.forced[0].candidate.said)) if judge.is_near(self.decoding) else 0


class Decoded:
    def __init__(
        self, plan: Plan, recognizer: Recognizer, segment: Segment, span: Span, lead: float, live: bool
    ) -> None:
        """So many seconds before the span are heard too."""
        assert plan.reader
        self.plan, self.segment, self.span, self._sensitivity = plan, segment, span, recognizer.sensitivity
        self._live = live
        self._origin = max(span[0] - lead, segment.origin)
        samples = segment.sound_in((self._origin, span[1] + AFTER), 0)[0]
        near = Segment(samples, segment.extractor, (self._origin, self._origin + len(samples) / RATE), self._origin)
        self._voiced = VoicedWords(plan.voiced, recognizer, near)
        attempt = self._attempt(Sound(plan.reader, samples), self._voiced.spotted())
        if attempt.spotted and not attempt.is_accepted:  # a foreign word can make the decoder lose the rest
            second = self._attempt(Sound(plan.reader, silenced(samples, attempt.spotted)), attempt.spotted)
            has_more = second.is_accepted and second.letters > attempt.letters  # or it is only a second chance
            if has_more and len(second.decoding.forced[0].gap_texts) == len(attempt.spotted):
                attempt = second
        self.decoding, self.spotted, self.confidence, self.is_accepted = attempt
        self.blank = Command(None, {}, (), *span, 0.0, segment.sound_in(span), heard=self.decoding.free_text)

    def _attempt(self, sound: Sound, spotted: list[Spotted]) -> _Attempt:
        assert self.plan.automaton
        if not judge.is_near(decoding := Decoding(sound, self.plan.automaton, spotted, self._live)):
            return _Attempt(decoding, spotted)
        if twins := self._voiced.twins_in(decoding):
            return self._attempt(sound, [word for word in spotted if word not in twins])
        best, of_the_rest = decoding.forced[0].candidate, judge.confidence(decoding)
        confidence = min([of_the_rest, *(logistic(gap.word.log_odds) for gap in best.hypothesis.gaps)])
        is_refused = (
            of_the_rest < self.threshold(best.row) or writes_over(decoding, spotted) or lacks_its_rest(decoding)
        )
        return _Attempt(decoding, spotted, confidence, not is_refused)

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
        is_first, is_last = (not re.search(r"\w", side) for side in (text[:start], text[stop:]))
        return self.span[0] if is_first else first, self.span[1] if is_last else last

    def excerpt(self, text: str, parts: tuple[Part, ...]) -> Excerpt:
        return self.excerpt_at(self.times(text, parts[0].start, parts[-1].stop))

    def excerpt_at(self, span: Span) -> Excerpt:
        return *span, self.segment.sound_in(span, SEGMENTING.margin / 4)
