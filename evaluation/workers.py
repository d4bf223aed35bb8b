"""Runs jobs on this machine or on a Dask cluster, with a progress bar."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from typing import Any, Protocol

from joblib import Parallel, delayed
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress
from threadpoolctl import threadpool_limits

from ..learning.errors import TutorError


class Job(Protocol):
    def compute(self) -> None:
        """Leaves its result in a file."""


def _compute(job: Job) -> None:
    with threadpool_limits(1):  # the same sums in the same order on every worker
        job.compute()


class Workers:
    def __init__(self, jobs: int, scheduler: str | None) -> None:
        self._jobs, self._scheduler = jobs, scheduler
        self._console = Console(stderr=True, markup=False, highlight=False)

    def run(self, title: str, jobs: Sequence[Job], done_before: int) -> None:
        self._console.print(f"{title}: {len(jobs)} to do, {done_before} already done.")
        if not jobs:
            return
        columns = *Progress.get_default_columns(), MofNCompleteColumn()
        with Progress(*columns, console=self._console, disable=not self._console.is_terminal) as bar:
            finished = bar.track(self._finished(jobs), len(jobs), description=title)
            for count, _ in enumerate(finished, 1):
                if bar.disable and count * 10 // len(jobs) > (count - 1) * 10 // len(jobs):
                    self._console.print(f"{title}: {count} of {len(jobs)}")

    def _finished(self, jobs: Sequence[Job]) -> Iterator[Any]:
        if self._scheduler is None:
            yield from Parallel(self._jobs, return_as="generator_unordered")(delayed(_compute)(job) for job in jobs)
            return
        with contextlib.closing(self._client()) as client:
            from distributed import as_completed

            for future in as_completed(client.map(_compute, jobs, pure=False)):
                yield future.result()

    def _client(self) -> Any:
        try:
            from distributed import Client
        except ImportError as error:
            raise TutorError("--scheduler needs the dask extra: pip install 'dask[distributed]'") from error
        try:
            return Client(self._scheduler, timeout=10)
        except (OSError, ValueError) as error:
            raise TutorError(f"cannot reach the Dask scheduler {self._scheduler}: {error}") from error
