"""One utterance, heard under a set and marked against what its text means there."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from ..learning.errors import Cancelled
from ..results import Command

Progress = Callable[[str, float], None]
"""Called with each text as it is heard, and the share of them that are done."""
_Case = TypeVar("_Case")


@dataclass(frozen=True)
class Trial:
    text: str
    meant: tuple[Command, ...]
    """What the text means. Nothing, if it is no command."""
    heard: tuple[Command, ...]
    """Or one refusal. Nothing, if the recording cannot be read."""
    file: Path | None = None
    """None for a synthetic voice."""
    cure: str = ""
    """What would mend it, if it is not right."""

    @property
    def right(self) -> bool:
        return bool(self.heard) and _acts(self.heard) == _acts(self.meant)

    @property
    def wrong(self) -> bool:
        """Whether something was obeyed that was not said. Whatever is neither right nor wrong is a miss."""
        return bool(_acts(self.heard)) and not self.right

    @property
    def passed(self) -> bool:
        """A synthetic voice is missed more often than a person is, so only a wrong act counts against that."""
        return self.right if self.file else not self.wrong

    @property
    def message(self) -> str:
        if not self.heard:
            return self.cure
        if not understood(self.heard):
            return f"“{self.text}” was {'rightly refused' if self.right else 'missed'}. {self.heard[0].reason}"
        done = " and ".join(map(described_act, understood(self.heard)))
        return f"“{self.text}” {'was' if self.meant else 'is no command, but was'} obeyed as {done}."

    @staticmethod
    def summary(trials: Sequence[Trial]) -> str:
        right, wrong = sum(each.right for each in trials), sum(each.wrong for each in trials)
        if not trials:
            return "No two commands differ by only a sound, and there are no values to try."
        if not trials[0].file:
            return f"Sentences tried in synthetic voices: {len(trials)}. Confused: {wrong or 'none'}."
        return (
            f"Recordings: {right} of {len(trials)} right, {len(trials) - right - wrong} missed, {wrong} obeyed wrongly."
        )


def _acts(commands: Sequence[Command]) -> list[tuple[str, dict[str, Any]]]:
    """A wildcard holds the decoder's own capitals."""

    def plain(value: Any) -> Any:
        return value.casefold() if isinstance(value, str) else value

    return [(c.intent, {slot: plain(value) for slot, value in c.slots.items()}) for c in commands if c.intent]


def described_act(command: Command) -> str:
    slots = ", ".join(f"{slot}: {value}" for slot, value in command.slots.items())
    return f"{command.intent}" + f" ({slots})" * bool(slots)


def understood(commands: Sequence[Command]) -> tuple[Command, ...]:
    return tuple(each for each in commands if each.intent)


def in_turn(
    cases: Sequence[tuple[str, _Case]], progress: Progress | None, cancel: threading.Event | None
) -> Iterator[tuple[str, _Case]]:
    for done, case in enumerate(cases):
        if cancel and cancel.is_set():
            raise Cancelled("the test was cancelled")
        if progress:
            progress(case[0], done / len(cases))
        yield case
