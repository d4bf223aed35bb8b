"""Listens for the robot's commands, with whatever words it has at the moment."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from wordtutor import Audio, Command, CommandSet, Tutor, TutorError

from ..core.session import Session
from ..core.sound import Hearer, Samples
from .mind import GROUP, STOP, intents_for


def _known(tutor: Tutor) -> object:
    return tutor.words, tutor.groups.get(GROUP, ()), tutor.verifier


def _always(commands: CommandSet | dict[str, str]) -> set[str]:
    return {STOP} & {*commands.intents} if isinstance(commands, CommandSet) else set()


def understood(tutor: Tutor, audio: Audio, sensitivity: float) -> Command:
    return tutor.understand(audio, intents_for(tutor), sensitivity=sensitivity)


def listen(session: Session, heard: Callable[[Command], None], ended: Callable[[], None]) -> None:
    """The callbacks run on the window's thread."""

    def begin(rate: int) -> Hearer:
        if not (tutor := session.tutor):
            raise TutorError("no vocabulary is open yet")
        known, commands = _known(tutor), intents_for(tutor)
        ear = tutor.command_listener(rate, commands, always=_always(commands))

        def hear(chunk: Samples | None) -> None:
            nonlocal known
            if (now := _known(tutor)) != known:
                known, commands = now, intents_for(tutor)
                ear.set_intents(commands, _always(commands))
            ear.sensitivity = session.sensitivity
            for command in ear.feed(np.zeros(rate // 10, np.float32) if chunk is None else chunk):
                post(command)

        return hear

    def post(command: Command) -> None:
        session.worker.post(lambda: heard(command))

    session.sound.listen(begin, ended)
