"""A command set's file while it is being written."""

from __future__ import annotations

import contextlib
import difflib
import os
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from ..learning.errors import TutorError
from ..sets import files
from ..sets.automaton import Automaton
from ..sets.command_set import CommandSet
from ..sets.compiling import check_groups
from ..sets.expressions import End, Grammar, Sentence, Slot
from ..sets.toml_file import decoded
from ..sets.verdicts import sentences_within
from ..storage.durability import replace_file
from ..storage.locations import as_path
from ..vocabulary.groups import clean_group
from .documents import Document, Holder, Kind, Toml, Yaml, is_plain

_EXAMPLES, _MOST_COMPARED = 8, 200


class Section(NamedTuple):
    """An intent's sentences, or a list's values."""

    kind: Kind
    name: str
    block: int = 0
    """Its place among the blocks of an intent's `data`."""
    lines: tuple[str, ...] = ()
    others: int = 0
    """How many items no line can show, such as values with `in` and `out`. They stay as they are."""


class Fault(NamedTuple):
    message: str
    line: int | None
    """Of the file, from 1."""
    item: str | None
    """The sentence or value."""


@dataclass(frozen=True)
class CommandFile:
    """Each edit gives a new one, which need not be a valid set. Comments stay, and nothing is written until `save`."""

    path: Path
    text: str
    _saved: bytes | None = field(default=None, repr=False)

    @staticmethod
    def read(path: str | os.PathLike[str]) -> CommandFile:
        """A missing file is empty."""
        data = _bytes_of(place := as_path(path, "a command set").absolute())
        return CommandFile(place, _text_of(place, data), data)

    @property
    def is_saved(self) -> bool:
        return self.text == _text_of(self.path, self._saved)

    @property
    def changed_on_disk(self) -> bool:
        return _bytes_of(self.path) != self._saved

    def save(self, overwrite: bool = False) -> CommandFile:
        """Refused if no robot could load it, or, unless it is to `overwrite`, if the file changed since it was read."""
        self.commands  # noqa: B018
        if self.changed_on_disk and not overwrite:
            raise TutorError(f"{self.path} was changed by another program, so it is not overwritten")
        data = self.text.replace("\n", "\r\n" if b"\r\n" in (self._saved or b"") else "\n").encode()
        replace_file(self.path, data)
        return replace(self, _saved=data)

    @cached_property
    def commands(self) -> CommandSet:
        if len(data := self.text.encode(errors="replace")) > files.MOST_BYTES:
            raise TutorError(f"a command set may have {files.MOST_BYTES} bytes; this has {len(data)}")
        return CommandSet._of(files.written_in(self.path, data))

    def fault(self, groups: Collection[str] = ()) -> Fault | None:
        """The first, if it has any. `groups` are the vocabulary's."""
        try:
            check_groups(self.commands._grammar, groups)
        except TutorError as error:
            place = re.match(rf"{re.escape(str(self.path))}, line (\d+): ", message := str(error))
            item = str(found).strip() if is_plain(found := getattr(error, "item", None)) else None
            return Fault(message[place.end() :] if place else message, place and int(place[1]), item)
        return None

    @cached_property
    def sections(self) -> list[Section]:
        """None while the text is not well formed."""
        with contextlib.suppress(TutorError):
            return _sections_of(self._document())
        return []

    def with_text(self, text: str) -> CommandFile:
        return replace(self, text=text)

    def with_lines(self, section: Section, lines: Sequence[str]) -> CommandFile:
        """Blank ones are passed over. A section that it lacks is added."""
        document = self._document()
        if not _holder_of(document, section):
            if any(each[:2] == section[:2] for each in document.holders()) or not section.name.strip():
                raise TutorError(f"the {section.kind} {section.name!r} cannot be written as lines")
            if section.name in (document.root.get(document.tables[section.kind]) or ()):
                raise TutorError(f"the {section.kind} {section.name!r} is a range or a wildcard, and has no lines")
            document.add(section.kind, clean_group(section.name) if section.kind == "list" else section.name)
        if holder := _holder_of(document, section):
            document.set_lines(holder, [line.strip() for line in lines if line.strip()])
        return self._of(document)

    def with_line(self, kind: Kind, name: str, line: str) -> CommandFile:
        """One more sentence or value."""
        section = next((each for each in self.sections if each[:2] == (kind, name)), Section(kind, name))
        return self.with_lines(section, list(dict.fromkeys([*section.lines, line])))

    def without(self, section: Section) -> CommandFile:
        """All of that intent or list."""
        if not _holder_of(document := self._document(), section):
            return self
        return self.with_text(document.without(section.kind, section.name))

    def wordings_for(self, text: str) -> dict[str, str]:
        """For each intent, the likeliest first: the text as its template, with slots where it holds their values."""
        commands, plain = self.commands, " ".join(re.sub(r"[^\w\s'’%°.-]|\.(?!\d)", " ", text).lower().split())
        wordings = {intent: _wording(commands._grammar, intent, plain) for intent in commands.intents[:_MOST_COMPARED]}

        def likeness(intent: str) -> tuple[int, float]:
            examples = (each.lower() for each in commands.examples(intent, _EXAMPLES))
            ratios = (difflib.SequenceMatcher(None, plain, each).ratio() for each in examples)
            return wordings[intent].count("{"), max(ratios, default=0)

        return {intent: wordings[intent] for intent in sorted(wordings, key=likeness, reverse=True)} if plain else {}

    def _document(self) -> Document:
        try:
            return Yaml(self.text) if files.is_yaml(self.path) else Toml(self.text)
        except ValueError as error:
            raise TutorError(f"{self.path.name} is not well formed; mend its text first") from error

    def _of(self, document: Document) -> CommandFile:
        vars(made := replace(self, text=str(document)))["sections"] = _sections_of(document)  # to read it again is slow
        return made


