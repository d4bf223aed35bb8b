"""Subscriptions, and the worker that keeps slow calls off the window's thread."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Generic, ParamSpec, TypeVar

from wordtutor import TutorError

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

Post = Callable[[Callable[[], None]], None]
"""Runs a function later, on the window's thread. Any thread may call it."""


class Event(Generic[_Arguments]):
    def __init__(self) -> None:
        self._subscribers: list[Callable[_Arguments, object]] = []

    def subscribe(self, subscriber: Callable[_Arguments, object]) -> Callable[[], None]:
        """Returns what ends the subscription."""
        self._subscribers.append(subscriber)
        return lambda: self._subscribers.remove(subscriber)

    def __call__(self, *args: _Arguments.args, **kwargs: _Arguments.kwargs) -> None:
        for subscriber in self._subscribers:
            subscriber(*args, **kwargs)


class Worker:
    """Runs jobs one at a time, in order."""

    def __init__(self, post: Post, report: Callable[[TutorError], None]) -> None:
        self.post, self._report = post, report
        self._executor = ThreadPoolExecutor(1, "wordtutor-worker")
        self.pending = 0
        self._closed = False

    def run(
        self,
        job: Callable[[], _Result],
        done: Callable[[_Result], object] = lambda result: None,
        failed: Callable[[TutorError], object] | None = None,
    ) -> None:
        """`done` or `failed` is then called on the window's thread. By default a failure is shown to the user."""

        def work() -> None:
            try:
                result = job()
            except Exception as error:  # the window must never be left waiting
                problem = TutorError.of(error)
                self.post(lambda: finish(lambda: (failed or self._report)(problem)))
            else:
                self.post(lambda: finish(lambda: done(result)))

        def finish(callback: Callable[[], object]) -> None:
            self.pending -= 1
            if not self._closed:
                callback()

        if not self._closed:
            self.pending += 1
            self._executor.submit(work)

    def close(self) -> None:
        """Waits for the jobs in hand, so that what they change is saved."""
        self._closed = True
        self._executor.shutdown()
