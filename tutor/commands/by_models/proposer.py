"""Proposes commands by the word models: the spotted words show who is speaking, and token passing reads the rest."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence

import numpy as np

from ...hearing.heard import DOUBTED, Heard
from ...hearing.recognizer import Recognizer
from ...hearing.segment import SEGMENTING, Segment, Span
from ...learning.features.cues import power_of
from ...learning.sound.activity import ACTIVITY
from ...sets.expressions import JOINING
from ..events import Judgement, Proposal, Waking
from ..planning.planner import Plan
from .judging import Judge
from .matching import matches
from .utterance import Said, said_in, utterances_in

# In seconds. Where the background never pauses, the spotter's window may come this long after a word.
_SPOTTING_LAG = 1.0


class ByModels:
    """For one look at the sound in hand."""

    def __init__(
        self, plan: Plan, recognizer: Recognizer, recent: Segment, spotted: Sequence[Heard], until: float = math.inf
    ) -> None:
        """The words were spotted up to the time `until`."""
        self._plan, self._intents, self._recognizer = plan, plan.intents, recognizer
        self._recent, self._spotted, self._until = recent, spotted, until

    def utterances(self, pause: float) -> list[Span]:
        sure = [each for each in self._spotted if each.accepted and each.lies_in(self._recent.window)]
        return utterances_in(self._recent, sure, pause)

    def over_at(self, end: float, silence: float) -> float:
        """If the end of the silence is not really silent, a word's faint start may lie there, and is given time."""
        power, at = power_of(self._recent.cues), self._recent.frame_at
        last = power[at(end + silence - SEGMENTING.margin / 2) : at(end + silence)]
        peak = power[max(0, at(end - ACTIVITY.peak_seconds)) : at(end)].max(initial=0)
        faint = bool(np.sum(last) > len(last) * peak * 10 ** (-ACTIVITY.audible_db / 10))
        return end + max(silence + SEGMENTING.pause * faint, _SPOTTING_LAG * (end > self._until))

    def propose(self, segment: Segment, span: Span) -> Proposal:
        hopeful = any(each.confidence >= min(each.threshold, DOUBTED) for each in self._spotted if each.overlaps(span))
        said = said_in(self._recognizer, segment, self._intents.network) if hopeful else [Said(*span)]
        wakes = [at for at, each in enumerate(said) if each.accepted and each.word == self._intents.wake_word]
        whole = _as_commands(self._plan, segment, said)
        if not wakes:
            return Proposal(span, None, whole)
        if not any(each.command.intent and self._intents.wake_word in each.command.words for each in whole):
            rest = said[wakes[-1] + 1 :]  # whatever comes before the wake word is none of the command
            whole = _as_commands(self._plan, segment, rest) if rest else []
        return Proposal(span, Waking(said[wakes[-1]].end), whole)


def understand(recognizer: Recognizer, segment: Segment, plan: Plan) -> list[Judgement]:
    return _as_commands(plan, segment, said_in(recognizer, segment, plan.intents.network))


def _as_commands(plan: Plan, segment: Segment, said: list[Said]) -> list[Judgement]:
    whole = Judge(plan.intents, segment, said).judgement()
    may_be_several = (plan.request.several or plan.request.grammar.joining_words) and whole.command.intent in (
        None,
        JOINING.intent,
    )
    return (bool(may_be_several) and _in_a_row(plan, segment, said)) or [whole]


def _in_a_row(plan: Plan, segment: Segment, said: list[Said]) -> list[Judgement]:
    """The longest first. None unless all of it is commands, which are joined or may follow each other."""
    row, several = list[Judgement](), plan.request.several
    while said:
        words = [each.word for each in said]
        whole = (n for n in range(len(said), 0, -1) if any(m.intent for m in matches(plan.intents, words[:n])))
        row.append(Judge(plan.intents, segment, said[: (count := next(whole, len(said)))]).judgement())
        said = said[count:]
    names = [each.command.intent for each in row]
    if not all(names) or not all(
        JOINING.intent in pair or several.issuperset(pair) for pair in itertools.pairwise(names)
    ):
        return []
    if names[-1:] == [JOINING.intent]:
        return [row[0].refused("incomplete", "No command came after the joining word.")._replace(begins_another=True)]
    return [each for each in row if each.command.intent != JOINING.intent]
