"""The CommandSet. docs/intents.md is the guide."""

from __future__ import annotations

import logging
import os
import threading
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ..learning.errors import TutorError
from ..results import Command
from ..storage.locations import as_path, stamp_of
from . import files
from .automaton import Automaton
from .compiling import compiled
from .expressions import Grammar
from .home_assistant import Home
from .sampling import examples_of
from .verdicts import commands_in, only_one


class _Files(NamedTuple):
    path: Path

    @property
    def paths(self) -> list[Path]:
        return [self.path]

    def written(self) -> dict[str, Any]:
        return files.read(self.path)

    @staticmethod
    def grammar(written: dict[str, Any]) -> Grammar:
        return compiled(written)


_Source = _Files | Home


class CommandSet:
    """Commands that are only written, in Home Assistant's sentence syntax. Any thread may call it."""

    def __init__(
        self,
        intents: Mapping[str, str | Sequence[str]],
        language: str = "en",
        *,
        lists: Mapping[str, Any] | None = None,
        rules: Mapping[str, str] | None = None,
        skip_words: Sequence[str] = (),
        joining_words: Sequence[str] = (),
    ) -> None:
        for name, table in {"intents": intents, "lists": lists or {}, "rules": rules or {}}.items():
            if not isinstance(table, Mapping):
                raise TutorError(f"{name} must be a dictionary; got {table!r}")
        others = {"language": language, "skip_words": skip_words, "joining_words": joining_words}
        self._start(files.written_as(intents, lists or {}, rules or {}) | others, {}, None, None)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> CommandSet:
        """Home Assistant's YAML file, a folder of those, or our TOML. It follows changes to them."""
        return cls._following(_Files(as_path(path, "a command set").absolute()), _Files(Path(path)))

    @classmethod
    def home_assistant(
        cls,
        language: str = "en",
        *,
        names: Mapping[str, Any] | None = None,
        areas: Iterable[str] = (),
        floors: Iterable[str] = (),
        triggers: Iterable[str] = (),
        custom_sentences: str | os.PathLike[str] | Sequence[str | os.PathLike[str]] = (),
    ) -> CommandSet:
        """Home Assistant's own sentences. `names` has each entity's domain, such as {"Desk lamp": "light"}."""
        home = Home.of(language, names or {}, areas, floors, triggers, custom_sentences)
        return cls._following(home, home)

    @classmethod
    def _following(cls, source: _Source, as_named: _Source) -> CommandSet:
        try:
            stamp = _stamp_of(source)
            return _rebuilt(as_named.written(), {}, source, stamp)
        except OSError as error:
            raise TutorError(f"cannot read {error.filename}: {error.strerror}") from error

    @classmethod
    def _of(cls, written: dict[str, Any]) -> CommandSet:
        return _rebuilt(written, {}, None, None)

    def _start(self, written: dict[str, Any], lists: dict[str, Any], source: _Source | None, stamp: object) -> None:
        self._lock, self._source, self._stamp = threading.Lock(), source, stamp
        self._use(written, lists)

    def _use(self, written: dict[str, Any], lists: dict[str, Any]) -> None:
        whole = written | {"lists": {**(written.get("lists") or {}), **lists}} if lists else written
        grammar = self._source.grammar(whole) if self._source else compiled(whole)
        self._written, self._lists, self._automaton = written, lists, Automaton(grammar, grammar.language or "en")

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuilt, (self._written, self._lists, self._source, self._stamp)

    @property
    def _grammar(self) -> Grammar:
        """As the files are now. After a bad edit it is as they were, and the fault is logged once."""
        with self._lock:
            if self._source and (stamp := _stamp_of(self._source)) != self._stamp and stamp is not None:
                self._stamp = stamp
                try:
                    self._use(self._source.written(), self._lists)
                except (TutorError, OSError) as error:
                    logging.getLogger("wordtutor").warning("%s. The commands from before are still in use.", error)
            return self._automaton.grammar

    @property
    def language(self) -> str:
        return self._grammar.language or "en"

    @property
    def intents(self) -> list[str]:
        return list(dict.fromkeys(sentence.end.intent for sentence in self._grammar.sentences))

    def set_list(self, name: str, values: Iterable[Any] | Mapping[str, Any]) -> None:
        """Make or replace a list, also while it is listened for. It outlasts changes to the file."""
        given = values if isinstance(values, Mapping | str) or not isinstance(values, Iterable) else list(values)
        with self._lock:
            self._use(self._written, self._lists | files.written_as({}, {name: given}, {})["lists"])

    def match(self, text: str) -> Command:
        """The one command that a typed text means, or why it is none."""
        return only_one(self.match_all(text))

    def match_all(self, text: str) -> list[Command]:
        """Each of the commands that joining words join, or else one refusal."""
        self._grammar  # noqa: B018
        return commands_in(self._automaton, text)

    def slots(self, intent: str) -> list[str]:
        return self._grammar.slots_of(intent)

    def examples(self, of: str | None = None, count: int = 5) -> list[str]:
        """Up to so many sentences that it allows: of an intent, of one template as it is written, or of any."""
        sentences = [each for each in self._grammar.sentences if of in (None, each.end.intent, each.template)]
        return examples_of(self._automaton, sentences, count)


def _stamp_of(source: _Source) -> object:
    try:
        return [(file, stamp_of(file)) for path in source.paths for file in files.files_of(path)]
    except OSError:  # a folder that is being changed
        return None


def _rebuilt(written: dict[str, Any], lists: dict[str, Any], source: _Source | None, stamp: object) -> CommandSet:
    (commands := CommandSet.__new__(CommandSet))._start(written, lists, source, stamp)
    return commands
