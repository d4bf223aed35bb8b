"""Phrases by their letters, as a trie that is built only where it is walked. So a long list costs nothing to search."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

from .letters import DIGITS, DOT, GAP, MINUS
from .wording import Phrase

_Entry = tuple[bytes, Phrase]
_IN_A_NUMERAL = DIGITS | {DOT, MINUS}


class Cursor:
    """A place in the trie. A gap may fall anywhere, except within a numeral."""

    def __init__(self, entries: list[_Entry], depth: int = 0) -> None:
        self.phrases = [phrase for letters, phrase in entries if len(letters) == depth]
        """Those that end here."""
        self._ahead, self._depth = [entry for entry in entries if len(entry[0]) > depth], depth
        self.goes_on = bool(self._ahead)

    @staticmethod
    def of(phrases: Iterable[Phrase]) -> Cursor:
        return Cursor([(letters, phrase) for phrase in phrases for letters in phrase.letters])

    @cached_property
    def children(self) -> dict[int, Cursor]:
        groups: dict[int, list[_Entry]] = {}
        for entry in self._ahead:
            groups.setdefault(entry[0][self._depth], []).append(entry)
        return {symbol: Cursor(entries, self._depth + 1) for symbol, entries in groups.items()}

    def after(self, symbol: int) -> tuple[Cursor, ...]:
        if symbol not in (GAP, DOT):
            return (child,) if (child := self.children.get(symbol)) else ()
        return (self._past_a_gap, *(self.children[each] for each in {symbol, GAP} if each in self.children))

    @cached_property
    def _past_a_gap(self) -> Cursor:
        depth = self._depth
        numeral = depth and self._ahead and self._ahead[0][0][depth - 1] in _IN_A_NUMERAL
        ahead = [entry for entry in self._ahead if not (numeral and entry[0][depth] in _IN_A_NUMERAL)]
        return self if len(ahead) == len(self._ahead) and not self.phrases else Cursor(ahead, depth)


class Wild(Cursor):
    """Any whole words."""

    def __init__(self, phrases: list[Phrase]) -> None:
        super().__init__([])
        self.phrases, self.goes_on = phrases, True

    def after(self, symbol: int) -> tuple[Cursor, ...]:
        if symbol in (GAP, DOT):
            return (_AFTER_A_WORD if self is WITHIN_A_WORD else _BEFORE_A_WORD,)
        return () if self is ANY_WORDS else (WITHIN_A_WORD,)


ANY_WORDS, _BEFORE_A_WORD, WITHIN_A_WORD = Wild([]), Wild([]), Wild([])
_AFTER_A_WORD = Wild([Phrase("", "", frozenset())])
