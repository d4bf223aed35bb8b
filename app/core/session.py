"""The open vocabulary, and every change to it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import wordtutor
from wordtutor import Health, IgnoredSound, InputDevice, Spelling, TakeCutter, TeachReport, Tutor, TutorError

from .events import Event, Post, Worker
from .history import History, Step, nothing
from .sound import Sound, SoundSystem
from .wording import Notice, as_sentence, quoted, tidied

MICROPHONE = "microphone"
"""The topic of notices that end when it works again."""


class _Contents(NamedTuple):
    reports: dict[str, TeachReport]
    adaptations: list[int]
    ignored: list[IgnoredSound]
    groups: dict[str, list[str]]
    spellings: dict[str, Spelling]
    language: str
    sensitivities: dict[str, float]
    verifier: bool

    @staticmethod
    def of(tutor: Tutor) -> _Contents:
        words = tutor.words
        reports, adaptations = {word: tutor.report(word) for word in words}, list(map(tutor.adaptations, words))
        others = tutor.ignored, tutor.groups, tutor.spellings, tutor.language, tutor.sensitivities, tutor.verifier
        return _Contents(reports, adaptations, *others)


@dataclass(frozen=True)
class WordDetails:
    report: TeachReport
    takes: list[Sound]
    adaptations: int
    confusions: list[str]

    @staticmethod
    def of(tutor: Tutor, word: str) -> WordDetails:
        return WordDetails(tutor.report(word), tutor.takes(word), tutor.adaptations(word), tutor.confusions(word))

    @property
    def used(self) -> list[int]:
        """The takes that are in the model."""
        return [at for at in range(len(self.takes)) if at not in self.report.left_out]


class Session:
    def __init__(self, post: Post, verifier: bool | Path | None = None) -> None:
        self.verifier = verifier
        """As for `Tutor`."""
        self.worker, self.sound = Worker(post, self.report), SoundSystem(post, self.report)
        self.tutor: Tutor | None = None
        self.reports: dict[str, TeachReport] = {}
        """By word, in the order taught."""
        self.ignored: list[IgnoredSound] = []
        self.groups: dict[str, list[str]] = {}
        self.spellings: dict[str, Spelling] = {}
        self.language = "en"
        self.languages: dict[str, str] = {}
        """Those that words can be typed in, by code."""
        self.typing_problem = ""
        self.health: dict[str, Health] = {}
        self.microphones: list[InputDevice] | None = None
        self.microphone_problem = ""
        self.sensitivity = 0.5
        self.sensitivities: dict[str, float] = {}
        """Of the words that have their own."""
        self.history = History()
        self._contents: _Contents | None = None
        self.opened: Event[[]] = Event()
        self.words_changed: Event[[]] = Event()
        self.renamed: Event[[str]] = Event()
        self.health_changed: Event[[str]] = Event()
        self.microphones_changed: Event[[]] = Event()
        self.languages_changed: Event[[]] = Event()
        self.sensitivity_changed: Event[[]] = Event()
        self.noticed: Event[[Notice]] = Event()
        self.withdrawn: Event[[str]] = Event()
        self.sound.lost_sound.subscribe(
            lambda: self.noticed(Notice("Some sound was lost because the computer was busy.", True))
        )
        self.sound.failed.subscribe(lambda error: self.noticed(Notice(as_sentence(error), True, topic=MICROPHONE)))
        self.sound.started.subscribe(lambda: self.withdrawn(MICROPHONE))

    @property
    def has_the_verifier(self) -> bool:
        return bool(self._contents and self._contents.verifier)

    def report(self, error: TutorError) -> None:
        self.noticed(Notice(as_sentence(error), is_problem=True))

    def start(self, path: Path) -> None:
        self.open(path)
        self.find_microphones()
        self.find_languages()
        self.worker.run(
            lambda: _warm_up(self.verifier), lambda _: self.sound.set_ready(), lambda error: self.sound.set_ready()
        )

    def spelling_of(self, name: str) -> str:
        """The taught word that differs from this name only in case, or else the name."""
        alike = (word for word in self.reports if word.casefold() == name.casefold())
        return name if name in self.reports else next(alike, name)

    def set_sensitivity(self, sensitivity: float) -> None:
        self.sensitivity = sensitivity
        self.sensitivity_changed()

    def set_microphone(self, name: str | None) -> None:
        self.sound.stop_listening()
        self.sound.device = name
        self.withdrawn(MICROPHONE)
        self.microphones_changed()

    def look_around(self) -> None:
        """For what others have taught, and for a microphone or a synthesiser while there is none."""
        if not self.worker.pending:
            self.refresh()
            if self.microphone_problem:
                self.find_microphones()
            if self.typing_problem:
                self.find_languages()

    def find_languages(self) -> None:
        def found(languages: dict[str, str], problem: str = "") -> None:
            if (languages, problem) != (self.languages, self.typing_problem):
                self.languages, self.typing_problem = languages, problem
                self.languages_changed()

        self.worker.run(wordtutor.typing_languages, found, lambda error: found({}, as_sentence(error)))

    def find_microphones(self) -> None:
        self.worker.run(
            wordtutor.input_devices,
            self._found_microphones,
            lambda error: self._found_microphones([], as_sentence(error)),
        )

    def _found_microphones(self, devices: list[InputDevice], problem: str = "") -> None:
        if devices and devices != self.microphones:
            self.withdrawn(MICROPHONE)
        self.microphones = devices
        self.microphone_problem = (
            "" if devices else problem or "No microphone was found. You can still open or drop audio files."
        )
        if self.sound.device not in [device.name for device in devices]:
            self.sound.device = None
        self.microphones_changed()

    def open(self, path: Path, then: Callable[[], None] = nothing) -> None:
        """If it fails, the vocabulary that was open stays open."""

        def opened(tutor: Tutor) -> None:
            if self.tutor:  # whoever listens before the first one is waiting for it
                self.sound.stop_listening()
            self.tutor, self.history, self.reports, self.health = tutor, History(), {}, {}
            self.ignored, self.groups, self.spellings, self.sensitivities, self._contents = [], {}, {}, {}, None
            self.opened()
            self.words_changed()
            self.refresh()
            then()

        self.worker.run(lambda: Tutor.open(path.expanduser().absolute(), verifier=self.verifier), opened)

    def with_tutor(
        self,
        job: Callable[[Tutor], Any],
        done: Callable[[Any], object],
        failed: Callable[[TutorError], object] | None = None,
    ) -> None:
        """Run `job` in the worker. `done` is skipped if another vocabulary has been opened meanwhile."""
        if tutor := self.tutor:
            self.worker.run(lambda: job(tutor), lambda result: tutor is self.tutor and done(result), failed)
        else:
            (failed or self.report)(TutorError("no vocabulary is open yet; use File ▸ New or File ▸ Open"))

    def change(
        self,
        step: Step,
        job: Callable[[Tutor], Notice | None],
        done: Callable[[], object] = nothing,
        failed: Callable[[TutorError], object] | None = None,
    ) -> None:
        """`job` says what it changed, or returns None if that was nothing. If it fails, none of it stays."""
        history = self.history

        def run(tutor: Tutor) -> Notice | None:
            before = tutor.checkpoint()
            try:
                notice = job(tutor)
            except Exception:
                tutor.roll_back(before)
                raise
            if notice:
                history.add(replace(step, checkpoint=before))
            return notice

        def finished(notice: Notice | None) -> None:
            if notice:
                self.noticed(replace(notice, offer=("Undo", self.undo)))
            done()

        self.with_tutor(run, finished, failed)
        self.refresh()

    def record_step(self, step: Step, text: str) -> None:
        """For a change that is in the window alone."""
        history = self.history
        self.worker.run(lambda: history.add(step), lambda _: self.noticed(Notice(text, offer=("Undo", self.undo))))

    def undo(self) -> None:
        self._revert(redo=False)

    def redo(self) -> None:
        self._revert(redo=True)

    def _revert(self, redo: bool) -> None:
        history = self.history

        def reverted(step: Step | None) -> None:
            if step is None:
                self.noticed(Notice(f"There is nothing to {'redo' if redo else 'undo'}."))
            elif redo:
                step.redone()
                self.noticed(Notice(f"Redid {step.what}.", offer=("Undo", self.undo)))
            else:
                step.undone()
                self.noticed(Notice(f"Undid {step.what}.", offer=("Redo", self.redo)))

        self.with_tutor(lambda tutor: history.revert(tutor, redo), reverted)
        self.refresh()

    def refresh(self) -> None:
        """Also picks up what a robot or another window has taught."""

        def show(found: _Contents) -> None:
            if found != self._contents:
                unchanged = [word for word, report in found.reports.items() if report == self.reports.get(word)]
                self.health, self._contents = (
                    {word: self.health[word] for word in unchanged if word in self.health},
                    found,
                )
                self.reports, self.ignored, self.groups = found.reports, found.ignored, found.groups
                self.spellings, self.language, self.sensitivities = found.spellings, found.language, found.sensitivities
                self.words_changed()
                self._check(self.reports, sorted(self.reports, key=lambda word: word not in self.health))

        if self.tutor:
            self.with_tutor(_Contents.of, show)

    def _check(self, reports: dict[str, TeachReport], waiting: list[str]) -> None:
        """A word to a job, so that the user's own jobs get in between."""
        if not waiting or reports is not self.reports:
            return

        def checked(health: Health) -> None:
            self.health[health.word] = health
            self.health_changed(health.word)
            self._check(reports, waiting[:-1])

        self.with_tutor(lambda tutor: tutor.check(waiting[-1]), checked, lambda _: self._check(reports, waiting[:-1]))

    def details(self, word: str, done: Callable[[WordDetails], object]) -> None:
        """`done` is skipped if the word is forgotten or renamed while this waits."""
        self.with_tutor(
            lambda tutor: word in tutor.words and WordDetails.of(tutor, word), lambda found: found and done(found)
        )

    def rename(self, word: str, name: str) -> None:
        def job(tutor: Tutor) -> Notice:
            tutor.rename(word, name)
            return Notice(f"Renamed {quoted(word)} to {quoted(name)}.")

        self.change(Step(f"renaming {quoted(word)}"), job, lambda: self.renamed(tidied(name)))

    def forget(self, word: str) -> None:
        def job(tutor: Tutor) -> Notice | None:
            if word not in tutor.words:  # a second press
                return None
            tutor.forget(word)
            return Notice(f"Forgot {quoted(word)}.")

        self.change(Step(f"forgetting {quoted(word)}"), job)

    def reset_adaptation(self, word: str) -> None:
        def job(tutor: Tutor) -> Notice:
            tutor.reset_adaptation(word)
            return Notice(f"{quoted(word)} is as its takes taught it again.")

        self.change(Step(f"resetting {quoted(word)}"), job)

    def close(self) -> None:
        self.sound.close()
        self.worker.close()
        if self.tutor:
            self.tutor.close()


def _warm_up(verifier: bool | Path | None) -> None:
    """Loads the compiled code, or on the very first run compiles it, before the microphone's thread needs it."""
    tutor = Tutor(verifier=verifier)
    for word, takes in list(wordtutor.demo_takes().items())[:2]:
        tutor.teach(word, takes[:2])
        tutor.recognize(takes[2])
    samples, rate = wordtutor.read_audio(takes[2])
    tutor.transcribe((samples, rate), sensitivity=0.5)
    for ear in (TakeCutter(rate), tutor.listener(rate)):
        ear.feed(np.pad(samples, rate // 2))
