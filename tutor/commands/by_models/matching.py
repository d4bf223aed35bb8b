"""Matches what was said, word by word, against the templates. It knows nothing of sound."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ...sets.expressions import End
from ...sets.meanings import fits, joined, values_by_slot
from ...sets.wording import Phrase
from ...vocabulary.templates import ANY_SPEECH, Term
from ..planning.word_network import Intents


class Part(NamedTuple):
    """Which term one word, or one stretch of other speech, stood for."""

    term: Term
    unknown: bool = False
    """Whether it stood in a slot, and is none of the group's words."""
    phrase: Phrase | None = None
    """If it is a value of one of the set's lists."""


class Match(NamedTuple):
    end: End | None
    """None if more must follow."""
    parts: tuple[Part, ...]
    may_go_on: bool

    @property
    def intent(self) -> str | None:
        return self.end.intent if self.end else None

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
                new = Match(intents.words.finals.get(target), (*match.parts, part), target in intents.successors)
                contexts = (each.phrase.context or {} for each in new.parts if each.phrase)
                if new.end and not fits(new.end, {name: value for each in contexts for name, value in each.items()}):
                    new = new._replace(end=None)
                if state not in paths or new.looseness < paths[state].looseness:
                    paths[state] = new
    return [paths[at] for at in sorted(paths, key=lambda at: (paths[at].intent is None, paths[at].looseness, at))]


def _steps(intents: Intents, node: int, so_far: Match, word: str | None, spent: bool) -> Iterator[tuple[int, Part]]:
    for target in intents.successors.get(node, ()):
        term = intents.term_before(target)
        if term == ANY_SPEECH or word in term.words(intents.lexicon):
            yield target, Part(term, False, intents.words.lists.get(term.group, {}).get(word or ""))
        elif term.group and not spent:
            yield target, Part(term, True)
    if node and (last := so_far.parts[-1]).unknown and word not in last.term.words(intents.lexicon):
        yield node, last


def values_of(match: Match, words: Sequence[str | None]) -> dict[str, list[Any]]:
    filled = ((part, word) for part, word in zip(match.parts, words, strict=True) if word and not part.unknown)
    values = ((part.term.slot, part.phrase.value if part.phrase else word) for part, word in filled if part.term.slot)
    return values_by_slot(match.end or End(""), values)


def slots_of(match: Match, words: Sequence[str | None]) -> dict[str, Any]:
    return joined(values_of(match, words))
