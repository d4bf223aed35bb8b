"""Lets `os.fork` wait until no other thread is inside the engine.

A child gets every lock as it was, with no thread to release it: SQLite's, numba's, onnxruntime's, and Python's own.
"""

from __future__ import annotations

import functools
import os
import threading
from collections.abc import Callable
from typing import Any, TypeVar

from .errors import TutorError

_Class = TypeVar("_Class", bound=type)
# The other thread may itself be waiting for this one, as in a progress callback.
_PATIENCE_SECONDS = 30.0


class _Gate:
    def __init__(self) -> None:
        self._changed, self._depths = threading.Condition(), dict[int, int]()
        self._forks, self._unsafe = 0, False

    def __enter__(self) -> None:
        me = threading.get_ident()
        with self._changed:
            if self._unsafe:
                raise TutorError("this process was forked while another thread was busy in wordtutor; spawn it instead")
            self._changed.wait_for(lambda: not self._forks or me in self._depths)
            self._depths[me] = self._depths.get(me, 0) + 1

    def __exit__(self, *_: object) -> None:
        me = threading.get_ident()
        with self._changed:
            if depth := self._depths.pop(me) - 1:
                self._depths[me] = depth
            self._changed.notify_all()

    def _is_alone(self) -> bool:
        return self._depths.keys() <= {threading.get_ident()}

    def before_fork(self) -> None:
        with self._changed:
            self._forks += 1
            self._changed.wait_for(self._is_alone, _PATIENCE_SECONDS)

    def in_parent(self) -> None:
        with self._changed:
            self._forks -= 1
            self._changed.notify_all()

    def in_child(self) -> None:
        self._changed, self._forks, self._unsafe = threading.Condition(), 0, self._unsafe or not self._is_alone()


_gate = _Gate()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_gate.before_fork, after_in_parent=_gate.in_parent, after_in_child=_gate.in_child)


def _guarded(method: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(method)
    def guarded(*arguments: Any, **options: Any) -> Any:
        with _gate:
            return method(*arguments, **options)

    return guarded


def fork_safe(kind: _Class) -> _Class:
    """A fork waits for the class's constructors, public methods and properties."""
    for name, member in list(vars(kind).items()):
        if name.startswith("_") and name != "__init__":
            continue
        if isinstance(member, property) and member.fget:
            setattr(kind, name, member.getter(_guarded(member.fget)))
        elif isinstance(member, classmethod):
            setattr(kind, name, classmethod(_guarded(member.__func__)))
        elif callable(member):
            setattr(kind, name, _guarded(member))
    return kind
