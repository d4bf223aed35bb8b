"""The intents file: what a command listener is to hear, as TOML."""

from __future__ import annotations

import itertools
import shlex
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

from ..learning.errors import TutorError
from ..vocabulary.groups import clean_group
from ..vocabulary.names import clean_name
from .intents import IntentError, words_of
from .toml_file import TomlFile

_Made = TypeVar("_Made")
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
        self.groups = self._checked_groups(self.fields.pop("groups", {}))
        """The words that each must have at least."""
        if not isinstance(intents := self.fields.get("intents"), dict) or not intents:
            problem = 'it needs [intents], and under that a line for each, such as fetch = "bring {things}"'
            raise self._error(self._line_of("intents"), problem)
        for name in (name for name in ("always", "wake_word", "wake_seconds") if name in intents):
            raise self._error(self._line_of(name), f"{name} belongs above [intents]")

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

    def checked(self, groups: Mapping[str, Sequence[str]], make: Callable[[dict[str, Any]], _Made]) -> _Made:
        """What `make` makes of the fields, which it checks against a vocabulary. `groups` are that one's."""
        for group, words in self.groups.items():
            if lacking := [word for word in words if word not in groups.get(group, ())]:
                cure = f"`wordtutor type --intents {shlex.quote(str(self._path))}` adds what is missing"
                problem = f"the vocabulary's group {group!r} lacks {lacking[0]!r}; {cure}"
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
