"""Text as the automaton reads it: UTF-8 letters with case folded, so that any way of writing a sound is one path."""

from __future__ import annotations

import functools
import re
import unicodedata

from ..learning.networks.tokenizer import is_unspaced

GAP, DOT, MINUS = b" .-"
"""Any space or punctuation; a full stop or comma, which may be a decimal point; and a number's sign."""
UNKNOWN = "\x02"
"""Stands in any slot for a word that is none of its values. No token of the decoder has it."""
DIGITS = frozenset(b"0123456789")
_SIGN = re.compile(r"(?<![\w.,])[-−–](?=\d|$)")
# Turkish has two i's, which other languages' capitals would mix up. Apostrophes are not said.
_SPECIAL = {"ı": "i", "\u0307": "", "'": "", "’": "", "ʼ": "", "%": "%", "°": "°", ".": ".", ",": ".", "−": "-"}
_SPECIAL[UNKNOWN] = UNKNOWN
_OUTSIDE_NUMBERS = re.compile(rb"(?<!\d)[ .]+|[ .]+(?![ .]*\d)")


@functools.cache
def _folded(character: str) -> bytes:
    plain = unicodedata.normalize("NFKC", character).casefold() if character not in _SPECIAL else character
    kept = (_SPECIAL.get(each, each if unicodedata.category(each)[0] in "LNM" else " ") for each in plain)
    return "".join(kept).encode() + b" " * is_unspaced(character)


def each_folded(text: str) -> list[bytes]:
    """For each character of a text in Unicode's composed form."""
    return [_folded(each) for each in _SIGN.sub("−", text)]


def folded(text: str) -> bytes:
    return b"".join(each_folded(unicodedata.normalize("NFC", text)))


def words_of(text: str) -> list[bytes]:
    return folded(text).replace(b".", b" ").split()


def holds(text: str, words: str) -> bool:
    """As whole words."""
    return b" %s " % b" ".join(words_of(words)) in b" %s " % b" ".join(words_of(text))


def letters_of(text: str) -> bytes:
    """With no gaps but those between digits, so "ice-cream" is "icecream" and "1 23" is not "12 3"."""
    return re.sub(rb"[ .]{2,}", b" ", _OUTSIDE_NUMBERS.sub(b"", folded(f"{text} ")))
