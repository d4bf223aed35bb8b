"""The intents file: what a command listener is to hear, as TOML."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from ..learning.errors import TutorError
from .intents import IntentError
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
        self._refuse_unknown(self.fields, FIELDS)
        if not isinstance(intents := self.fields.get("intents"), dict) or not intents:
            problem = 'it needs [intents], and under that a line for each, such as fetch = "bring {things}"'
            raise self._error(self._line_of("intents"), problem)
        for name in (name for name in ("always", "wake_word", "wake_seconds") if name in intents):
            raise self._error(self._line_of(name), f"{name} belongs above [intents]")

    def checked(self, make: Callable[[dict[str, Any]], _Made]) -> _Made:
        """What `make` makes of the fields, which it checks against a vocabulary."""
        try:
            return make(self.fields)
        except IntentError as error:
            raise self._error(self._line_of(str(error.intent), self._line_of("intents") - 1), error) from error
        except TutorError as error:
            field = next((name for name in FIELDS if name in self.fields and str(error).startswith(name)), None)
            raise (self._error(self._line_of(field), error) if field else error) from None
