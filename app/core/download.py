"""Offers the verifier where it is missing, and fetches it while the window stays in use."""

from __future__ import annotations

import threading

import wordtutor
from wordtutor import Cancelled, TutorError

from .events import Event, Worker
from .session import Session
from .wording import Notice


class Download:
    def __init__(self, session: Session, declined: bool) -> None:
        self._session, self._declined, self._cancel = session, declined, threading.Event()
        self._worker = Worker(session.worker.post, session.report)
        self._lacking = False
        self.share: float | None = None
        """How much has come, while it is being fetched."""
        self.changed: Event[[]] = Event()
        session.opened.subscribe(self._opened)

    @property
    def offered(self) -> bool:
        return self._lacking and not self._declined

    def _opened(self) -> None:
        def found(lacking: bool) -> None:
            self._lacking = lacking and self._session.verifier is None
            self.changed()

        self._session.with_tutor(lambda tutor: tutor.front_end == "embedding" and not tutor.verifier, found)

    def offer(self) -> None:
        self._declined = False
        self.changed()
        if not self._lacking:
            self._session.with_tutor(lambda tutor: tutor.verifier, self._explain)

    def _explain(self, in_use: bool) -> None:
        reason = (
            "wordtutor was started without it" if self._session.verifier is False else "this vocabulary cannot use it"
        )
        self._session.noticed(Notice("The verifier is in use." if in_use else f"The verifier is off: {reason}."))

    def decline(self) -> None:
        self._declined = True
        self.changed()

    def start(self) -> None:
        def progress(stage: str, share: float) -> None:
            self._worker.post(lambda: self._show(share if stage == "download" else 1.0))

        if self.share is None:
            self._cancel.clear()
            self._show(0.0)
            self._worker.run(
                lambda: wordtutor.download_verifier(progress=progress, cancel=self._cancel), self._done, self._failed
            )

    def cancel(self) -> None:
        self._cancel.set()

    def close(self) -> None:
        self.cancel()
        self._worker.close()

    def _show(self, share: float | None) -> None:
        self.share = share
        self.changed()

    def _done(self, _: object) -> None:
        self._lacking = False
        self._show(None)
        self._session.with_tutor(lambda tutor: tutor.verifier, self._explain)

    def _failed(self, error: TutorError) -> None:
        self._show(None)
        if not isinstance(error, Cancelled):
            self._session.report(error)
