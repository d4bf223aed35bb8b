"""A vocabulary at one moment. It never changes, so any thread may use it while another teaches."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

from .learning.bank import Background, Bank
from .learning.generic import GenericModel
from .learning.settings import Settings
from .word import Word


@dataclass(frozen=True, eq=False)
class Lexicon:
    generic: GenericModel
    settings: Settings
    words: tuple[Word, ...] = field(default=())
    """In the order they were first taught."""

    @cached_property
    def by_name(self) -> dict[str, Word]:
        return {word.name: word for word in self.words}

    @cached_property
    def by_key(self) -> dict[int, Word]:
        return {word.key: word for word in self.words}

    @cached_property
    def background(self) -> Background:
        return Background(self.generic, self.generic.silence_after([word.silence for word in self.words]))

    @cached_property
    def bank(self) -> Bank:
        return Bank([word.model for word in self.words], self.background)

    def with_words(self, changed: Iterable[Word]) -> Lexicon:
        """Each of `changed` replaces the word with its key, or joins at the end."""
        return replace(self, words=tuple((self.by_key | {word.key: word for word in changed}).values()))

    def without(self, key: int) -> Lexicon:
        return replace(self, words=tuple(word for word in self.words if word.key != key))
