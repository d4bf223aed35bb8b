"""Trying the vocabulary out: one word at a time, or live."""

from __future__ import annotations

import collections
import contextlib
from pathlib import Path
from typing import Literal

import numpy as np

import wordtutor
from wordtutor import Candidate, Detection, Listener, Recognition, TakeCutter, TeachReport, Tutor, TutorError

from .events import Event
from .session import Notice, Session, quoted
from .sound import Hearer, Samples, Sound

_KEPT_CHUNKS = 150
_MARGIN_SECONDS = 0.15


class Testing:
    def __init__(self, session: Session) -> None:
        self._session = session
        self.mode: Literal["idle", "once", "live"] = "idle"
        self.sensitivity = 0.5
        self.sound: Sound | None = None
        self.result: Recognition | None = None
        self.answered = False
        """Whether the user has already confirmed or corrected this result."""
        self._listener: Listener | None = None
        self.changed: Event[[]] = Event()
        self.detected: Event[[Detection]] = Event()
        session.opened.subscribe(lambda: self._show(None, None))

    def set_sensitivity(self, sensitivity: float) -> None:
        self.sensitivity = sensitivity
        if self._listener:
            self._listener.sensitivity = sensitivity

    def toggle(self, mode: Literal["once", "live"]) -> None:
        if self.mode == mode:
            self._session.sound.stop_listening()
        else:
            self._session.sound.listen(self._begin_once if mode == "once" else self._begin_live, self._stopped)
            self.mode = mode
            self._show(None, None)

    def _stopped(self) -> None:
        self.mode, self._listener = "idle", None
        self.changed()

    def _begin_once(self, rate: int) -> Hearer:
        cutter = TakeCutter(rate)

        def heard(sound: Sound) -> None:
            if self.mode == "once":
                self._session.sound.stop_listening()
                self.try_audio(sound)

        def hear(chunk: Samples | None) -> None:
            if chunk is not None and (takes := cutter.feed(chunk)):
                self._session.worker.post(lambda: heard(takes[0]))

        return hear

    def _begin_live(self, rate: int) -> Hearer:
        if not (tutor := self._session.tutor):
            raise TutorError("no vocabulary is open yet")
        self._listener = listener = tutor.listener(rate, sensitivity=self.sensitivity)
        recent, fed = collections.deque[Samples](maxlen=_KEPT_CHUNKS), 0

        def hear(chunk: Samples | None) -> None:
            nonlocal fed
            recent.append(np.zeros(rate // 10, np.float32) if chunk is None else chunk)
            fed += len(recent[-1])
            for found in listener.feed(recent[-1]):
                kept = np.concatenate(recent)
                start, stop = (
                    round(at * rate) - fed + len(kept)
                    for at in (found.start - _MARGIN_SECONDS, found.end + _MARGIN_SECONDS)
                )
                self._post_detection(tutor, found, (kept[max(0, start) : stop], rate))

        return hear

    def _post_detection(self, tutor: Tutor, found: Detection, sound: Sound) -> None:
        others: list[Candidate] = []
        with contextlib.suppress(TutorError):
            others = [other for other in tutor.recognize(sound).ranking if other.word != found.word]
        result = Recognition(
            found.word, found.word, found.confidence, (Candidate(found.word, found.confidence), *others)
        )

        def show() -> None:
            self.detected(found)
            self._show(sound, result)

        self._session.worker.post(show)

    def try_audio(self, audio: Sound | Path) -> None:
        def recognise(tutor: Tutor) -> tuple[Sound, Recognition]:
            result = tutor.recognize(audio, sensitivity=self.sensitivity)
            return wordtutor.read_audio(audio), result

        self._session.with_tutor(recognise, lambda found: self._show(*found))

    def _show(self, sound: Sound | None, result: Recognition | None) -> None:
        self.sound, self.result, self.answered = sound, result, False
        self.changed()

    def confirm(self) -> None:
        """ "That's right": the word adapts to this recording."""
        if (sound := self.sound) and self.result and (word := self.result.word):
            thanks = Notice(f"Thank you. {quoted(word)} has adapted to that voice.")
            self._session.change(lambda tutor: tutor.adapt(word, sound), lambda _: self._answered(thanks))

    def correct(self, word: str) -> None:
        """ "That was wrong": the recording becomes a take of the word that was said."""
        if sound := self.sound:

            def added(report: TeachReport) -> None:
                doubts = [advice.message for advice in report.warnings if advice.take == report.takes - 1]
                left_out = report.takes - 1 in report.left_out
                self._answered(Notice(" ".join([f"Added that recording to {quoted(word)}.", *doubts]), left_out))

            self._session.change(lambda tutor: tutor.teach(word, [sound]), added)

    def _answered(self, notice: Notice) -> None:
        self.answered = True
        self._session.noticed(notice)
        self.changed()
