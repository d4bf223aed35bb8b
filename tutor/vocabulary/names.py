"""Word names: one spelling for each, and a folder name that any system accepts."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from urllib.parse import unquote

from ..learning.errors import TutorError

# Short enough that any name is a legal folder name.
LONGEST_NAME = 60
_UNSAFE = re.compile(r'[%/\\:*?"<>|]|^[._]|\.$|^(?=(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$)).', re.IGNORECASE)


def normal_form(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).split())


def clean_name(name: object, kind: str = "name") -> str:
    """The name in Unicode's composed form with single spaces, so that what looks the same is the same."""
    if not isinstance(name, str):
        raise TutorError(f"a word's {kind} must be text; got {type(name).__name__}")
    cleaned = normal_form(name)
    categories = {unicodedata.category(character) for character in cleaned}
    if categories <= {"Cf", "Zs"}:
        raise TutorError(f"a word's {kind} cannot be empty; got {name!r}")
    if categories & {"Cc", "Cs"}:
        raise TutorError(f"a word's {kind} cannot hold control characters or undecodable bytes; got {name!r}")
    if len(cleaned) > LONGEST_NAME:
        raise TutorError(f"a word's {kind} may have {LONGEST_NAME} characters; {cleaned[:20]!r}… has {len(cleaned)}")
    return cleaned


def spelled_alike(known: Iterable[str], name: str) -> list[str]:
    """The other names that differ from this one only in case."""
    return [other for other in known if other != name and other.casefold() == name.casefold()]


def folder_for(name: str) -> str:
    """The name, with only what file systems forbid or hide written as %XX."""
    return _UNSAFE.sub(lambda found: f"%{ord(found[0]):02X}", name)


def name_for(folder: str) -> str:
    return clean_name(unquote(folder))
