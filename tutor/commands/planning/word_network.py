"""A grammar as a network of whole words, for the word models to search."""

from __future__ import annotations

import collections
from collections.abc import Container, Iterator
from dataclasses import dataclass
from functools import cached_property

from ...hearing.networks import STRAY_COST, Network
from ...learning.decoding.grammar import Grammar, Slot
from ...learning.errors import TutorError
from ...sets import expressions
from ...sets.dictionaries import Templates, grammar_of
from ...sets.expressions import JOINING, NOTHING, SPACE, Arc, Choice, End, Node, Row, Text, Wildcard
from ...sets.wording import Phrase
from ...vocabulary.lexicon import Lexicon
from ...vocabulary.templates import ANY_SPEECH, Template, Term

# Each is a word's model in the search: a group counts for all of its words, wherever it stands.
MOST_PLACES = 200_000
_PUNCTUATION = ",.;:!?¿¡。，！？"


class WordNetwork:
    """Node 0 is the start, and node `n` follows the term `n - 1`. A sentence with a wildcard is left out."""

    def __init__(self, grammar: expressions.Grammar, taught: Container[str]) -> None:
        self._taught, self.terms, self.slots, self.finals = taught, list[Term](), list[Slot](), dict[int, End]()
        self.lists: dict[str, dict[str, Phrase]] = {}
        """Each list's values by their words. Its key is the group's name, a colon and a number."""
        self._keys: dict[expressions.Values, str] = {}
        skipped = Choice([*(Text(word, True) for word in grammar.skip_words), NOTHING])
        for sentence in grammar.sentences:
            self._add(Node(Row([skipped, SPACE, sentence.expression, SPACE, skipped, sentence.end]), Node()))
        self.first_joining = len(self.terms)
        """The terms from here on are those of the joining words."""
        self._add(Node(Row([Choice([Text(word) for word in grammar.joining_words]), JOINING]), Node()))

    @property
    def words(self) -> list[str]:
        listed = (word for values in self.lists.values() for word in values)
        return list(dict.fromkeys([*(term.word for term in self.terms if term.word), *listed]))

    def _add(self, first: Node) -> None:
        entries, waiting = dict[object, Slot](), collections.deque([(0, first.arcs)])
        while waiting:
            source, arcs = waiting.popleft()
            for arc in arcs:
                if isinstance(arc.leaf, End):
                    self.finals |= {source: arc.leaf} if source else {}
                    continue
                for terms, target, onward in self._words_from(arc):
                    if (terms, target) not in entries:
                        entries[terms, target] = self._chain(terms)
                        waiting.append((len(self.terms), onward))
                    entries[terms, target].sources[source] = 0.0

    def _chain(self, terms: tuple[Term, ...]) -> Slot:
        for number, term in enumerate(terms):
            at = len(self.terms)
            self.slots.append(
                Slot(at, dict.fromkeys([at] * bool(number) + [at + 1] * (term == ANY_SPEECH), 0.0), at + 1)
            )
            self.terms.append(term)
        if len(self.terms) > MOST_PLACES:
            raise _too_many(f"over {MOST_PLACES}")
        return self.slots[-len(terms)]

    def _words_from(self, arc: Arc, begun: str = "") -> Iterator[tuple[tuple[Term, ...], Node, list[Arc]]]:
        """Each run of whole words that begins there, and what may follow it. "light[s]" gives two."""
        leaf, target, _ = arc
        if isinstance(leaf, expressions.Slot):
            yield (Term("", self._group_of(leaf), leaf.name),), target, target.arcs
        elif isinstance(leaf, Wildcard) and not leaf.name:
            yield (ANY_SPEECH,), target, target.arcs
        elif isinstance(leaf, Text):
            text = begun + leaf.text
            joined = [
                each for each in target.arcs if isinstance(each.leaf, Text) and not each.spaced and not leaf.is_name
            ]
            words = [text] if leaf.is_name or text in self._taught else text.split(" ")
            names = (word if leaf.is_name or word in self._taught else word.strip(_PUNCTUATION) for word in words)
            if (terms := tuple(Term(name) for name in names if name)) and len(joined) < len(target.arcs):
                yield terms, target, [each for each in target.arcs if each not in joined]
            for each in joined:
                yield from self._words_from(each, text) if len(text) < 1000 else ()

    def _group_of(self, slot: expressions.Slot) -> str:
        if not slot.values:
            return slot.group
        if slot.values not in self._keys:
            self._keys[slot.values] = key = f"{slot.group}:{len(self._keys)}"
            named = (
                (each.said if isinstance(each.value, int | float) and each.text[-1].isdigit() else each.text, each)
                for each in slot.values.phrases
            )
            self.lists[key] = dict(named)
        return self._keys[slot.values]


@dataclass(frozen=True, eq=False)
class Intents:
    lexicon: Lexicon
    """With a group for each list."""
    words: WordNetwork
    always: frozenset[str] = frozenset()
    wake_word: str | None = None

    @staticmethod
    def of(
        lexicon: Lexicon, words: WordNetwork, always: frozenset[str] = frozenset(), wake_word: str | None = None
    ) -> Intents:
        for key, values in words.lists.items():
            joined = lexicon.members.get(key.partition(":")[0], ())
            lexicon = lexicon.with_group(key, [*(word for word in values if word in lexicon.ways), *joined])
        places = sum(len(lexicon.entries if term == ANY_SPEECH else term.words(lexicon)) for term in words.terms)
        if places > MOST_PLACES:
            raise _too_many(places)
        return Intents(lexicon, words, always, wake_word)

    @staticmethod
    def of_dictionary(lexicon: Lexicon, intents: Templates) -> Intents:
        return Intents.of(lexicon, WordNetwork(grammar_of(intents, lexicon), lexicon.ways))

    @cached_property
    def successors(self) -> dict[int, list[int]]:
        successors = collections.defaultdict(list)
        for slot in self.words.slots:
            for node in slot.sources:
                successors[node].append(slot.target)
        return dict(successors)

    def term_before(self, node: int) -> Term:
        return self.words.terms[node - 1]

    @cached_property
    def always_words(self) -> list[str]:
        """Those that an intent which is always heard may end with."""
        last = (self.term_before(node) for node, end in self.words.finals.items() if end.intent in self.always)
        return list(dict.fromkeys(word for term in last for word in term.words(self.lexicon)))

    @cached_property
    def network(self) -> Network:
        """The wake word and the start of a sentence, or of joined ones; or else any words, each at a cost.

        So the best path is a sentence only if that fits nearly as well as the best free reading does.
        """
        woken, free = len(self.words.terms) + 1, len(self.words.terms) + 2
        ends = [
            {node: 0.0 for node, end in self.words.finals.items() if (end is JOINING) == kind} for kind in (True, False)
        ]
        sentences = (
            Slot(slot.word, slot.sources | {woken: 0.0} | ends[slot.target > self.words.first_joining], slot.target)
            if 0 in slot.sources
            else slot
            for slot in Template(Grammar(tuple(self.words.slots), {}), self.words.terms).over(self.lexicon).slots
        )
        waking = (Slot(way, {0: 0.0}, woken) for way in self.lexicon.ways.get(self.wake_word or "", ()))
        strays = (Slot(word, dict.fromkeys((0, free), -STRAY_COST), free) for word in range(len(self.lexicon.entries)))
        return Network(Grammar((*sentences, *waking, *strays), dict.fromkeys(range(free + 1), 0.0)))


def _too_many(count: object) -> TutorError:
    return TutorError(f"intents may hold {MOST_PLACES} words, with every group written out; these hold {count}")
