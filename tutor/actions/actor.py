"""Listens, and does what an actions file says."""

from __future__ import annotations

import os
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

from ..api import Tutor
from ..audio.blocks import Blocks
from ..audio.speaker import play_audio
from ..commands.endpointing import Endpointing
from ..commands.events import Event, Judgement, Waking
from ..commands.listener import PAUSE_SECONDS
from ..commands.stream import CommandStream
from ..hearing.segment import SEGMENTING
from ..learning.errors import TutorError
from ..results import Command
from ..sets.command_set import CommandSet
from ..sets.dictionaries import grammar_of
from ..sets.expressions import Grammar
from ..storage.locations import as_path, stamp_of
from ..vocabulary.lexicon import Lexicon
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
_ENDPOINTING = replace(
    Endpointing.of(PAUSE_SECONDS),
    pause=SEGMENTING.pause,
    longer_command=SEGMENTING.sentence_pause,
    hesitation=SEGMENTING.sentence_pause,
)
_OWN = "\0"
"""Begins the name of an intent that is made here, so that none of a command set's has it."""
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
    slots: dict[str, Any]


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
        self._usable: list[tuple[str, Action]] = []
        """With the name of its intent."""
        self._commands: tuple[str, CommandSet] | None = None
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
        known = lexicon.by_name.keys(), lexicon.members, self._commands and self._commands[1]._grammar
        stamp = stamp_of(self._path)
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
            needed = (
                [] if actions.intents else (actions.wake_word, *action.words)
            )  # with a set, words may be only written
            words = [f"“{word}”" for word in needed if word and word not in lexicon.ways]
            groups = (f"{{{group}}}" for group in action.groups if not lexicon.members.get(group))
            return [*words, *(group for group in groups if group not in lexicon.ways)]

        if untaught := dict.fromkeys(name for action in actions.actions for name in lacking(action)):
            self._tell(Deed("problem", (), f"Not taught yet, so their actions wait: {', '.join(untaught)}."))
        named = ((action.intent or f"{_OWN}action {at}", action) for at, action in enumerate(actions.actions, 1))
        usable = [(name, action) for name, action in named if not lacking(action)]
        if any(action.keys or action.text for _, action in usable) and (limit := keyboards.limits()):
            self._tell(Deed("problem", (), f"{limit[0].upper()}{limit[1:]}."))
        if usable:
            self._hear(self._grammar_of(actions, usable, lexicon), actions, usable)
        self._listener, self._usable = self._listener if usable else None, usable
        self._cancel_the_unusable()

    def _grammar_of(self, actions: Actions, usable: list[tuple[str, Action]], lexicon: Lexicon) -> Grammar:
        templates = {name: action.grammar for name, action in usable if not action.intent}
        templates |= {f"{_OWN}confirming {each.confirm}": quoted(each.confirm) for _, each in usable if each.confirm}
        if not actions.intents:
            self._commands = None
            return grammar_of(templates, lexicon)
        if not self._commands or self._commands[0] != actions.intents:
            self._commands = actions.intents, CommandSet.load(self._path.parent / actions.intents)
        grammar = self._commands[1]._grammar
        return replace(
            grammar, sentences=[*grammar.sentences, *(grammar_of(templates, None).sentences if templates else ())]
        )

    def _hear(self, grammar: Grammar, actions: Actions, usable: list[tuple[str, Action]]) -> None:
        always = [*grammar.settings.get("always", ()), *(name for name, action in usable if action.always)]
        # A confirmation stands alone, or "yes no" could pass for two of them.
        several, planner = [name for name, action in usable if not action.intent], self._tutor._planner
        wake_word = actions.wake_word or grammar.settings.get("wake_word")
        plan = planner.plan(planner.request(grammar, always, wake_word, several))
        # To the word models, the click of a key is other speech too.
        rules = _ENDPOINTING if plan.automaton else replace(_ENDPOINTING, other_speech=SEGMENTING.pause)
        rules = Endpointing.of(PAUSE_SECONDS) if actions.intents else rules
        self._listener = self._listener or CommandStream(planner, self._blocks.rate, plan, actions.wake_seconds, rules)
        self._listener.use(plan, actions.wake_seconds, rules)

    def _obey(self, events: list[Event]) -> None:
        for event in events:
            if isinstance(event, Waking):
                awake = f"Listening for {self._actions.wake_seconds:g} s."
                self._tell(Deed("awake", (str(self._listener and self._listener.wake_word),), awake))
            elif not self._confirmed_by(event.command):
                self._act_on(event)

    def _act_on(self, judgement: Judgement) -> None:
        command = judgement.command
        if command.cause == "asleep" or (self._why and command.words and not command.intent):
            self._tell(Deed("asleep" if command.cause == "asleep" else "unclear", command.words, str(command.reason)))
        meant = (
            (action, slots) for intent, slots in judgement.meanings for own, action in self._usable if own == intent
        )
        for action, slots in meant:
            if not action.confirm:
                self._start(_Order(action, command.words, slots))
            elif self._listener:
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
        for order in [order for order in self._unconfirmed if order.action not in [each for _, each in self._usable]]:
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

    def _carried_out(self, action: Action, words: Sequence[str], slots: dict[str, Any]) -> str:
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
