"""Whole vocabularies: copies, folders of recordings, and the demo."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

import platformdirs

import wordtutor
from wordtutor import Tutor

from .history import Step
from .session import Session
from .wording import Notice, counted, quoted

_NAMED_PROBLEMS = 3


class Library:
    def __init__(self, session: Session) -> None:
        self._session = session
        # Kept between runs, so that a word taught there by mistake is not lost.
        self._demo = platformdirs.user_state_path("wordtutor") / "demo.vocab"
        self.own: Path | None = None
        """The user's vocabulary, also while the demo is open."""
        session.opened.subscribe(self._opened)

    @property
    def in_demo(self) -> bool:
        return bool(self._session.tutor and self._session.tutor.path == self._demo)

    def _opened(self) -> None:
        if self._session.tutor and not self.in_demo:
            self.own = self._session.tutor.path

    def open_demo(self, then: Callable[[], None]) -> None:
        def fill() -> None:
            with Tutor.open(self._demo, verifier=self._session.verifier) as tutor:
                for word, takes in wordtutor.demo_takes().items():
                    if word not in tutor.words:
                        tutor.teach(word, takes)

        self._session.noticed(Notice("Learning the demo words…", topic="demo"))
        self._session.worker.run(fill, lambda _: self._session.open(self._demo, then))

    def leave_demo(self, then: Callable[[], None]) -> None:
        self._session.open(self.own or wordtutor.default_vocabulary(), then)

    def save_copy(self, path: Path) -> None:
        saved = Notice(f"Saved a copy as {path}.")
        self._session.with_tutor(lambda tutor: tutor.save_copy(path), lambda _: self._session.noticed(saved))

    def export_to(self, folder: Path) -> None:
        session, done = self._session, Notice(f"Exported the recordings to {folder}.")
        session.with_tutor(lambda tutor: wordtutor.export_recordings(tutor, folder), lambda _: session.noticed(done))

    def import_from(self, folder: Path) -> None:
        def teach(tutor: Tutor) -> Notice:
            done = wordtutor.import_recordings(
                tutor,
                folder,
                progress=lambda word, share: self._say_later(f"Learning {quoted(word)}, {share:.0%} done…"),
            )
            problems = [f"Skipped {quoted(word)}: {problem}." for word, problem in done.problems.items()]
            learned, unnamed = f"Learned {counted(len(done.taught), 'word')}.", problems[_NAMED_PROBLEMS:]
            if done.unchanged:
                learned += f" I had all the takes of {len(done.unchanged)} already."
            more = [f"And {len(unnamed)} more."] if unnamed else []
            return Notice(" ".join([learned, *problems[:_NAMED_PROBLEMS], *more]), bool(problems))

        self._session.change(Step(f"importing {folder.name}"), teach)

    def _say_later(self, text: str) -> None:
        self._session.worker.post(lambda: self._session.noticed(Notice(text)))
