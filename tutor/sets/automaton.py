"""A grammar as an automaton over folded letters. It is made deterministic as it is walked."""

from __future__ import annotations

import itertools
import unicodedata
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple, cast

from ..learning.arrays import Array
from .expressions import (
    JOINING,
    NOTHING,
    SPACE,
    Arc,
    Choice,
    End,
    Expression,
    Grammar,
    Leaf,
    Merged,
    Node,
    Repeat,
    Row,
    Sentence,
    Slot,
    Text,
)
from .expressions import Wildcard as AnyWords
from .letters import DOT, GAP, UNKNOWN, each_folded, letters_of
from .meanings import Meaning, Part
from .trie import ANY_WORDS, WITHIN_A_WORD, Cursor, Wild
from .wording import Phrase, wording_of

WAKING = End("")
_HESITATIONS = ("uh", "ah", "um", "er", "erm", "uhm", "hmm", "euh", "äh", "ähm", "ehm")
_MOST_STATES, _MOST_WAYS, _MOST_ALIKE, _SAMPLE = 10_000, 4, 100, 40
_AT_A_GAP = Cursor.of([Phrase("", "", frozenset([b" "]))])
_UNKNOWN = Cursor.of([Phrase("", UNKNOWN, frozenset([UNKNOWN.encode()]))])
_OVER = Cursor.of([Phrase("", "", frozenset([b"\0"]))])

_Item = tuple[Cursor, Any]
"""A place within a leaf, and its `Arc`. Or within a skip word, and the item to go back to. Or `_OVER`, and its end."""
_Done = tuple[tuple[Arc, Cursor], ...]
_Way = tuple[tuple[Arc, Cursor, int], ...]
"""Each leaf, and the character at which it ended."""


class Names(NamedTuple):
    """What a vocabulary adds to a set."""

    groups: Mapping[str, Sequence[str]] = {}
    spellings: Mapping[str, str] = {}
    """Of the words that are not spelled as they are named."""
    only: frozenset[str] | None = None
    """The words that there are, if no other is to be heard."""


class State:
    """All the places that some letters may lead to."""

    def __init__(self, automaton: Automaton, items: frozenset[_Item]) -> None:
        self._automaton, self._items, self._after = automaton, items, dict[int, State | None]()
        self.is_wild = any(isinstance(cursor, Wild) and cursor is not ANY_WORDS for cursor, _ in items)
        """Whether anything at all may follow."""
        self.tokens: Array | None = None
        """Those that may follow, once the search has found them."""

    @property
    def symbols(self) -> set[int]:
        return {GAP, DOT, *(symbol for cursor, _ in self._items for symbol in cursor.children)}

    def after(self, symbols: bytes) -> State | None:
        state: State | None = self
        for symbol in symbols:
            if not (state := state.step(symbol) if state else None):
                break
        return state

    def step(self, symbol: int) -> State | None:
        if symbol not in self._after:
            self._after[symbol] = self._automaton.state_of(self._automaton.reached_from(self._items, symbol))
        return self._after[symbol]

    @cached_property
    def is_final(self) -> bool:
        return any(cursor is _OVER for cursor, _ in self._past_a_gap)

    @cached_property
    def may_go_on(self) -> set[str]:
        """The intents that more words could lead to."""
        arcs = (then for cursor, then in self._past_a_gap if isinstance(then, Arc) and not isinstance(then.leaf, End))
        nodes = {node for arc in arcs for node in cast(Merged, arc.target).nodes}
        return {intent for node in nodes for intent in self._automaton.intents_after(node)}

    @property
    def _past_a_gap(self) -> frozenset[_Item]:
        return state._items if (state := self.step(GAP)) else frozenset()


