"""When an utterance is over. Each rule is a silence, after what has been said so far."""

from __future__ import annotations

from dataclasses import dataclass

from .events import Proposal

_LONG_SECONDS = 1.5


@dataclass(frozen=True)
class Endpointing:
    """In seconds."""

    pause: float
    """After anything."""
    optional_rest: float
    """After a whole command that could go on."""
    long_optional_rest: float
    """The same, if it is long. People stop to think in those, and the first half alone would be a wrong act."""
    longer_command: float
    """After a whole command that is also the start of another."""
    other_speech: float
    """After speech that is no command. The end of that could pass for one, and nothing waits for a refusal."""
    hesitation: float
    """After only the start of a command."""

    @staticmethod
    def of(pause: float) -> Endpointing:
        return Endpointing(pause, pause, 4 / 3 * pause, pause, 4 / 3 * pause, 2.5 * pause)

    def silence_after(self, proposal: Proposal) -> float:
        for last in proposal.judgements[-1:]:
            if last.begins_another:
                return self.longer_command if last.command.intent else self.hesitation
            if not last.command.intent:
                return self.other_speech
            if last.may_go_on:
                return (
                    self.long_optional_rest
                    if proposal.span[1] - proposal.span[0] > _LONG_SECONDS
                    else self.optional_rest
                )
        return self.pause

    def fresh_start_after(self, proposal: Proposal) -> float:
        """Speech that comes later than this, and does not complete it, is an utterance of its own."""
        is_whole = any(each.command.intent for each in proposal.judgements)
        return max(self.optional_rest, 0 if is_whole else self.other_speech)
