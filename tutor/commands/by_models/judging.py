"""Judges an utterance as a whole: one command, or the reason why it is none."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ...hearing.heard import DOUBTED
from ...hearing.refusals import refusal_of
from ...hearing.segment import SEGMENTING, Segment
from ...learning.arrays import Array
from ...listening.sentences import SYLLABLE_SECONDS
from ...results import Command, CommandCause, Doubt, Stretch
from ...vocabulary.templates import ANY_SPEECH
from ..events import Judgement
from ..planning.word_network import Intents
from .matching import Match, matches, slots_of, values_of
from .utterance import Said


@dataclass(frozen=True)
class Judging:
    close_margin: float = 0.2
    """In nats a frame. A word that leads one of another meaning by less would be a guess."""
    favoured_odds: float = 3.0
    """For a fixed word between two others, which is said carelessly; and for one that only leads to a question."""
    longest_unknown: float = 3.0
    """In seconds. Anything longer in a slot is talk, and not the name of a thing."""


JUDGING = Judging()


class Judge:
    def __init__(self, intents: Intents, segment: Segment, said: Sequence[Said]) -> None:
        self._intents, self._segment, self._said = intents, segment, said
        self._words = [each.word for each in said]
        self._span = (said[0].start, max(each.end for each in said)) if said else segment.window

    def judgement(self) -> Judgement:
        found = matches(self._intents, self._words)
        whole = [match for match in found if match.intent and match.parts]
        if whole and (judgement := self._as_whole(whole)):
            begins_another = bool(judgement.command.intent) and any(not match.intent for match in found)
            return judgement._replace(begins_another=begins_another)
        if judgement := self._with_unknown_word():
            return judgement
        if whole and (
            any(each.accepted for each in self._said) or min(map(self._confidence, self._judged(whole[0]))) >= DOUBTED
        ):
            refused = (at for at in self._judged(whole[0]) if not self._passes(at, whole[0]))
            return self._with_unsure_word(min(refused, key=self._confidence))
        if not any(each.accepted for each in self._said):
            return self.refused("no-command", "No taught word was heard.")
        if found and all(each.accepted for each in self._said):
            return self.refused("incomplete", f"{self._quoted()} is only the start of a command.")._replace(
                begins_another=True
            )
        if self._holds_a_command():
            return self.refused("extra-speech", f"There was more than a command in {self._quoted()}.")
        return self.refused("no-command", f"{self._quoted()} is not a command.")

    def _as_whole(self, whole: list[Match]) -> Judgement | None:
        """None if a word of it is refused, for a reason that is yet to be found."""
        match = whole[0]
        judged, slots = self._judged(match), slots_of(match, self._words)
        refused = [at for at in judged if not self._passes(at, match)]
        if any(self._confidence(at) < DOUBTED for at in refused):
            return None
        for at, (term, *_) in enumerate(match.parts):
            if term != ANY_SPEECH and (rivals := list(self._rivals(at, match))):
                return self._with_rivals(match, at, (str(self._words[at]), *rivals))
        if refused:
            return None
        words = tuple(str(word) for word, part in zip(self._words, match.parts, strict=True) if part.term != ANY_SPEECH)
        confidence = min(map(self._confidence, judged), default=1.0)
        command = Command(match.intent, slots, words, *self._span, confidence, self._segment.sound_in(self._span))
        command = replace(
            command,
            slot_values=values_of(match, self._words),
            stretches=tuple(self._stretch(match, at) for at in sorted(judged, key=self._confidence)),
            other_sound=self._other_sound([at for at, (term, *_) in enumerate(match.parts) if term == ANY_SPEECH]),
        )
        equals = (each for each in whole if each.looseness == match.looseness)
        meanings = {str(each.intent): slots_of(each, self._words) for each in reversed(list(equals))}
        return Judgement(command, list(reversed(meanings.items())), any(each.may_go_on for each in whole))

    def _stretch(self, match: Match, at: int) -> Stretch:
        (start, end, _), slot = self._said[at], match.parts[at].term.slot or None
        return Stretch(str(self._words[at]), slot, None, start, end, self._confidence(at), self._sound_of([at]))

    def _judged(self, match: Match) -> list[int]:
        """The places of the words that the template names."""
        return [at for at, (term, unknown, _) in enumerate(match.parts) if term != ANY_SPEECH and not unknown]

    def _passes(self, at: int, match: Match) -> bool:
        """A fixed word that was swallowed, as a fluent "and" is, has too few frames to judge it by."""
        start, end, heard = self._said[at]
        assert heard
        if match.parts[at].term.group or not 0 < at < len(self._said) - 1:
            return heard.accepted
        return round(end - start, 3) <= SYLLABLE_SECONDS or self._is_likely(at)

    def _is_likely(self, at: int) -> bool:
        if not (heard := self._said[at].heard):
            return False
        odds, needed = JUDGING.favoured_odds * heard.confidence, heard.threshold * (1 - heard.confidence)
        return odds * (1 - heard.threshold) >= needed

    def _confidence(self, at: int) -> float:
        return heard.confidence if (heard := self._said[at].heard) else 0.0

    def _rivals(self, at: int, match: Match) -> Iterator[str]:
        """The words that fit about as well there, and would make it another command."""
        heard, lexicon = self._said[at].heard, self._intents.lexicon
        assert heard
        scores = heard.verdict.scores
        close = (scores[: len(lexicon.words)] > scores[heard.verdict.hypothesis.word] - JUDGING.close_margin).nonzero()[
            0
        ]
        for rival in dict.fromkeys(lexicon.words[place].name for place in sorted(close, key=lambda at: -scores[at])):
            words = [*self._words[:at], rival, *self._words[at + 1 :]]
            for other in matches(self._intents, words)[:1] if rival != heard.word else ():
                differs = (other.intent, slots_of(other, words)) != (match.intent, slots_of(match, self._words))
                if other.intent and differs and other.looseness <= match.looseness:
                    yield rival

    def _with_rivals(self, match: Match, at: int, rivals: tuple[str, ...]) -> Judgement:
        term, either = match.parts[at].term, " or ".join(f"“{word}”" for word in rivals)
        if not term.group:
            return self.refused("unsure-word", f"One word could have been {either}.")
        doubt = self._doubt(match, [at], rivals)
        return self.refused("unsure-slot", f"The slot “{term.slot}” could have been {either}.", doubt)

    def _with_unsure_word(self, at: int) -> Judgement:
        heard = self._said[at].heard
        assert heard
        return self.refused(
            "unsure-word", f"“{heard.word}” was unsure. {refusal_of(self._intents.lexicon, heard).message}"
        )

    def _with_unknown_word(self) -> Judgement | None:
        # A refused word may be the first syllable of the unknown one, so it counts only if nothing else fits.
        for kept in ([each.accepted for each in self._said], [self._may_be_literal(each) for each in self._said]):
            words = [word if keep else None for word, keep in zip(self._words, kept, strict=True)]
            for match in matches(self._intents, words, one_unknown=True)[:1]:
                unknown = [at for at, part in enumerate(match.parts) if part.unknown]
                if match.intent and unknown and any(map(self._is_likely, self._judged(match))):
                    doubt = self._doubt(match, unknown, ())
                    if doubt.end - doubt.start < JUDGING.longest_unknown:
                        reason = f"The word for “{doubt.slot}” is none of the group “{doubt.group}”."
                        return self.refused("unknown-word", reason, doubt)
        return None

    def _may_be_literal(self, said: Said) -> bool:
        named = any(term.word == said.word for term in self._intents.words.terms)
        return said.accepted or bool(named and said.heard and said.heard.confidence >= DOUBTED)

    def _doubt(self, match: Match, places: list[int], rivals: tuple[str, ...]) -> Doubt:
        term, said = match.parts[places[0]].term, [self._said[at] for at in places]
        slots = slots_of(match, [None if at in places else word for at, word in enumerate(self._words)])
        span = said[0].start, max(each.end for each in said)
        group, listed = term.group.partition(":")[0], set(self._intents.words.lists.get(term.group, ()))
        return Doubt(str(match.intent), slots, term.slot, group, rivals, *span, self._sound_of(places), None, listed)

    def _sound_of(self, places: list[int]) -> tuple[Array, int]:
        """It reaches as far as a word's faint edges may, and no further than its neighbours."""
        start, end = self._said[places[0]].start, max(self._said[at].end for at in places)
        first = max([start - SEGMENTING.margin, *(each.end for each in self._said[: places[0]])])
        last = min([end + SEGMENTING.margin, *(each.start for each in self._said[places[-1] + 1 :])])
        return self._segment.sound_in((min(start, first), max(end, last)), 0)

    def _other_sound(self, places: list[int]) -> tuple[Array, int] | None:
        """Of the longest run among them."""
        runs = [list(run) for among, run in itertools.groupby(range(len(self._said)), places.__contains__) if among]
        longest = max(runs, key=lambda run: self._said[run[-1]].end - self._said[run[0]].start, default=None)
        return self._sound_of(longest) if longest else None

    def _holds_a_command(self) -> bool:
        sure = [each.word for each in self._said if each.accepted]
        for first in range(len(sure)):
            for stop in range(first + 1, len(sure) + 1):
                if not (found := matches(self._intents, sure[first:stop])):
                    break
                if found[0].intent:
                    return True
        return False

    def _quoted(self) -> str:
        words = [str(each.word) if each.accepted else "…" for each in self._said]
        return f"“{' '.join(word for at, word in enumerate(words) if word != '…' or words[at - 1 : at] != ['…'])}”"

    def refused(self, cause: CommandCause, reason: str, doubt: Doubt | None = None) -> Judgement:
        words, sound = (
            tuple(str(each.word) for each in self._said if each.accepted),
            self._segment.sound_in(self._span),
        )
        other = self._other_sound([at for at, each in enumerate(self._said) if not each.accepted])
        return Judgement(Command(None, {}, words, *self._span, 0.0, sound, cause, reason, doubt, other))
