"""Changes to the sounds that are none of the words."""

from __future__ import annotations

from wordtutor import Tutor

from .history import Step
from .session import Session
from .wording import Notice


def play_ignored(session: Session, number: int) -> None:
    session.with_tutor(lambda tutor: tutor.ignored_audio(number), session.sound.play)


def unignore(session: Session, number: int) -> None:
    def job(tutor: Tutor) -> Notice | None:
        if number not in [sound.number for sound in tutor.ignored]:  # a second press
            return None
        tutor.unignore(number)
        return Notice("That sound is no longer ignored.")

    session.change(Step("removing an ignored sound"), job)
