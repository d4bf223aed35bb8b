"""The words of a written sentence that the decoder was unsure of. A tutor's yes or no can teach them."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterator
from typing import NamedTuple

from ...sets.expressions import Slot
from ...sets.letters import letters_of
from ...sets.meanings import Part, sense_of
from ...written.decoding import Decoding

_WORD = re.compile(r"[^\s.,;:!?¿¡。，！？、]+")


class Misreading(NamedTuple):
    word: str
    """A whole value, or the words of a template."""
    slot: str | None
    heard: str
    start: int
    stop: int
    """In the sentence's text."""


def misreadings(decoding: Decoding) -> list[Misreading]:
    """Where the decoder would write something else than its best sentence, even after the prompt. The worst first."""

    def likeness(each: Misreading) -> float:
        return difflib.SequenceMatcher(None, letters_of(each.word), letters_of(each.heard)).ratio()

    return sorted(_misreadings(decoding), key=likeness) if decoding.forced[0].fit.regrets.max() > 0 else []


def _misreadings(decoding: Decoding) -> Iterator[Misreading]:
    best, heard = decoding.forced[0].candidate, _WORD.findall(decoding.prompted_text)
    own, parts = list(_WORD.finditer(best.text)), [part for meaning in best.row for part in meaning.parts]
    matcher = difflib.SequenceMatcher(None, [letters_of(each[0]) for each in own], [*map(letters_of, heard)], False)
    for kind, first, stop, first_heard, stop_heard in matcher.get_opcodes():
        if kind == "insert":  # it belongs to a word beside it
            back, on = (0, 1) if stop < len(own) else (1, 0)
            first, stop, first_heard, stop_heard = first - back, stop + on, first_heard - back, stop_heard + on
        start, end, text = own[first].start(), own[stop - 1].end(), " ".join(heard[first_heard:stop_heard])
        if kind == "equal" or any(gap.start < end and start < gap.stop for gap in best.gaps):
            continue
        if sense_of(best.row) not in map(
            sense_of, decoding.automaton.parse(best.text[:start] + text + best.text[end:])
        ):
            yield from (
                _of(part, best.text, start, end, text)
                for part in parts
                if part.phrases and part.start < end and start < part.stop
            )


def _of(part: Part, text: str, start: int, stop: int, heard: str) -> Misreading:
    if isinstance(part.leaf, Slot):
        whole = f"{text[part.start : start]}{heard}{text[stop : part.stop]}"
        return Misreading(part.phrases[0].text, part.slot, whole.strip(), part.start, part.stop)
    start, stop = max(start, part.start), min(stop, part.stop)
    return Misreading(text[start:stop].casefold(), None, heard, start, stop)
