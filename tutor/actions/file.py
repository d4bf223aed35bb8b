"""The actions file: TOML that people edit, kept apart from the vocabulary."""

from __future__ import annotations

import dataclasses
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import platformdirs
import tomlkit

from ..commands.listener import WAKE_SECONDS, checked_wake_seconds
from ..learning.errors import TutorError
from ..sets.command_set import CommandSet
from ..sets.toml_file import TomlFile
from ..storage.durability import replace_file
from ..storage.locations import as_path
from ..vocabulary.names import clean_name
from .action import Action, FieldError

_Path = str | os.PathLike[str]
_DEFAULTS = {field.name: field.default for field in dataclasses.fields(Action)}


@dataclass(frozen=True)
class Actions:
    actions: tuple[Action, ...] = ()
    wake_word: str = ""
    wake_seconds: float = WAKE_SECONDS
    intents: str = ""
    """The path of a command set, from the actions file's folder."""

    @property
    def words(self) -> list[str]:
        """Those that must be taught."""
        words = (self.wake_word, *(word for action in self.actions for word in action.words))
        return [word for word in dict.fromkeys(words) if word]

    @staticmethod
    def default_path() -> Path:
        return Path(os.environ.get("WORDTUTOR_ACTIONS") or platformdirs.user_config_path("wordtutor") / "actions.toml")

    @staticmethod
    def read(path: _Path) -> Actions:
        """A missing file holds none. An error names its line."""
        return _File(as_path(path, "the actions")).actions()

    def write(self, path: _Path) -> None:
        """What the file has already keeps its comments. One that cannot be read is never overwritten."""
        file = _File(as_path(path, "the actions"))
        old, document, tables = file.actions(), file.document, tomlkit.aot()
        spare = list(zip(old.actions, document.get("action", ()), strict=True))
        for action in self.actions:
            at = next((at for at, (same, _) in enumerate(spare) if same == action), None)
            table = None if at is None else spare.pop(at)[1]
            tables.append(table if isinstance(table, tomlkit.items.Table) else _fields_of(action))
        for name in ("wake_word", "wake_seconds", "intents"):
            if getattr(self, name) != getattr(old, name):
                document[name] = getattr(self, name)
        if self.actions != old.actions:
            document["action"] = tables
        file.save()


def _fields_of(action: Action) -> dict[str, Any]:
    return {name: getattr(action, name) for name, default in _DEFAULTS.items() if getattr(action, name) != default}


class _File(TomlFile):
    def _heading_of(self, action: int) -> int:
        headings = [at for at, line in enumerate(self._lines) if re.match(r"""\s*\[\[\s*["']?action["']?\s*]]""", line)]
        return headings[action] if action < len(headings) else 0

    def actions(self) -> Actions:
        fields = self.document.unwrap()
        self._refuse_unknown(fields, ["action", "wake_word", "wake_seconds", "intents"])
        tables = fields.get("action", [])
        if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
            raise self._error(self._line_of("action"), "each action must begin with [[action]], in double brackets")
        actions, name = tuple(self._action(at, table) for at, table in enumerate(tables)), "wake_word"
        try:
            word = "" if fields.get(name, "") == "" else clean_name(fields[name])
            seconds = checked_wake_seconds(fields.get(name := "wake_seconds", WAKE_SECONDS))
        except TutorError as error:
            raise self._error(self._line_of(name), error) from error
        if not isinstance(intents := fields.get("intents", ""), str):
            raise self._error(
                self._line_of("intents"), 'intents must be the path of a command set, such as "home.yaml"'
            )
        self._check_against(CommandSet.load(self._path.parent / intents) if intents else None, actions)
        return Actions(actions, word, seconds, intents)

    def _check_against(self, commands: CommandSet | None, actions: tuple[Action, ...]) -> None:
        for at, action in ((at, action) for at, action in enumerate(actions) if action.intent):
            first = self._heading_of(at)
            if not commands:
                raise self._error(
                    self._line_of("intent", first),
                    'an intent needs a command set: put intents = "home.yaml" at the top',
                )
            if action.intent not in commands.intents:
                raise self._error(self._line_of("intent", first), f"the command set has no intent {action.intent!r}")
            known = commands.slots(action.intent)
            for slot in (slot for slot in action.slots if slot not in known):
                field = next(name for name in ("url", "text", "run") if getattr(action, name))
                hint = f"it has {', '.join(known)}" if known else "it has none"
                raise self._error(self._line_of(field, first), f"{{{slot}}} is no slot of {action.intent!r}; {hint}")

    def _action(self, at: int, fields: dict[str, Any]) -> Action:
        first = self._heading_of(at)
        for name in (name for name in fields if name.startswith("wake_") or name == "intents"):
            problem = f"{name!r} means nothing here; it belongs above the first [[action]]"
            raise self._error(self._line_of(name, first), problem)
        self._refuse_unknown(fields, list(_DEFAULTS), first)
        try:
            return Action(**fields)
        except FieldError as error:
            raise self._error(self._line_of(error.field, first), error) from error

    def save(self) -> None:
        replace_file(self._path, tomlkit.dumps(self.document).encode(), 0o600)  # a web address may hold a secret
