"""Which word may follow which: the uniform loop, command grammars, and bigrams."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..errors import TutorError

_TOKEN = re.compile(r'[()\[\]|+*]|"(?:[^"\\]|\\.)*"|[^\s()\[\]|+*"]+|"', re.DOTALL)
_CLOSERS = {"(": ")", "[": "]"}
_MOST_DEPTH = 50
_MOST_TOKENS = 4000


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


Lookup = Callable[[str, bool], tuple[int, bool]]
"""From a name, and whether it was quoted, to its word, and whether that may come any number of times. It may raise."""


def parse(text: str, lookup: Lookup) -> Grammar:
    """Words, `"quoted phrases"`, `a | b`, `(groups)`, `[optional parts]`, `repeats+` and `optional repeats*`."""
    return _Parser(text, lookup).grammar()


@dataclass
class _Part:
    """Glushkov's construction: the slots that may open and close a part, and whether it may be empty."""

    first: set[int] = field(default_factory=set)
    last: set[int] = field(default_factory=set)
    optional: bool = False


class _Parser:
    def __init__(self, text: str, lookup: Lookup) -> None:
        self._text, self._lookup = text, lookup
        self._tokens = [*((found[0], found.start()) for found in _TOKEN.finditer(text)), ("", len(text))]
        self._at = 0
        self._slots: list[Slot] = []

    def grammar(self) -> Grammar:
        if len(self._tokens) > _MOST_TOKENS:
            raise TutorError(f"a grammar may have {_MOST_TOKENS} words and signs; this has {len(self._tokens) - 1}")
        whole = self._alternatives(0)
        if self._next:
            raise self._error(f"{self._next!r} closes nothing")
        for slot in whole.first:
            self._slots[slot].sources[0] = 0.0
        finals = [slot + 1 for slot in whole.last] + [0] * whole.optional
        return Grammar(tuple(self._slots), dict.fromkeys(finals, 0.0))

    @property
    def _next(self) -> str:
        return self._tokens[self._at][0]

    def _error(self, problem: str) -> TutorError:
        position = self._tokens[self._at][1]
        near = self._text[max(0, position - 40) : position + 40]
        return TutorError(f"grammar, at character {position + 1}: {problem}, in {near!r}")

    def _link(self, lasts: set[int], firsts: set[int]) -> None:
        for first in firsts:
            self._slots[first].sources.update((last + 1, 0.0) for last in lasts)

    def _alternatives(self, depth: int) -> _Part:
        whole = self._sequence(depth)
        while self._next == "|":
            self._at += 1
            other = self._sequence(depth)
            whole = _Part(whole.first | other.first, whole.last | other.last, whole.optional or other.optional)
        return whole

    def _sequence(self, depth: int) -> _Part:
        whole = self._repeated(depth)
        while self._next not in ("", "|", ")", "]"):
            part = self._repeated(depth)
            self._link(whole.last, part.first)
            first = whole.first | part.first if whole.optional else whole.first
            whole = _Part(
                first, whole.last | part.last if part.optional else part.last, whole.optional and part.optional
            )
        return whole

    def _repeated(self, depth: int) -> _Part:
        part = self._group(depth) if self._next in _CLOSERS else self._word()
        if self._next in ("+", "*"):
            self._link(part.last, part.first)
            part.optional |= self._next == "*"
            self._at += 1
        return part

    def _group(self, depth: int) -> _Part:
        opener, opened_at = self._tokens[self._at]
        if depth == _MOST_DEPTH:
            raise self._error(f"brackets may nest {_MOST_DEPTH} deep")
        self._at += 1
        part = self._alternatives(depth + 1)
        if self._next != _CLOSERS[opener]:
            raise self._error(f"expected {_CLOSERS[opener]!r} to close the {opener!r} at character {opened_at + 1}")
        self._at += 1
        part.optional |= opener == "["
        return part

    def _word(self) -> _Part:
        token = self._next
        if token == '"':
            raise self._error("this quote is never closed")
        if token in ("", "|", ")", "]", "+", "*"):
            raise self._error(f"expected a word but found {repr(token) if token else 'the end'}")
        name = re.sub(r"\\(.)", r"\1", token[1:-1]) if token.startswith('"') else token
        try:
            word, starred = self._lookup(name, token.startswith('"'))
        except TutorError as error:
            raise self._error(str(error)) from None
        self._at += 1
        slot = len(self._slots)
        self._slots.append(Slot(word, {slot + 1: 0.0} if starred else {}, slot + 1))
        return _Part({slot}, {slot}, starred)
