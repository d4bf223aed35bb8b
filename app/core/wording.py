"""Pieces of the window's sentences."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from wordtutor import TutorError

NO_WORD = "None of my words"


@dataclass(frozen=True)
class Notice:
    text: str
    is_problem: bool = False
    offer: tuple[str, Callable[[], None]] | None = None
    """A button's text, and what it does."""
    topic: str = ""
    """By which it can be withdrawn once it is no longer true."""


def tidied(name: str) -> str:
    """As the vocabulary would store it."""
    return " ".join(unicodedata.normalize("NFC", name).split())


def names_in(text: str) -> list[str]:
    """People type several with commas between them."""
    return list(dict.fromkeys(filter(None, map(tidied, re.split(r"[;，、،\n]|,(?!\d)|(?<!\d),", text)))))


def searchable(text: str) -> str:
    """Without case or accents."""
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c)).strip()


def quoted(name: str) -> str:
    """Isolated, so that a right-to-left name does not reorder the sentence around it."""
    return f"“\u2068{name}\u2069”"


def listed(names: Iterable[str], last_joint: str = "and") -> str:
    *others, last = map(quoted, names)
    return f"{', '.join(others)} {last_joint} {last}" if others else last


def counted(number: int, thing: str) -> str:
    return f"{number} {thing}{'' if number == 1 else 's'}"


def as_sentence(error: TutorError) -> str:
    text = str(error)
    first = text.split(" ", 1)[0]
    return (text[0].upper() + text[1:] if first.isalpha() else text) + ("" if text[-1] in ".?" else ".")
