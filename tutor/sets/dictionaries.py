"""A plain dictionary of intents, in the vocabulary's own syntax, as a grammar."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ..learning.errors import TutorError
from ..vocabulary.lexicon import Lexicon
from ..vocabulary.templates import parsed
from .compiling import at, place_of
from .expressions import End, Grammar, Sentence

Templates = Mapping[str, str | Sequence[str]]
"""For each intent, one template or several."""


def grammar_of(intents: Templates, lexicon: Lexicon | None) -> Grammar:
    """With a lexicon, its words must be taught, and its groups have some."""
    if not isinstance(intents, Mapping) or not intents:
        example = "{'fetch': 'bring {things}'}"
        raise TutorError(f"intents must be a dictionary such as {example}, or a CommandSet; got {intents!r}")
    sentences = []
    for intent, given in intents.items():
        texts, end = given if isinstance(given, list | tuple) and given else [given], End(intent)
        for number, text in enumerate(texts, 1):
            with at(label=(label := f"the intent {intent!r}" + f": template {number}" * (len(texts) > 1))):
                if not isinstance(intent, str) or not intent.strip():
                    raise TutorError("its name must be some text")
                sentences.append(Sentence(parsed(text, lexicon, any_speech=True), end, place_of(label=label)))
    return Grammar(sentences, only_taught=True)
