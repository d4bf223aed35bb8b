"""Undo and redo. The steps change hands only in the worker, so an undo follows the change still in hand."""

from __future__ import annotations

import collections
from collections.abc import Callable
from dataclasses import dataclass

from wordtutor import Checkpoint, Tutor

_MOST_STEPS = 100


def nothing() -> None:
    pass


@dataclass(frozen=True)
class Step:
    what: str
    """Such as: deleting take 2."""
    checkpoint: Checkpoint | None = None
    undone: Callable[[], object] = nothing
    redone: Callable[[], object] = nothing
    """What the window must put right besides the vocabulary."""


class History:
    def __init__(self) -> None:
        self.done, self.undone = collections.deque[Step](maxlen=_MOST_STEPS), collections.deque[Step]()

    def add(self, step: Step) -> None:
        self.done.append(step)
        self.undone.clear()

    def revert(self, tutor: Tutor, redo: bool) -> Step | None:
        """Undoes the last step, or redoes the last that was undone. One that fails stays where it was."""
        source, target = (self.undone, self.done) if redo else (self.done, self.undone)
        if not source:
            return None
        step, now = source[-1], None
        if step.checkpoint:
            now = tutor.checkpoint()
            tutor.roll_back(step.checkpoint)
        source.pop()
        target.append(Step(step.what, now, step.undone, step.redone))
        return step
