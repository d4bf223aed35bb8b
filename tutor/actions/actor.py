"""Listens, and does what an actions file says."""

from __future__ import annotations

import os
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from ..api import Tutor
from ..audio.blocks import Blocks
from ..audio.speaker import play_audio
from ..commands.endpointing import Endpointing
from ..commands.intents import Intents
from ..commands.judging import Judgement
from ..commands.listener import PAUSE_SECONDS
from ..commands.stream import CommandStream, Event, Waking
from ..hearing.segment import SEGMENTING
from ..learning.errors import TutorError
from ..results import Command
from ..vocabulary.lexicon import Lexicon
from ..vocabulary.locations import as_path, stamp_of
from ..vocabulary.templates import quoted
from . import keyboards, programs, webhooks
from .action import Action
from .chords import chords_in
from .file import Actions

# The room's echo and both devices' buffers.
_DEAF_SECONDS = 0.6
_MOST_UNFINISHED = 32
"""Of one action."""
PATIENCE_SECONDS = 10.0
# A key is pressed as soon as a lone word would be heard, and a sentence may be finished after a long think.
_ENDPOINTING = Endpointing(SEGMENTING.pause, PAUSE_SECONDS, SEGMENTING.sentence_pause, SEGMENTING.sentence_pause)
_CONFIRMING_SECONDS = 5.0


@dataclass(frozen=True)
class Deed:
    state: Literal["done", "failed", "awake", "asleep", "asking", "cancelled", "unclear", "problem"]
    words: tuple[str, ...]
    """What was said; nothing for a problem with the file or the desktop."""
    message: str


