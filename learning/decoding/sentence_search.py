"""A beam search for the sentence of a grammar that Whisper's decoder reads most readily."""

from __future__ import annotations

import collections
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..features.reader import MOST_BYTES, Passage, Text
from .grammar import Grammar

_WIDTH = 4
# In nats: how far a sentence may trail the best so far, and the most that one word may cost.
_BEAM, _MOST_A_WORD = 8.0, 15.0
_DROPPING = 3.0


class Spelled(NamedTuple):
    """A word as the search sees it."""

    text: str
    allowance: float
    """The regret that it has even when it is said."""


class _Partial(NamedTuple):
    cost: float
    words: tuple[int, ...]
    node: int


def best_sentence(
    passage: Passage, grammar: Grammar, spelled: Mapping[int, Spelled], draft: Sequence[int]
) -> tuple[int, ...]:
    """Of the `spelled` words alone. Empty if the decoder would write none of them.

    A word of the `draft` is dropped only at a cost. One is added for nothing, since short words are easily missed.
    """
    arcs = collections.defaultdict(list)
    for slot in (slot for slot in grammar.slots if slot.word in spelled):
        for source, log_weight in slot.sources.items():
            arcs[source].append((slot.word, slot.target, -log_weight))

    def text_of(words: tuple[int, ...]) -> Text:
        return tuple(spelled[word].text for word in words)

    def charged(regret: float, words: tuple[int, ...]) -> float:
        return max(0.0, regret - spelled[words[-1]].allowance)

    beam, best = [_Partial(0.0, (), 0)], _Partial(float("inf"), (), 0)
    while beam:
        onward = [
            _Partial(each.cost + cost, (*each.words, word), node)
            for each in beam
            for word, node, cost in arcs[each.node]
        ]
        onward = [each for each in onward if len(" ".join(text_of(each.words)).encode()) < MOST_BYTES]
        # A first token is known without a pass, and rules out nearly all.
        lead_ins = {words: charged(passage.lead_in(text_of(words)), words) for words in {each.words for each in onward}}
        onward = _within_beam(onward, lead_ins, best.cost, 3 * _WIDTH)
        asked = list(dict.fromkeys(each.words for each in onward))
        readings = dict(zip(asked, passage.readings(list(map(text_of, asked)), [True] * len(asked)), strict=True))
        regrets = {words: charged(reading.regret, words) for words, reading in readings.items()}
        beam = [
            each._replace(cost=each.cost + regrets[each.words])
            for each in _within_beam(onward, regrets, best.cost, _WIDTH)
        ]
        for each in (each for each in beam if each.node in grammar.finals):
            if (run_on := readings[each.words].run_on) < _MOST_A_WORD / 2:
                dropped = (collections.Counter(draft) - collections.Counter(each.words)).total()
                cost = each.cost + run_on + _DROPPING * dropped - grammar.finals[each.node]
                best = min(best, each._replace(cost=cost))
    return best.words


def _within_beam(
    partials: list[_Partial], more: Mapping[tuple[int, ...], float], bound: float, width: int
) -> list[_Partial]:
    """With `more` added to their costs. The same words may reach several nodes, and count once."""
    ranked = sorted((each.cost + more[each.words], each) for each in partials if more[each.words] < _MOST_A_WORD)
    close = [each for cost, each in ranked if cost < min(bound, ranked[0][0] + _BEAM)]
    kept = list(dict.fromkeys(each.words for each in close))[:width]
    return list({each[1:]: each for each in reversed(close) if each.words in kept}.values())
