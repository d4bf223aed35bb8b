"""Listens, and does what an actions file says."""

from __future__ import annotations

import os
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from ..api import Tutor
from ..audio.blocks import Blocks
from ..audio.speaker import play_audio
from ..hearing.listener import Listener
from ..learning.errors import TutorError
from ..results import Detection
from ..vocabulary.locations import as_path
from . import deeds, keys
from .action import Action, quoted
from .file import Actions

# The room's echo and both devices' buffers.
_DEAF_SECONDS = 0.6
_MOST_UNFINISHED = 32


@dataclass(frozen=True)
class Deed:
    state: Literal["done", "failed", "awake", "asleep", "problem"]
    words: tuple[str, ...]
    """What was said; nothing for a problem with the file or the desktop."""
    message: str


class Actor:
    """Feed it from one thread. It follows changes to the file and to the vocabulary."""

    def __init__(
        self,
        tutor: Tutor,
        rate: int,
        path: str | os.PathLike[str],
        tell: Callable[[Deed], object],
        *,
        sensitivity: float = 0.5,
    ) -> None:
        """`tell` may be called from any thread."""
        self._tutor, self._path, self._tell = tutor, as_path(path, "the actions").absolute(), tell
        self._blocks, self.sensitivity = Blocks(rate), sensitivity
        self._stamp, self._actions = self._stamp_now(), Actions.read(self._path)
        self._known: list[str] | None = None
        self._usable: list[Action] = []
        self._listener: Listener | None = None
        self._seconds = self._began = self._deaf_until = 0.0
        self._awake_until = -1.0
        self._unfinished: list[threading.Thread] = []
        self._playing: set[threading.Thread] = set()
        self._last_press: threading.Thread | None = None
        self._follow()

    def feed(self, samples: Any) -> None:
        """Returns at once: each action has a thread of its own."""
        for block in self._blocks.feed(samples):
            self._follow()
            self._seconds += len(block) / self._blocks.rate
            if self._playing:
                self._deaf_until = self._seconds + _DEAF_SECONDS
            if listener := self._listener:
                listener.muted, listener.sensitivity = self._seconds < self._deaf_until, self.sensitivity
                self._obey(listener.feed(block))

    def finish(self) -> None:
        """At the end of the sound: acts on the words in hand, and waits a while for what is unfinished."""
        self._obey(self._listener.flush() if self._listener else [])
        deadline = time.monotonic() + deeds.PATIENCE_SECONDS + 1
        for thread in self._unfinished:
            thread.join(max(0.0, deadline - time.monotonic()))

    def _stamp_now(self) -> object:
        try:
            status = self._path.stat()
        except OSError:
            return None
        return status.st_ino, status.st_mtime_ns, status.st_size

    def _follow(self) -> None:
        if (stamp := self._stamp_now()) != self._stamp:
            self._stamp = stamp
            try:
                self._actions, self._known = Actions.read(self._path), None
            except TutorError as error:
                self._tell(Deed("problem", (), f"{error}. The actions from before are still in use."))
        if (known := self._tutor.words) != self._known:
            self._known = known
            self._listen_for(self._actions, set(known))

    def _listen_for(self, actions: Actions, known: set[str]) -> None:
        guard = [actions.wake_word] * bool(actions.wake_word)
        if untaught := [
            word for word in (*guard, *(w for each in actions.actions for w in each.words)) if word not in known
        ]:
            names = ", ".join(f"“{word}”" for word in dict.fromkeys(untaught))
            self._tell(Deed("problem", (), f"Not taught yet, so their actions wait: {names}."))
        self._usable = [action for action in actions.actions if known.issuperset((*guard, *action.words))]
        if any(action.keys for action in self._usable) and (limit := keys.limits()):
            self._tell(Deed("problem", (), f"{limit[0].upper()}{limit[1:]}."))
        grammar = " | ".join([*(f"({action.grammar})" for action in self._usable), *map(quoted, guard)])
        self._listener = None
        if self._usable:
            self._listener = Listener(self._tutor._recognizer, self._blocks.rate, grammar=grammar, alone=True)
        self._began = self._seconds

    def _obey(self, heard: list[Detection]) -> None:
        for said, actions in self._sentences_in(heard):
            words = tuple(found.word for found in said)
            if words == (self._actions.wake_word,):
                self._awake_until = self._began + said[-1].end + self._actions.wake_seconds
                self._tell(Deed("awake", words, f"Listening for {self._actions.wake_seconds:g} s."))
            elif self._actions.wake_word and self._began + said[0].start > self._awake_until:
                self._tell(Deed("asleep", words, f"Say “{self._actions.wake_word}” first."))
                continue
            for action in actions:
                self._start(action, words)

    def _sentences_in(self, heard: list[Detection]) -> Iterator[tuple[list[Detection], list[Action]]]:
        """The listener gives whole sentences, one after another. The longest reading goes first."""
        while heard:
            words = [found.word for found in heard]
            readings = (
                (count, [action for action in self._usable if action.is_said_by(words[:count])])
                for count in range(len(words), 0, -1)
            )
            count, actions = next((reading for reading in readings if reading[1]), (1, []))
            yield heard[:count], actions
            heard = heard[count:]

    def _start(self, action: Action, words: tuple[str, ...]) -> None:
        self._unfinished = [thread for thread in self._unfinished if thread.is_alive()]
        if len(self._unfinished) >= _MOST_UNFINISHED:
            self._tell(Deed("failed", words, f"{_MOST_UNFINISHED} earlier actions are still unfinished."))
            return
        after = self._last_press if action.keys else None  # presses keep their order
        thread = threading.Thread(target=self._do, args=(action, words, after), name="wordtutor-action", daemon=True)
        self._last_press = thread if action.keys else self._last_press
        if action.play:
            self._playing.add(thread)
            self._deaf_until = self._seconds + _DEAF_SECONDS
        self._unfinished.append(thread)
        thread.start()

    def _do(self, action: Action, words: tuple[str, ...], after: threading.Thread | None) -> None:
        late = Deed("problem", words, f"Its action has not finished after {deeds.PATIENCE_SECONDS:g} s, and goes on.")
        watch = threading.Timer(deeds.PATIENCE_SECONDS, self._tell, [late])
        watch.daemon = True
        if not (action.timeout or action.url or action.play):
            watch.start()
        try:
            if after:
                after.join(deeds.PATIENCE_SECONDS)
            deed = Deed("done", words, self._carried_out(action, words))
        except TutorError as error:
            deed = Deed("failed", words, f"{error}.")
        finally:
            watch.cancel()
            self._playing.discard(threading.current_thread())
        self._tell(deed)

    def _carried_out(self, action: Action, words: Sequence[str]) -> str:
        if action.keys:
            keys.press(action.keys)
            return f"Pressed {action.keys}."
        if action.run:
            deeds.run(action, words, self._path.parent)
            return f"Ran {action.run[0]}."
        if action.url:
            deeds.call(action, words)
            return "Called its web address."
        play_audio(self._path.parent / os.path.expanduser(action.play))  # noqa: PTH111  (pathlib's raises for ~nobody)
        return f"Played {action.play}."
