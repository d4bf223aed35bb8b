"""Proposes commands by Whisper's decoder, for a set that is written."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterator
from dataclasses import replace

from ...hearing.recognizer import Recognizer
from ...hearing.segment import Segment, Span
from ...results import Command
from ...sets.automaton import WAKING
from ...sets.letters import folded, holds, letters_of
from ...sets.meanings import joined, values_by_slot
from ...sets.verdicts import refused, sentences_within, understood
from ...written import judge
from ...written.decoding import Sound
from ...written.letter_head import may_hold
from ...written.speech import AFTER, BEFORE, SpeechTrack
from ..events import Judgement, Proposal, Waking
from ..planning.planner import Plan
from .decoded import Decoded
from .refusing import refusal, unknown_word_in

_SHORT_SECONDS, _ALONE_SECONDS = 2.5, 1.5
"""A short utterance after a silence is decoded with no wake word too, so that its speaker can be told."""


class ByDecoder:
    """For one look at the sound in hand."""

    def __init__(
        self,
        plan: Plan,
        recognizer: Recognizer,
        speech: SpeechTrack,
        since: float | None = None,
        awake_until: float = math.inf,
    ) -> None:
        """For a stream, it is heard `since` a time."""
        self._plan, self._recognizer, self._speech, self._since = plan, recognizer, speech, since
        self._awake_until = awake_until

    def utterances(self, pause: float) -> list[Span]:
        """A shorter pause than `AFTER` may be only the faint edges of two words, as in "no stop"."""
        return self._speech.utterances(self._since or 0, max(pause, AFTER))

    def over_at(self, end: float, silence: float) -> float:
        return end + max(silence, AFTER)

    def propose(self, segment: Segment, span: Span) -> Proposal:
        if span[0] > self._awake_until and self._is_talk(span) and not self._may_wake(segment, span):
            return Proposal(span, None, [], is_other_talk=True)
        decoded = functools.partial(Decoded, self._plan, self._recognizer, segment, live=self._since is not None)
        said = decoded((max(span[0], segment.window[0]), span[1]), BEFORE)
        if not (proposal := _proposal(said)).waking and (wakings := _wake_words(said)):
            # Whatever comes before the wake word is none of the command.
            later = said.times(said.decoding.whole_text, *wakings[-1])[0]
            proposal = _proposal(decoded((later, span[1]), 0)) if later else proposal
        if any(each.command.intent for each in proposal.judgements):
            clip = Segment.of_clip(said.blank.sound[0], segment.extractor)
            if any(self._recognizer.is_a_take_of(sound, clip) for sound in self._plan.vocabulary.ignored):
                return Proposal(span, None, [proposal.judgements[0].refused("no-command", "That sound is ignored.")])
        return proposal._replace(span=span)

    def _is_talk(self, span: Span) -> bool:
        follows = any(0 < span[0] - end < _ALONE_SECONDS for _, end in self._speech.utterances(0, AFTER))
        return follows or span[1] - span[0] > _SHORT_SECONDS

    def _may_wake(self, segment: Segment, span: Span) -> bool:
        """By the letter head, so that hours of talk need no decoder. What is always heard counts too."""
        reader, automaton = self._plan.reader, self._plan.automaton
        assert reader and automaton
        samples = segment.sound_in((max(span[0], segment.window[0]), span[1]), BEFORE)[0]
        letters = Sound(reader, samples).letters(automaton.language)
        sought = filter(None, (automaton.waking, self._plan.urgent))
        return any(may_hold(letters, phrase) for each in sought for phrase in each.some_phrases)


def _proposal(said: Decoded) -> Proposal:
    if said.is_accepted:
        best = said.decoding.forced[0].candidate
        woken = [Waking(said.excerpt(best.text, each.parts)[1]) for each in best.row if each.end is WAKING]
        judgements = [Judgement(mistake)] if (mistake := _known_mistake(said)) else list(_understood(said))
        return Proposal(said.span, next(iter(woken), None), judgements)
    (waking, text), unknown = _woken(said), unknown_word_in(said)
    judgements = list(_urgent(said)) or ([Judgement(unknown)] if unknown else refusal(said, text))
    is_talk = said.decoding.is_other_talk and not waking and not any(each.command.intent for each in judgements)
    return Proposal(said.span, waking, judgements, is_talk)


def _known_mistake(said: Decoded) -> Command | None:
    """If a tutor has called this very reading wrong."""
    decoding, best = said.decoding, said.decoding.forced[0].candidate
    named = " ".join(word for meaning in best.row for word in meaning.words)
    for word, heard in filter(None, (sound.mistake for sound in said.plan.vocabulary.ignored)):
        may_be = holds(named, word) and not holds(best.text, heard)
        if may_be and (holds(decoding.free_text, heard) or holds(decoding.prompted_text, heard)):
            return refused(said.blank, "unsure-word", f"It heard “{heard}”, which was wrong for “{word}” before.")
    return None


def _understood(said: Decoded) -> Iterator[Judgement]:
    best, automaton = said.decoding.forced[0].candidate, said.decoding.automaton
    state = automaton.single.start.after(folded(f"{best.text[best.row[-1].parts[0].start :]} "))
    onward = state.may_go_on if state else set()
    for meaning in (each for each in best.row if each.end is not WAKING):
        blank, rows, intent, last = said.blank, best.readings, meaning.end.intent, meaning is best.row[-1]
        if len(best.row) > 1:
            start, end, sound = said.excerpt(best.text, meaning.parts)
            blank = replace(blank, start=start, end=said.blank.end if last else end, sound=sound)
            rows = automaton.parse(best.text[meaning.parts[0].start : meaning.parts[-1].stop])
        free = [said.excerpt(best.text, (part,)) for part in meaning.parts if not part.phrases and not part.slot]
        blank = replace(
            blank,
            other_sound=max(free, key=lambda each: each[1] - each[0])[2] if free else None,
            stretches=tuple(each for each in said.stretches if blank.start <= (each.start + each.end) / 2 <= blank.end),
        )
        equals = (row[-1] for row in rows if row[-1].end is not WAKING and row[-1].said == meaning.said)
        meanings = {
            each.end.intent: joined(values_by_slot(each.end, each.values)) for each in reversed([meaning, *equals])
        }
        yield Judgement(
            understood(blank, meaning, said.confidence),
            list(reversed(meanings.items())),
            last and intent in onward,
            last and bool(onward - {intent}),
        )


def _woken(said: Decoded) -> tuple[Waking | None, str]:
    """The wake word counts though what follows it is no command. Also gives that, or else all that was heard."""
    for start, stop in _wake_words(said)[:1]:
        if not letters_of((text := said.decoding.whole_text)[:start]):
            return Waking(said.times(text, start, stop)[1]), text[stop:].lstrip(" ,.!?")
    return None, said.decoding.free_text


def _wake_words(said: Decoded) -> list[tuple[int, int]]:
    """In the free reading."""
    return sentences_within(waking, said.decoding.whole_text) if (waking := said.decoding.automaton.waking) else []


def _urgent(said: Decoded) -> Iterator[Judgement]:
    """In case the spotter has missed it. It is better to stop once too often."""
    if not (urgent := said.plan.urgent) or not judge.is_speech(said.decoding):
        return
    for start, stop in sentences_within(urgent, text := said.decoding.whole_text):
        for (meaning,) in urgent.parse(text[start:stop])[:1]:
            span = said.times(text, start, stop)
            blank = replace(said.blank, start=span[0], end=span[1], sound=said.segment.sound_in(span))
            command = understood(blank, meaning, said.threshold([meaning]))
            yield Judgement(command, [(meaning.end.intent, command.slots)])
