"""Home Assistant's sentences with one home's names, kept up to date whether or not it answers."""

from __future__ import annotations

import contextlib
import gc
import hashlib
import json
import logging
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import platformdirs

from ..learning.errors import TutorError
from ..sets.command_set import CommandSet
from ..storage.durability import replace_file
from .home_link import Away, Link, Names

_FIRST_PATIENCE_SECONDS, _RETRY_SECONDS = 2.0, 3.0
# Home Assistant may ban an address that keeps giving a wrong token.
_REFUSED_RETRY_SECONDS = 300.0


class Home:
    def __init__(
        self,
        link: Link,
        languages: Sequence[str],
        custom_sentences: Sequence[Path],
        warm_up: Callable[[CommandSet], None],
        tell: Callable[[str], None],
    ) -> None:
        """With no `languages` it has Home Assistant's own. Raises TutorError if that refuses the token."""
        self._link, self._asked, self._custom, self._warm_up, self._tell = (
            link,
            languages,
            custom_sentences,
            warm_up,
            tell,
        )
        name = f"home-{hashlib.sha256(link.uri.encode()).hexdigest()[:12]}.json"
        self._file, self._problem = platformdirs.user_state_path("wordtutor") / name, ""
        self._names: Names | None = None
        self._sets: dict[str, CommandSet] = {}
        changes = link.changes(_FIRST_PATIENCE_SECONDS)
        try:
            self._learn(next(changes))
        except Away as error:
            self._report(error)
            self._use(self._remembered())
        threading.Thread(target=self._follow, args=[changes], name="wordtutor-home", daemon=True).start()

    @property
    def languages(self) -> list[str]:
        return list(self._sets)

    def commands_in(self, language: str) -> CommandSet:
        """Or else in the first."""
        sets = self._sets
        alike = (each for own, each in sets.items() if own.partition("-")[0] == language.partition("-")[0])
        return sets.get(language) or next(alike, None) or next(iter(sets.values()))

    def _follow(self, changes: Iterator[Names]) -> None:
        while True:
            rest = _RETRY_SECONDS
            try:
                for names in changes:
                    self._learn(names)
            except Exception as error:  # it must never only seem to follow
                self._report(problem := TutorError.of(error))
                rest = _RETRY_SECONDS if isinstance(problem, Away) else _REFUSED_RETRY_SECONDS
            time.sleep(rest)
            changes = self._link.changes()

    def _learn(self, names: Names) -> None:
        is_new, was_away, self._problem = names != self._names, self._problem, ""
        if is_new:
            self._use(names)
            try:
                replace_file(self._file, json.dumps(names).encode(), 0o600)
            except TutorError as error:
                logging.getLogger("wordtutor").warning("The names will not outlast a restart: %s.", error)
        if is_new or was_away:
            counts = (f"{what} {len(own)}" for what, own in zip(Names._fields[1:], names[1:], strict=True))
            self._tell(f"Home Assistant's names, with their aliases: {', '.join(counts)}.")

    def _use(self, names: Names) -> None:
        """The old sets are heard until the new ones are ready."""
        own = {"areas": names.areas, "floors": names.floors, "triggers": names.triggers}
        sets = {
            language: CommandSet.home_assistant(
                language, names=names.entities, custom_sentences=list(self._custom), **own
            )
            for language in self._asked or [names.language]
        }
        for commands in sets.values():
            self._warm_up(commands)
        self._sets, self._names = sets, names
        gc.collect()  # the old sets are full of cycles, and would linger

    def _remembered(self) -> Names:
        with contextlib.suppress(OSError, ValueError, TypeError):
            return Names(*json.loads(self._file.read_bytes()))
        return Names()

    def _report(self, error: TutorError) -> None:
        if str(error) != self._problem:
            self._problem = str(error)
            logging.getLogger("wordtutor").warning("%s. The last names that were known are used meanwhile.", error)
