"""From a grammar's text to its network. An error points at its character."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from ..learning.decoding.grammar import Grammar, Slot
from ..learning.errors import TutorError

_TOKEN = re.compile(r'[()\[\]|+*]|"(?:[^"\\]|\\.)*"|[^\s()\[\]|+*"]+|"', re.DOTALL)
_CLOSERS = {"(": ")", "[": "]"}
_MOST_DEPTH = 50
_MOST_TOKENS = 4000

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
