"""Hears taught words in a live stream, amid anything else."""

from __future__ import annotations

import collections
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from ..hearing.heard import Heard
from ..hearing.networks import Language, free_loop, indices_of
from ..hearing.recognizer import Recognizer
from ..hearing.refusals import near_misses
from ..hearing.segment import SEGMENTING, Span
from ..learning.arrays import Array
from ..learning.decoding.surroundings import REACH_SECONDS
from ..learning.errors import TutorError
from ..learning.forking import fork_safe
from ..learning.sound.spectrum import RATE
from ..results import Detection, Refusal
from .holding import outcome_of
from .sentences import filler_in
from .stream import Stream

_MOST_NEAR_MISSES, _JOINED_SECONDS = 100, 0.04


@dataclass(frozen=True)
class _Held:
    """Speech that is decoded again with whatever follows it, since it may be the start of a phrase or a sentence."""

    start: float = math.inf
    until: float = math.inf
    words: list[Heard] = field(default_factory=list)
    refusals: list[Refusal] = field(default_factory=list)
    """What it comes to if nothing follows by then."""


@fork_safe
class Listener(Stream):
    """Made by `Tutor.listener`. Feed it from one thread at a time."""

    def __init__(
        self,
        current: Callable[[], Recognizer],
        rate: int,
        words: Iterable[str] | None = None,
        grammar: str | None = None,
        sensitivity: float = 0.5,
    ) -> None:
        lexicon = current().lexicon
        if words is not None and grammar is not None:
            raise TutorError("a grammar says which words may be said; give it without words")
        allowed = None if words is None else {lexicon.words[at].name for at in indices_of(lexicon, words)}
        super().__init__(current, rate, sensitivity, allowed)
        self._language = None if grammar is None else Language(lexicon, grammar=grammar)
        self._held, self._given_until = _Held(), 0.0
        self._flushed: Detection | None = None
        self._refusals, self._refused_until = collections.deque[Refusal](maxlen=_MOST_NEAR_MISSES), 0.0

    def feed(self, samples: Any) -> list[Detection]:
        """The words that these samples complete, timed from the start of the stream."""
        detections: list[Detection] = []
        for block in self._each_block(samples):
            for window in self._segmenter.feed(block):
                detections += self._decoded(window)
            if self._segmenter.open_since > self._held.until:
                held, self._held = self._held, _Held()
                detections += self._given(held.words, held.refusals)
        return detections

    def flush(self) -> list[Detection]:
        """The words still in hand. Feeding may go on afterwards, and no word comes out twice."""
        detections = self._decoded(window, self._tail()) if (window := self._segmenter.undecoded) else []
        held, self._held = self._held, _Held(self._held.start, self._held.until)
        detections += self._given(held.words, held.refusals)
        self._flushed = detections[-1] if detections else self._flushed
        return detections

    def near_misses(self) -> list[Refusal]:
        """The sounds that were refused since the last call, oldest first, if they stood alone or came near a word."""
        return [self._refusals.popleft() for _ in range(len(self._refusals))]

    def sound_of(self, found: Detection | Refusal) -> tuple[Array, int]:
        """The `(samples, rate)` of a detection or near miss, to be played, taught or ignored. 15 seconds are kept."""
        if not isinstance(found, Detection | Refusal):
            raise TutorError(f"sound_of takes one of this listener's detections; got {type(found).__name__}")
        samples, origin = self._segmenter.sound_since(found.start - SEGMENTING.margin)
        return samples[: max(0, round((found.end + SEGMENTING.margin - origin) * RATE))].copy(), RATE

    def _decoded(self, window: Span, tail: Array | None = None) -> list[Detection]:
        """Gives what is finished of the window and the speech in hand, and holds the rest. A `tail` ends the stream."""
        lexicon, start = self._recognizer.lexicon, min(window[0], self._held.start)
        # A command is not running talk, so it must not count against the next one.
        segment = self._segment((start, window[1]), max(start - REACH_SECONDS, self._given_until), tail)
        if not lexicon.words or not segment:
            return []
        start, end = segment.window
        heard = self._recognizer.hear(
            segment, self._language.network(lexicon) if self._language else free_loop(lexicon)
        )
        filler = filler_in(segment, heard)
        words, held_from, held_until = outcome_of(lexicon, segment, heard, filler, self._language)
        refusals = near_misses(lexicon, segment, heard, words)
        waiting = [each for each in words if each.start >= held_from], [r for r in refusals if r.start >= held_from]
        begins = min([held_from, *(first for first, last in segment.sounds if last > held_from)])
        self._held = _Held(max(start, begins - 2 * SEGMENTING.margin), held_until, *waiting)
        if words and held_from == math.inf and not segment.is_cut_short:  # a faint end is not to be heard by itself
            self._given_until = end - SEGMENTING.margin / 2
        return self._given([w for w in words if w.start < held_from], [r for r in refusals if r.start < held_from])

    def _given(self, words: list[Heard], refusals: list[Refusal]) -> list[Detection]:
        self._given_until = max([self._given_until, *(each.end for each in words)])
        for refusal in refusals:
            if (refusal.start + refusal.end) / 2 > self._refused_until:  # a flush has not told of it already
                self._refusals.append(refusal)
                self._refused_until = refusal.end
        wanted = (each for each in words if self._wanted is None or each.word in self._wanted)
        return [each.detection for each in wanted if not self._is_the_rest_of_the_flushed(each)]

    def _is_the_rest_of_the_flushed(self, heard: Heard) -> bool:
        """A flush in mid-word may give that word, and what is left of it is then heard with nothing before it."""
        last = self._flushed
        return bool(last and last.word == heard.word and heard.start < last.end + _JOINED_SECONDS)
