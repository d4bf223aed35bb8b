"""Tests the commands, on a thread of its own since that may take a minute."""

from __future__ import annotations

import functools
import threading
from pathlib import Path

import wordtutor
from wordtutor import Cancelled, CommandSet, Trial, TutorError

from ..core.events import Event, Worker
from ..core.session import Session
from .trying import tests_of
from .writing import Draft, Writing


class Testing:
    def __init__(self, session: Session, writing: Writing) -> None:
        self._session, self._writing = session, writing
        self._worker, self._cancel = Worker(session.worker.post, session.report), threading.Event()
        self.progress: tuple[str, float] | None = None
        self.trials: list[Trial] | None = None
        self.changed: Event[[]] = Event()
        writing.opened.subscribe(lambda _: self._show(None))

    @property
    def kept(self) -> Path | None:
        """The folder of the recordings that were kept as tests, if there are any."""
        folder = self._writing.draft and tests_of(self._writing.draft)
        return folder if folder and folder.is_dir() else None

    def run(self, folder: Path | None = None) -> None:
        """With no folder, in synthetic voices."""
        test = functools.partial(wordtutor.score_recordings, folder=folder) if folder else wordtutor.find_confusions

        def begin(_: Draft, commands: CommandSet) -> None:
            if (tutor := self._session.tutor) and not self.progress:
                self._cancel.clear()
                self._advance("", 0.0)
                options = {"sensitivity": self._session.sensitivity, "progress": told, "cancel": self._cancel}
                self._worker.run(lambda: test(tutor, commands, **options), self._show, failed)  # type: ignore[arg-type]

        def told(text: str, share: float) -> None:
            self._worker.post(lambda: self._advance(text, share))

        def failed(error: TutorError) -> None:
            self._show(None)
            if not isinstance(error, Cancelled):
                self._session.report(error)

        self._writing.with_commands(begin)

    def _advance(self, text: str, share: float) -> None:
        self.progress, self.trials = (text, share), None
        self.changed()

    def _show(self, trials: list[Trial] | None) -> None:
        self.progress, self.trials = None, trials
        self.changed()

    def stop(self) -> None:
        self._cancel.set()

    def close(self) -> None:
        self.stop()
        self._worker.close()
