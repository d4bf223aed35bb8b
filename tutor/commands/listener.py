"""The public entrances for commands: in a live stream, and in a clip."""

from __future__ import annotations

import logging
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from ..hearing.networks import free_loop
from ..hearing.recognizer import Recognizer
from ..hearing.segment import Segment
from ..learning.arrays import Array
from ..learning.errors import TutorError
from ..learning.forking import fork_safe
from ..learning.settings import checked_number
from ..learning.sound.spectrum import RATE
from ..results import Command
from ..sets.command_set import CommandSet
from ..sets.compiling import at
from ..sets.expressions import Grammar
from ..sets.verdicts import refused
from ..written.speech import LONGEST_CLIP, SpeechTrack
from .by_decoder.proposer import ByDecoder
from .by_models import proposer as by_models
from .endpointing import Endpointing
from .events import Event, Judgement
from .planning.planner import Commands, Planner, Request
from .stream import CommandStream

WAKE_SECONDS, PAUSE_SECONDS = 5.0, 0.6
_LOOK_SECONDS = 0.5
"""Of sound, between looks at a set's files."""


def checked_wake_seconds(seconds: object) -> float:
    return checked_number("wake_seconds", seconds, 0.5, 3600)


def understand(planner: Planner, samples: Array, commands: Commands, sensitivity: float) -> list[Command]:
    """At least one."""
    plan = planner.plan(planner.request(planner.grammar_of(commands)))
    recognizer = planner.recognizer(plan, sensitivity)
    segment, quick = Segment.of_clip(samples, recognizer.extractor), recognizer.lexicon.quick
    silence = refused(Command(None, {}, (), *segment.window, 0.0, (samples, RATE)), "no-speech", "There was no speech.")
    if not plan.automaton:
        is_silent = segment.clip.silent or segment.clip.endpoints.steady
        return [silence] if is_silent else _commands(by_models.understand(recognizer, segment, plan))
    speech = SpeechTrack.of_clip(samples)
    for word in replace(recognizer, lexicon=quick).as_said(segment, free_loop(quick)) if plan.voiced.spellings else ():
        if word.accepted:
            speech.mark(*word.span)
    if not (span := speech.nearest_speech()):
        return [silence]
    if span[1] - span[0] > LONGEST_CLIP:
        return [refused(silence, "too-long", f"It went on for over {LONGEST_CLIP:g} s.")]
    return _commands(ByDecoder(plan, recognizer, speech).propose(segment, span).judgements) or [silence]


@fork_safe
class CommandListener(CommandStream):
    """Made by `Tutor.command_listener`. Feed it from one thread at a time."""

    def __init__(self, planner: Planner, rate: int, commands: Commands, sensitivity: float, **settings: Any) -> None:
        """The `settings` that are None are the set's own, or else the defaults."""
        self._planner, self._commands, self._settings, self._looked_at = planner, commands, settings, 0.0
        self._grammar = planner.grammar_of(commands)
        request, wake_seconds, rules = self._checked(self._grammar, settings)
        super().__init__(planner, rate, planner.plan(request), wake_seconds, rules, sensitivity)

    def _checked(self, grammar: Grammar, given: dict[str, Any]) -> tuple[Request, float, Endpointing]:
        settings = {**grammar.settings, **{name: value for name, value in given.items() if value is not None}}
        with at(*grammar.places_of("wake_seconds")):
            wake_seconds = checked_wake_seconds(settings.get("wake_seconds", WAKE_SECONDS))
        with at(*grammar.places_of("pause")):
            rules = Endpointing.of(checked_number("pause", settings.get("pause", PAUSE_SECONDS), 0.2, 3))
        return (
            self._planner.request(grammar, settings.get("always", ()), settings.get("wake_word")),
            wake_seconds,
            rules,
        )

    def _replanned(self) -> Recognizer:
        if isinstance(self._commands, CommandSet) and self._seconds >= self._looked_at + _LOOK_SECONDS:
            self._looked_at, old, self._grammar = self._seconds, self._grammar, self._commands._grammar
            try:
                if self._grammar is not old:
                    self._request, self._wake_seconds, self._endpointing = self._checked(self._grammar, self._settings)
            except TutorError as error:
                logging.getLogger("wordtutor").warning("%s. The commands from before are still in use.", error)
        return super()._replanned()

    def feed(self, samples: Any) -> list[Command]:
        """The commands that these samples complete, understood or not, timed from the start of the stream."""
        return _commands(self.events(samples))

    def flush(self) -> list[Command]:
        """The command still in hand. Feeding may go on afterwards, and none comes out twice."""
        return _commands(self.last_events())

    def set_intents(self, intents: Commands, always: Iterable[str] | None = None) -> None:
        """After an error the old ones stay. With no `always`, the intents that were always heard still are."""
        grammar = self._planner.grammar_of(intents)
        if always is None and "always" not in grammar.settings:
            always = self._plan.request.always & {each.end.intent for each in grammar.sentences}
        request, wake_seconds, rules = self._checked(grammar, settings := self._settings | {"always": always})
        plan = self._planner.plan(request)
        self._commands, self._grammar, self._settings = intents, grammar, settings
        self.use(plan, wake_seconds, rules)

    @property
    def awake(self) -> bool:
        """Whether a command that began now would need no wake word."""
        return not self.wake_word or self._now <= self._awake_until

    @property
    def always_words(self) -> list[str]:
        """Those that end an intent which is always heard. A `Lesson` can keep them out of its takes."""
        spotted = self._plan.intents.always_words
        return [
            word
            for word in spotted
            if word in self._plan.vocabulary.ways and (word != self.wake_word or not self._plan.automaton)
        ]


def _commands(events: Iterable[Event]) -> list[Command]:
    return [event.command for event in events if isinstance(event, Judgement)]
