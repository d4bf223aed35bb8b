"""Proposes commands by Whisper's decoder, for a set that is written."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import replace

from ..hearing.recognizer import is_a_take_of
from ..hearing.segment import SEGMENTING, Segment, Span
from ..learning.decoding.confidence import threshold_for
from ..learning.features.utterance import Utterance
from ..learning.sound.spectrum import RATE
from ..results import Command
from ..sets.automaton import WAKING
from ..sets.letters import folded, letters_of
from ..sets.meanings import Meaning, Part, joined, values_by_slot
from ..sets.verdicts import Stretch, doubt_about, refusal_of_text, refused, sentences_within, understood, unknown_word
from ..written import judge
from ..written.decoding import Decoding, Sound
from ..written.speech import AFTER, BEFORE, SpeechTrack
from .events import Judgement, Proposal, Waking
from .planning import Plan
from .utterance import sound_in


class ByDecoder:
    """For one look at the sound in hand."""

    def __init__(
        self,
        plan: Plan,
        sensitivity: float,
        take_of: Callable[[str], Utterance] | None,
        speech: SpeechTrack,
        since: float = 0.0,
    ) -> None:
        self._plan, self._sensitivity, self._take_of, self._speech, self._since = (
            plan,
            sensitivity,
            take_of,
            speech,
            since,
        )

    def utterances(self, pause: float) -> list[Span]:
        """A shorter pause than `AFTER` may be only the faint edges of two words, as in "no stop"."""
        return self._speech.utterances(self._since, max(pause, AFTER))

    def over_at(self, end: float, silence: float) -> float:
        return end + max(silence, AFTER)

    def propose(self, segment: Segment, span: Span) -> Proposal:
        said = _Utterance(self._plan, self._sensitivity, segment, (max(span[0], segment.window[0]), span[1]))
        if not (proposal := said.proposal()).waking and (later := said.wake_word_at()):
            # Whatever comes before the wake word is none of the command.
            proposal = _Utterance(self._plan, self._sensitivity, segment, (later, span[1]), 0).proposal()
        if self._take_of and any(each.command.intent for each in proposal.judgements):
            clip = Segment.of_clip(said.blank.sound[0], segment.ears)
            if any(is_a_take_of(sound, clip, self._take_of) for sound in self._plan.vocabulary.ignored):
                return Proposal(span, None, [proposal.judgements[0].refused("no-command", "That sound is ignored.")])
        return proposal._replace(span=span)


class _Utterance:
    def __init__(self, plan: Plan, sensitivity: float, segment: Segment, span: Span, lead: float = BEFORE) -> None:
        assert plan.reader and plan.automaton
        self._plan, self._automaton, self._sensitivity = plan, plan.automaton, sensitivity
        self._segment, self._span, self._origin = segment, span, max(span[0] - lead, segment.origin)
        samples = sound_in(segment, (self._origin, span[1] + AFTER), 0)[0]
        self._decoding = Decoding(Sound(plan.reader, samples), plan.automaton)
        self.blank = Command(None, {}, (), *span, 0.0, sound_in(segment, span))

    def proposal(self) -> Proposal:
        decoding = self._decoding
        if judge.is_near(decoding):
            best, confidence = decoding.forced[0].candidate, judge.confidence(decoding)
            if confidence >= self._threshold(best.row):
                woken = [Waking(self._stretch(best.text, each.parts)[1]) for each in best.row if each.end is WAKING]
                return Proposal(self._span, next(iter(woken), None), list(self._understood(confidence)))
        waking, text = self._woken()
        return Proposal(self._span, waking, list(self._urgent()) or self._refusal(text))

    def _threshold(self, row: list[Meaning]) -> float:
        """That of its strictest word."""
        known = (self._plan.vocabulary.by_name.get(word) for meaning in row for word in meaning.words)
        own = [self._sensitivity if not word or word.sensitivity is None else word.sensitivity for word in known]
        return threshold_for(min(own, default=self._sensitivity))

    def _understood(self, confidence: float) -> Iterator[Judgement]:
        best = self._decoding.forced[0].candidate
        state = self._automaton.single.start.after(folded(f"{best.text[best.row[-1].parts[0].start :]} "))
        onward = state.may_go_on if state else set()
        for meaning in (each for each in best.row if each.end is not WAKING):
            blank, rows = self.blank, best.readings
            if len(best.row) > 1:
                start, end, sound = self._stretch(best.text, meaning.parts)
                blank = replace(blank, start=start, end=self.blank.end if meaning is best.row[-1] else end, sound=sound)
                rows = self._automaton.parse(best.text[meaning.parts[0].start : meaning.parts[-1].stop])
            free = [self._stretch(best.text, (part,)) for part in meaning.parts if not part.phrases and not part.slot]
            blank = replace(blank, other_sound=max(free, key=lambda each: each[1] - each[0])[2] if free else None)
            equals = (row[-1] for row in rows if row[-1].end is not WAKING and row[-1].said == meaning.said)
            meanings = {
                each.end.intent: joined(values_by_slot(each.end, each.values)) for each in reversed([meaning, *equals])
            }
            intent, last = meaning.end.intent, meaning is best.row[-1]
            yield Judgement(
                understood(blank, meaning, confidence),
                list(reversed(meanings.items())),
                last and intent in onward,
                last and bool(onward - {intent}),
            )

    def _woken(self) -> tuple[Waking | None, str]:
        """The wake word counts though what follows it is no command. Also gives that, or else all that was heard."""
        text = self._decoding.free_text
        for start, stop in self._wake_words()[:1]:
            if not letters_of(text[:start]):
                return Waking(self._times(text, start, stop)[1]), text[stop:].lstrip(" ,.!?")
        return None, text

    def _wake_words(self) -> list[tuple[int, int]]:
        return sentences_within(self._automaton.waking, self._decoding.free_text) if self._automaton.waking else []

    def wake_word_at(self) -> float | None:
        """When the last one begins, in the free reading."""
        return next((self._times(self._decoding.free_text, *each)[0] for each in self._wake_words()[-1:]), None)

    def _urgent(self) -> Iterator[Judgement]:
        """In case the spotter has missed it. It is better to stop once too often."""
        urgent, text = self._plan.urgent, self._decoding.free_text
        for start, stop in sentences_within(urgent, text) if urgent and judge.is_speech(self._decoding) else ():
            for (meaning,) in urgent.parse(text[start:stop])[:1] if urgent else ():
                span = self._times(text, start, stop)
                blank = replace(self.blank, start=span[0], end=span[1], sound=sound_in(self._segment, span))
                command = understood(blank, meaning, self._threshold([meaning]))
                yield Judgement(command, [(meaning.end.intent, command.slots)])

    def _refusal(self, text: str) -> list[Judgement]:
        """None for a clatter."""
        decoding, automaton, blank = self._decoding, self._automaton, replace(self.blank, other_sound=self.blank.sound)
        if not letters_of(text) or not judge.is_speech(decoding):
            return []
        if judge.is_unfinished(decoding):
            reason = f"“{text.rstrip('.')}” is only the start of a command."
            return [Judgement(refused(blank, "incomplete", reason), begins_another=True)]
        command = self._near_miss(blank) if judge.is_near(decoding) else None
        whole = decoding.free_text
        command = command or refusal_of_text(blank, automaton, whole, lambda part: self._stretch(whole, (part,)))
        return [Judgement(command, begins_another=command.cause == "incomplete")]

    def _near_miss(self, blank: Command) -> Command | None:
        decoding, automaton = self._decoding, self._automaton
        best = decoding.forced[0].candidate
        heard = decoding.free_text if judge.has_another_number(decoding) else decoding.prompted_text
        meaning, quoted = best.row[-1], f"“{best.said.rstrip('.')}”"
        if (rival := judge.close_rival(decoding)) and (differing := _differing(meaning, rival.row[-1])):
            part, other = differing
            names = part.phrases[0].text, other.phrases[0].text
            reason = f"The slot “{part.slot}” could have been “{names[0]}” or “{names[1]}”."
            return refused(
                blank, "unsure-slot", reason, doubt_about(meaning, part, names, self._stretch(best.text, (part,)))
            )
        if automaton.parse(heard):
            return refused(replace(blank, words=meaning.words), "unsure-word", f"It was unsure that {quoted} was said.")
        return unknown_word(blank, automaton, heard, lambda part: self._stretch(heard, (part,)))

    def _times(self, text: str, start: int, stop: int) -> Span:
        """Of those characters."""
        first, last = (self._origin + at / RATE for at in self._decoding.samples_of(text, start, stop))
        first = min(max(first, self._span[0]), self._span[1])
        last = min(max(last, first), self._span[1]) if re.search(r"\w", text[stop:]) else self._span[1]
        return round(first if re.search(r"\w", text[:start]) else self._span[0], 3), round(last, 3)

    def _stretch(self, text: str, parts: tuple[Part, ...]) -> Stretch:
        start, end = self._times(text, parts[0].start, parts[-1].stop)
        return start, end, sound_in(self._segment, (start, end), SEGMENTING.margin / 4)


def _differing(one: Meaning, other: Meaning) -> tuple[Part, Part] | None:
    """The values of the one slot in which two sentences differ."""
    own, others = ([part for part in each.parts if part.slot and part.phrases] for each in (one, other))
    if one.end.intent != other.end.intent or [part.slot for part in own] != [part.slot for part in others]:
        return None
    pairs = [(a, b) for a, b in zip(own, others, strict=True) if a.phrases[0].value != b.phrases[0].value]
    return pairs[0] if len(pairs) == 1 else None
