"""Lets spotted words through only when they make a sentence of a grammar."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable

from ..learning.decoding.confidence import log_odds_of
from ..learning.decoding.grammar import Grammar
from ..results import Detection

# From the end of one word of a command to the end of the next; and what a long phrase needs beyond its own length.
_PATIENCE_SECONDS, _PAUSES_SECONDS = 2.0, 1.2
# A grammar that repeats could otherwise hold words back for ever.
_MOST_WORDS = 100
# A word is this many times likelier right after its predecessor in a command than at a random moment. Without the
# allowance a fluent command would be lost to its least distinct word.
_FLUENT_ODDS = 100.0
_FLUENT_SECONDS = 0.4


def least_for_a_word(least: float) -> float:
    """The confidence that one word needs, if its sentence needs `least`."""
    return least / (least + (1 - least) * _FLUENT_ODDS)


def _middle(word: Detection) -> float:
    return (word.start + word.end) / 2


def _convincing(sentence: list[Detection], least: float) -> bool:
    fluent = sum(after.start - before.end < _FLUENT_SECONDS for before, after in itertools.pairwise(sentence))
    return (
        sum(log_odds_of(word.confidence) - log_odds_of(least) for word in sentence) + fluent * math.log(_FLUENT_ODDS)
        >= 0
    )


class SentenceFilter:
    def __init__(self, grammar: Grammar, places: dict[str, int], seconds_of: Callable[[str], float]) -> None:
        self._grammar, self._places = grammar, places
        self._known = {slot.word for slot in grammar.slots}
        longest = max(seconds_of(name) for name, place in places.items() if place in self._known)
        self._patience = max(_PATIENCE_SECONDS, longest + _PAUSES_SECONDS)
        self._held: list[Detection] = []
        self._heard_until = 0.0

    def feed(self, detections: list[Detection], now: float | None, least: float) -> list[Detection]:
        """Whole sentences, each once it can go no further or the speaker has stopped. `now` is None at a flush."""
        passed: list[Detection] = []
        for detection in detections:
            same = [old for old in self._held if detection.start < _middle(old)]  # heard again, at a usual pace
            # After a flush, the stream proper comes upon the same word again.
            if detection.start < self._heard_until or any(old.confidence >= detection.confidence for old in same):
                continue
            self._held = self._held[: len(self._held) - len(same)]
            if self._places.get(detection.word) in self._known:
                self._held.append(detection)
                while self._held and (len(self._held) >= _MOST_WORDS or not self._grammar.continues(self._words())):
                    passed += self._release(least)
        while self._held and (now is None or now - self._held[-1].end > self._patience):
            passed += self._release(least)
        return passed

    def _words(self) -> list[int]:
        return [self._places[detection.word] for detection in self._held]

    def _release(self, least: float) -> list[Detection]:
        """The longest sentence that the held words open with; if none, the first word is dropped."""
        words = self._words()
        length = next(
            (
                n
                for n in range(len(words), 0, -1)
                if self._grammar.accepts(words[:n]) and _convincing(self._held[:n], least)
            ),
            0,
        )
        sentence, self._held = self._held[:length], self._held[max(1, length) :]
        self._heard_until = _middle(sentence[-1]) if sentence else self._heard_until
        return sentence
