"""Sentences that a set allows: at random, and the shortest around a given word."""

from __future__ import annotations

import collections
import functools
import itertools
import random
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .automaton import Automaton
from .expressions import Arc, End, Leaf, Node, Row, Sentence, Slot, Text
from .meanings import sense_of
from .wording import Phrase

_MOST_ARCS, _TRIES, _MOST_PLACES = 60, 12, 200
_FOR_ANY_WORDS = "something"


class Place(NamedTuple):
    """One leaf in the shortest sentence that has it there."""

    before: tuple[Arc, ...]
    arc: Arc
    after: tuple[Arc, ...]


def phrases_of(automaton: Automaton, leaf: Leaf) -> Sequence[Phrase]:
    """All that may stand there, a slot's own list included."""
    if not isinstance(leaf, Text | Slot):
        return []
    own = leaf.values.phrases if isinstance(leaf, Slot) and leaf.values else ()
    return [*own, *others] if (others := automaton.phrases_of(leaf)) else own


def _text_of(automaton: Automaton, arcs: Sequence[Arc], rng: random.Random) -> str:
    def said(leaf: Leaf) -> str:
        if isinstance(leaf, Text):
            return leaf.text
        if phrases := phrases_of(automaton, leaf):
            return rng.choice(phrases).text
        return f"{{{leaf.group}}}" if isinstance(leaf, Slot) else _FOR_ANY_WORDS

    return "".join(" " * arc.spaced + said(arc.leaf) for arc in arcs if not isinstance(arc.leaf, End))


def _start_of(sentence: Sentence) -> Node:
    return Node(Row([sentence.expression, sentence.end]), Node())


def examples_of(automaton: Automaton, sentences: Sequence[Sentence], count: int) -> list[str]:
    """The same each time. A group that has no words stands as its name in braces."""
    rng, found, starts = random.Random(0), dict[str, None](), list(map(_start_of, sentences))
    for node in itertools.islice(itertools.cycle(starts), _TRIES * max(0, count)):
        arcs = list[Arc]()
        while node.arcs and len(arcs) < _MOST_ARCS:
            arcs.append(rng.choice(node.arcs))
            node = arcs[-1].target
        text = _text_of(automaton, arcs, rng).strip()
        if len(found) < count and not node.arcs and text and ("{" in text or automaton.parse(text)):
            found[text] = None
    return list(found)


@functools.lru_cache(2)
def places_in(automaton: Automaton) -> dict[Leaf, list[Place]]:
    """Of each text and slot, the shortest sentences first."""
    places = collections.defaultdict[Leaf, list[Place]](list)
    for start in map(_start_of, automaton.grammar.sentences):
        arrivals = collections.defaultdict[Node, list[tuple[Node, Arc]]](list)
        before: dict[Node, tuple[Arc, ...]] = {start: ()}
        for node in (reached := [start]):
            for arc in node.arcs:
                arrivals[arc.target].append((node, arc))
                if arc.target not in before:
                    before[arc.target] = (*before[node], arc)
                    reached.append(arc.target)
        after: dict[Node, tuple[Arc, ...]] = {node: () for node in reached if not node.arcs}
        for node in (left := list(after)):
            for source, arc in arrivals[node]:
                if isinstance(arc.leaf, Text | Slot):
                    places[arc.leaf].append(Place(before[source], arc, after[node]))
                if source not in after:
                    after[source] = (arc, *after[node])
                    left.append(source)
    return {leaf: sorted(own, key=lambda each: len(each.before + each.after)) for leaf, own in places.items()}


def sentences_with(automaton: Automaton, place: Place, said: str) -> Iterator[tuple[str, str]]:
    """The text before and after, where that makes a command. Its other slots may need several tries to suit it."""
    rng = random.Random(0)
    for _ in range(_TRIES):
        before, after = (_text_of(automaton, side, rng) for side in (place.before, place.after))
        if automaton.parse(f"{(before := before + ' ' * place.arc.spaced)}{said}{after}"):
            yield before.lstrip(), after
            return


def swapped(text: str, word: str, other: str) -> str:
    return re.sub(rf"(?<!\w){re.escape(word)}(?!\w)", lambda _: other, text, count=1, flags=re.IGNORECASE)


def compete(automaton: Automaton, word: str, other: str) -> bool:
    """Whether to hear one for the other could make a command into a different one."""
    for leaf, places in places_in(automaton).items():
        texts = (each.text for each in phrases_of(automaton, leaf) if word.casefold() in each.text.casefold())
        holding = itertools.islice((text for text in texts if swapped(text, word, other) != text), _TRIES)
        for said, place in itertools.product(holding, places[:_MOST_PLACES]):
            for before, after in sentences_with(automaton, place, said):
                meant, heard = (automaton.parse(before + each + after) for each in (said, swapped(said, word, other)))
                if heard and sense_of(heard[0]) != sense_of(meant[0]):
                    return True
    return False
