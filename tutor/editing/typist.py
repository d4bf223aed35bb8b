"""Types the words of a command set that the vocabulary lacks. They stay in memory, and are never saved."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ..learning.errors import TutorError
from ..takes.spelling import checked_spelling
from ..takes.take import Take
from ..verifier.files import Choice
from ..vocabulary.lexicon import Lexicon
from ..vocabulary.take_keys import is_synthetic
from . import lessons
from .editor import Editor

# Beyond any key of a vocabulary.
_FIRST_KEY = 1 << 62


class StillTyping(Exception):
    """Ask again later. What was typed is kept."""


class Typist:
    def __init__(self, vocabulary: Editor, verifier: Choice) -> None:
        self._vocabulary, self._verifier = vocabulary, verifier
        self._editors: dict[tuple[str, str], Editor] = {}

    def completed(
        self, lexicon: Lexicon, words: Sequence[str], language: str, hurried: bool, also_taught: bool = False
    ) -> Lexicon:
        """With those of the words that it lacks. Each takes about half a second, the first time.

        With `also_taught`, a word that has takes and no spelling gets the typed one as a further way.
        """
        unspelled = (name for name, word in lexicon.by_name.items() if not word.spelling)
        known = lexicon.ways.keys() - set(unspelled if also_taught else ())
        if not (lacking := list(dict.fromkeys(word for word in words if word not in known))):
            return lexicon
        if (key := (lexicon.generic.fingerprint, language)) not in self._editors:
            self._editors[key] = Editor(None, None, lexicon.settings, lexicon.generic, self._verifier)
        editor = self._editors[key]
        for count, word in enumerate(word for word in lacking if word not in editor.current().ways):
            if count and hurried:
                raise StillTyping
            lessons.from_spelling(editor, word, checked_spelling(word, language), lambda stage: None)
        typed = (word.moved(_FIRST_KEY + word.key, word.name) for word in map(editor.settled().named, lacking))
        return lexicon.with_words(replace(word, way=len(lexicon.ways.get(word.name, ()))) for word in typed)

    def take(self, key: str) -> Take:
        """Of a typed word, or of the vocabulary's."""
        for editor in self._editors.values() if is_synthetic(key) else ():
            try:
                return editor.cache.take(key)
            except TutorError:
                continue
        return self._vocabulary.cache.take(key)
