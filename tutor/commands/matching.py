"""Matches what was said, word by word, against the templates. It knows nothing of sound."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..vocabulary.templates import ANY_SPEECH, Term
from .intents import Intents


class Part(NamedTuple):
    """Which term one word, or one stretch of other speech, stood for."""

    term: Term
    unknown: bool = False
    """Whether it stood in a slot, and is none of the group's words."""


class Match(NamedTuple):
    intent: str | None
    """None if more must follow."""
    parts: tuple[Part, ...]
    may_go_on: bool

    @property
    def looseness(self) -> tuple[int, int]:
        """A template that names a word beats one that merely lets it stand."""
        return sum(part.unknown for part in self.parts), sum(part.term == ANY_SPEECH for part in self.parts)


def matches(intents: Intents, words: Sequence[str | None], one_unknown: bool = False) -> list[Match]:
    """The whole sentences first, the closest of them first, and then in the intents' order. None is other speech.

    With `one_unknown`, one slot may be filled by anything but its group's words.
    """
    paths: dict[tuple[int, bool], Match] = {(0, not one_unknown): Match(None, (), True)}
    for word in words:
        before, paths = paths, {}
        for (node, spent), match in before.items():
            for target, part in _steps(intents, node, match, word, spent):
                state = target, spent or part.unknown
                new = Match(intents.finals.get(target), (*match.parts, part), target in intents.successors)
                if state not in paths or new.looseness < paths[state].looseness:
                    paths[state] = new
    return [paths[at] for at in sorted(paths, key=lambda at: (paths[at].intent is None, paths[at].looseness, at))]


def _steps(intents: Intents, node: int, so_far: Match, word: str | None, spent: bool) -> Iterator[tuple[int, Part]]:
    for target in intents.successors.get(node, ()):
        term = intents.term_before(target)
        if term == ANY_SPEECH or word in term.words(intents.lexicon):
            yield target, Part(term)
        elif term.group and not spent:
            yield target, Part(term, True)
    if node and (last := so_far.parts[-1]).unknown and word not in last.term.words(intents.lexicon):
        yield node, last


def slots_of(match: Match, words: Sequence[str | None]) -> dict[str, str]:
    """A slot that is filled more than once, as by `{digits}+`, holds its words with spaces between."""
    slots: dict[str, list[str]] = {}
    for (term, unknown), word in zip(match.parts, words, strict=True):
        if term.slot and word and not unknown:
            slots.setdefault(term.slot, []).append(word)
    return {slot: " ".join(values) for slot, values in slots.items()}
