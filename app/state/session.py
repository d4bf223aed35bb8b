"""The open vocabulary, and everything done to it as a whole."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import wordtutor
from wordtutor import Forgotten, InputDevice, TeachReport, Tutor, TutorError

from .events import Event, Post, Worker
from .sound import Sound, SoundSystem


@dataclass(frozen=True)
class Notice:
    text: str
    is_problem: bool = False
    can_undo: bool = False


@dataclass(frozen=True)
class WordDetails:
    report: TeachReport
    takes: list[Sound]
    adaptations: int

    @property
    def used(self) -> list[int]:
        """The takes that are in the model."""
        return [at for at in range(len(self.takes)) if at not in self.report.left_out]


def quoted(name: str) -> str:
    """Isolated, so that a right-to-left name does not reorder the sentence around it."""
    return f"“\u2068{name}\u2069”"


def counted(number: int, thing: str) -> str:
    return f"{number} {thing}{'' if number == 1 else 's'}"


def as_sentence(error: TutorError) -> str:
    text = str(error)
    first = text.split(" ", 1)[0]
    return (text[0].upper() + text[1:] if first.isalpha() else text) + ("" if text[-1] in ".?" else ".")


class Session:
    def __init__(self, post: Post) -> None:
        self.worker, self.sound = Worker(post, self.report), SoundSystem(post, self.report)
        self.tutor: Tutor | None = None
        self.reports: dict[str, TeachReport] = {}
        """By word, in the order taught."""
        self.confusions: dict[str, list[str]] = {}
        self.microphones: list[InputDevice] | None = None
        self.microphone_problem = ""
        self._forgotten: list[tuple[str, Forgotten]] = []
        self.opened: Event[[]] = Event()
        self.words_changed: Event[[]] = Event()
        self.renamed: Event[[str, str]] = Event()
        self.confusions_changed: Event[[str]] = Event()
        self.microphones_changed: Event[[]] = Event()
        self.noticed: Event[[Notice]] = Event()
        self.sound.lost_sound.subscribe(
            lambda: self.noticed(Notice("Some sound was lost because the computer was busy.", True))
        )

    def report(self, error: TutorError) -> None:
        self.noticed(Notice(as_sentence(error), is_problem=True))

    def start(self, path: Path) -> None:
        self.open(path)
        self.find_microphones()
        self.worker.run(_warm_up)

    def find_microphones(self) -> None:
        self.worker.run(
            wordtutor.input_devices,
            self._found_microphones,
            lambda error: self._found_microphones([], as_sentence(error)),
        )

    def _found_microphones(self, devices: list[InputDevice], problem: str = "") -> None:
        self.microphones = devices
        self.microphone_problem = (
            "" if devices else problem or "No microphone was found. You can still open or drop audio files."
        )
        if self.sound.device not in [device.name for device in devices]:
            self.sound.device = None
        self.microphones_changed()

    def open(self, path: Path) -> None:
        """If it fails, the vocabulary that was open stays open."""

        def opened(tutor: Tutor) -> None:
            self.sound.stop_listening()
            self.tutor, self._forgotten, self.reports = tutor, [], {}
            self.opened()
            self.words_changed()
            self.refresh()

        self.worker.run(lambda: Tutor.open(path), opened)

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

    def change(self, job: Callable[[Tutor], Any], done: Callable[[Any], object] = lambda result: None) -> None:
        self.with_tutor(job, done)
        self.refresh()

    def refresh(self) -> None:
        """Also picks up what a robot or another window has taught."""

        def show(reports: dict[str, TeachReport]) -> None:
            if reports != self.reports:
                self.reports = reports
                self.words_changed()
                self._find_confusions(reports, list(reports))

        if self.tutor:
            self.with_tutor(lambda tutor: {word: tutor.report(word) for word in tutor.words}, show)

    def _find_confusions(self, reports: dict[str, TeachReport], waiting: list[str]) -> None:
        """A word to a job, so that the user's own jobs get in between."""
        if not waiting or reports is not self.reports:
            return
        word = waiting.pop()

        def found(others: list[str]) -> None:
            self.confusions[word] = others
            self.confusions_changed(word)
            self._find_confusions(reports, waiting)

        self.with_tutor(lambda tutor: tutor.confusions(word), found, lambda error: found([]))

    def details(self, word: str, done: Callable[[WordDetails], object]) -> None:
        def failed(error: TutorError) -> None:
            if "has not been taught" not in str(error):  # it was forgotten or renamed while this waited
                self.report(error)

        self.with_tutor(
            lambda tutor: WordDetails(tutor.report(word), tutor.takes(word), tutor.adaptations(word)), done, failed
        )

    def rename(self, word: str, name: str) -> None:
        self.change(lambda tutor: tutor.rename(word, name), lambda _: self.renamed(word, name))

    def forget(self, word: str) -> None:
        def forgot(forgotten: Forgotten) -> None:
            self._forgotten.append((word, forgotten))
            self.noticed(Notice(f"Forgot {quoted(word)}.", can_undo=True))

        self.change(lambda tutor: tutor.forget(word), forgot)

    @property
    def can_undo(self) -> bool:
        return bool(self._forgotten)

    def undo(self) -> None:
        if not self._forgotten:
            return
        word, forgotten = entry = self._forgotten.pop()

        def failed(error: TutorError) -> None:
            self._forgotten.append(entry)
            self.report(error)

        self.with_tutor(
            lambda tutor: tutor.restore(forgotten), lambda _: self.noticed(Notice(f"{quoted(word)} is back.")), failed
        )
        self.refresh()

    def save_copy(self, path: Path) -> None:
        self.with_tutor(lambda tutor: tutor.save_copy(path), lambda _: self.noticed(Notice(f"Saved a copy as {path}.")))

    def export_to(self, folder: Path) -> None:
        done = Notice(f"Exported the recordings to {folder}.")
        self.with_tutor(lambda tutor: wordtutor.export_recordings(tutor, folder), lambda _: self.noticed(done))

    def import_from(self, folder: Path) -> None:
        self._teach_all(lambda tutor: wordtutor.recordings_in(folder))

    def teach_demo(self) -> None:
        self._teach_all(
            lambda tutor: {word: takes for word, takes in wordtutor.demo_takes().items() if word not in tutor.words}
        )

    def _teach_all(self, find: Callable[[Tutor], dict[str, list[Path]]]) -> None:
        def teach(tutor: Tutor) -> Notice:
            words, problems = find(tutor), []
            for number, (word, takes) in enumerate(words.items(), 1):
                self._say_later(f"Learning {quoted(word)}, {number} of {len(words)}…")
                try:
                    tutor.teach(word, takes)
                except TutorError as error:
                    problems.append(f"Skipped {quoted(word)}: {error}.")
            more = [f"And {len(problems) - 3} more."] if len(problems) > 3 else []
            return Notice(
                " ".join([f"Learned {counted(len(words) - len(problems), 'word')}.", *problems[:3], *more]),
                bool(problems),
            )

        self.change(teach, self.noticed)

    def _say_later(self, text: str) -> None:
        self.worker.post(lambda: self.noticed(Notice(text)))

    def close(self) -> None:
        self.sound.close()
        self.worker.close()
        if self.tutor:
            self.tutor.close()


def _warm_up() -> None:
    """Loads the compiled code, or on the very first run compiles it, before the user needs it."""
    tutor = Tutor()
    for word, takes in list(wordtutor.demo_takes().items())[:2]:
        tutor.teach(word, takes[:2])
        tutor.recognize(takes[2])
