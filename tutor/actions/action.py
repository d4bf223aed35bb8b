"""One thing to do, and what is said to have it done."""

from __future__ import annotations

import dataclasses
import difflib
import re
import shlex
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from urllib.parse import urlsplit

from ..learning.errors import TutorError
from ..learning.settings import checked_number
from ..vocabulary.names import clean_name
from ..vocabulary.templates import Term, parsed, quoted
from .chords import chords_in

_DEEDS = ("keys", "text", "run", "url", "play")
_SHELL_SIGNS = {">", ">>", "<", "|", "||", "&&", "&", ";", "2>", "2>&1"}
_MARK = re.compile(r"(?<![$%{])\{ *[^\W\d][\w:-]* *}")
MOST_HOLD_SECONDS = 10.0
_METHODS = ("POST", "GET", "PUT")


class FieldError(TutorError):
    def __init__(self, field: str, message: object) -> None:
        super().__init__(str(message))
        self.field = field


@dataclass(frozen=True, kw_only=True)
class Action:
    """Give `word`, `sentence` or `intent`, and one of `keys`, `text`, `run`, `url` and `play`."""

    word: str = ""
    sentence: str = ""
    intent: str = ""
    """Of the command set that the actions file names."""
    keys: str = ""
    hold: float | None = None
    """For how many seconds each chord stays down."""
    text: str = ""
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
        for names in (("word", "sentence", "intent"), _DEEDS):
            if len(given := [name for name in names if getattr(self, name)]) != 1:
                has = " and ".join(given) or "none"
                raise FieldError(
                    given[-1] if given else "", f"an action needs one of {', '.join(names)}; this has {has}"
                )
        if self.always and self.confirm:
            raise FieldError("confirm", "an action that is always heard cannot wait to be confirmed")
        if self.hold and not self.keys:
            raise FieldError("hold", "only keys can be held")
        self._check_placeholders()

    @property
    def shown_url(self) -> str:
        """Without its password."""
        return _without_password(self.url)

    def placeholders(self, words: Sequence[str], slots: Mapping[str, object]) -> dict[str, Sequence[str]]:
        """A slot that was not said is empty text, so that the arguments after it keep their places."""
        filled: dict[str, Sequence[str]] = {f"{{{slot}}}": [str(slots.get(slot, ""))] for slot in self.slots}
        return filled | {"{word}": [" ".join(words)], "{words}": words}

    def filled(
        self, text: str, words: Sequence[str], slots: Mapping[str, object], escaped: Callable[[str], str] = str
    ) -> str:
        given = self.placeholders(words, slots)
        return re.sub("|".join(map(re.escape, given)), lambda mark: escaped(" ".join(given[mark[0]])), text)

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
        """For an intent, those that it uses."""
        if self.intent:
            marks = (mark for text in (self.url, self.text, *self.run) for mark in _MARK.findall(text))
            return list(
                dict.fromkeys(mark[1:-1] for mark in marks if " " not in mark and mark not in ("{word}", "{words}"))
            )
        return [slot for slot in dict.fromkeys(term.slot for term in self._terms) if slot]

    @cached_property
    def _terms(self) -> list[Term]:
        return [] if self.intent else parsed(self.grammar, any_speech=True).terms

    def _check_placeholders(self) -> None:
        if taken := [slot for slot in self.slots if slot in ("word", "words")]:
            raise FieldError("sentence", f"{{{taken[0]}}} is all that was said; rename the slot, as in {{group:what}}")
        marks = [f"{{{name}}}" for name in ("word", "words", *self.slots)]
        for field, text in (("url", self.url), ("text", self.text), *(("run", part) for part in self.run)):
            for mark in (mark for mark in _MARK.findall(text) if mark not in marks):
                close = difflib.get_close_matches(mark.lower().replace(" ", ""), marks, 1, 0.8)
                # Text to type, and code within an argument, have braces of their own.
                if close or field == "url" or (field == "run" and mark == text and " " not in mark):
                    hint = f"did you mean {close[0]}?" if close else f"there are {', '.join(marks)}"
                    raise FieldError(field, f"{mark} is no slot of this action; {hint}")
        for at, part in enumerate(self.run):
            # Within a longer argument, a name could end up in a shell's or another language's code.
            if (held := [mark for mark in marks if mark in part]) and (not at or part not in marks):
                raise FieldError("run", f"{held[0]} must be a whole argument; got {part!r}")
        if held := [mark for mark in marks if mark in urlsplit(self.url).netloc]:
            raise FieldError("url", f"{held[0]} may stand in a web address's path or query, and not in its host")


def _checked(field: str, value: object) -> object:
    if field == "timeout":
        return None if value is None else checked_number("timeout", value, 0.1, 3600)
    if field == "hold":
        return None if value is None else checked_number("hold", value, 0.01, MOST_HOLD_SECONDS)
    if field == "run":
        return _checked_program(value)
    if field == "always":
        if not isinstance(value, bool):
            raise TutorError(f"always must be true or false, with no quotes; got {value!r}")
        return value
    if not isinstance(value, str):
        raise TutorError(f"{field} must be text in quotes; got {value!r}")
    if field == "text":
        return value
    if field == "play":
        _refuse_escapes(value)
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
    raise TutorError(f"url must be a web address that starts with http:// or https://; got {_without_password(url)!r}")


def _without_password(url: str) -> str:
    """It may be malformed, so all from the first colon of a name to the last @ goes."""
    return re.sub(r"^((?:\w+:/+)?[^:/@]*:(?!/|\d+(?:/|$))).*@", r"\1***@", url, flags=re.DOTALL)


def _refuse_escapes(path: str) -> None:
    if re.search(r"[\x00-\x1f]", path.strip()):
        raise TutorError(f"a backslash in double quotes has made {path!r}; put a Windows path in 'single quotes'")


def _checked_program(value: object) -> tuple[str, ...]:
    if isinstance(value, str):
        _refuse_escapes(value.strip().partition(" ")[0])
        value = _split(value)
    if not isinstance(value, list | tuple) or not all(isinstance(part, str) and "\0" not in part for part in value):
        raise TutorError(f'run must be a list of a program and its arguments, such as ["echo", "hi"]; got {value!r}')
    for path in (*value[:1], *(part for part in value if re.match(r"[A-Za-z]:[\\\x00-\x1f]", part))):
        _refuse_escapes(path)
    return tuple(value)


def _split(line: str) -> list[str]:
    unquoted = re.sub(r"\"[^\"]*\"|'[^']*'", "_", line)
    if re.search(r"(^|\s)[“‘„]", unquoted):
        raise TutorError(f'run has curly quotes, which group nothing; use straight ones, as in "a b": {line!r}')
    if signs := [part for part in unquoted.split() if part in _SHELL_SIGNS or part.startswith(">")]:
        raise TutorError(f'{signs[0]} needs a shell, and run has none; write run = ["sh", "-c", "…"], or quote it')
    if re.search(r"(^|\s)[A-Za-z]:[\x00-\x1f]", unquoted):
        _refuse_escapes(line)
    parts = shlex.shlex(line, posix=True)
    parts.whitespace_split, parts.commenters, parts.escape = True, "", ""  # a backslash belongs to a Windows path
    try:
        return list(parts)
    except ValueError as error:
        raise TutorError(f"run has a quote that is never closed: {line!r}") from error
