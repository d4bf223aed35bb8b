"""A vocabulary at one moment. It never changes, so any thread may use it while another teaches."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..learning.arrays import Array
from ..learning.decoding.bank import Background, Bank
from ..learning.decoding.phrases import phrases_begun
from ..learning.errors import TutorError
from ..learning.features.frontend import VERIFIER
from ..learning.features.verifier import partners
from ..learning.models.generic import GenericModel, shipped_generic
from ..learning.settings import Settings
from .groups import Groups
from .names import clean_name
from .word import Word

# A cost that no frame can afford, yet finite, as BLAS needs.
_NEVER = 1e9


@dataclass(frozen=True, eq=False)
class Lexicon:
    generic: GenericModel
    settings: Settings
    entries: tuple[Word, ...] = ()
    """In the order they were first taught."""
    verifying: bool = False
    """Whether the verifier is in use."""
    groups: Groups = field(default_factory=dict)
    language: str | None = None
    """That of typed words, unless another is given."""

    @cached_property
    def words(self) -> tuple[Word, ...]:
        """Each way of each word. The banks and the grammars know them by their places here."""
        return tuple(entry for entry in self.entries if entry.name)

    @cached_property
    def ignored(self) -> tuple[Word, ...]:
        return tuple(entry for entry in self.entries if not entry.name)

    @cached_property
    def has_spellings(self) -> bool:
        return any(word.is_spelled for word in self.words)

    @cached_property
    def verified(self) -> Lexicon:
        """The words on the verifier's frames. While it is in use, and but for teaching, they are all there."""
        words = tuple(word.verified for word in self.entries if word.verified)
        return Lexicon(shipped_generic(VERIFIER), self.settings, words)

    @cached_property
    def quick(self) -> Lexicon:
        """The words as the small network alone hears them."""
        return replace(self, verifying=False) if self.verifying else self

    @cached_property
    def by_name(self) -> dict[str, Word]:
        """The first way of each."""
        return {name: self.words[place] for name, place in self.places.items()}

    @cached_property
    def ways(self) -> dict[str, list[int]]:
        """The places of each word's ways, in their order."""
        ways: dict[str, list[int]] = {}
        for place, word in sorted(enumerate(self.words), key=lambda each: each[1].way):
            ways.setdefault(word.name, []).append(place)
        return ways

    @cached_property
    def places(self) -> dict[str, int]:
        return {name: places[0] for name, places in self.ways.items()}

    @cached_property
    def by_key(self) -> dict[int, Word]:
        return {entry.key: entry for entry in self.entries}

    @cached_property
    def members(self) -> dict[str, list[str]]:
        """The names of each group's words."""
        names = {word.key: name for name, word in self.by_name.items()}
        return {group: [names[key] for key in keys if key in names] for group, keys in self.groups.items()}

    @cached_property
    def background(self) -> Background:
        broad = self.settings.background == "broad"
        silence = self.generic.silence_after([word.silence for word in self.words], broad)
        return Background(self.generic, silence, self.generic.tuning.other_speech_cost if broad else _NEVER)

    @cached_property
    def voice(self) -> Array:
        """The household's. The synthesiser's stands in until somebody has taught a word."""
        words = [word for word in self.words if word.recorded] or self.words
        return np.asarray(np.mean([word.known_voice for word in words], axis=0))

    @cached_property
    def bank(self) -> Bank:
        return Bank([word.model for word in self.words], self.background)

    @cached_property
    def search_bank(self) -> Bank:
        """The words, and after them the sounds to ignore."""
        return (
            Bank([each.model for each in (*self.words, *self.ignored)], self.background) if self.ignored else self.bank
        )

    @cached_property
    def string_bank(self) -> Bank:
        """The same, for a search that expects sentences."""
        return Bank([model.for_strings for model in self.search_bank.models], self.background)

    @cached_property
    def partners(self) -> Array:
        """For each state of `search_bank`, that at the same place in the model on the verifier's frames."""
        first, second = self.search_bank, self.verified.search_bank
        pairs = zip(first.models, second.models, second.first, strict=False)
        return np.concatenate([at + partners(model.states, other.states) for model, other, at in pairs])

    @cached_property
    def filler(self) -> Background:
        return replace(self.background, other_speech_cost=self.generic.tuning.filler_cost)

    @cached_property
    def closed_background(self) -> Background:
        broad = self.settings.background == "broad"
        return replace(self.background, other_speech_cost=self.generic.tuning.closed_cost if broad else _NEVER)

    @cached_property
    def seconds(self) -> Array:
        return np.array([word.seconds for word in self.words])

    def begun_by(self, name: str) -> Array:
        """For each of `words`, whether any way of the named one begins it."""
        return np.asarray(self.begun[self.ways[name]].any(axis=0))

    @cached_property
    def begun(self) -> Array:
        """`[word, phrase]`: whether the one begins the other."""
        models, generic = [word.model for word in self.words], self.generic
        names = [word.name for word in self.words]
        return phrases_begun(models, names, generic.front_end.frame_seconds, generic.tuning.alike)

    @cached_property
    def unadapted(self) -> Lexicon:
        return replace(self, entries=tuple(entry.unadapted() for entry in self.entries))

    def named(self, name: str) -> Word:
        if (word := self.by_name.get(clean_name(name))) is None:
            close = difflib.get_close_matches(name, self.by_name, n=1)
            raise TutorError(f"{name!r} has not been taught" + (f"; did you mean {close[0]!r}?" if close else ""))
        return word

    def ways_of(self, name: str) -> list[Word]:
        return [self.words[place] for place in self.ways[self.named(name).name]]

    def with_words(self, changed: Iterable[Word]) -> Lexicon:
        """Each of `changed` replaces the entry with its key, or joins at the end."""
        return replace(self, entries=tuple((self.by_key | {word.key: word for word in changed}).values()))

    def with_group(self, group: str, names: Iterable[str] | None) -> Lexicon:
        """None takes the group away."""
        if names is None:
            return replace(self, groups={name: keys for name, keys in self.groups.items() if name != group})
        return replace(self, groups={**self.groups, group: tuple({self.named(name).key: 0 for name in names})})

    def joined(self, group: str, name: str) -> Lexicon:
        """With the word at the end of the group, unless it is there already."""
        keys = dict.fromkeys((*self.groups.get(group, ()), self.named(name).key))
        return replace(self, groups={**self.groups, group: tuple(keys)})

    def without(self, gone: Iterable[Word]) -> Lexicon:
        keys = {word.key for word in gone}
        return replace(self, entries=tuple(entry for entry in self.entries if entry.key not in keys)) if keys else self
