"""A caller's intents as one automaton, and the network that the decoder searches for it."""

from __future__ import annotations

import collections
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from ..hearing.networks import STRAY_COST, Network
from ..learning.decoding.grammar import Grammar, Slot
from ..learning.errors import TutorError
from ..vocabulary.lexicon import Lexicon
from ..vocabulary.templates import ANY_SPEECH, Template, Term, parsed

Templates = Mapping[str, str | Sequence[str]]
"""For each intent, one template or several."""
# Each is a word's model in the search: a group counts for all of its words, wherever it stands.
MOST_PLACES = 200_000


@dataclass(frozen=True)
class WithLists(Mapping[str, str | Sequence[str]]):
    """Templates in which each group also has the words of a list. The vocabulary never keeps those."""

    templates: Templates
    lists: Mapping[str, Sequence[str]]

    def __getitem__(self, intent: str) -> str | Sequence[str]:
        return self.templates[intent]

    def __iter__(self) -> Iterator[str]:
        return iter(self.templates)

    def __len__(self) -> int:
        return len(self.templates)


class IntentError(TutorError):
    def __init__(self, intent: object, problem: object) -> None:
        super().__init__(f"the intent {intent!r}: {problem}")
        self.intent = intent


@dataclass(frozen=True, eq=False)
class Intents:
    """Node 0 is the start, and node `n` follows the term `n - 1`."""

    lexicon: Lexicon
    template: Template
    finals: dict[int, str]
    """The intent that may end at each of these nodes."""
    always: frozenset[str]
    wake_word: str | None
    lists: Mapping[str, Sequence[str]]
    vocabulary: Lexicon
    """`lexicon`, without the lists."""

    @staticmethod
    def of(lexicon: Lexicon, intents: Templates, always: Iterable[str] = (), wake_word: str | None = None) -> Intents:
        slots, terms, finals = list[Slot](), list[Term](), dict[int, str]()
        vocabulary, lists = lexicon, intents.lists if isinstance(intents, WithLists) else {}
        lexicon = _with_lists(vocabulary, lists)
        for intent, template in _each_parsed(lexicon, intents):
            base = len(terms)
            for slot in template.grammar.slots:
                sources = {node and base + node: log for node, log in slot.sources.items()}
                slots.append(Slot(base + slot.word, sources, base + slot.target))
            terms += template.terms
            finals |= {base + node: intent for node in template.grammar.finals if node}
        places = sum(len(lexicon.entries if term == ANY_SPEECH else term.words(lexicon)) for term in terms)
        if places > MOST_PLACES:
            raise TutorError(f"intents may hold {MOST_PLACES} words, with every group written out; these hold {places}")
        try:
            wake_word = None if wake_word is None else lexicon.named(wake_word).name
        except TutorError as error:
            raise TutorError(f"wake_word: {error}") from None
        template = Template(Grammar(tuple(slots), {}), terms)
        return Intents(lexicon, template, finals, _checked_always(always, intents), wake_word, lists, vocabulary)

    def following(self, lexicon: Lexicon) -> Intents:
        if lexicon is self.vocabulary:
            return self
        return replace(self, lexicon=_with_lists(lexicon, self.lists), vocabulary=lexicon)

    @cached_property
    def successors(self) -> dict[int, list[int]]:
        successors = collections.defaultdict(list)
        for slot in self.template.grammar.slots:
            for node in slot.sources:
                successors[node].append(slot.target)
        return dict(successors)

    def term_before(self, node: int) -> Term:
        return self.template.terms[node - 1]

    @cached_property
    def always_words(self) -> list[str]:
        """Those that an intent which is always heard may end with."""
        last = (self.term_before(node) for node, intent in self.finals.items() if intent in self.always)
        return list(dict.fromkeys(word for term in last for word in term.words(self.lexicon)))

    @cached_property
    def network(self) -> Network:
        """The wake word and the start of one sentence; or else any words, each at a cost.

        So the best path is a sentence only if that fits nearly as well as the best free reading does.
        """
        woken, free = len(self.template.terms) + 1, len(self.template.terms) + 2
        sentences = (
            replace(slot, sources=slot.sources | {woken: 0.0}) if 0 in slot.sources else slot
            for slot in self.template.over(self.lexicon).slots
        )
        waking = (Slot(way, {0: 0.0}, woken) for way in self.lexicon.ways.get(self.wake_word or "", ()))
        strays = (Slot(word, dict.fromkeys((0, free), -STRAY_COST), free) for word in range(len(self.lexicon.entries)))
        return Network(Grammar((*sentences, *waking, *strays), dict.fromkeys(range(free + 1), 0.0)))


def _with_lists(lexicon: Lexicon, lists: Mapping[str, Sequence[str]]) -> Lexicon:
    for group, words in lists.items():
        taught = (word for word in words if word in lexicon.ways)
        lexicon = lexicon.with_group(group, [*taught, *lexicon.members.get(group, ())])
    return lexicon


def words_of(intents: Templates) -> list[str]:
    """Those that the templates name themselves, taught or not."""
    return list(dict.fromkeys(term.word for _, each in _each_parsed(None, intents) for term in each.terms if term.word))


def _each_parsed(lexicon: Lexicon | None, intents: Templates) -> Iterable[tuple[str, Template]]:
    if not isinstance(intents, Mapping) or not intents:
        raise TutorError(f"intents must be a dictionary such as {{'fetch': 'bring {{things}}'}}; got {intents!r}")
    for intent, given in intents.items():
        if not isinstance(intent, str) or not intent.strip():
            raise IntentError(intent, "its name must be some text")
        texts = given if isinstance(given, list | tuple) and given else [given]
        for number, text in enumerate(texts, 1):
            try:
                yield intent, parsed(text, lexicon, any_speech=True)
            except TutorError as error:
                raise IntentError(intent, f"template {number}: " * (len(texts) > 1) + str(error)) from None


def _checked_always(always: Iterable[str], intents: Templates) -> frozenset[str]:
    if isinstance(always, str) or not isinstance(always, Iterable):
        raise TutorError(f"always must be a list of intents' names; got {always!r}")
    names = list(always)
    if strays := [name for name in names if not isinstance(name, str) or name not in intents]:
        raise TutorError(f"always names {strays[0]!r}, which is not one of the intents")
    return frozenset(names)
