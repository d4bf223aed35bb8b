"""A set's sentences as trees, and as a network of nodes that is unfolded only where it is walked."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from ..vocabulary.templates import ANY_SPEECH, Template
from .letters import words_of
from .trie import Cursor
from .wording import Phrase


@dataclass(frozen=True, eq=False)
class Text:
    """Words, or part of one."""

    text: str
    is_name: bool = False
    """Whether it is one word of the vocabulary, spaces and all."""


@dataclass(frozen=True, eq=False)
class Values:
    """A list or a range."""

    make: Callable[[], Sequence[Phrase]]

    @cached_property
    def phrases(self) -> Sequence[Phrase]:
        return self.make()

    @cached_property
    def texts(self) -> set[str]:
        return {phrase.text for phrase in self.phrases}

    @cached_property
    def trie(self) -> Cursor:
        return Cursor.of(self.phrases)


@dataclass(frozen=True, eq=False)
class Slot:
    """One of the `values`, or a word of the vocabulary's group."""

    name: str
    group: str
    values: Values | None = None


@dataclass(frozen=True, eq=False)
class Wildcard:
    name: str = ""


@dataclass(frozen=True, eq=False)
class End:
    """Of a sentence, with what that means."""

    intent: str
    slots: Mapping[str, Any] = field(default_factory=dict)
    requires: Mapping[str, Any] = field(default_factory=dict)
    excludes: Mapping[str, Any] = field(default_factory=dict)
    """Of the context that its values bring."""
    precedence: int = 0
    """For the grammar's `rank`."""


@dataclass(frozen=True, eq=False)
class Group:
    items: Sequence[Expression]


class Row(Group):
    pass


class Choice(Group):
    pass


class AnyOrder(Group):
    pass


class Repeat(Group):
    """Its one item, once or more."""


Leaf = Text | Slot | Wildcard | End
Expression = Leaf | Group | Template
SPACE, NOTHING = Text(" "), Row(())
JOINING = End("\0joining")
"""Ends the words between two commands."""


class Arc(NamedTuple):
    leaf: Leaf
    target: Node
    spaced: bool
    """Whether it begins a word."""


_Edge = tuple[Leaf | None, "Node"]


class Node:
    """The place before an expression. Rules are shared, and a permutation of n parts has 2**n nodes, not n!."""

    def __init__(self, expression: Expression | None = None, following: Node | None = None) -> None:
        self._expression, self._following = expression, following

    @cached_property
    def arcs(self) -> list[Arc]:
        """All that may come next."""
        arcs, seen, waiting = [], set(), [(self, False)]
        while waiting:
            if (place := waiting.pop()) not in seen:
                seen.add(place)
                node, spaced = place
                arcs += [Arc(leaf, target, spaced) for leaf, target in node.edges if leaf and leaf is not SPACE]
                empty = (edge for edge in reversed(node.edges) if edge[0] in (None, SPACE))
                waiting += [(target, spaced or leaf is SPACE) for leaf, target in empty]
        return arcs

    @cached_property
    def edges(self) -> list[_Edge]:
        expression, following = self._expression, self._following
        if expression is None or following is None:
            return []
        if isinstance(expression, Template):
            return _edges_of_template(expression, following)
        if not isinstance(expression, Group):
            return [(expression, following)]
        if isinstance(expression, Choice):
            return [(None, Node(item, following)) for item in expression.items]
        if isinstance(expression, AnyOrder):
            return _edges_in_any_order(expression.items, following)
        if isinstance(expression, Repeat):
            body = Node(expression.items[0], again := Node())
            again.edges = [(SPACE, body), (None, following)]
            return [(None, body)]
        for item in reversed(expression.items):
            following = Node(item, following)
        return [(None, following)]


class Merged(Node):
    """Several places at once. Their arcs with equal leaves are one, so sentences that begin alike are walked once."""

    def __init__(self, nodes: Sequence[Node], known: dict[object, Any]) -> None:
        """`known` holds the merged nodes and the leaves that were met before."""
        super().__init__()
        self.nodes, self._known = nodes, known

    @cached_property
    def arcs(self) -> list[Arc]:
        targets: dict[tuple[Leaf, bool], dict[Node, None]] = {}
        for leaf, target, spaced in (arc for node in self.nodes for arc in node.arcs):
            same = leaf if isinstance(leaf, End) else self._known.setdefault((type(leaf), *vars(leaf).values()), leaf)
            targets.setdefault((same, spaced), {})[target] = None
        return [
            Arc(leaf, self._known.setdefault(frozenset(nodes), Merged(list(nodes), self._known)), spaced)
            for (leaf, spaced), nodes in targets.items()
        ]


