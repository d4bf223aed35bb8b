"""Reads Home Assistant's YAML and our TOML into one shape. Each text knows its line."""

from __future__ import annotations

import difflib
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from ..learning.errors import TutorError
from .compiling import SETTINGS, WORD_LISTS, Located, SetError, at
from .toml_file import TomlFile

MOST_BYTES = 8 << 20
_YAML_NAMES = ("language", "intents", "lists", "expansion_rules", "responses", "settings", *WORD_LISTS, *SETTINGS)
_BLOCK_NAMES = ("sentences", "slots", "requires_context", "excludes_context", "lists", "expansion_rules")
_TOML_TABLES = ("intents", "groups", "rules")
_CODE = r"[a-z]{2,3}([-_]\w+)*"


def is_yaml(path: Path) -> bool:
    return path.suffix.lower() in (".yaml", ".yml")


def files_of(path: Path) -> list[Path]:
    if path.is_dir():
        return sorted(each for each in path.rglob("*") if is_yaml(each) and each.name[0] != ".")
    return [path]


def read(path: Path, may_lack_intents: bool = False) -> dict[str, Any]:
    if not (files := [each for each in files_of(path) if each.is_file()]):
        raise TutorError(f"there is no file of intents at {path}")
    if (size := sum(each.stat().st_size for each in files)) > MOST_BYTES:
        raise TutorError(f"a command set may have {MOST_BYTES} bytes; {path} has {size}")
    written: dict[str, Any] = {}
    for file in files:
        try:
            merge(written, written_in(file, file.read_bytes()))
        except OSError as error:
            raise TutorError(f"cannot read {file}: {error.strerror}") from error
    if not written.get("intents") and not may_lack_intents:
        raise TutorError(f"{path}, line 1: it has no intents")
    return written


def written_in(path: Path, data: bytes) -> dict[str, Any]:
    return _yaml_in(path, data) if is_yaml(path) else _Toml(path, data).written()


def merge(into: dict[str, Any], more: Mapping[str, Any]) -> None:
    """As Home Assistant does: tables and lists add up."""
    for name, value in more.items():
        if isinstance(old := into.get(name), dict) and isinstance(value, dict):
            into[name] = dict(old)
            merge(into[name], value)
        elif isinstance(old, list) and isinstance(value, list):
            into[name] = old + value
        elif name == "language" and old not in (None, value):
            with at(name):
                raise TutorError(f"a set has one language, and another file's is {old!r}; name that language's folder")
        else:
            into[name] = value


def _located(text: str, path: object, line: int) -> Located:
    (located := Located(text)).where = f"{path}, line {line}"
    return located


class _Loader(yaml.CSafeLoader):
    """People write `on`, `no` and `7:30` with no quotes, and mean that text."""

    yaml_implicit_resolvers: dict[Any, Any] = {}  # noqa: RUF012
    path: Path

    def located(self, node: yaml.ScalarNode) -> Located:
        return _located(node.value, self.path, node.start_mark.line + 1)

    def table(self, node: yaml.MappingNode) -> dict[Any, Any]:
        seen = set()
        for key in (key for key, _ in node.value if isinstance(key, yaml.ScalarNode)):
            if key.value in seen:
                raise SetError(f"{self.located(key).where}: {key.value!r} is given twice")
            seen.add(key.value)
        return dict(self.construct_mapping(node, deep=True))


for _tag, _pattern in {
    "int": r"-?(0|[1-9]\d{0,17})",
    "float": r"-?\d{1,17}\.\d+",
    "bool": "true|True|false|False",
    "null": "~|null|",
    "merge": "<<",
}.items():
    _Loader.add_implicit_resolver(f"tag:yaml.org,2002:{_tag}", re.compile(f"^(?:{_pattern})$"), None)
_Loader.add_constructor("tag:yaml.org,2002:str", _Loader.located)
_Loader.add_constructor("tag:yaml.org,2002:map", _Loader.table)


def _yaml_in(path: Path, data: bytes) -> dict[str, Any]:
    try:
        (loader := _Loader(data)).path = path
        written = loader.get_single_data() or {}
    except yaml.MarkedYAMLError as error:
        line = (error.problem_mark.line if error.problem_mark else 0) + 1
        text = b"".join(data.splitlines()[line - 1 : line])
        hint = (
            "; indent with spaces, not tabs"
            if b"\t" in text
            else "; put a template in quotes" * (b"[" in text or b"{" in text)
        )
        raise TutorError(f"{path}, line {line}: {error.problem}{hint}") from error
    except yaml.reader.ReaderError as error:
        line = data[: error.position].count(b"\n") + 1
        raise TutorError(f"{path}, line {line}: this is not UTF-8 text; save the file as that") from error
    if not isinstance(written, dict):
        raise TutorError(f"{path}, line 1: it must be a table with a language and intents")
    _refuse_slips(written, _YAML_NAMES)
    for body in (written["intents"] if isinstance(written.get("intents"), dict) else {}).values():
        for block in body["data"] if isinstance(body, dict) and isinstance(body.get("data"), list) else ():
            _refuse_slips(block if isinstance(block, dict) else {}, _BLOCK_NAMES)
    for body in (written["lists"] if isinstance(written.get("lists"), dict) else {}).values():
        if isinstance(body, dict) and isinstance(body.get("values"), list):
            body["values"] = [{"in": each} if _is_template(each) else each for each in body["values"]]
    return written


