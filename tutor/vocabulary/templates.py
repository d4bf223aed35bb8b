"""A grammar as it was written: words and groups by name, which mean whatever the vocabulary holds at the moment."""

from __future__ import annotations

import difflib
import re
from collections.abc import Container, Sequence
from typing import NamedTuple

from ..learning.decoding.grammar import Grammar
from ..learning.errors import TutorError
from .groups import GROUP_NAME
from .lexicon import Lexicon
from .names import normal_form
from .syntax import parse

_GROUP = re.compile(rf"\{{({GROUP_NAME})(?::({GROUP_NAME}))?}}")
_ELLIPSES = ("...", "…")


class Term(NamedTuple):
    """A word, or any word of a group. With neither, it is any speech."""

    word: str = ""
    group: str = ""
    slot: str = ""

    def words(self, lexicon: Lexicon) -> Sequence[str]:
        return lexicon.members.get(self.group, ()) if self.group else [self.word] * (self.word in lexicon.ways)


ANY_SPEECH = Term()


class Template(NamedTuple):
    grammar: Grammar
    """Over the places of `terms`."""
    terms: list[Term]

    def over(self, lexicon: Lexicon) -> Grammar:
        """Over the places of its search bank, with a slot for each way of each word."""

        def places(term: Term) -> Sequence[int]:
            ways = (place for word in term.words(lexicon) for place in lexicon.ways[word])
            return range(len(lexicon.entries)) if term == ANY_SPEECH else list(ways)

        return self.grammar.with_ways(lambda at: places(self.terms[at]))


def parsed(text: object, lexicon: Lexicon | None = None, any_speech: bool = False) -> Template:
    """With a lexicon, its words must be taught and its groups have some. `any_speech` allows `...`."""
    if not isinstance(text, str):
        raise TutorError(f"a grammar must be text such as '(bring | drop) cup [please]'; got {type(text).__name__}")
    terms: list[Term] = []

    def place_of(name: str, quoted: bool) -> tuple[int, bool]:
        terms.append(term := _term(normal_form(name), quoted, lexicon.ways if lexicon else ()))
        if term == ANY_SPEECH and not any_speech:
            raise TutorError(f"{name!r} stands for any speech only in an intent")
        if lexicon and term != ANY_SPEECH and not term.words(lexicon):
            raise TutorError(_lack(term, lexicon))
        return len(terms) - 1, term == ANY_SPEECH

    return Template(parse(text, place_of), terms)


def quoted(name: str) -> str:
    """As a grammar takes any name."""
    return '"{}"'.format(name.replace("\\", "\\\\").replace('"', '\\"'))


def _term(name: str, quoted: bool, taught: Container[str]) -> Term:
    if not name:
        raise TutorError("there is no word within these quotes")
    if quoted or name in taught:  # a word may have any name
        return Term(name)
    if found := _GROUP.fullmatch(name):
        return Term("", found[1], found[2] or found[1])
    if set(name) & set("{}"):
        raise TutorError(f"{name!r} is neither a taught word nor {{group}} or {{group:slot}}, with no spaces")
    if set(name) & set("<>;"):
        raise TutorError(f"{name!r} means nothing here; a word with <, > or ; in its name goes in double quotes")
    return ANY_SPEECH if name in _ELLIPSES else Term(name)


def _lack(term: Term, lexicon: Lexicon) -> str:
    if term.group in lexicon.groups:
        return f"the group {term.group!r} has no words"
    if term.group:
        close = difflib.get_close_matches(term.group, lexicon.groups, n=1)
        return f"there is no group {term.group!r}" + (f" (did you mean {close[0]!r}?)" if close else "")
    return f"{term.word!r} has not been taught (put a name with spaces in double quotes)"