class _Order(NamedTuple):
    action: Action
    words: tuple[str, ...]
    slots: dict[str, str]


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
        why: bool = False,
    ) -> None:
        """`tell` may be called from any thread. With `why`, it is also told of taught words that made no command."""
        self._tutor, self._path, self._tell = tutor, as_path(path, "the actions").absolute(), tell
        self._blocks, self.sensitivity, self._why = Blocks(rate), sensitivity, why
        self._stamp, self._actions = stamp_of(self._path), Actions.read(self._path)
        self._known: object = None
        self._usable: dict[str, Action] = {}
        """By the name of its intent."""
        self._listener: CommandStream | None = None
        self._seconds = self._deaf_until = 0.0
        self._unconfirmed: list[_Order] = []
        self._confirm_by = 0.0
        self._unfinished: dict[threading.Thread, Action] = {}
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
                self._obey(listener.events(block))
                if listener.judged_until > self._confirm_by:
                    self._cancel()

    def finish(self) -> None:
        """At the end of the sound: acts on the words in hand, and waits a while for what is unfinished."""
        self._obey(self._listener.last_events() if self._listener else [])
        self._cancel()
        ended = time.monotonic()
        for thread, action in self._unfinished.items():
            deadline = ended + max(action.timeout or 0, PATIENCE_SECONDS) + 1
            thread.join(max(0.0, deadline - time.monotonic()))

    def _follow(self) -> None:
        lexicon = self._tutor._editor.current()
        known, stamp = (lexicon.by_name.keys(), lexicon.members), stamp_of(self._path)
        edited, retaught, self._stamp, self._known = stamp != self._stamp, known != self._known, stamp, known
        try:
            if edited and stamp is None:
                raise TutorError(f"{self._path} is gone")
            if edited:
                self._listen_for(actions := Actions.read(self._path), lexicon)
                self._actions, retaught = actions, False
        except TutorError as error:
            self._keep_the_old(error)
        try:
            if retaught:
                self._listen_for(self._actions, lexicon)
        except TutorError as error:
            self._keep_the_old(error)

    def _keep_the_old(self, error: TutorError) -> None:
        self._tell(Deed("problem", (), f"{error}. The actions from before are still in use."))

    def _listen_for(self, actions: Actions, lexicon: Lexicon) -> None:
        def lacking(action: Action) -> list[str]:
            words = [f"“{word}”" for word in (actions.wake_word, *action.words) if word and word not in lexicon.ways]
            groups = (f"{{{group}}}" for group in action.groups if not lexicon.members.get(group))
            return [*words, *(group for group in groups if group not in lexicon.ways)]

        if untaught := dict.fromkeys(name for action in actions.actions for name in lacking(action)):
            self._tell(Deed("problem", (), f"Not taught yet, so their actions wait: {', '.join(untaught)}."))
        usable = {f"action {at}": action for at, action in enumerate(actions.actions, 1) if not lacking(action)}
        if any(action.keys or action.text for action in usable.values()) and (limit := keyboards.limits()):
            self._tell(Deed("problem", (), f"{limit[0].upper()}{limit[1:]}."))
        if not usable:
            self._listener, self._usable = None, {}
            self._cancel_the_unusable()
            return
        templates = {name: action.grammar for name, action in usable.items()}
        templates |= {f"confirming {each.confirm}": quoted(each.confirm) for each in usable.values() if each.confirm}
        always = [name for name, action in usable.items() if action.always]
        intents, self._usable = Intents.of(lexicon, templates, always, actions.wake_word or None), usable
        self._cancel_the_unusable()
        recognizer, rate, seconds = self._tutor._recognizer, self._blocks.rate, actions.wake_seconds
        self._listener = self._listener or CommandStream(recognizer, rate, intents, seconds, _ENDPOINTING)
        self._listener.use(intents, seconds)
        self._listener.several = usable.keys()  # a confirmation stands alone, or "yes no" could pass for two of them

    def _obey(self, events: list[Event]) -> None:
        for event in events:
            if isinstance(event, Waking):
                awake = f"Listening for {self._actions.wake_seconds:g} s."
                self._tell(Deed("awake", (self._actions.wake_word,), awake))
            elif not self._confirmed_by(event.command):
                self._act_on(event)

    def _act_on(self, judgement: Judgement) -> None:
        command = judgement.command
        if command.cause == "asleep" or (self._why and command.words and not command.intent):
            self._tell(Deed("asleep" if command.cause == "asleep" else "unclear", command.words, str(command.reason)))
        for intent, slots in judgement.meanings:
            if (action := self._usable.get(intent)) and not action.confirm:
                self._start(_Order(action, command.words, slots))
            elif action and self._listener:
                self._unconfirmed.append(_Order(action, command.words, slots))
                self._confirm_by = command.end + _CONFIRMING_SECONDS
                self._listener.stay_awake(self._confirm_by)
                self._tell(Deed("asking", command.words, f"Say “{action.confirm}” to confirm."))

    def _confirmed_by(self, command: Command) -> bool:
        """Only the very next thing that is said can confirm."""
        in_time = command.intent and command.start <= self._confirm_by
        confirmed = [order for order in self._unconfirmed if in_time and command.words == (order.action.confirm,)]
        self._unconfirmed = [order for order in self._unconfirmed if order not in confirmed]
        self._cancel()
        for order in confirmed:
            self._start(order)
        return bool(confirmed)

    def _cancel(self) -> None:
        unconfirmed, self._unconfirmed = self._unconfirmed, []
        for order in unconfirmed:
            self._tell(Deed("cancelled", order.words, "It was not confirmed."))

    def _cancel_the_unusable(self) -> None:
        for order in [order for order in self._unconfirmed if order.action not in self._usable.values()]:
            self._unconfirmed.remove(order)
            self._tell(Deed("cancelled", order.words, "Its action was changed or removed before it was confirmed."))

    def _start(self, order: _Order) -> None:
        action, words, _ = order
        self._unfinished = {thread: its for thread, its in self._unfinished.items() if thread.is_alive()}
        if list(self._unfinished.values()).count(action) >= _MOST_UNFINISHED:
            self._tell(Deed("failed", words, f"{_MOST_UNFINISHED} earlier runs of this action are still unfinished."))
            return
        presses = bool(action.keys or action.text)
        # Presses keep their order, and Python waits for them before it exits, so that no key stays down.
        arguments = order, self._last_press if presses else None
        thread = threading.Thread(target=self._do, args=arguments, name="wordtutor-action", daemon=not presses)
        self._last_press = thread if presses else self._last_press
        if action.play:
            self._playing.add(thread)
            self._deaf_until = self._seconds + _DEAF_SECONDS
        self._unfinished[thread] = action
        thread.start()

    def _do(self, order: _Order, after: threading.Thread | None) -> None:
        action, words, _ = order
        late = Deed("problem", words, f"Its action has not finished after {PATIENCE_SECONDS:g} s, and goes on.")
        watch = threading.Timer(PATIENCE_SECONDS, self._tell, [late])
        watch.daemon = True
        if action.run and not action.timeout:
            watch.start()
        try:
            if after:
                after.join()
            deed = Deed("done", words, self._carried_out(*order))
        except Exception as error:
            deed = Deed("failed", words, f"{TutorError.of(error)}.")
        finally:
            watch.cancel()
            self._playing.discard(threading.current_thread())
        self._tell(deed)

    def _carried_out(self, action: Action, words: Sequence[str], slots: dict[str, str]) -> str:
        if action.keys:
            keyboards.keyboard().press(chords_in(action.keys), action.hold or keyboards.PRESS_SECONDS)
            return f"Pressed {action.keys}."
        if action.text:
            keyboards.keyboard().type(action.filled(action.text, words, slots))
            return "Typed its text."
        if action.run:
            programs.run(action, words, slots, self._path.parent)
            return f"Ran {action.run[0]}."
        if action.url:
            webhooks.call(action, words, slots, action.timeout or PATIENCE_SECONDS)
            return "Called its web address."
        play_audio(self._path.parent / os.path.expanduser(action.play))  # noqa: PTH111  (pathlib's raises for ~nobody)
        return f"Played {action.play}."
