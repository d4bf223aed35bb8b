"""Which word may follow which: the uniform loop, command grammars, and bigrams."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Array


@dataclass(frozen=True)
class Slot:
    """A place for one word. It is entered from some nodes, each with a log probability, and leads to one node."""

    word: int
    sources: dict[int, float]
    target: int


@dataclass(frozen=True)
class Grammar:
    """A network that starts at node 0. Silence and pauses may fall at any node."""

    slots: tuple[Slot, ...]
    finals: dict[int, float]

    @cached_property
    def nodes(self) -> int:
        return 1 + max([0, *self.finals, *(node for slot in self.slots for node in (slot.target, *slot.sources))])

    @cached_property
    def arrays(self) -> tuple[Array, Array, Array, Array, Array]:
        """Each slot's word and target; where its links begin; and each link's source and log probability."""
        return (
            np.array([slot.word for slot in self.slots]),
            np.array([slot.target for slot in self.slots]),
            np.cumsum([0, *(len(slot.sources) for slot in self.slots)]),
            np.array([node for slot in self.slots for node in slot.sources]),
            np.array([log for slot in self.slots for log in slot.sources.values()]),
        )

    def amid(self, words: Sequence[int], log_probability: float) -> Grammar:
        """Any number of its sentences, the last perhaps unfinished, with any of these words between them."""
        between = dict.fromkeys((0, *self.finals), 0.0)
        slots = [
            replace(slot, sources=dict.fromkeys(between, slot.sources[0]) | slot.sources) if 0 in slot.sources else slot
            for slot in self.slots
        ]
        strays = (Slot(word, dict.fromkeys(between, log_probability), 0) for word in words)
        return Grammar((*slots, *strays), dict.fromkeys(range(self.nodes), 0.0))

    def with_ways(self, ways: Callable[[int], Sequence[int]]) -> Grammar:
        """With a slot for each of the `ways` of each slot's word."""
        return replace(self, slots=tuple(replace(slot, word=way) for slot in self.slots for way in ways(slot.word)))

    def after(self, words: Sequence[int]) -> set[int]:
        """The nodes that these words reach; none if no sentence starts so."""
        nodes = {0}
        for word in words:
            nodes = {slot.target for slot in self.slots if slot.word == word and not nodes.isdisjoint(slot.sources)}
        return nodes

    def accepts(self, words: Sequence[int]) -> bool:
        return not self.after(words).isdisjoint(self.finals)

    def continues(self, words: Sequence[int]) -> bool:
        nodes = self.after(words)
        return any(not nodes.isdisjoint(slot.sources) for slot in self.slots)


def uniform_loop(words: Sequence[int]) -> Grammar:
    """Any of the words in any order, all equally likely (thesis Figure 3.2b)."""
    return Grammar(tuple(Slot(word, {0: -float(np.log(len(words)))}, 0) for word in words), {0: 0.0})


def bigram(words: Sequence[int], sentences: Sequence[Sequence[int]]) -> Grammar:
    """Witten-Bell smoothed, so that a pair missing from the examples is only less likely."""
    # Node 0 opens and closes a sentence; node n + 1 follows words[n].
    node = {word: number + 1 for number, word in enumerate(words)}
    counts = np.zeros((len(words) + 1, len(words) + 1))
    for sentence in sentences:
        for before, after in itertools.pairwise([0, *(node[word] for word in sentence), 0]):
            counts[before, after] += 1
    unigram = (counts.sum(axis=0) + 1) / (counts.sum() + len(counts))
    kinds = np.maximum((counts > 0).sum(axis=1, keepdims=True), 1)
    logs = np.log((counts + kinds * unigram) / (counts.sum(axis=1, keepdims=True) + kinds))
    slots = tuple(Slot(word, dict(enumerate(logs[:, node[word]].tolist())), node[word]) for word in words)
    return Grammar(slots, dict(enumerate(logs[:, 0].tolist())))
