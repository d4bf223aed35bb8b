"""What a proposer makes of an utterance, and what a stream gives."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ..hearing.segment import SEGMENTING, Span
from ..results import Command, CommandCause


class Judgement(NamedTuple):
    command: Command
    meanings: Sequence[tuple[str, dict[str, Any]]] = ()
    """Every intent that fits as well as the command's, with its slots."""
    may_go_on: bool = False
    """Whether its template has an optional rest."""
    begins_another: bool = False
    """Whether it is the start of a command that is not whole yet."""

    def refused(self, cause: CommandCause, reason: str) -> Judgement:
        nothing: dict[str, Any] = {
            "intent": None,
            "slots": {},
            "slot_values": {},
            "confidence": 0.0,
            "doubt": None,
            "stretches": (),
        }
        return Judgement(replace(self.command, cause=cause, reason=reason, **nothing))


class Waking(NamedTuple):
    end: float
    """Of the wake word."""


Event = Judgement | Waking


class Proposal(NamedTuple):
    span: Span
    waking: Waking | None
    judgements: list[Judgement]
    is_other_talk: bool = False
    """Whether nothing that follows could make a command of it."""

    def lasting_until(self, end: float) -> Proposal:
        judgements = [each._replace(command=replace(each.command, end=end)) for each in self.judgements]
        return self._replace(span=(self.span[0], end), judgements=judgements)

    @property
    def is_or_begins_a_command(self) -> bool:
        return any(each.command.intent or each.command.doubt or each.begins_another for each in self.judgements)

    @property
    def end(self) -> float:
        return max((each.command.end for each in self.judgements), default=self.span[1])

    @property
    def runs_on(self) -> bool:
        """Whether a command goes on to the end of what was decoded, since the spotter lost its last words."""
        return self.is_or_begins_a_command and self.end > self.span[1] + SEGMENTING.margin