class _Paths(NamedTuple):
    """The best that reach an item."""

    cost: tuple[int, int]
    """The letters that were left to wildcards, and the slots: "twenty one" is one number if it can be."""
    ways: tuple[_Way, ...]

    def joined(self, other: _Paths) -> _Paths:
        if self.cost != other.cost:
            return self if self.cost < other.cost else other
        return _Paths(self.cost, tuple(dict.fromkeys((*self.ways, *other.ways)))[:_MOST_WAYS])


class Automaton:
    def __init__(
        self,
        grammar: Grammar,
        language: str,
        names: Names | None = None,
        wake_word: str | None = None,
        several: Container[str] = (),
    ) -> None:
        """A sentence may begin with the wake word, or be a row of the intents that are `several`."""
        self.grammar, self.language, self.names = grammar, language, names or Names()
        self.made_of = grammar, language, self.names, wake_word, several
        self.waking = (
            Automaton(Grammar([Sentence(Text(wake_word, True), End("waking"))]), language, names) if wake_word else None
        )
        """Of the wake word alone."""
        self._wording, self._tries = wording_of(language), dict[Leaf, list[Cursor]]()
        self._states, self._intents = dict[frozenset[_Item], State](), dict[Node, set[str]]()
        sentences: list[Expression] = [Row([each.expression, each.end]) for each in grammar.sentences]
        rows = [row for row, each in zip(sentences, grammar.sentences, strict=True) if each.end.intent in several]
        whole: Expression = Choice(
            [*sentences, *([Row([Choice(rows), SPACE, Repeat([Choice(rows)])])] if rows else [])]
        )
        if grammar.joining_words:  # one may also come first, since a pause may have ended the command before it
            joined = Row([Choice([Text(word, True) for word in grammar.joining_words]), JOINING, SPACE, whole])
            whole = Row([Choice([whole, joined]), SPACE, Choice([Repeat([joined]), NOTHING])])
        if wake_word:
            whole = Choice([whole, Row([Text(wake_word, True), WAKING, SPACE, Choice([whole, NOTHING])])])
        self._last = Node()
        self._last.edges = [(End(""), Node())]
        self._first = Merged([Node(whole, self._last)], {})
        self.skipped, self.repeats = (*grammar.skip_words, *_HESITATIONS), bool(rows) or grammar.repeats
        is_single = not rows and not grammar.joining_words
        self.single = self if is_single else Automaton(replace(grammar, joining_words=()), language, names, wake_word)
        """Of one sentence at a time."""
        skipped = (phrase for word in self.skipped for phrase in self._wording.phrases(word))
        # A skip word stands between gaps, or "timer" would be "time, er".
        self._skips = Cursor([(letters + b" ", phrase) for phrase in skipped for letters in phrase.letters])

    @property
    def start(self) -> State:
        return self._start_with(self._first_items)

    @property
    def guiding_start(self) -> State:
        """Without the sentences that open with a wildcard slot, if there are others. They allow any text at all."""
        return self._start_with(self._guiding_items or self._first_items)

    @cached_property
    def _first_items(self) -> frozenset[_Item]:
        return self.reached_from(self._entered(self._first, None), GAP)

    @cached_property
    def _guiding_items(self) -> frozenset[_Item]:
        return frozenset(item for item in self._first_items if not (isinstance(item[0], Wild) and item[1].leaf.name))

    def _start_with(self, items: frozenset[_Item]) -> State:
        if len(self._states) > _MOST_STATES:
            self._states = {}
        return self.state_of(items) or State(self, items)

    def reached_from(self, items: Iterable[_Item], symbol: int) -> frozenset[_Item]:
        return frozenset(reached for item in items for reached, _ in self.moves(item, symbol))

    def state_of(self, items: frozenset[_Item]) -> State | None:
        if items and items not in self._states:
            self._states[items] = State(self, items)
        return self._states.get(items)

    def intents_after(self, node: Node) -> set[str]:
        if node not in self._intents:
            self._intents[node], seen, waiting = set(), {node}, [node]
            while waiting and not self._intents[node]:  # a node belongs to one sentence, so the first end will do
                for arc in waiting.pop().arcs:
                    if isinstance(arc.leaf, End):
                        self._intents[node].add(arc.leaf.intent)
                    elif arc.target not in seen:
                        seen.add(arc.target)
                        waiting.append(arc.target)
        return self._intents[node]

    def phrases_of(self, leaf: Text | Slot) -> list[Phrase]:
        """But for the values of a slot's own list that are spelled as they are named."""
        groups, spellings, only = self.names
        if isinstance(leaf, Text) and only is not None and leaf.text not in only:
            return []
        if isinstance(leaf, Text):
            words = [leaf.text] if leaf.is_name else leaf.text.split(" ")
            return self._wording.phrases(leaf.text, spelling=" ".join(spellings.get(word, word) for word in words))
        named = [(name, name) for name in groups.get(leaf.group, ())]
        if spellings and leaf.values:
            named += [(each.text, each.value) for each in leaf.values.phrases if each.text in spellings]
        return [each for name, value in named for each in self._wording.phrases(name, value, None, spellings.get(name))]

    @cached_property
    def some_phrases(self) -> list[str]:
        """A sample of what the set says: the first values of each list, and then its other words."""
        leaves = [leaf for leaf in self.grammar.leaves if isinstance(leaf, Text | Slot)][:_SAMPLE]
        lists = dict.fromkeys(leaf.values for leaf in leaves if isinstance(leaf, Slot) and leaf.values)
        columns = [*(each.phrases[:_SAMPLE] for each in lists), *(self.phrases_of(leaf)[:_SAMPLE] for leaf in leaves)]
        return list(dict.fromkeys(each.said for row in itertools.zip_longest(*columns) for each in row if each))

    def _tries_of(self, leaf: Leaf) -> list[Cursor]:
        if leaf not in self._tries:
            if isinstance(leaf, Text | Slot):
                own = [leaf.values.trie] if isinstance(leaf, Slot) and leaf.values else []
                own += [Cursor.of(self.phrases_of(leaf)), *[_UNKNOWN] * isinstance(leaf, Slot)]
                self._tries[leaf] = [trie for trie in own if trie.goes_on]
            else:
                self._tries[leaf] = [ANY_WORDS if isinstance(leaf, AnyWords) else _AT_A_GAP]
        return self._tries[leaf]

    def _entered(self, node: Node, last: Leaf | None) -> Iterator[_Item]:
        """No sentence is empty."""
        for arc in node.arcs:
            if isinstance(last, End) and arc.leaf is self._last.edges[0][0]:
                yield _OVER, last
            elif not isinstance(arc.leaf, End) or isinstance(last, Text | Slot | AnyWords):
                yield from ((trie, arc) for trie in self._tries_of(arc.leaf))

    def moves(self, item: _Item, symbol: int, unknown: bool = False) -> Iterator[tuple[_Item, _Done]]:
        """Where a symbol leads, with the leaves that it ends. With `unknown`, any words may fill a slot."""
        (cursor, then), is_gap = item, symbol in (GAP, DOT)
        for reached in cursor.after(symbol):
            if reached.goes_on:
                yield (reached, then), ()
                if is_gap and not isinstance(reached, Wild) and isinstance(then, Arc | End):
                    yield (self._skips, (reached, then)), ()
            if not reached.phrases:
                continue
            done: _Done = ((then, reached),) if isinstance(then, Arc) else ()
            entered = list(self._entered(then.target, then.leaf)) if done else [then]
            for new in self._with_unknown(entered) if unknown and done else entered:
                # The gap that ended one leaf also comes before the next.
                for last, more in self.moves(new, GAP, unknown) if is_gap else [(new, ())]:
                    yield last, done + more

    @staticmethod
    def _with_unknown(items: list[_Item]) -> list[_Item]:
        return [*items, *((ANY_WORDS, arc) for _, arc in items if isinstance(arc, Arc) and isinstance(arc.leaf, Slot))]

    def parse(self, text: str, unknown: bool = False) -> list[list[Meaning]]:
        """The closest readings, in the set's order. Each is one meaning, or a row of them."""
        text, first = unicodedata.normalize("NFC", text), list(self._entered(self._first, None))
        paths = dict.fromkeys(self._with_unknown(first) if unknown else first, _Paths((0, 0), ((),)))
        for at, symbols in enumerate([b" ", *each_folded(f"{text} ")]):
            for symbol in symbols:
                before, paths = paths, {}
                for item, (cost, ways) in before.items():
                    for reached, done in self.moves(item, symbol, unknown):
                        slots = sum(isinstance(arc.leaf, Slot) for arc, _ in done)
                        new = _Paths(
                            (cost[0] + (reached[0] is WITHIN_A_WORD), cost[1] + slots),
                            tuple((*way, *((*each, at) for each in done)) for way in ways) if done else ways,
                        )
                        paths[reached] = paths[reached].joined(new) if reached in paths else new
        ended = (each for (cursor, _), each in paths.items() if cursor is _OVER)
        rows = ((cost[0], list(self._meanings(text, way))) for cost, ways in ended for way in ways)
        own = self.grammar.rank
        ranked = [(own(row) if own else (wild, len(row)), row) for wild, row in rows if all(each.holds for each in row)]
        best = min((rank for rank, _ in ranked), default=None)
        closest = (row for rank, row in ranked if rank == best)
        return sorted(closest, key=lambda row: (sum(len(each.values) for each in row), self._order.get(row[-1].end, 0)))

    @cached_property
    def _order(self) -> dict[End, int]:
        return {each.end: at for at, each in reversed(list(enumerate(self.grammar.sentences)))}

    @staticmethod
    def _meanings(text: str, way: _Way) -> Iterator[Meaning]:
        """Where values are said alike, as a lamp and a sensor of one name, it is the first that suits the sentence."""
        parts, since = list[list[Part]](), 0
        for arc, cursor, stop in way:
            if isinstance(arc.leaf, End):
                ways = (Meaning(arc.leaf, each) for each in itertools.islice(itertools.product(*parts), _MOST_ALIKE))
                first = next(ways)
                meaning = first if first.holds else next((each for each in ways if each.holds), first)
                yield from [meaning] * (arc.leaf is not JOINING)
                parts = []
            elif isinstance(cursor, Wild):
                words = text[since:stop].strip(' .,;:!?¿¡"“”。，！？')
                start = text.index(words, since)
                parts.append([Part(arc.leaf, (), words, start, start + len(words), True)])
            elif cursor.phrases[0].said == UNKNOWN:
                parts.append([Part(arc.leaf, (), UNKNOWN, start := text.index(UNKNOWN, since), start + 1, True)])
            else:
                start = _start_of(text, since, stop, cursor)
                said = _by_value(cursor.phrases, letters_of(text[start:stop]))
                parts.append([Part(arc.leaf, phrases, text[start:stop], start, stop, arc.spaced) for phrases in said])
            since = min(stop, len(text))


def _by_value(phrases: Sequence[Phrase], letters: bytes) -> Iterator[tuple[Phrase, ...]]:
    """For each value, the ways in which it may have been said."""
    values: dict[str, list[Phrase]] = {}
    for each in phrases:
        values.setdefault(repr((each.value, each.context)), []).append(each)
    for alike in values.values():
        yield tuple([each for each in alike if letters_of(each.said) == letters] or alike)


def _start_of(text: str, since: int, stop: int, cursor: Cursor) -> int:
    """Gaps and skip words may come before a phrase's own letters."""
    forms = frozenset(itertools.chain.from_iterable(each.letters for each in cursor.phrases))
    starts = [at for at in range(since, stop) if letters_of(text[at:stop]) in forms]
    return starts[-1] if starts else stop - len(text[since:stop].lstrip(" .,;:!?"))
