"""What a robot's ear does with its sound: listens, or takes a lesson, unless muted. ROS and the pipe both drive it."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from ..api import Tutor
from ..audio.recording import Audio
from ..learning.arrays import Array
from ..learning.errors import TutorError
from ..lesson import Lesson
from ..results import Detection, Refusal, TeachReport
from ..vocabulary.names import clean_name

# The room's echo of the robot's own voice, and the sound still on its way.
_ECHO_SECONDS = 0.3

Status = dict[str, Any]
_Timed = TypeVar("_Timed", Detection, Refusal)


class RobotEar:
    """Call it from one thread at a time. A request that fails is told as a status, and never raised."""

    def __init__(
        self,
        tutor: Tutor,
        rate: int,
        heard: Callable[[Detection, float], None],
        told: Callable[[Status], None],
        **options: Any,
    ) -> None:
        """`heard` is also given how many seconds ago the word ended. `options` are those of `Tutor.listener`."""
        self.tutor, self._rate, self._heard, self._told = tutor, rate, heard, told
        self._listener, self._grammar = tutor.listener(rate, **options), options.get("grammar")
        self.refused: Callable[[Refusal], None] | None = None
        """Is given each near miss."""
        self._lesson: Lesson | None = None
        self._last: tuple[str, Audio] | None = None
        self._seconds = self._listener_began = self._deaf_until = 0.0

    def tune(self, tutor: Tutor, grammar: str | None, sensitivity: float) -> None:
        """Raises TutorError, and changes nothing, if a new grammar or the sensitivity is wrong."""
        if (tutor, grammar) != (self.tutor, self._grammar):
            self._listener = tutor.listener(self._rate, grammar=grammar, sensitivity=sensitivity)
            self.tutor, self._grammar, self._listener_began = tutor, grammar, self._seconds
        self.set_sensitivity(sensitivity)

    def set_sensitivity(self, sensitivity: float) -> None:
        self._listener.sensitivity = sensitivity

    def set_own_sensitivity(self, word: str, sensitivity: float | None) -> None:
        with self._request(word):
            self.tutor.set_sensitivity(word, sensitivity)
            told = "follows the listener's" if sensitivity is None else f"is {sensitivity:g}"
            self.tell("set", word, f"The sensitivity of “{word}” {told}.")

    def mute(self, muted: bool) -> None:
        if muted or self._deaf_until == np.inf:
            self._deaf_until = np.inf if muted else self._seconds + _ECHO_SECONDS

    def feed(self, samples: Array) -> None:
        deaf = int(np.clip((self._deaf_until - self._seconds) * self._rate, 0, len(samples)))
        for part, muted in ((samples[:deaf], True), (samples[deaf:], False)):
            if len(part):
                self._seconds += len(part) / self._rate
                self._listener.muted = muted or self._lesson is not None  # a word that is being taught is no command
                self._pass_on(self._listener.feed(part))
                if self._lesson and not muted:
                    self._go_on_with(self._lesson, part)

    def flush(self) -> None:
        self._pass_on(self._listener.flush())

    def _pass_on(self, detections: list[Detection]) -> None:
        for found in detections:
            self._last = found.word, self._listener.sound_of(found)
            self._heard(timed := self._timed(found), self._seconds - timed.end)
        for refusal in self._listener.near_misses():
            if self.refused:
                self.refused(self._timed(refusal))

    def _timed(self, found: _Timed) -> _Timed:
        """From the start of the sound, which an earlier listener may have heard."""
        start, end = (round(self._listener_began + at, 3) for at in (found.start, found.end))
        return replace(found, start=start, end=end)

    def _go_on_with(self, lesson: Lesson, samples: Array) -> None:
        self._lesson = None
        with self._request(lesson.word):
            if report := lesson.feed(samples):
                self._learned(report)
            else:
                self._lesson = lesson

    def teach(self, word: str, count: int, sentences: bool) -> None:
        def tell(have: int, message: str) -> None:
            self.tell("recording", name, message, have=have, wanted=count)

        with self._request(word):
            name = clean_name(word)
            if self._lesson:
                raise TutorError(f"still learning {self._lesson.word!r}; cancel that first")
            self._lesson = Lesson(self.tutor, name, self._rate, count, sentences=sentences, tell=tell)

    def teach_from(self, word: str, files: Sequence[str], sentences: bool) -> None:
        with self._request(word):
            self._learned((self.tutor.teach_from_sentences if sentences else self.tutor.teach)(word, files))

    def cancel(self) -> bool:
        """False if there was no lesson."""
        if lesson := self._lesson:
            self._lesson = None
            self.tell("cancelled", lesson.word, "Nothing was learned.")
        return lesson is not None

    def forget(self, word: str) -> None:
        with self._request(word):
            self.tutor.forget(word)
            self.tell("forgotten", word, f"Forgot “{word}”.")

    def ignore(self, file: str | None = None) -> None:
        """With no file, the last detection was none of the words."""
        word, sound = ("", file) if file or not self._last else self._last
        with self._request(word):
            if not sound:
                raise TutorError("no word has been heard yet, so none can be wrong")
            self.tell("ignored", word, "That sound is ignored from now on.", number=self.tutor.ignore(sound).number)

    def _learned(self, report: TeachReport) -> None:
        takes, warnings = report.takes - len(report.left_out), [advice.message for advice in report.warnings]
        self.tell("learned", report.word, f"Learned “{report.word}”.", takes=takes, warnings=warnings)

    @contextlib.contextmanager
    def _request(self, word: str) -> Iterator[None]:
        try:
            yield
        except TutorError as error:
            self.tell("failed", word, str(error))

    def tell(self, state: str, word: str, message: str, **more: object) -> None:
        self._told({"state": state, "word": word, "message": message, **more})
