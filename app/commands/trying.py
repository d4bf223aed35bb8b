"""A command that is said or typed to see what it would do, and the one thing that would mend a miss."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Literal, NamedTuple

import wordtutor
from wordtutor import Command, CommandSet, Doubt, Tutor, TutorError

from ..core.capture import SENTENCE_PAUSE, TakeEar
from ..core.events import Event
from ..core.history import Step
from ..core.recording import TAKES_AT_A_TIME, Recording, learn_meant
from ..core.session import Session
from ..core.sound import Sound
from ..core.wording import Notice, quoted, tidied
from .writing import Draft, Writing


class Attempt(NamedTuple):
    said: Sound | str
    commands: list[Command]
    wordings: dict[str, str]
    """For a miss: as a template of each intent, the likeliest first."""

    @property
    def miss(self) -> Command | None:
        return None if self.commands[0].intent else self.commands[0]

    @property
    def text(self) -> str:
        """The best guess at what was said."""
        if self.miss:
            return (self.miss.heard or " ".join(self.miss.words)).rstrip(".")
        return (self.commands[0].heard or "") if len(self.commands) > 1 else " ".join(self.commands[0].words)


class Mend(NamedTuple):
    kind: Literal["wording", "value", "voice"]
    word: str = ""


def mend_for(attempt: Attempt) -> Mend | None:
    if not (miss := attempt.miss) or miss.cause in ("no-speech", "too-long"):
        return None
    if doubt := miss.doubt:
        if doubt.suggestion and not doubt.rivals:
            return Mend("value", doubt.suggestion.strip(" .,!?"))
        return Mend("voice", next(iter(doubt.rivals), ""))
    if miss.cause == "unsure-word" and miss.words:
        misheard = [word for word in miss.words if word.casefold() not in (miss.heard or "").casefold()]
        return Mend("voice", max(misheard or miss.words, key=len))
    return Mend("wording") if attempt.wordings else Mend("voice")


def tests_of(draft: Draft) -> Path:
    return draft.file.path.with_name(f"{draft.file.path.stem}-tests")


class Trying:
    def __init__(self, session: Session, writing: Writing) -> None:
        self._session, self._writing = session, writing
        self.attempt: Attempt | None = None
        self.recording: Recording | None = None
        self.changed: Event[[]] = Event()
        self._waiting = self.thinking = False
        session.sound.became_ready.subscribe(self.changed)
        writing.opened.subscribe(lambda _: self._show(None))

    @property
    def listening(self) -> bool:
        return self._waiting or self.recording is not None

    def toggle(self) -> None:
        def heard(sound: Sound) -> None:
            if self._waiting:
                self.stop()
                self.hear(sound)

        def ended() -> None:
            self._waiting = False
            self.changed()

        def listen(*_: object) -> None:
            self._waiting, self.attempt = True, None
            TakeEar(self._session, SENTENCE_PAUSE, heard, ended)
            self.changed()

        if self.listening:
            self.stop()
        elif not self._session.microphone_problem:
            self._writing.with_commands(listen)

    def stop(self) -> None:
        if self.recording:
            self.recording.stop(cancelled=True)
        elif self._waiting:
            self._waiting = False
            self._session.sound.stop_listening()

    def hear(self, said: Sound | Path | str) -> None:
        """Nothing is run."""

        def begin(draft: Draft, commands: CommandSet) -> None:
            def job(tutor: Tutor) -> Attempt:
                given = wordtutor.read_audio(said) if isinstance(said, Path) else said
                if isinstance(given, str):
                    found = tutor.match_all(given, commands)
                else:
                    found = tutor.understand_all(given, commands, sensitivity=self._session.sensitivity)
                return Attempt(given, found, {} if found[0].intent else draft.file.wordings_for(found[0].heard or ""))

            self.thinking = True
            self._session.with_tutor(job, self._show, failed)
            self.changed()

        def failed(error: TutorError) -> None:
            self._show(None)
            self._session.report(error)

        self._writing.with_commands(begin)

    def _show(self, attempt: Attempt | None) -> None:
        self.attempt, self.thinking = attempt, False
        self.changed()

    def _again(self) -> Callable[..., None]:
        """To show at once what a mend did."""
        attempt = self.attempt
        return lambda *_: self.hear(attempt.said) if attempt else None

    def add_wording(self, intent: str) -> None:
        if self.attempt and (line := self.attempt.wordings.get(intent)):
            told = f"Added {quoted(line)} to {quoted(intent)}."
            self._writing.change(lambda file: file.with_line("intent", intent, line), told, self._again())

    def add_value(self, value: str) -> None:
        if doubt := self._doubt:
            told = f"Added {quoted(value)} to {quoted(doubt.group)}."
            self._writing.change(lambda file: file.with_line("list", doubt.group, value), told, self._again())

    @property
    def _doubt(self) -> Doubt | None:
        return self.attempt.commands[0].doubt if self.attempt else None

    def teach(self, name: str) -> None:
        """From its stretch of what was said, if that is known. Otherwise it is recorded."""
        word, doubt, again = self._session.spelling_of(tidied(name)), self._doubt, self._again()

        def in_passing(tutor: Tutor) -> Notice:
            assert doubt
            return Notice(f"Learned {quoted(tutor.teach_in_passing(doubt, word).word)} from what you said.")

        def recorded(recording: Recording) -> None:
            self.recording = None
            if not recording.cancelled and len(recording.cards) >= recording.wanted:
                learn_meant(self._session, word, [card.sound for card in recording.cards], again)
            self.changed()

        if word and doubt and len(doubt.sound[0]):
            self._session.change(Step(f"learning {quoted(word)}"), in_passing, again)
        elif word and self._session.microphone_problem:
            self._session.noticed(Notice(self._session.microphone_problem, True))
        elif word:
            self.recording = Recording(self._session, word, False, TAKES_AT_A_TIME, self.changed, recorded)
            self.changed()

    def keep(self, text: str) -> None:
        def kept(file: Path) -> None:
            self._session.noticed(Notice(f"Kept that recording as a test, in {file.parent}."))

        if (draft := self._writing.draft) and self.attempt and not isinstance(sound := self.attempt.said, str):
            self._session.worker.run(lambda: wordtutor.keep_recording(tests_of(draft), sound, text), kept)
