"""Learns from a program's answers to commands, on a thread of its own so that hearing goes on."""

from __future__ import annotations

import collections
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

from ..api import Tutor
from ..editing.checkpoints import Checkpoint
from ..learning.errors import TutorError

_MOST_UNDONE = 20


class Answers:
    """They are carried out in the order given."""

    def __init__(self, failed: Callable[[str, Exception], None]) -> None:
        self._failed, self._worker = failed, ThreadPoolExecutor(1, "wordtutor-answers")
        self._before = collections.deque[tuple[Tutor, Checkpoint]](maxlen=_MOST_UNDONE)
        self._last: Future[None] | None = None

    def learn(self, tutor: Tutor, word: str, lesson: Callable[[], None]) -> None:
        def learn() -> None:
            before = tutor.checkpoint()
            lesson()
            self._before.append((tutor, before))

        self._start(word, learn)

    def undo(self, done: Callable[[], None]) -> None:
        def undo() -> None:
            if not self._before:
                raise TutorError("there is no answer to undo, or the vocabulary was changed in another way since")
            tutor, before = self._before.pop()
            tutor.roll_back(before)
            done()

        self._start("", undo)

    def _start(self, word: str, job: Callable[[], None]) -> None:
        def guarded() -> None:
            try:
                job()
            except Exception as error:
                self._failed(word, error)

        self._last = self._worker.submit(guarded)

    def settle(self) -> None:
        """Waits for them all. None can be undone afterwards, since that would also undo whatever comes next."""
        if self._last:
            self._last.exception()
        self._before.clear()
