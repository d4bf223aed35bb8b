"""How a phrase of a set is said, and all the ways in which that may be written down."""

from __future__ import annotations

import contextlib
import functools
import itertools
import re
import unicodedata
from collections.abc import Iterator
from typing import Any, NamedTuple

from hassil.numbers import get_rbnf_engine
from unicode_rbnf import FormatPurpose
from unicode_rbnf.engine import RbnfError

from .letters import letters_of

_MOST_WAYS = 24
_LONGEST_NUMBER = 4
"""In words, of one that is written out in a template."""
_PERCENT = {"en": "percent", "de": "Prozent", "fr": "pour cent", "es": "por ciento", "it": "per cento"}
_PERCENT |= {"pt": "por cento", "nl": "procent", "pl": "procent", "sv": "procent", "id": "persen", "ca": "per cent"}
_ENGLISH_SIGNS = {"&": ["and"], "#": ["number", ""], "+": ["plus"], "@": ["at"], "°": ["degrees"]}
_ENGLISH_SHORT = {"ounce": "oz", "ounces": "oz", "degree": "°", "degrees": "°", "okay": "ok", "ok": "okay"}
_ENGLISH_SHORT |= {"mister": "mr", "doctor": "dr"}


class Phrase(NamedTuple):
    text: str
    """As the set has it."""
    said: str
    """In words, with no figures or signs."""
    letters: frozenset[bytes]
    """Each way of writing that."""
    value: Any = None
    context: Any = None


@functools.cache
def wording_of(language: str) -> Wording:
    return Wording(language)


class Wording:
    def __init__(self, language: str) -> None:
        base = language.replace("_", "-").partition("-")[0].lower()
        self._english, self._engine = base == "en", None
        with contextlib.suppress(ValueError):  # numbers are then heard only as figures
            self._engine = get_rbnf_engine(base + language[len(base) :])
        self._signs = {"%": [_PERCENT.get(base, "%")]} | (_ENGLISH_SIGNS if self._english else {})
        self._short = {letters_of(said): short for said, short in _ENGLISH_SHORT.items() if self._english}
        self._short[letters_of(self._signs["%"][0])] = "%"

    def phrases(self, text: str, value: Any = None, context: Any = None, spelling: str | None = None) -> list[Phrase]:
        """One for each way of saying it: "bin #2" is "bin number two" and "bin two"."""
        written = text if spelling is None else spelling
        pieces = re.split(r"(\d{1,9}(?:\.\d(?!\d))?(?:st|nd|rd|th)?|[%&#+@°])", written.replace("_", " "))
        ways = itertools.product(*(self._ways(piece) if at % 2 else [piece] for at, piece in enumerate(pieces)))
        saids = (" ".join(" ".join(way).split()) for way in itertools.islice(ways, _MOST_WAYS))
        found = (Phrase(text, said, self._letters(said, written), value, context) for said in dict.fromkeys(saids))
        return [phrase for phrase in found if phrase.letters]

    def number(self, number: float, value: Any) -> list[Phrase]:
        figures = [f"{number:.10g}", f"{number:,.10g}"]
        letters = {letters_of(each) for each in figures}
        letters |= {letters_of(f"{sign} {abs(number):.10g}") for sign in self._minus if number < 0}
        return [Phrase(figures[0], said, frozenset({*letters, letters_of(said)}), value) for said in self._said(number)]

    def is_a_number(self, word: str) -> bool:
        return self._figures.get(letters_of(word), "").isdigit()

    def _ways(self, piece: str) -> list[str]:
        if piece[0].isdigit() and piece[-1].isalpha():
            return self._spelled(int(float(piece[:-2])), FormatPurpose.ORDINAL) or [piece]
        return self._said(float(piece)) if piece[0].isdigit() else self._signs.get(piece, [""])

    def _letters(self, said: str, written: str) -> frozenset[bytes]:
        texts = {said, written, *self._shortened(said)}
        if self._english and not said.isascii():  # the decoder writes "cafe" as readily as "café"
            texts.add(re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", said)))
        forms = {letters_of(text) for text in texts}
        return frozenset({*forms, *(form.replace(b" ", b"") for form in forms)} - {b""})

    def _shortened(self, said: str) -> Iterator[str]:
        """With figures for its numbers, abbreviations for its units, and both."""
        in_figures = _replaced(said, self._figures)
        yield from (in_figures, _replaced(said, self._short), _replaced(in_figures, self._short))
        yield re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", in_figures)  # as in "May 2"

    def _said(self, number: float) -> list[str]:
        if number < 0 and self._minus:
            return [f"{sign} {said}" for sign in self._minus for said in self._said(-number)]
        ways = self._spelled(int(number) if number == int(number) else number, FormatPurpose.CARDINAL)
        if self._english:
            if number % 1 == 0.5:
                ways += [f"{said} and a half" for said in self._said(int(number))] if number > 1 else ["half", "a half"]
            ways += [re.sub(r"(hundred|thousand) (?!point|and|\w+ hundred)", r"\1 and ", said) for said in ways]
            ways += [re.sub(r"^one (?=hundred|thousand)", "a ", said) for said in ways]
        return list(dict.fromkeys(ways)) or [f"{number:.10g}"]

    def _spelled(self, number: float, purpose: FormatPurpose) -> list[str]:
        """In each gender and case, the usual one first."""
        with contextlib.suppress(RbnfError, ValueError):
            if self._engine:
                found = self._engine.format_number(number, purpose)
                return list(dict.fromkeys([found.text, *sorted(found.text_by_ruleset.values())]))
        return []

    @functools.cached_property
    def _minus(self) -> list[str]:
        """The library drops the fraction of a negative number."""
        pairs = zip(*(self._spelled(number, FormatPurpose.CARDINAL)[:1] for number in (-7, 7)), strict=False)
        return [negative.removesuffix(plain).strip() for negative, plain in pairs] + ["negative"] * self._english

    @functools.cached_property
    def _figures(self) -> dict[bytes, str]:
        """Of the numbers that a template is likely to write out."""
        figures = {letters_of(said): str(number) for number in (*range(101), 1000) for said in self._said(number)}
        for number in range(1, 32):
            ending = "th" if 10 < number < 20 else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
            for said in self._spelled(number, FormatPurpose.ORDINAL):
                figures.setdefault(letters_of(said), f"{number}{ending * self._english}")
        return figures


def _replaced(text: str, table: dict[bytes, str]) -> str:
    """The longest runs of words first, from the left."""
    words, done = text.split(), []
    letters = [letters_of(word) for word in words]
    while words:
        counts = range(min(_LONGEST_NUMBER, len(words)), 0, -1)
        count = next((count for count in counts if b"".join(letters[:count]) in table), 0)
        done.append(table[b"".join(letters[:count])] if count else words[0])
        words, letters = words[count or 1 :], letters[count or 1 :]
    return " ".join(done)
