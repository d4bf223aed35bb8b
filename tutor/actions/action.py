"""One thing to do, and what is said to have it done."""

from __future__ import annotations

import dataclasses
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from urllib.parse import urlsplit

from ..learning.errors import TutorError
from ..learning.settings import checked_number
from ..vocabulary.names import clean_name
from ..vocabulary.templates import Term, parsed, quoted
from .keys import chords_in

_DEEDS = ("keys", "run", "url", "play")
_METHODS = ("POST", "GET", "PUT")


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
    always: bool = False
    confirm: str = ""
    """The word that must be said next."""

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
        if self.always and self.confirm:
            raise FieldError("confirm", "an action that is always heard cannot wait to be confirmed")
        self._check_placeholders()

    @property
    def grammar(self) -> str:
        return self.sentence or quoted(self.word)

    @property
    def words(self) -> list[str]:
        """Those that must be taught."""
        return [word for word in dict.fromkeys([*(term.word for term in self._terms), self.confirm]) if word]

    @property
    def groups(self) -> list[str]:
        """Those that must have words."""
        return [group for group in dict.fromkeys(term.group for term in self._terms) if group]

    @property
    def slots(self) -> list[str]:
        return [slot for slot in dict.fromkeys(term.slot for term in self._terms) if slot]

    @cached_property
    def _terms(self) -> list[Term]:
        return parsed(self.grammar, any_speech=True).terms

    def _check_placeholders(self) -> None:
        marks = [f"{{{name}}}" for name in ("word", "words", *self.slots)]
        for at, part in enumerate(self.run):
            # Within a longer argument, a name could end up in a shell's or another language's code.
            if (held := [mark for mark in marks if mark in part]) and (not at or part not in marks):
                raise FieldError("run", f"{held[0]} must be a whole argument; got {part!r}")
        if self.run and self.run[0].lower().endswith((".bat", ".cmd")) and set(self.run) & set(marks):
            raise FieldError("run", "a batch file's arguments pass through a shell, so it cannot be given a word")
        if held := [mark for mark in marks if mark in urlsplit(self.url).netloc]:
            raise FieldError("url", f"{held[0]} may stand in a web address's path or query, and not in its host")


def _checked(field: str, value: object) -> object:
    if field == "timeout":
        return None if value is None else checked_number("timeout", value, 0.1, 3600)
    if field == "run":
        return _checked_program(value)
    if field == "always":
        if not isinstance(value, bool):
            raise TutorError(f"always must be true or false, with no quotes; got {value!r}")
        return value
    if not isinstance(value, str):
        raise TutorError(f"{field} must be text in quotes; got {value!r}")
    if field == "method":
        if value.upper() not in _METHODS:
            raise TutorError(f"method must be one of {', '.join(_METHODS)}; got {value!r}")
        return value.upper()
    if not (text := value.strip()):
        return ""
    if field == "sentence":
        parsed(text, any_speech=True)
    elif field == "keys":
        chords_in(text)
    elif field == "url":
        _check_address(text)
    return clean_name(text) if field in ("word", "confirm") else text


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
    return tuple(value)


def _split(line: str) -> list[str]:
    parts = shlex.shlex(line, posix=True)
    parts.whitespace_split, parts.commenters, parts.escape = True, "", ""  # a backslash belongs to a Windows path
    try:
        return list(parts)
    except ValueError as error:
        raise TutorError(f"run has a quote that is never closed: {line!r}") from error
