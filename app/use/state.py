"""The user's actions: editing their file, and listening for them whenever nothing else needs the microphone."""

from __future__ import annotations

import functools
import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np

from wordtutor import Action, Actions, Actor, Cancelled, Deed, Tutor, TutorError

from ..core.disk import stamp_of
from ..core.events import Event
from ..core.history import Step
from ..core.recording import TAKES_AT_A_TIME, Recording, learn_meant
from ..core.session import Session
from ..core.sound import Hearer, Samples
from ..core.wording import Notice, as_sentence, counted, quoted

STARTER_SETS = {
    "Slides": {"next": "right", "back": "left", "start slides": "f5", "blank screen": "b"},
    "Music": {
        "play": "media_play_pause",
        "skip": "media_next",
        "louder": "media_volume_up",
        "quieter": "media_volume_down",
    },
    "Reading": {"page down": "page_down", "page up": "page_up", "bigger": "ctrl+plus", "smaller": "ctrl+-"},
}


class Acting:
    def __init__(self, session: Session) -> None:
        self._session, self.path = session, Actions.default_path()
        self.actions, self.problem = Actions(), ""
        self.mode: Literal["off", "on", "paused"] = "off"
        self.has_microphone = False
        self.last = ""
        """What was done last, and when."""
        self.recording: Recording | None = None
        self.typing: tuple[str, float] | None = None
        """The word that is being typed, and the share of them that are done."""
        self._cancel, self._stamps = threading.Event(), list[tuple[int, ...]]()
        self.changed: Event[[]] = Event()
        self.troubled: Event[[str]] = Event()
        session.sound.idle.subscribe(self._resume)
        session.sound.failed.subscribe(lambda _: self.set_mode("paused" if self.mode == "on" else self.mode))
        self.read()

    @property
    def status(self) -> str:
        if self.mode == "paused":
            return "Paused. Your words do nothing."
        if self.mode == "on" and not self.has_microphone:
            return "Your actions wait while this page has the microphone."
        return f"Listening for your actions. {self.last}".strip() if self.mode == "on" else ""

    @property
    def untaught(self) -> list[str]:
        """With a command set, any word may be only written."""
        return [word for word in self.actions.words if word not in self._session.reports and not self.actions.intents]

    @property
    def empty_groups(self) -> list[str]:
        groups = (group for action in self.actions.actions for group in action.groups)
        return [group for group in groups if not self._session.groups.get(group)]

    def read(self) -> None:
        """The file may be edited by hand at any time. With a large command set it is slow to read."""

        def show(actions: Actions, problem: str = "") -> None:
            if (actions, problem) != (self.actions, self.problem):
                self.actions, self.problem = actions, problem
                self.changed()

        self._session.worker.run(lambda: Actions.read(self.path), show, lambda e: show(self.actions, as_sentence(e)))

    def look_around(self) -> None:
        stamps = [stamp_of(self.path), stamp_of(self.path.parent / self.actions.intents) * bool(self.actions.intents)]
        if stamps != self._stamps or self.problem:
            self._stamps = stamps
            self.read()

    def put(self, new: Iterable[Action], old: Action | None = None, intents: Path | None = None) -> None:
        """Adds `new` in the place of `old`, or at the end. Those for an intent need the file of its `intents`."""

        def edit(before: Actions) -> tuple[Actions, str]:
            actions = list(before.actions)
            at = actions.index(old) if old in actions else len(actions)
            actions[at : at + 1] = added = [action for action in new if action == old or action not in actions]
            if intents and not self.obeys(intents, before):
                if any(action.intent for action in before.actions):
                    raise TutorError(f"your actions are for the commands in {before.intents}; remove those first")
                before = replace(before, intents=intents.name if intents.parent == self.path.parent else str(intents))
            changed = f"{'Changed' if added else 'Removed'} the action."
            return replace(
                before, actions=tuple(actions)
            ), changed if old else f"Added {counted(len(added), 'action')}."

        self._change(edit)

    def obeys(self, intents: Path, actions: Actions | None = None) -> bool:
        """Whether that is the file of commands that the actions are for."""
        named = (actions or self.actions).intents
        return bool(named) and (self.path.parent / named).resolve() == intents.resolve()

    def add_starter_set(self, name: str) -> None:
        self.put([Action(word=word, keys=keys) for word, keys in STARTER_SETS[name].items()])

    def set_wake_word(self, word: str) -> None:
        text = f"Actions now work only just after {quoted(word)}." if word else "Actions now need no wake word."
        self._change(lambda before: (replace(before, wake_word=word), text))

    def _change(self, edit: Callable[[Actions], tuple[Actions, str]]) -> None:
        def job() -> tuple[Actions, Actions, str]:
            after, text = edit(before := Actions.read(self.path))
            if after != before:
                after.write(self.path)
            return before, after, text

        def done(change: tuple[Actions, Actions, str]) -> None:
            before, after, text = change
            if after != before:
                undo, redo = (functools.partial(self._swap, *pair) for pair in ((after, before), (before, after)))
                self._session.record_step(Step("a change to the actions", None, undo, redo), text)

        self._session.worker.run(job, done)
        self.read()

    def _swap(self, now: Actions, then: Actions) -> None:
        def job() -> None:
            if Actions.read(self.path) != now:
                raise TutorError(f"{self.path.name} was changed by another program since, so it is left as it is")
            then.write(self.path)

        self._session.worker.run(job)
        self.read()

    def teach_next(self) -> None:
        """Records the first word that is not taught yet, or stops that."""
        if self.recording:
            self.recording.stop(cancelled=True)
        elif self.untaught:
            word = self.untaught[0]
            self.recording = Recording(self._session, word, False, TAKES_AT_A_TIME, self.changed, self._recorded)
        self.changed()

    def type_untaught(self) -> None:
        """Learns them all from their spellings, or stops that."""
        words, session = self.untaught, self._session

        def show(typing: tuple[str, float] | None) -> None:
            self.typing = typing
            self.changed()

        def job(tutor: Tutor) -> Notice:
            typed = tutor.type_untaught(
                words, progress=lambda *at: session.worker.post(lambda: show(at)), cancel=self._cancel
            )
            return Notice(f"Learned {counted(len(typed), 'word')} from their spellings.")

        def failed(error: TutorError) -> None:
            if not isinstance(error, Cancelled):
                session.report(error)
            show(None)

        if self.typing:
            self._cancel.set()
        elif words:
            self._cancel.clear()
            show((words[0], 0.0))
            session.change(Step(f"typing {counted(len(words), 'word')}"), job, lambda: show(None), failed)

    def _recorded(self, recording: Recording) -> None:
        self.recording = None
        if not recording.cancelled and len(recording.cards) >= recording.wanted:
            learn_meant(self._session, recording.word, [card.sound for card in recording.cards], lambda _: None)
        self.changed()

    def set_mode(self, mode: Literal["off", "on", "paused"]) -> None:
        self.mode, self.last = mode, ""
        if mode != "on" and self.has_microphone:
            self._session.sound.stop_listening()
        self._resume()
        self.changed()

    def toggle_pause(self) -> None:
        self.set_mode("paused" if self.mode == "on" else "on")

    def _resume(self) -> None:
        if self.mode == "on" and not self._session.sound.in_use:
            self._session.sound.listen(self._begin, self._ended)
            self.has_microphone = True
            self.changed()

    def _begin(self, rate: int) -> Hearer:
        session = self._session
        if not session.tutor:
            raise TutorError("no vocabulary is open yet")
        actor = Actor(
            session.tutor, rate, self.path, lambda deed: session.worker.post(lambda: self._told(deed)), why=True
        )

        def hear(chunk: Samples | None) -> None:
            actor.sensitivity = session.sensitivity
            actor.feed(np.zeros(rate // 10, np.float32) if chunk is None else chunk)

        return hear

    def _ended(self) -> None:
        self.has_microphone = False
        self.changed()

    def _told(self, deed: Deed) -> None:
        text = f"{quoted(' '.join(deed.words))}: " * bool(deed.words) + deed.message
        if deed.state in ("failed", "problem"):
            self._session.noticed(Notice(text, is_problem=True))
            self.troubled(text)
        else:
            self.last = f"{time.strftime('%H:%M:%S')} {text}"
        self.changed()
