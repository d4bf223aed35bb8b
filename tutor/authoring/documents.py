"""A set's TOML or YAML as a tree that is written back with its comments."""

from __future__ import annotations

import difflib
import io
from collections.abc import Iterator, MutableMapping, Sequence
from typing import Any, Literal, NamedTuple

import tomlkit
from tomlkit.exceptions import TOMLKitError

Kind = Literal["intent", "list"]


class Holder(NamedTuple):
    """Where some sentences or values are: `table[key]`."""

    kind: Kind
    name: str
    block: int
    table: MutableMapping[str, Any]
    key: str

    @property
    def items(self) -> list[Any]:
        found = self.table.get(self.key)
        return list(found) if isinstance(found, list) else [found] * bool(found)


def is_plain(item: object) -> bool:
    """Whether one line can show all of it."""
    return isinstance(item, str | int | float) and not isinstance(item, bool) and "\n" not in str(item).strip()


class Document:
    """Raises ValueError if the text is not well formed."""

    root: Any
    tables: dict[Kind, str]

    def holders(self) -> Iterator[Holder]:
        for kind, title in self.tables.items():
            table = self.root.get(title)
            for name in table if isinstance(table, MutableMapping) else ():
                for block, (holding, key) in enumerate(self._places(kind, table, name)):
                    yield Holder(kind, str(name), block, holding, key)

    def set_lines(self, holder: Holder, lines: Sequence[str]) -> None:
        """The lines that stay are not touched, nor are the items that no line shows."""
        if not isinstance(holder.table.get(holder.key), list):
            if len(lines) == len(holder.items) == 1:
                holder.table[holder.key] = self._item(lines[0])
                return
            holder.table[holder.key] = self._array(holder.items)
        items, shown = holder.table[holder.key], [at for at, item in enumerate(holder.items) if is_plain(item)]
        changes = difflib.SequenceMatcher(None, [str(items[at]).strip() for at in shown], lines, False).get_opcodes()
        for _, first, stop, start, end in reversed([each for each in changes if each[0] != "equal"]):
            places, new = shown[first:stop], list(map(self._item, lines[start:end]))
            for at, item in zip(places, new, strict=False):
                items[at] = item
            for at in reversed(places[len(new) :]):
                self._delete(items, at)
            for at, item in enumerate(new[len(places) :], shown[stop - 1] + 1 if stop else 0):
                items.insert(at, item)

    def add(self, kind: Kind, name: str) -> None:
        if not self.root.get(self.tables[kind]):
            self.root[self.tables[kind]] = {}
        self.root[self.tables[kind]][self._key(name)] = self._empty(kind)

    def without(self, kind: Kind, name: str) -> str:
        table = self.root[self.tables[kind]]
        return self._without(table, next(key for key in table if str(key) == name))

    def _without(self, table: Any, key: object) -> str:
        del table[key]
        return str(self)

    def _key(self, name: str) -> object:
        return name

    def _item(self, line: str) -> object:
        return line

    def _delete(self, items: Any, at: int) -> None:
        del items[at]

    def _places(self, kind: Kind, table: Any, name: str) -> list[tuple[Any, str]]:
        raise NotImplementedError

    def _array(self, items: list[Any]) -> object:
        raise NotImplementedError

    def _empty(self, kind: Kind) -> object:
        raise NotImplementedError


class Toml(Document):
    def __init__(self, text: str) -> None:
        self.tables = {"intent": "intents", "list": "groups"}
        try:
            self.root = tomlkit.parse(text)
        except TOMLKitError as error:
            raise ValueError(error) from error

    def __str__(self) -> str:
        return tomlkit.dumps(self.root)

    def _places(self, kind: Kind, table: Any, name: str) -> list[tuple[Any, str]]:
        if isinstance(table[name], MutableMapping):
            return [(table[name], "values")] * ("values" in table[name])
        return [(table, name)]

    def _array(self, items: list[Any]) -> object:
        array = tomlkit.array().multiline(True)
        array.extend(map(str, items))
        return array

    def _empty(self, kind: Kind) -> object:
        return self._array([])

    def set_lines(self, holder: Holder, lines: Sequence[str]) -> None:
        if holder.table.get(holder.key) == [] and "#" not in holder.table[holder.key].as_string():
            holder.table[holder.key] = self._array(list(lines))  # with a line for each
        else:
            super().set_lines(holder, lines)


class Yaml(Document):
    def __init__(self, text: str) -> None:
        from ruamel.yaml import YAML
        from ruamel.yaml.error import YAMLError
        from ruamel.yaml.util import load_yaml_guess_indent

        self.tables, self._yaml = {"intent": "intents", "list": "lists"}, YAML()
        self._yaml.preserve_quotes, self._yaml.width = True, 1 << 20
        try:
            self.root, indent, offset = load_yaml_guess_indent(text, yaml=self._yaml)
        except YAMLError as error:
            raise ValueError(error) from error
        self._lines = text.splitlines(keepends=True)
        self._head = "" if self.root else text  # the library keeps no comment of an empty document
        self.root = self.root or {"language": "en"}
        if not isinstance(self.root, MutableMapping):
            raise ValueError("it is no table")
        self._yaml.indent(sequence=(indent or 4) if offset is not None else 4, offset=2 if offset is None else offset)

    def __str__(self) -> str:
        self._yaml.dump(self.root, text := io.StringIO())
        return self._head + "\n" * (self._head[-1:] not in "\n") + text.getvalue()

    def _places(self, kind: Kind, table: Any, name: str) -> list[tuple[Any, str]]:
        body = table[name] if isinstance(table[name], MutableMapping) else {}
        if kind == "list":
            return [(body, "values")] * ("values" in body)
        blocks = body["data"] if isinstance(body.get("data"), list) else ()
        return [(block, "sentences") for block in blocks if isinstance(block, MutableMapping)]

    def _key(self, name: str) -> object:
        return self._item(name)

    def _item(self, line: str) -> object:
        """In quotes, since Home Assistant reads a bare `on` or `no` as a truth value."""
        from ruamel.yaml.scalarstring import DoubleQuotedScalarString

        return DoubleQuotedScalarString(line)

    def _delete(self, items: Any, at: int) -> None:
        """The library hangs the comments that follow an item on that item, though they head what comes next."""
        note = items.ca.items.get(at, [None])[0] if hasattr(items, "ca") else None
        del items[at]
        if note and items and (later := note.value.partition("\n")[2]):
            before = items.ca.items.setdefault(max(0, at - 1), [None] * 4)
            note.value = (before[0].value if before[0] else "\n") + later
            before[0] = note

    def _without(self, table: Any, key: object) -> str:
        """By its lines, for the same reason."""
        if table.fa.flow_style():
            return super()._without(table, key)
        first, depth = table.lc.key(key)
        outer = (at for at, line in enumerate(self._lines) if at > first and line[: depth + 1].strip())
        return "".join(self._lines[:first] + self._lines[next(outer, len(self._lines)) :])

    def _array(self, items: list[Any]) -> object:
        return items

    def _empty(self, kind: Kind) -> object:
        return {"data": [{"sentences": []}]} if kind == "intent" else {"values": []}
