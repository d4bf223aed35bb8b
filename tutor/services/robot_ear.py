"""What a robot's ear does with its sound: listens, or takes a lesson, unless muted. It knows nothing of ROS."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ..api import Tutor
from ..audio.recording import Audio
from ..hearing.listener import Listener
from ..learning.arrays import Array
from ..learning.errors import TutorError
from ..results import Detection, TeachReport
from ..vocabulary.names import clean_name
from .hands_free import Lesson

# The room's echo of the robot's own voice, and the sound still on its way.
_ECHO_SECONDS = 0.3

Status = dict[str, Any]


class RobotEar:
    """Call it from one thread."""

    def __init__(
        self, tutor: Tutor, rate: int, heard: Callable[[Detection, float], None], told: Callable[[Status], None]
    ) -> None:
        """`heard` is also given how many seconds ago the word ended."""
        self.tutor, self._rate, self._heard, self._told = tutor, rate, heard, told
        self._listener: Listener = tutor.listener(rate)
        self._lesson: Lesson | None = None
        self._last: tuple[str, Audio] | None = None
        self._seconds = self._listener_began = self._deaf_until = 0.0

    def tune(self, tutor: Tutor, grammar: str, sensitivity: float) -> None:
        """Raises TutorError, and changes nothing, if the grammar or the sensitivity is wrong."""
        self._listener = tutor.listener(self._rate, grammar=grammar or None, sensitivity=sensitivity)
        self.tutor, self._listener_began = tutor, self._seconds

    def mute(self, muted: bool) -> None:
        if muted or self._deaf_until == np.inf:
            self._deaf_until = np.inf if muted else self._seconds + _ECHO_SECONDS

    def feed(self, samples: Array) -> None:
        deaf, self._seconds = self._seconds < self._deaf_until, self._seconds + len(samples) / self._rate
        # Silence in its place keeps the clock running, and a word that is being taught is no command.
        for found in self._listener.feed(np.zeros_like(samples) if deaf or self._lesson else samples):
            start, end = (round(self._listener_began + at, 3) for at in (found.start, found.end))
            self._last = found.word, self._listener.sound_of(found)
            self._heard(Detection(found.word, start, end, found.confidence), self._seconds - end)
        if (lesson := self._lesson) and not deaf:
            try:
                if report := lesson.feed(samples):
                    self._learned(report)
            except TutorError as error:
                self._lesson = None
                self._tell("failed", lesson.word, str(error))

    def teach(self, word: str, count: int, sentences: bool) -> None:
        def tell(have: int, message: str) -> None:
            self._tell("recording", name, message, have=have, wanted=count)

        try:
            name = clean_name(word)
            if self._lesson:
                raise TutorError(f"still learning {self._lesson.word!r}; cancel that first")
            self._lesson = Lesson(self.tutor, name, self._rate, count, sentences, tell)
        except TutorError as error:
            self._tell("failed", word, str(error))

    def cancel(self) -> None:
        if lesson := self._lesson:
            self._lesson = None
            self._tell("cancelled", lesson.word, "Nothing was learned.")

    def forget(self, word: str) -> None:
        try:
            self.tutor.forget(word)
        except TutorError as error:
            self._tell("failed", word, str(error))
        else:
            self._tell("forgotten", word, f"Forgot “{word}”.")

    def ignore_last(self) -> None:
        """The last detection was none of the words."""
        (word, sound), self._last = self._last or ("", None), None
        try:
            if not sound:
                raise TutorError("nothing has been heard since the start, or since the last that was wrong")
            number = self.tutor.ignore(sound).number
        except TutorError as error:
            self._tell("failed", word, str(error))
        else:
            self._tell("ignored", word, f"That was not “{word}”; it is ignored from now on.", number=number)

    def _learned(self, report: TeachReport) -> None:
        self._lesson, warnings = None, [advice.message for advice in report.warnings]
        takes = report.takes - len(report.left_out)
        self._tell("learned", report.word, f"Learned “{report.word}”.", takes=takes, warnings=warnings)

    def _tell(self, state: str, word: str, message: str, **more: object) -> None:
        self._told({"state": state, "word": word, "message": message, **more})
