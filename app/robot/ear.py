"""Listens for the robot's commands, with whatever words it has at the moment."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from wordtutor import Audio, Command, Tutor, TutorError

from ..core.session import Session
from ..core.sound import Hearer, Samples
from .mind import GROUP, STOP, intents_for


def _intents(tutor: Tutor) -> dict[str, str]:
    return intents_for(tutor.words, tutor.groups.get(GROUP, ()))


def understood(tutor: Tutor, audio: Audio, sensitivity: float) -> Command:
    return tutor.understand(audio, _intents(tutor), sensitivity=sensitivity)


def listen(session: Session, heard: Callable[[Command], None], ended: Callable[[], None]) -> None:
    """The callbacks run on the window's thread."""

    def begin(rate: int) -> Hearer:
        if not (tutor := session.tutor):
            raise TutorError("no vocabulary is open yet")
        intents = _intents(tutor)
        ear = tutor.command_listener(rate, intents, always=intents.keys() & {STOP})

        def hear(chunk: Samples | None) -> None:
            nonlocal intents
            if (now := _intents(tutor)) != intents:
                ear.set_intents(intents := now, now.keys() & {STOP})
            ear.sensitivity = session.sensitivity
            for command in ear.feed(np.zeros(rate // 10, np.float32) if chunk is None else chunk):
                post(command)

        return hear

    def post(command: Command) -> None:
        session.worker.post(lambda: heard(command))

    session.sound.listen(begin, ended)
