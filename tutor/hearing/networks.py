"""What the decoder may hear, from the words, grammar or examples that a caller gives."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..learning.decoding import grammar as grammars
from ..learning.decoding.grammar import Grammar
from ..learning.errors import TutorError
from ..vocabulary.lexicon import Lexicon
from ..vocabulary.templates import Template, Term, parsed

# In nats. A word outside the grammar must fit so much better before it is heard in place of one within.
STRAY_COST = 8.0


class Network(NamedTuple):
    grammar: Grammar | None
    """Over the places of the search bank. With none, the speech is taken for one word."""
    rivals: Sequence[int] = ()
    """The words that may take the place of one on the best path, once that is rescored. None under a grammar."""
    closed: bool = False
    """Whether there is no filler, so that all speech is taken for a sentence of the grammar."""
    in_a_slot: bool = False
    """Whether the words stand in a written sentence, so that the speech around them is no sign of chance."""


def indices_of(lexicon: Lexicon, names: Iterable[str] | None) -> list[int]:
    """The places in the lexicon of each way of the named words; of all words for None."""
    if not lexicon.words:
        raise TutorError("the vocabulary has no words yet; teach one first")
    if names is None:
        return list(range(len(lexicon.words)))
    if isinstance(names, str) or not isinstance(names, Iterable) or not (chosen := list(names)):
        raise TutorError(f"words must be a list of one or more taught words; got {names!r}")
    return sorted({place for name in chosen for place in lexicon.ways[lexicon.named(name).name]})


def one_word(lexicon: Lexicon, words: Iterable[str] | None = None) -> Network:
    return Network(None, indices_of(lexicon, words))


def free_loop(lexicon: Lexicon) -> Network:
    """Any words, ignored sounds and filler, in any order."""
    return Network(grammars.uniform_loop(range(len(lexicon.entries))), range(len(lexicon.words)))


class Language:
    """The sentences that a caller expects. It knows words and groups by name, and so can follow the vocabulary."""

    def __init__(
        self,
        lexicon: Lexicon,
        words: Iterable[str] | None = None,
        grammar: str | None = None,
        examples: Iterable[Sequence[str]] | None = None,
    ) -> None:
        self._is_loop, terms = grammar is None and examples is None, [Term(word.name) for word in lexicon.words]
        allowed = [place for place in indices_of(lexicon, words) if not lexicon.words[place].way]
        if grammar is not None:
            if words is not None or examples is not None:
                raise TutorError("a grammar says which words may be said; give it without words or examples")
            self._template = parsed(grammar, lexicon)
        elif examples is None:
            self._template = Template(grammars.uniform_loop(allowed), terms)
        else:
            if isinstance(examples, str) or not isinstance(examples, Iterable):
                raise TutorError(f"examples must be a list of sentences; got {examples!r}")
            split = [sentence.split() if isinstance(sentence, str) else sentence for sentence in examples]
            said = [[lexicon.places[lexicon.named(name).name] for name in sentence] for sentence in split]
            known = [[word for word in each if word in allowed] for each in said]
            self._template = Template(grammars.bigram(allowed, known), terms)
        self._lexicon, self._grammar = lexicon, self._template.over(lexicon)

    def accepts(self, words: Iterable[str]) -> bool:
        return self._grammar.accepts([self._lexicon.places.get(word, -1) for word in words])

    def continues(self, words: Iterable[str]) -> bool:
        return self._grammar.continues([self._lexicon.places.get(word, -1) for word in words])

    def network(self, lexicon: Lexicon, closed: bool = False) -> Network:
        """An open one favours the sentences, and hears the other words too, so that they are not misheard."""
        if lexicon is not self._lexicon:
            self._lexicon, self._grammar = lexicon, self._template.over(lexicon)
        if closed:
            return Network(self._grammar, [slot.word for slot in self._grammar.slots if self._is_loop], closed=True)
        if self._is_loop:
            return free_loop(lexicon)
        return Network(self._grammar.amid(range(len(lexicon.entries)), -STRAY_COST))
