"""Finds the commands in a live stream: sound, endpoint, proposal, event.

The spotter's windows give what is always heard, and do not wait for the rest. Once the speaker pauses, the decoder or
the word models propose what the whole utterance was.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ..editing.typist import StillTyping
from ..hearing.heard import Heard
from ..hearing.networks import free_loop
from ..hearing.recognizer import Recognizer
from ..hearing.segment import SEGMENTING, Segment, Span
from ..learning.arrays import Array
from ..learning.decoding.surroundings import REACH_SECONDS
from ..learning.forking import fork_safe
from ..learning.sound.spectrum import RATE
from ..listening.segmenter import KEPT_SECONDS
from ..listening.stream import Stream
from ..written.speech import AFTER, SpeechTrack
from .always import Always
from .by_decoder.proposer import ByDecoder
from .by_models.proposer import ByModels
from .endpointing import Endpointing
from .events import Event, Proposal, Waking
from .planning.planner import WAKING, Plan, Planner

_MOST_EXTENSIONS, _SURE = 4, 0.9
_TYPING_SECONDS = 1.0
"""Of sound between two new words, so that hearing keeps up meanwhile."""
_Proposer = ByDecoder | ByModels


@fork_safe
class CommandStream(Stream):
    def __init__(
        self,
        planner: Planner,
        rate: int,
        plan: Plan,
        wake_seconds: float,
        endpointing: Endpointing,
        sensitivity: float = 0.5,
    ) -> None:
        self._planner, self._plan, self._wake_seconds, self._endpointing = planner, plan, wake_seconds, endpointing
        self._request, self._resting_until = plan.request, 0.0
        """What is to be heard as soon as its words are typed."""
        super().__init__(self._replanned, rate, sensitivity)
        self.only_always = False
        """While true, nothing is heard but the intents that always are. Set it during a lesson."""
        self._always, self._awake_until = Always(), -math.inf
        self._spotted: list[Heard] = []
        """What the free decoding made of the speech that is yet to be judged."""
        self._speech: SpeechTrack | None = None
        self._pending = self._due = math.inf
        """When that speech may have begun, and when next to look whether it is over."""
        self._spotted_until = self._judged_until = 0.0
        self._proposals: dict[Span, Proposal] = {}

    def _replanned(self) -> Recognizer:
        if self._seconds >= self._resting_until:
            try:
                self._plan = self._planner.following(self._plan, self._request)
                self._request = self._plan.request
            except StillTyping:
                self._resting_until = self._seconds + _TYPING_SECONDS
        return self._planner.recognizer(self._plan)

    @property
    def _now(self) -> float:
        return self._segmenter.samples / RATE

    @property
    def judged_until(self) -> float:
        """Every command that began before this time has been given."""
        return min(self._pending, self._segmenter.open_since)

    @property
    def wake_word(self) -> str | None:
        return self._plan.request.wake_word

    def use(self, plan: Plan, wake_seconds: float, endpointing: Endpointing) -> None:
        self._plan, self._wake_seconds, self._proposals = plan, wake_seconds, {}
        self._request, self._endpointing = plan.request, endpointing
        self._follow()

    def stay_awake(self, until: float) -> None:
        self._awake_until = max(self._awake_until, until)

    def events(self, samples: Any) -> list[Event]:
        return list(self._events(samples))

    def last_events(self) -> list[Event]:
        """Those of a stream that ended now."""
        tail = self._tail()
        events: list[Event] = list(self._spot(window, tail)) if (window := self._segmenter.undecoded) else []
        return events + list(self._ended(tail) if self._pending < math.inf and not self.only_always else ())

    def _events(self, samples: Any) -> Iterator[Event]:
        for block in self._each_block(samples):
            self._detect_speech(block)
            for window in self._segmenter.feed(block, self._plan.intents.always_words):
                yield from self._spot(window)
            if self.only_always:
                self._pending, self._due, self._judged_until = math.inf, math.inf, self._now - SEGMENTING.margin
            if self._now >= self._due - 1e-9:
                yield from self._ended()

    def _detect_speech(self, block: Array) -> None:
        if not self._plan.automaton:
            self._speech = None
            return
        self._speech, start = self._speech or SpeechTrack(self._now, KEPT_SECONDS), self._now
        if self._speech.feed(block):
            self._pending, self._due = min(self._pending, start - SEGMENTING.margin), min(self._due, start + AFTER)

    def _spot(self, window: Span, tail: Array | None = None) -> Iterator[Event]:
        recognizer, since = self._recognizer, self._always.given_until if self.only_always else self._judged_until
        if not (segment := self._segment(window, max(window[0] - REACH_SECONDS, since), tail)):
            return
        if not self._plan.intents.always:  # then this only has to show where the words are
            recognizer = replace(recognizer, lexicon=recognizer.lexicon.quick, take_of=None)
        heard = recognizer.hear(segment, free_loop(recognizer.lexicon)) if recognizer.lexicon.words else []
        heard = [each for each in heard if not self._is_another_command(each, segment)]
        self._spotted = [*(each for each in self._spotted if not each.lies_in(segment.window)), *heard]
        self._spotted = [each for each in self._spotted if each.start > self._now - KEPT_SECONDS]
        if not self._speech:
            self._pending, self._due = min(self._pending, segment.window[0]), self._now
            self._spotted_until, self._proposals = segment.window[1], {}
        for word in (each for each in heard if each.accepted and each.word in self._plan.voiced.spellings):
            if self._speech:
                self._speech.mark(*word.span)
                self._pending, self._due = min(self._pending, word.start), self._now
        for found in self._always.found_in(self._plan.intents, segment, self._spotted):
            if found.command.intent != WAKING:
                yield found
            elif not self.only_always:
                self._judged_until, self._proposals = found.command.end, {}
                yield from self._given(Proposal(window, Waking(found.command.end), []))

    def _is_another_command(self, word: Heard, segment: Segment) -> bool:
        """The spotter knows few of the set's words, so it takes "up" for "stop". In doubt, the decoder says."""
        if (
            not self._speech
            or word.word in self._plan.voiced.spellings
            or not word.threshold <= word.confidence < _SURE
        ):
            return False
        read = ByDecoder(self._plan, self._recognizer, self._speech).propose(segment, word.span).judgements
        return any(each.command.intent not in (None, *self._plan.request.always) for each in read)

    def _ended(self, tail: Array | None = None) -> Iterator[Event]:
        """Judges the utterances that are over. A `tail` ends the stream, and so all of them."""
        pending, self._pending, self._due = self._pending, math.inf, math.inf
        if not (proposer := self._proposer(tail)):
            return
        spans = [span for span in proposer.utterances(self._endpointing.pause) if span[1] > pending]
        while spans:
            if not isinstance(proposal := self._first_of(spans, proposer, tail), Proposal):
                self._pending, self._due = max(pending, spans[0][0] - 1) if self._speech else pending, proposal
                return
            heard_until = self._now + (0 if tail is None else len(tail) / RATE)
            self._judged_until = min(proposal.span[1] + self._endpointing.pause / 2, heard_until)
            spans, self._proposals = [span for span in spans if span[0] > proposal.span[1]], {}
            yield from self._given(proposal)

    def _proposer(self, tail: Array | None) -> _Proposer | None:
        if self._speech and self._plan.automaton:
            awake_until = self._awake_until if self.wake_word else math.inf
            return ByDecoder(self._plan, self._recognizer, self._speech, self._judged_until, awake_until)
        recent = self._segment((0, math.inf), self._judged_until, tail)
        return ByModels(self._plan, self._recognizer, recent, self._spotted, self._spotted_until) if recent else None

    def _first_of(self, spans: list[Span], proposer: _Proposer, tail: Array | None) -> Proposal | float:
        """The first utterance, with those that complete it; or else when to look again."""
        rules, now, first = self._endpointing, self._now + 1e-9 if tail is None else math.inf, None
        for span in spans:
            if first and span[0] > proposer.over_at(first.span[1], rules.silence_after(first)):
                return first
            if now < (due := proposer.over_at(span[1], rules.pause)):
                return due
            if first and first.is_other_talk:
                if self._interrupts(proposer, span, tail):
                    return first
                first = first.lasting_until(span[1])
                continue
            longer = self._proposed(proposer, (first.span[0], max(span[1], first.span[1])) if first else span, tail)
            for _ in range(_MOST_EXTENSIONS):
                if not longer.runs_on:
                    break
                if now < (due := proposer.over_at(longer.end, rules.pause)):
                    return due
                longer = self._proposed(proposer, (longer.span[0], longer.end), tail)
            if first and span[0] - first.span[1] > rules.fresh_start_after(first) and not longer.is_or_begins_a_command:
                return first
            first = longer
        assert first
        return due if now < (due := proposer.over_at(first.span[1], rules.silence_after(first))) else first

    def _interrupts(self, proposer: _Proposer, span: Span, tail: Array | None) -> bool:
        """Whether what goes on from other talk holds the wake word, or an intent that is always heard."""
        if not (self.wake_word or self._plan.request.always):
            return False
        own, always = self._proposed(proposer, span, tail), self._plan.request.always
        return bool(own.waking) or any(each.command.intent in always for each in own.judgements)

    def _proposed(self, proposer: _Proposer, span: Span, tail: Array | None) -> Proposal:
        if span not in self._proposals:
            window = max(span[0], span[1] - SEGMENTING.longest) - SEGMENTING.pause, span[1] + SEGMENTING.pause
            segment = self._segment(window, max(window[0] - REACH_SECONDS, self._judged_until), tail)
            proposal = proposer.propose(segment, span) if segment else Proposal(span, None, [])
            if span[1] - span[0] > SEGMENTING.longest and not proposal.waking:  # its start was not decoded
                urgent = [each for each in proposal.judgements if each.command.intent in self._plan.request.always]
                rest = (
                    each.refused("too-long", f"It went on for over {SEGMENTING.longest:g} s.")
                    for each in proposal.judgements[:1]
                )
                proposal = proposal._replace(judgements=urgent or list(rest))
            self._proposals[span] = proposal
        return self._proposals[span]

    def _given(self, proposal: Proposal) -> Iterator[Event]:
        _, always, wake_word, _ = self._plan.request
        if proposal.waking:
            self.stay_awake(proposal.waking.end + self._wake_seconds)
            yield proposal.waking
        for judgement in proposal.judgements:
            if self._always.overrules(
                always, proposal.span, command := judgement.command, self._endpointing.hesitation
            ):
                continue
            if not wake_word or proposal.judgements[0].command.start <= self._awake_until or command.intent in always:
                yield judgement
            elif command.intent:
                yield judgement.refused("asleep", f"Say “{wake_word}” first.")