def _is_template(value: object) -> bool:
    """Home Assistant takes any bracket for one. A name such as "lamp (left)" or "bin [2]" keeps its own."""
    return isinstance(value, str) and bool(re.search(r"\||\[[^\d\]]*]|<\w+>", value))


def _refuse_slips(table: Mapping[Any, Any], known: tuple[str, ...]) -> None:
    """Home Assistant adds names from time to time, so only one that is nearly known is refused."""
    for name in (name for name in table if name not in known):
        if close := difflib.get_close_matches(str(name).lower(), known, 1, 0.8):
            with at(name):
                raise TutorError(f"{name!r} means nothing here; did you mean {close[0]!r}?")


class _Toml(TomlFile):
    def written(self) -> dict[str, Any]:
        fields = self.document.unwrap()
        self._refuse_unknown(fields, [*SETTINGS, "language", *WORD_LISTS, *_TOML_TABLES])
        if not isinstance(intents := fields.get("intents"), dict) or not intents:
            problem = 'it needs [intents], and under that a line for each, such as fetch = "bring {things}"'
            raise self._error(self._line_of("intents"), problem)
        tables = {name: self._table(name, fields.pop(name, {}), intents) for name in _TOML_TABLES}
        for name, values in tables["groups"].items():
            if not isinstance(values, list | dict):
                with at(name):
                    raise TutorError('under [groups], each line is a list, such as things = ["cup", "ball"]')
        located = {_located(name, self._path, self._line_of(name)): value for name, value in fields.items()}
        templates = {name: _each(_with_repeats, value) for name, value in tables["intents"].items()}
        return written_as(templates, tables["groups"], _each(_with_repeats, tables["rules"])) | located

    def _table(self, table: str, lines: object, intents: Mapping[str, object]) -> dict[Located, Any]:
        if not isinstance(lines, dict):
            raise self._error(self._line_of(table), f"{table} must be a table, under [{table}]")
        first, found = self._line_of(table) - 1, {}
        for name, value in lines.items():
            if _is_a_setting(name, value, table, intents):
                raise self._error(self._line_of(name, first), f"{name} belongs above [{table}]")
            found[_located(name, self._path, self._line_of(name, first))] = value
        return found


def written_as(intents: Mapping[Any, Any], lists: Mapping[Any, Any], rules: Mapping[Any, Any]) -> dict[str, Any]:
    """From the short shape, which TOML and Python have."""
    sentences = {name: each if isinstance(each, list | tuple) else [each] for name, each in intents.items()}
    return {
        "intents": {name: {"data": [{"sentences": each}]} for name, each in sentences.items()},
        "lists": {name: each if isinstance(each, Mapping) else {"values": each} for name, each in lists.items()},
        "expansion_rules": rules,
    }


def _each(change: Any, value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _each(change, each) for name, each in value.items()}
    return (
        [_each(change, each) for each in value]
        if isinstance(value, list)
        else change(value)
        if isinstance(value, str)
        else value
    )


def _with_repeats(template: str) -> str:
    """In our own files + and * always repeat, also after a plain word or a space."""
    repeated = re.compile(
        r'("(?:[^"\\]|\\.)*")\s*(?=[+*])|"(?:[^"\\]|\\.)*"|([^\s()\[\]|+*"{}<>;]+)\s*(?=[+*])|([)\]}>])\s+(?=[+*])'
    )
    return repeated.sub(lambda found: f"({found[2]})" if found[2] else found[1] or found[3] or found[0], template)


def _is_a_setting(name: str, value: object, table: str, intents: Mapping[str, object]) -> bool:
    """TOML gives a line to the table above it. An intent may well be called "pause", and a group "language"."""
    if difflib.get_close_matches(name.lower(), ["always"], 1, 0.85):
        return name == "always" or (isinstance(value, list) and all(str(each) in intents for each in value))
    if name in ("pause", "language") and table != "groups":
        return isinstance(value, int | float) or (name == "language" and bool(re.fullmatch(_CODE, str(value))))
    listed = isinstance(value, list | dict)
    return name in ("wake_word", "wake_seconds", *WORD_LISTS) or (name in ("pause", "language") and not listed)
