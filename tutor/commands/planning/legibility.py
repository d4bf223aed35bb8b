"""Which of a set's words the decoder can hear by how they are written, and which need their takes."""

from __future__ import annotations

import functools
import math
import statistics
import unicodedata
from collections.abc import Callable, Mapping
from typing import NamedTuple

from ...editing.editor import Editor
from ...learning.errors import TutorError
from ...learning.networks.tokenizer import whisper_language
from ...results import Spelling
from ...sets.expressions import Grammar, Slot, Text
from ...sets.letters import letters_of, words_of
from ...takes.sameness import NEWEST_TAKES
from ...vocabulary.lexicon import Lexicon
from ...vocabulary.word import LEGIBLE_NATS, Word

_MOST_READ = 5


class Voiced(NamedTuple):
    """The words of a set that are heard by their takes."""

    spellings: Mapping[str, str] = {}
    """By their names, as the grammar has them."""
    regrets: Callable[[str, str], list[float]] = lambda name, text: []
    """The decoder's for a text, in each of a word's newest takes."""


class Legibility:
    def __init__(self, editor: Editor) -> None:
        self._editor, self._regret = editor, functools.lru_cache(4096)(self._regret_in)

    def is_mostly_written(self, grammar: Grammar, lexicon: Lexicon, language: str) -> bool:
        """By its templates' own words. In a set, one with takes counts as written if the decoder reads them so."""
        if grammar.only_taught:
            words = [name for name in names_in(grammar, lexicon) if name in lexicon.ways]
        else:
            fixed = (word for leaf in grammar.leaves if isinstance(leaf, Text) for word in _names_of(leaf, lexicon))
            words = list(dict.fromkeys(fixed)) or names_in(grammar, lexicon)
        voiced = [name for name in words if name in lexicon.ways and not is_written(name, lexicon, language)]
        if 2 * len(voiced) <= len(words):
            return bool(words) or not grammar.only_taught
        if grammar.only_taught or not self._editor.reader(lexicon, written=True):
            return False
        regrets = (max(self._regrets(lexicon, language, name, name), default=math.inf) for name in voiced[:_MOST_READ])
        return statistics.median(regrets) < LEGIBLE_NATS

    def voiced_in(self, grammar: Grammar, lexicon: Lexicon, language: str) -> Voiced:
        """The words of its groups, and those that it writes, unless the decoder can go by their spelling."""
        groups = {leaf.group for leaf in grammar.leaves if isinstance(leaf, Slot)}
        grouped, spellings = (
            {name for group in groups for name in lexicon.members.get(group, ())},
            spellings_of(lexicon),
        )
        voiced = {
            name: spellings.get(name, name)
            for name in lexicon.by_name
            if (name in grouped or grammar.words.issuperset(words_of(name))) and not is_written(name, lexicon, language)
        }
        return Voiced(voiced, functools.partial(self._regrets, lexicon, language))

    def _regrets(self, lexicon: Lexicon, language: str, name: str, text: str) -> list[float]:
        found = (self._regret(take, text, language) for take in lexicon.by_name[name].newest(NEWEST_TAKES))
        return [regret for regret in found if regret is not None]

    def _regret_in(self, take: str, text: str, language: str) -> float | None:
        try:
            return self._editor.regret_of(Spelling(text, language), [self._editor.cache.take(take)])
        except TutorError:  # a take that is damaged or just removed must not stop the hearing
            return None


def spellings_of(lexicon: Lexicon) -> dict[str, str]:
    """Of the words that are not spelled as they are named. A name with no letters, as an emoji, is spelled out."""

    def spelling(word: Word) -> str:
        text = word.spelling.text if word.spelling and word.is_spelled else word.name
        return text if letters_of(text) else " ".join(unicodedata.name(each, "sign") for each in text).lower()

    return {name: text for name, word in lexicon.by_name.items() if (text := spelling(word)) != name}


def names_in(grammar: Grammar, lexicon: Lexicon) -> list[str]:
    """Of all its words and values."""
    names = list[str]()
    for leaf in grammar.leaves:
        if isinstance(leaf, Text):
            names += _names_of(leaf, lexicon)
        elif isinstance(leaf, Slot):
            names += [*lexicon.members.get(leaf.group, ()), *(leaf.values.texts if leaf.values else ())]
    return list(dict.fromkeys(names))


def _names_of(leaf: Text, lexicon: Lexicon) -> list[str]:
    return [leaf.text] if leaf.is_name or leaf.text in lexicon.ways else leaf.text.split(" ")


def is_written(name: str, lexicon: Lexicon, language: str) -> bool:
    """Whether a word's spelling says all that there is to know of its sound."""
    word = lexicon.by_name[name]
    if not word.spelling or not word.is_spelled or len(lexicon.ways[name]) > 1:
        return False
    own, wanted = (whisper_language(each.lower().replace("_", "-")) for each in (word.spelling.language, language))
    return own == wanted and (word.is_only_typed or word.is_legible)