def _edges_in_any_order(items: Sequence[Expression], following: Node) -> list[_Edge]:
    before = {frozenset[int](): following}
    for count in range(1, len(items) + 1):
        for left in map(frozenset, itertools.combinations(range(len(items)), count)):
            before[left] = Node()
            before[left].edges = [(SPACE, Node(items[at], before[left - {at}])) for at in sorted(left)]
    return before[frozenset(range(len(items)))].edges


def _edges_of_template(template: Template, following: Node) -> list[_Edge]:
    """A grammar of the vocabulary's own syntax is a network already."""
    nodes = [Node() for _ in range(template.grammar.nodes)]
    for at, node in enumerate(nodes):
        node.edges = [(None, following)] * (at in template.grammar.finals)
    for slot in template.grammar.slots:
        term = template.terms[slot.word]
        leaf = (
            Wildcard() if term == ANY_SPEECH else Slot(term.slot, term.group) if term.group else Text(term.word, True)
        )
        before = Node(leaf, nodes[slot.target])
        for source in slot.sources:
            nodes[source].edges.append((SPACE, before))
    return nodes[0].edges


class Sentence(NamedTuple):
    expression: Expression
    end: End
    where: str = ""
    """Its file and line, or its intent, for errors."""
    template: str = ""


@dataclass(frozen=True, eq=False)
class Grammar:
    """A whole set at one moment."""

    sentences: Sequence[Sentence]
    language: str | None = None
    """None for that of the vocabulary."""
    skip_words: Sequence[str] = ()
    settings: Mapping[str, Any] = field(default_factory=dict)
    """What its file says of `Tutor.command_listener`'s arguments."""
    only_taught: bool = False
    """Whether a word that the vocabulary lacks goes unheard, as in a dictionary of intents."""
    joining_words: Sequence[str] = ()
    """Those that may stand between two commands."""
    rank: Callable[[Any], Any] | None = None
    """Of a text's readings, the lowest is meant. By default that is the one which leaves least to wildcards."""

    def places_of(self, setting: str) -> list[str]:
        """For errors: its name, as the file has it."""
        return [name for name in self.settings if name == setting]

    def slots_of(self, intent: str) -> list[str]:
        own = Grammar([each for each in self.sentences if each.end.intent == intent])
        said = (leaf.name for leaf in own.leaves if isinstance(leaf, Slot | Wildcard) and leaf.name)
        return list(dict.fromkeys([*said, *(slot for each in own.sentences for slot in each.end.slots)]))

    @property
    def list_names(self) -> list[str]:
        return [leaf.group for leaf in self.leaves if isinstance(leaf, Slot) and leaf.values]

    @cached_property
    def leaves(self) -> dict[Leaf, Sentence]:
        """Each, with the first sentence that has it."""
        found = dict[Leaf, Sentence]()
        for expression, sentence in self._expressions():
            if isinstance(expression, Template):
                named = (term for term in expression.terms if term != ANY_SPEECH)
                leaves = (Slot(term.slot, term.group) if term.group else Text(term.word, True) for term in named)
                found |= dict.fromkeys(leaves, sentence)
            elif not isinstance(expression, Group) and expression is not SPACE:
                found[expression] = sentence
        return found

    @cached_property
    def words(self) -> set[bytes]:
        """All that it writes, folded."""
        lists = {leaf.values for leaf in self.leaves if isinstance(leaf, Slot) and leaf.values}
        texts = [leaf.text for leaf in self.leaves if isinstance(leaf, Text)]
        texts += {text for values in lists for phrase in values.phrases for text in (phrase.text, phrase.said)}
        return set(words_of(" ".join([*texts, *self.joining_words])))

    @cached_property
    def repeats(self) -> bool:
        """Whether any word may come again and again."""
        expressions = [expression for expression, _ in self._expressions()]
        slots = (slot for each in expressions if isinstance(each, Template) for slot in each.grammar.slots)
        leads_back = any(source >= slot.target for slot in slots for source in slot.sources)
        return leads_back or bool(self.joining_words) or any(isinstance(each, Repeat) for each in expressions)

    def _expressions(self) -> Iterator[tuple[Expression, Sentence]]:
        """Each once, though rules share them."""
        seen = set[int]()
        for sentence in self.sentences:
            waiting = [sentence.expression]
            while waiting:
                if id(expression := waiting.pop()) not in seen:
                    seen.add(id(expression))
                    yield expression, sentence
                    waiting += reversed(expression.items) if isinstance(expression, Group) else ()
