"""One thing to do, and what is said to have it done."""

from __future__ import annotations

import dataclasses
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from urllib.parse import urlsplit

from ..learning.decoding import grammar as grammars
from ..learning.errors import TutorError
from ..learning.settings import checked_number
from ..vocabulary.names import clean_name, normal_form
from .keys import chords_in

_DEEDS = ("keys", "run", "url", "play")
_METHODS = ("POST", "GET", "PUT")
PLACEHOLDERS = ("{word}", "{words}")


class FieldError(TutorError):
    def __init__(self, field: str, message: object) -> None:
        super().__init__(str(message))
        self.field = field


@dataclass(frozen=True, kw_only=True)
class Action:
    """Give `word` or `sentence`, and one of `keys`, `run`, `url` and `play`. docs/actions.md explains each."""

    word: str = ""
    sentence: str = ""
    keys: str = ""
    run: Sequence[str] = ()
    """A program and its arguments. Text is split at its spaces, but for those within quotes."""
    url: str = ""
    method: str = "POST"
    play: str = ""
    timeout: float | None = None

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            try:
                object.__setattr__(self, field.name, _checked(field.name, getattr(self, field.name)))
            except TutorError as error:
                raise FieldError(field.name, error) from error
        for names in (("word", "sentence"), _DEEDS):
            if len(given := [name for name in names if getattr(self, name)]) != 1:
                has = " and ".join(given) or "none"
                raise FieldError(
                    given[-1] if given else "", f"an action needs one of {', '.join(names)}; this has {has}"
                )

    @property
    def grammar(self) -> str:
        return self.sentence or quoted(self.word)

    @property
    def words(self) -> list[str]:
        """Those that must be taught."""
        return self._parsed[1]

    def is_said_by(self, words: Sequence[str]) -> bool:
        network, names = self._parsed
        return set(words) <= set(names) and network.accepts([names.index(word) for word in words])

    @cached_property
    def _parsed(self) -> tuple[grammars.Grammar, list[str]]:
        return _parsed(self.grammar)


def quoted(name: str) -> str:
    """As a grammar takes any name."""
    return '"{}"'.format(name.replace("\\", "\\\\").replace('"', '\\"'))


def _parsed(grammar: str) -> tuple[grammars.Grammar, list[str]]:
    places: dict[str, int] = {}
    return grammars.parse(grammar, lambda name, _: (places.setdefault(normal_form(name), len(places)), False)), list(
        places
    )


def _checked(field: str, value: object) -> object:
    if field == "timeout":
        return None if value is None else checked_number("timeout", value, 0.1, 3600)
    if field == "run":
        return _checked_program(value)
    if not isinstance(value, str):
        raise TutorError(f"{field} must be text in quotes; got {value!r}")
    if field == "method":
        if value.upper() not in _METHODS:
            raise TutorError(f"method must be one of {', '.join(_METHODS)}; got {value!r}")
        return value.upper()
    if not (text := value.strip()):
        return ""
    if field == "sentence":
        _parsed(text)
    elif field == "keys":
        chords_in(text)
    elif field == "url":
        _check_address(text)
    return clean_name(text) if field == "word" else text


def _check_address(url: str) -> None:
    try:
        parts = urlsplit(url)
        if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0:
            return
    except ValueError:
        pass
    raise TutorError(f"url must be a web address that starts with http:// or https://; got {url!r}")


def _checked_program(value: object) -> tuple[str, ...]:
    if isinstance(value, str):
        value = _split(value)
    if not isinstance(value, list | tuple) or not all(isinstance(part, str) and "\0" not in part for part in value):
        raise TutorError(f'run must be a list of a program and its arguments, such as ["echo", "hi"]; got {value!r}')
    for at, part in enumerate(value):
        # Within a longer argument, a name could end up in a shell's or another language's code.
        if any(mark in part for mark in PLACEHOLDERS) and (not at or part not in PLACEHOLDERS):
            raise TutorError(f"{' and '.join(PLACEHOLDERS)} must each be a whole argument; got {part!r}")
    if value and value[0].lower().endswith((".bat", ".cmd")) and set(value) & set(PLACEHOLDERS):
        raise TutorError("a batch file's arguments pass through a shell, so it cannot be given a word")
    return tuple(value)


def _split(line: str) -> list[str]:
    parts = shlex.shlex(line, posix=True)
    parts.whitespace_split, parts.commenters, parts.escape = True, "", ""  # a backslash belongs to a Windows path
    try:
        return list(parts)
    except ValueError as error:
        raise TutorError(f"run has a quote that is never closed: {line!r}") from error
