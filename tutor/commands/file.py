"""The intents file: what a command listener is to hear, as TOML."""

from __future__ import annotations

import difflib
import itertools
import re
import shlex
from collections.abc import Callable, Container, Mapping
from pathlib import Path
from typing import Any, TypeVar

from ..learning.errors import TutorError
from ..vocabulary.groups import clean_group
from ..vocabulary.names import clean_name
from .intents import IntentError, WithLists, words_of
from .toml_file import TomlFile

_Made = TypeVar("_Made")
_CODE = r"[a-z]{2,3}([-_]\w+)*"
FIELDS = ("intents", "always", "wake_word", "wake_seconds", "pause")
"""Arguments of `Tutor.command_listener`."""


class IntentsFile(TomlFile):
    def __init__(self, path: Path) -> None:
        if not path.is_file():
            raise TutorError(f"there is no file of intents at {path}")
        super().__init__(path)
        self.fields: dict[str, Any] = self.document.unwrap()
        self._refuse_unknown(self.fields, [*FIELDS, "language", "groups"])
        self.language: str | None = self.fields.pop("language", None)
        groups = self.fields.pop("groups", {})
        if not isinstance(intents := self.fields.get("intents"), dict) or not intents:
            problem = 'it needs [intents], and under that a line for each, such as fetch = "bring {things}"'
            raise self._error(self._line_of("intents"), problem)
        for table, lines in (("groups", groups), ("intents", intents)):
            for name, value in lines.items() if isinstance(lines, dict) else ():
                if _is_a_setting(name, value, table, intents):
                    raise self._error(self._line_of(name, self._line_of(table) - 1), f"{name} belongs above [{table}]")
        self.groups = self._checked_groups(groups)
        self.fields["intents"] = WithLists(intents, self.groups)
        self.words()

    def _checked_groups(self, groups: object) -> dict[str, list[str]]:
        first, checked = self._line_of("groups") - 1, {}
        for group, words in groups.items() if isinstance(groups, dict) else [("groups", None)]:
            try:
                if not isinstance(words, list):
                    raise TutorError('under [groups], each line is a list, such as things = ["cup", "ball"]')
                checked[clean_group(group)] = list(map(clean_name, words))
            except TutorError as error:
                raise self._error(self._line_of(group, first), error) from error
        return checked

    def words(self) -> list[str]:
        """All that must be taught."""

        def named(fields: dict[str, Any]) -> list[str]:
            return [*filter(None, [fields.get("wake_word")]), *words_of(fields["intents"])]

        return list(dict.fromkeys([*map(clean_name, self._made(named)), *itertools.chain(*self.groups.values())]))

    def checked(self, taught: Container[str], make: Callable[[dict[str, Any]], _Made]) -> _Made:
        """What `make` makes of the fields, which it checks against a vocabulary. `taught` are that one's words."""
        for group, words in self.groups.items():
            if lacking := [word for word in words if word not in taught]:
                cure = f"`wordtutor type --intents {shlex.quote(str(self._path))}` adds what is missing"
                problem = f"{lacking[0]!r}, of the group {group!r}, has not been taught; {cure}"
                raise self._error(self._line_of(group, self._line_of("groups") - 1), problem)
        return self._made(make)

    def _made(self, make: Callable[[dict[str, Any]], _Made]) -> _Made:
        try:
            return make(self.fields)
        except IntentError as error:
            raise self._error(self._line_of(str(error.intent), self._line_of("intents") - 1), error) from error
        except TutorError as error:
            field = next((name for name in FIELDS if name in self.fields and str(error).startswith(name)), None)
            raise (self._error(self._line_of(field), error) if field else error) from None


def _is_a_setting(name: str, value: object, table: str, intents: Mapping[str, object]) -> bool:
    """TOML gives a line to the table above it. An intent may well be called "pause", and a group "language"."""
    if difflib.get_close_matches(name.lower(), ["always"], 1, 0.85):
        return name == "always" or (isinstance(value, list) and all(str(each) in intents for each in value))
    if name in ("pause", "language") and table == "intents":
        return isinstance(value, int | float) or (name == "language" and bool(re.fullmatch(_CODE, str(value))))
    return name in ("wake_word", "wake_seconds") or (name in ("pause", "language") and not isinstance(value, list))
