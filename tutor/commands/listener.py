"""The public door for commands in a live stream."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from ..hearing.recognizer import Recognizer
from ..learning.forking import fork_safe
from ..learning.settings import checked_number
from ..results import Command
from .endpointing import Endpointing
from .intents import Intents, Templates
from .judging import Judgement
from .stream import CommandStream, Event

WAKE_SECONDS, PAUSE_SECONDS = 5.0, 0.6


def checked_wake_seconds(seconds: object) -> float:
    return checked_number("wake_seconds", seconds, 0.5, 3600)


def checked_pause(seconds: object) -> float:
    return checked_number("pause", seconds, 0.2, 3)


@fork_safe
class CommandListener(CommandStream):
    """Made by `Tutor.command_listener`. Feed it from one thread at a time."""

    def __init__(
        self,
        current: Callable[[], Recognizer],
        rate: int,
        intents: Templates,
        wake_word: str | None,
        wake_seconds: float,
        always: Iterable[str],
        pause: float,
        sensitivity: float,
    ) -> None:
        checked, rules = Intents.of(current().lexicon, intents, always, wake_word), Endpointing.of(checked_pause(pause))
        super().__init__(current, rate, checked, checked_wake_seconds(wake_seconds), rules, sensitivity)

    def feed(self, samples: Any) -> list[Command]:
        """The commands that these samples complete, understood or not, timed from the start of the stream."""
        return _commands(self.events(samples))

    def flush(self) -> list[Command]:
        """The command still in hand. Feeding may go on afterwards, and none comes out twice."""
        return _commands(self.last_events())

    def set_intents(self, intents: Templates, always: Iterable[str] | None = None) -> None:
        """After an error the old ones stay. With no `always`, the intents that were always heard still are."""
        if always is None and isinstance(intents, Mapping):
            always = self._intents.always & intents.keys()
        self.use(
            Intents.of(self._current().lexicon, intents, always or (), self._intents.wake_word), self._wake_seconds
        )

    @property
    def awake(self) -> bool:
        """Whether a command that began now would need no wake word."""
        return not self._intents.wake_word or self._now <= self._awake_until

    @property
    def always_words(self) -> list[str]:
        """Those that end an intent which is always heard. A `Lesson` can keep them out of its takes."""
        return list(self._intents.always_words)


def _commands(events: Iterable[Event]) -> list[Command]:
    return [event.command for event in events if isinstance(event, Judgement)]
