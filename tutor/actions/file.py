"""The actions file: TOML that people edit, kept apart from the vocabulary."""

from __future__ import annotations

import codecs
import dataclasses
import difflib
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import platformdirs
import tomlkit
from tomlkit.exceptions import ParseError, TOMLKitError

from ..learning.errors import TutorError
from ..learning.settings import checked_number
from ..vocabulary.durability import make_folders, sync
from ..vocabulary.locations import as_path
from ..vocabulary.names import clean_name
from .action import Action, FieldError

_Path = str | os.PathLike[str]
_DEFAULTS = {field.name: field.default for field in dataclasses.fields(Action)}
_WAKE_SECONDS = 5.0
_TWICE = "already exists"


@dataclass(frozen=True)
class Actions:
    actions: tuple[Action, ...] = ()
    wake_word: str = ""
    wake_seconds: float = _WAKE_SECONDS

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
        for name in ("wake_word", "wake_seconds"):
            if getattr(self, name) != getattr(old, name):
                document[name] = getattr(self, name)
        if self.actions != old.actions:
            document["action"] = tables
        file.save()


def _fields_of(action: Action) -> dict[str, Any]:
    return {name: getattr(action, name) for name, default in _DEFAULTS.items() if getattr(action, name) != default}


class _File:
    def __init__(self, path: Path) -> None:
        self._path = path
        try:
            data = path.read_bytes() if path.exists() else b""
        except (OSError, ValueError) as error:
            raise TutorError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from error
        # Some editors end their lines with a lone CR, and word processors put in spaces that do not break.
        text = re.sub(r"\r\n?", "\n", self._decoded(data)).rstrip("\x1a")
        self._lines = [re.sub(r"^\s+|\s+$", lambda found: " " * len(found[0]), line) for line in text.split("\n")]
        try:
            self.document = tomlkit.parse("\n".join(self._lines))
        except TOMLKitError as error:
            line = error.line if isinstance(error, ParseError) and _TWICE not in str(error) else self._first_bad_line()
            raise self._error(line, f"{str(error).split(' at line ')[0]}{self._hint(line)}") from error

    def _decoded(self, data: bytes) -> str:
        try:
            return data.decode("utf-16" if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig")
        except UnicodeDecodeError as error:
            raise self._error(
                data[: error.start].count(b"\n") + 1, "this is not UTF-8; save the file as that"
            ) from error

    def _first_bad_line(self) -> int:
        """The library does not say where a name is given twice."""
        for count in range(1, len(self._lines)):
            try:
                tomlkit.parse("\n".join(self._lines[:count]))
            except TOMLKitError as error:
                if _TWICE in str(error):
                    return count
        return len(self._lines)

    def _hint(self, line: int) -> str:
        text = self._lines[min(line, len(self._lines)) - 1]
        if re.search("[“”‘’]", text):
            return '; use straight quotes, as in "next"'
        return "; put a Windows path in 'single quotes'" if "\\" in text else ""

    def _error(self, line: int, problem: object) -> TutorError:
        return TutorError(f"{self._path}, line {line}: {problem}")

    def _line_of(self, field: str, action: int | None = None) -> int:
        """Of the field, within that action if one is given; or else of the action's heading."""
        headings = [at for at, line in enumerate(self._lines) if re.match(r"""\s*\[\[\s*["']?action["']?\s*]]""", line)]
        first = headings[action] if action is not None and action < len(headings) else 0
        named = re.compile(rf"""(^|[{{,])\s*\[*\s*["']?{re.escape(field)}["']?\s*[=\].]""")
        return 1 + next((at for at in range(first, len(self._lines)) if field and named.search(self._lines[at])), first)

    def _refuse_unknown(self, fields: dict[str, Any], known: list[str], action: int | None = None) -> None:
        for name in (name for name in fields if name not in known):
            close = difflib.get_close_matches(name.lower(), known, 1)
            hint = f"did you mean {close[0]!r}?" if close else f"there are {', '.join(known)}"
            if action is not None and name.startswith("wake_"):
                hint = "it belongs above the first [[action]]"
            raise self._error(self._line_of(name, action), f"{name!r} means nothing here; {hint}")

    def actions(self) -> Actions:
        fields = self.document.unwrap()
        self._refuse_unknown(fields, ["action", "wake_word", "wake_seconds"])
        tables = fields.get("action", [])
        if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
            raise self._error(self._line_of("action"), "each action must begin with [[action]], in double brackets")
        actions, name = tuple(self._action(at, table) for at, table in enumerate(tables)), "wake_word"
        try:
            word = "" if fields.get(name, "") == "" else clean_name(fields[name])
            seconds = checked_number(name := "wake_seconds", fields.get(name, _WAKE_SECONDS), 0.5, 3600)
        except TutorError as error:
            raise self._error(self._line_of(name), error) from error
        return Actions(actions, word, seconds)

    def _action(self, at: int, fields: dict[str, Any]) -> Action:
        self._refuse_unknown(fields, list(_DEFAULTS), at)
        try:
            return Action(**fields)
        except FieldError as error:
            raise self._error(self._line_of(error.field, at), error) from error

    def save(self) -> None:
        target = self._path.resolve()
        partial = target.with_name(f".{target.name}.{os.getpid()}.partial")
        try:
            make_folders(target.parent)
            # A web address may hold a secret.
            partial.touch(target.stat().st_mode if target.exists() else 0o600)
            partial.write_text(tomlkit.dumps(self.document), "utf-8")
            sync(partial)
            partial.replace(target)
        except OSError as error:
            if partial.exists():
                partial.unlink()
            raise TutorError(f"cannot write {self._path}: {error.strerror}") from error
