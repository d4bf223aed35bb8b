"""What a text means in a set: its intent, and which of its words filled which slot."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from .expressions import End, Slot, Text, Wildcard
from .letters import letters_of
from .wording import Phrase


class Part(NamedTuple):
    leaf: Text | Slot | Wildcard
    phrases: tuple[Phrase, ...]
    """The ways in which it may have been said. None for a wildcard's words, or an unknown word in a slot."""
    text: str
    start: int
    stop: int
    """Where that lies in the whole text."""
    spaced: bool
    """Whether it begins a word."""

    @property
    def slot(self) -> str:
        return "" if isinstance(self.leaf, Text) else self.leaf.name

    @property
    def is_unknown(self) -> bool:
        return isinstance(self.leaf, Slot) and not self.phrases


class Meaning(NamedTuple):
    end: End
    parts: tuple[Part, ...]

    @property
    def values(self) -> list[tuple[str, Any]]:
        """Of each slot that was filled, in the order said."""
        filled = (part for part in self.parts if part.slot and not part.is_unknown)
        return [(part.slot, part.phrases[0].value if part.phrases else part.text) for part in filled]

    @property
    def words(self) -> tuple[str, ...]:
        """As the set has them. A name or a value is one, and what stood for `...` is none."""
        words: list[str] = []
        for part in (part for part in self.parts if part.phrases or part.slot):
            text = part.phrases[0].text if part.phrases else part.text
            first, *rest = text.split(" ") if isinstance(part.leaf, Text) and not part.leaf.is_name else [text]
            words += [(words.pop() if words and not part.spaced else "") + first, *rest]
        return tuple(words)

    @property
    def said(self) -> bytes:
        """Its letters. Sentences that have the same cannot be told apart by ear."""
        return letters_of(" ".join(part.phrases[0].said if part.phrases else part.text for part in self.parts))

    @property
    def holds(self) -> bool:
        """Whether its values bring the context that its sentence asks for."""
        contexts = (part.phrases[0].context or {} for part in self.parts if part.phrases)
        context = {name: value for each in contexts for name, value in each.items()}
        return any(part.is_unknown for part in self.parts) or fits(self.end, context)


def sense_of(row: Sequence[Meaning]) -> list[object]:
    """Rows that have the same are the same commands."""
    return [(each.end.intent, dict(each.end.slots), sorted(each.values, key=lambda value: value[0])) for each in row]


def fits(end: End, context: Mapping[str, Any]) -> bool:
    def has(name: str, wanted: Any) -> bool:
        wanted = wanted.get("value") if isinstance(wanted, Mapping) else wanted
        return name in context and (
            wanted is None or context[name] in (wanted if isinstance(wanted, list) else [wanted])
        )

    return all(has(*each) for each in end.requires.items()) and not any(has(*each) for each in end.excludes.items())


def values_by_slot(end: End, values: Iterable[tuple[str, Any]]) -> dict[str, list[Any]]:
    said: dict[str, list[Any]] = {}
    for slot, value in values:
        said.setdefault(slot, []).append(value)
    return said | {slot: [value] for slot, value in end.slots.items() if slot not in said}


def joined(values: Mapping[str, list[Any]]) -> dict[str, Any]:
    """A slot that is filled more than once, as by `{digits}+`, holds its values with spaces between."""
    return {slot: each[0] if len(each) == 1 else " ".join(map(str, each)) for slot, each in values.items()}
