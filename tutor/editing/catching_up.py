"""Lets hearing go on while many words are relearned, as when the verifier arrives."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Callable, Iterator

from ..learning.errors import TutorError
from ..learning.forking import fork_safe
from ..vocabulary.lexicon import Lexicon

# So many take about a second, which a listener's buffer bridges.
_AT_ONCE = 8
_LOOK_SECONDS = 0.05


class Behind(Exception):
    """The words are being relearned, and this lexicon is to be heard meanwhile."""

    def __init__(self, stand_in: Lexicon) -> None:
        self.stand_in = stand_in


@fork_safe
class CatchingUp:
    def __init__(self, relearn: Callable[[], object]) -> None:
        """`relearn` is called on a thread of its own."""
        self._relearn, self._failed = relearn, False
        self._stand_in: Lexicon | None = None
        self._thread: threading.Thread | None = None

    def locked(self, lock: threading.RLock, may_wait: bool) -> contextlib.AbstractContextManager[object]:
        """The lock that relearning holds. Raises Behind, unless the caller `may_wait`."""
        return lock if may_wait else self._unless_behind(lock)

    @contextlib.contextmanager
    def _unless_behind(self, lock: threading.RLock) -> Iterator[None]:
        while not (stand_in := self._stand_in) and not lock.acquire(timeout=_LOOK_SECONDS):
            pass
        if stand_in:
            raise Behind(stand_in)
        try:
            yield
        finally:
            lock.release()

    @contextlib.contextmanager
    def meanwhile(self, stand_in: Lexicon, words: int, may_wait: bool) -> Iterator[None]:
        """Around the relearning of so many words. After a failure the caller waits too, and so gets the error."""
        if words > _AT_ONCE:
            self._stand_in = stand_in
            if not (may_wait or self._failed):
                self._thread = threading.Thread(target=self.run, name="wordtutor-relearning")
                self._thread.start()
                raise Behind(stand_in)
        try:
            yield
            self._failed = False
        finally:
            self._stand_in = None

    def run(self) -> None:
        try:
            self._relearn()
        except Exception:
            self._failed = True
        finally:
            self._stand_in = None

    def stop_if_exiting(self) -> None:
        """What is saved so far stays, and the next start goes on from there."""
        if threading.current_thread() is self._thread and not threading.main_thread().is_alive():
            raise TutorError("the program is ending")
