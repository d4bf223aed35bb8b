"""The intents that need no wake word and no pause, such as "stop"."""

from __future__ import annotations

import math
from collections.abc import Container, Iterator, Sequence

from ..hearing.heard import Heard
from ..hearing.segment import SEGMENTING, Segment, Span
from ..results import Command
from ..vocabulary.templates import ANY_SPEECH
from .by_models.matching import Match, matches, slots_of, values_of
from .events import Judgement
from .planning.word_network import Intents


class Always:
    def __init__(self) -> None:
        self._given: list[Command] = []
        self.given_until = 0.0
        self._unfinished_at = self._cut_at = -math.inf
        """The end of the last start of a command, and of the last speech that one of them cut into."""

    def found_in(self, intents: Intents, segment: Segment, heard: Sequence[Heard]) -> Iterator[Judgement]:
        """The longest of them from the left, among the words that come after those already given.

        No rival or other speech counts against one: it is better to stop once too often.
        """
        sure = [each for each in heard if each.accepted and (each.start + each.end) / 2 > self.given_until]
        while intents.always and sure:
            count, found = _longest(intents, sure)
            said, sure = sure[:count], sure[max(1, count) :]
            if found:
                words, span = tuple(each.word for each in said), (said[0].start, said[-1].end)
                meanings = [(str(match.intent), slots_of(match, words)) for match in found]
                confidence = min(each.confidence for each in said)
                command = Command(
                    *meanings[0],
                    words,
                    *span,
                    confidence,
                    segment.sound_in(span),
                    slot_values=values_of(found[0], words),
                )
                self._note(command)
                yield Judgement(command, meanings=meanings)

    def overrules(self, always: Container[str], utterance: Span, command: Command, hesitation: float) -> bool:
        """Whether the judgement of a whole utterance is one that was given already, or that "stop" has cut short.

        After a stop in mid-command, the speech that follows within a `hesitation` is the rest of that command.
        """
        own = (each for each in self._given if each.intent in always)
        within = [each for each in own if utterance[0] < each.end and each.start < utterance[1]]
        if command.intent in always:
            if not (
                given := any(
                    each.intent == command.intent and each.start < command.end and command.start < each.end
                    for each in within
                )
            ):
                self._note(command)
            if utterance[0] < max(self._unfinished_at + hesitation, command.start - SEGMENTING.phrase_pause / 2):
                self._cut_at = utterance[1]
            return given
        if any(not command.intent or not set(each.words) <= set(command.words) for each in within):
            self._cut_at = utterance[1]
            return True
        self._unfinished_at = utterance[1] if command.cause == "incomplete" else -math.inf
        return utterance[0] < self._cut_at + hesitation

    def _note(self, command: Command) -> None:
        self.given_until = max(self.given_until, command.end)
        self._given = [*(each for each in self._given if each.end > command.end - SEGMENTING.longest), command]


def _longest(intents: Intents, heard: Sequence[Heard]) -> tuple[int, list[Match]]:
    longest: tuple[int, list[Match]] = 0, []
    for count, last in enumerate(heard, 1):
        found = matches(intents, [each.word for each in heard[:count]])
        if not found or (count > 1 and last.start - heard[count - 2].end > SEGMENTING.phrase_pause):
            break
        whole = {each.intent: each for each in found if each.intent in intents.always}
        if named := [each for each in whole.values() if ANY_SPEECH not in (each.parts[0].term, each.parts[-1].term)]:
            longest = count, named
    return longest