def _bytes_of(path: Path) -> bytes | None:
    try:
        if path.exists() and (size := path.stat().st_size) > files.MOST_BYTES:
            raise TutorError(f"a command set may have {files.MOST_BYTES} bytes; {path} has {size}")
        return path.read_bytes() if path.exists() else None
    except OSError as error:
        raise TutorError(f"cannot read {path}: {error.strerror}") from error


def _text_of(path: Path, data: bytes | None) -> str:
    return re.sub(r"\r\n?", "\n", decoded(path, data or b""))


def _sections_of(document: Document) -> list[Section]:
    def section(holder: Holder) -> Section:
        lines = tuple(str(item).strip() for item in holder.items if is_plain(item))
        return Section(*holder[:3], lines, len(holder.items) - len(lines))

    return list(map(section, document.holders()))


def _holder_of(document: Document, section: Section) -> Holder | None:
    return next((each for each in document.holders() if each[:3] == section[:3]), None)


def _wording(grammar: Grammar, intent: str, text: str) -> str:
    """Each slot stands at most once, and the longest values are found first."""
    own, found = Grammar([each for each in grammar.sentences if each.end.intent == intent]), []
    for slot in {(leaf.group, leaf.name): leaf for leaf in own.leaves if isinstance(leaf, Slot)}.values():
        alone = Automaton(Grammar([Sentence(slot, End(intent))]), grammar.language or "en")
        mark = f"{{{slot.group}}}" if slot.name in (slot.group, "") else f"{{{slot.group}:{slot.name}}}"
        found += [(start, stop, mark) for start, stop in sentences_within(alone, text)]
    kept: list[tuple[int, int, str]] = []
    for start, stop, mark in sorted(found, key=lambda each: each[0] - each[1]):
        if all(mark != other and (stop <= first or last <= start) for first, last, other in kept):
            kept.append((start, stop, mark))
    for start, stop, mark in sorted(kept, reverse=True):
        text = text[:start] + mark + text[stop:]
    return text
