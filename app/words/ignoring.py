"""Changes to the sounds that are none of the words."""

from __future__ import annotations

from wordtutor import Tutor

from ..core.history import Step
from ..core.session import Session
from ..core.wording import Notice


def play_ignored(session: Session, number: int) -> None:
    session.with_tutor(lambda tutor: tutor.ignored_audio(number), session.sound.play)


def unignore(session: Session, number: int) -> None:
    def job(tutor: Tutor) -> Notice | None:
        if number not in [sound.number for sound in tutor.ignored]:  # a second press
            return None
        tutor.unignore(number)
        return Notice("That sound is no longer ignored.")

    session.change(Step("removing an ignored sound"), job)
