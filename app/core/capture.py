"""The two ways of listening: for sounds between pauses, and for taught words amid anything."""

from __future__ import annotations

import functools
import threading
from collections.abc import Callable

import numpy as np

from wordtutor import Detection, Listener, Refusal, TakeCutter, TutorError

from .session import Session
from .sound import Hearer, Samples, Sound
from .wording import Notice

WORD_PAUSE, STRING_PAUSE, SENTENCE_PAUSE = 0.3, 0.6, 0.8
GETTING_READY = "Getting ready, which takes longest the first time. Please wait to speak."
_SILENCE = Notice(
    "I hear no word. Is the microphone muted, or too far away? The Microphone menu lists the others.", True, topic="ear"
)
# In chunks of 100 ms.
_PATIENCE_CHUNKS = 80


class TakeEar:
    """Listens from when it is made. The callbacks run on the window's thread."""

    def __init__(
        self,
        session: Session,
        pause: float,
        heard: Callable[[Sound], None],
        ended: Callable[[], None],
    ) -> None:
        self._session, self._pause, self._heard, self._ended = session, pause, heard, ended
        self._cutter: TakeCutter | None = None
        self._cutting, self._waited, self._over = threading.Lock(), 0, False
        session.withdrawn(_SILENCE.topic)
        session.sound.listen(self._begin, self._end, lasting=False)

    def _begin(self, rate: int) -> Hearer:
        self._cutter = cutter = TakeCutter(rate, self._pause)

        def hear(chunk: Samples | None) -> None:
            with self._cutting:
                if chunk is not None and not self._over:
                    takes = cutter.feed(chunk)
                    self._session.worker.post(lambda: self._pass_on(takes))

        return hear

    def _pass_on(self, takes: list[Sound]) -> None:
        self._waited = 0 if takes else self._waited + 1
        if self._waited == _PATIENCE_CHUNKS and not self._over:
            self._session.noticed(_SILENCE)
        for take in takes:
            self._session.withdrawn(_SILENCE.topic)
            self._heard(take)

    def _end(self) -> None:
        with self._cutting:
            self._over = True
        self._session.worker.post(self._ended)  # after the takes that are on their way

    def unfinished(self) -> list[Sound]:
        """The sound that was under way when listening ended, if any."""
        return self._cutter.flush() if self._cutter else []


class LiveEar:
    """Listens from when it is made, as a robot would. The callbacks run on the window's thread."""

    def __init__(
        self,
        session: Session,
        grammar: str,
        heard: Callable[[Detection, Sound], None],
        ended: Callable[[], None],
        missed: Callable[[Refusal, Sound], None] = lambda refusal, sound: None,
    ) -> None:
        self._session, self._grammar, self._heard, self._missed = session, grammar, heard, missed
        session.sound.listen(self._begin, ended)

    def _begin(self, rate: int) -> Hearer:
        if not (tutor := self._session.tutor):
            raise TutorError("no vocabulary is open yet")
        listener: Listener = tutor.listener(rate, grammar=self._grammar or None)

        def hear(chunk: Samples | None) -> None:
            listener.sensitivity = self._session.sensitivity
            words = listener.feed(np.zeros(rate // 10, np.float32) if chunk is None else chunk)
            sounds: list[Detection | Refusal] = [*words, *listener.near_misses()]
            for each in sorted(sounds, key=lambda each: each.start):
                tell: Callable[..., None] = self._heard if isinstance(each, Detection) else self._missed
                self._session.worker.post(functools.partial(tell, each, listener.sound_of(each)))

        return hear
