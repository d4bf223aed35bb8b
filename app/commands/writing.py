"""The file of commands that is being written. It is read, checked and saved off the window's thread."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Literal, NamedTuple

from wordtutor import Action, Actions, CommandFile, CommandSet, Fault, Section, TutorError

from ..core.disk import stamp_of
from ..core.events import Event
from ..core.history import Step, nothing
from ..core.session import Session
from ..core.wording import Notice, as_sentence, quoted, tidied
from ..use.state import Acting

Key = tuple[str, str, int] | None
"""Of a section. None stands for the whole file, as text."""
_EXAMPLES = 4


class Draft(NamedTuple):
    file: CommandFile
    sections: dict[Key, Section]
    fault: Fault | None
    commands: CommandSet | None
    """None while it has a fault."""
    is_saved: bool


class Writing:
    def __init__(self, session: Session, acting: Acting) -> None:
        self._session, self._acting = session, acting
        self.draft: Draft | None = None
        self.chosen: Key = None
        self.version = 0
        """It rises whenever the editor must be filled afresh."""
        self.examples: list[str] = []
        self.in_conflict = False
        """Whether the file changed on disk while there were edits in hand."""
        self.changed: Event[[]] = Event()
        self.refilling: Event[[]] = Event()
        self.opened: Event[[Path]] = Event()
        self._file = CommandFile(Actions.default_path().with_name("commands.toml"), "")
        """The worker's own, which may be ahead of the draft."""
        self._tried: CommandFile | None = None
        self._typed: tuple[Key, str] | None = None
        self._stamp: object = None
        self._jobs, self._refills, self._line, self._groups = 0, 0, "", set[str]()
        session.words_changed.subscribe(self._follow_the_groups)

    @property
    def section(self) -> Section | None:
        return self.draft.sections.get(self.chosen) if self.draft else None

    @property
    def text(self) -> str:
        """Of what is chosen."""
        return "\n".join(self.section.lines) if self.section else self.draft.file.text if self.draft else ""

    @property
    def is_refilling(self) -> bool:
        """Meanwhile the editor takes no keys, or they would go into lines that are about to be replaced."""
        return self._refills > 0

    @property
    def is_saved(self) -> bool:
        return not self._typed and (not self.draft or self.draft.is_saved)

    def actions_for(self, intent: str | None) -> list[Action]:
        obeyed = self.draft and self._acting.obeys(self.draft.file.path)
        return [action for action in self._acting.actions.actions if obeyed and action.intent == intent]

    def start(self, remembered: str) -> None:
        """With the file that was last open, or else the one that the actions are for."""

        def first(usual: CommandFile) -> CommandFile:
            paths, actions = [Path(remembered)], self._acting.path
            with contextlib.suppress(TutorError):  # the Use page tells of that
                paths.append(actions.parent / Actions.read(actions).intents)
            return CommandFile.read(next((path for path in paths if os.path.isfile(path)), usual.path))  # noqa: PTH113

        self._run(first, self._opened)

    def open(self, path: Path) -> None:
        self._typed = None
        self._run(lambda _: CommandFile.read(path), self._opened)

    def _opened(self) -> None:
        assert self.draft
        self.in_conflict, self.chosen = False, next(iter(self.draft.sections), None)
        self.opened(self.draft.file.path)
        self.check("")

    def choose(self, key: Key) -> None:
        def chosen() -> None:
            self.chosen, self.examples = key, []
            self.check("")

        self.save()
        self._run(lambda file: file, chosen)

    def type(self, text: str) -> None:
        self._typed = self.chosen, text

    def check(self, line: str | None = None) -> None:
        """Takes in what was typed. The examples are of the `line` that the cursor is on."""
        (typed, self._typed), self._line = (self._typed, None), self._line if line is None else line.strip()
        if typed and (key := typed[0]):
            section = Section(*key)  # type: ignore[arg-type]
            self._run(lambda file: file.with_lines(section, typed[1].split("\n")), refill=False)
        elif typed or line is not None:
            self._run(lambda file: file.with_text(typed[1]) if typed else file, refill=False)

    def save(self, overwrite: bool = False) -> None:
        """Unless it has a fault, since a robot may be obeying the file."""

        def saved(file: CommandFile) -> CommandFile:
            self._tried = file
            if (file.is_saved and not overwrite) or file.fault(self._groups):
                return file
            self.in_conflict = file.changed_on_disk and not overwrite
            return file if self.in_conflict else file.save(overwrite)

        self.check()
        self._run(saved, refill=False)

    def is_saving(self) -> bool:
        """Begins that, if there is anything that it has not yet tried to save."""
        if self._typed or (not self._jobs and not self.is_saved and self._file is not self._tried):
            self.save()
        return bool(self._jobs)

    def reload(self) -> None:
        self.open(self._file.path)

    def look_around(self) -> None:
        def looked(has_changed: bool) -> None:
            if has_changed and self.is_saved and not self._jobs:
                self._run(lambda file: CommandFile.read(file.path))
            else:
                self.in_conflict = has_changed and not self.is_saved
                self._stamp = self._stamp if self.in_conflict or not has_changed else None
                self.changed()

        if self.draft and not self._jobs and (stamp := stamp_of(self.draft.file.path)) != self._stamp:
            self._stamp = stamp
            self._session.worker.run(lambda: self._file.changed_on_disk, looked)

    def add(self, kind: Literal["intent", "list"], name: str) -> None:
        key = kind, tidied(name), 0
        if self.draft and key[1] and key not in self.draft.sections:
            self.check()
            self._run(lambda file: file.with_lines(Section(*key), []), lambda: self.choose(key))
        elif key[1]:
            self.choose(key)

    def remove(self) -> None:
        if section := self.section:
            for action in self.actions_for(section.name) if section.kind == "intent" else ():
                self._acting.put([], action)
            self.change(lambda file: file.without(section), f"Removed {quoted(section.name)}.")

    def change(self, edit: Callable[[CommandFile], CommandFile], told: str, then: Callable[[], None] = nothing) -> None:
        """An edit that is saved at once, and can be undone."""
        texts: list[str] = []

        def edited(file: CommandFile) -> CommandFile:
            texts.extend((file.text, (file := edit(file)).text))
            return file

        def done() -> None:
            step = Step("a change to the commands", None, lambda: self._swap(*texts[::-1]), lambda: self._swap(*texts))
            self._session.record_step(step, told)
            self.save()
            then()

        self.check()
        self._run(edited, done)

    def _swap(self, now: str, then: str) -> None:
        def swapped(file: CommandFile) -> CommandFile:
            if file.text != now:
                raise TutorError(f"{file.path.name} has been changed since, so it is left as it is")
            return file.with_text(then)

        self.check()
        self._run(swapped, self.save)

    def with_commands(self, use: Callable[[Draft, CommandSet], None]) -> None:
        """Once all that was typed is taken in."""

        def ready() -> None:
            if (draft := self.draft) and draft.commands:
                use(draft, draft.commands)
            elif draft and draft.fault and draft.sections:
                self._session.noticed(Notice(f"Mend this first: {draft.fault.message}.", True))
            else:
                self._session.noticed(Notice("Write a command first."))

        self.save()
        self._run(lambda file: file, ready, refill=False)

    def _follow_the_groups(self) -> None:
        if (groups := set(self._session.groups)) != self._groups:
            self._groups = groups
            self._run(lambda file: file, refill=False)

    def _run(
        self, edit: Callable[[CommandFile], CommandFile], then: Callable[[], None] = nothing, refill: bool = True
    ) -> None:
        def job() -> tuple[Draft, list[str]]:
            self._file = file = edit(self._file)
            fault, sections = file.fault(self._groups), {each[:3]: each for each in file.sections}
            draft = Draft(file, dict(sections.items()), fault, None if fault else file.commands, file.is_saved)
            return draft, self._examples(draft)

        def done(found: tuple[Draft, list[str]]) -> None:
            self._jobs, self._refills = self._jobs - 1, self._refills - refill
            self.draft, self.examples = found
            then()
            if self.chosen and self.chosen not in self.draft.sections and refill:
                self.chosen = next(iter(self.draft.sections), None)
            self.version += refill
            self.changed()

        def failed(error: TutorError) -> None:
            self._jobs, self._refills = self._jobs - 1, self._refills - refill
            self._session.noticed(Notice(as_sentence(error), True))
            self.changed()

        self._jobs, self._refills = self._jobs + 1, self._refills + refill
        self._session.worker.run(job, done, failed)
        if refill:
            self.refilling()

    def _examples(self, draft: Draft) -> list[str]:
        if not draft.commands or not (section := draft.sections.get(self.chosen)) or section.kind != "intent":
            return []
        return draft.commands.examples(self._line if self._line in section.lines else section.name, _EXAMPLES)
