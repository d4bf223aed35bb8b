"""The microphone and the loudspeaker, which are kept from hearing each other."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

from wordtutor import Microphone, TutorError, play_audio

from .events import Event, Post

Samples = NDArray[Any]
Sound = tuple[Samples, int]
Hearer = Callable[[Samples | None], None]
"""Called on the microphone's thread with each 100 ms, or with None while the app itself is playing."""

# The room's echo and both devices' buffers.
_DEAF_SECONDS = 0.6


class SoundSystem:
    def __init__(self, post: Post, report: Callable[[TutorError], None]) -> None:
        self._post, self._report = post, report
        self.device: str | None = None
        self.heard: Event[[Samples, int]] = Event()
        self.started: Event[[]] = Event()
        self.idle: Event[[]] = Event()
        """Nobody has the microphone any more."""
        self.lost_sound: Event[[]] = Event()
        self.failed: Event[[TutorError]] = Event()
        self.ready = False
        """Listening waits for this: while the engine compiles, the microphone's thread would stand still."""
        self.became_ready: Event[[]] = Event()
        self._waiting: Callable[[int], Hearer] | None = None
        self._listening, self._playing = threading.Event(), threading.Event()
        self._threads: list[threading.Thread] = []
        self._ended: Callable[[], None] | None = None
        self._playbacks: set[threading.Event] = set()
        self._deaf_until, self._lasting = 0.0, True

    def listen(self, begin: Callable[[int], Hearer], ended: Callable[[], None], lasting: bool = True) -> None:
        """Takes the microphone from whoever has it. `begin` gets the rate; `ended` is called however it stops.

        If it is `lasting`, a microphone that stops is waited for.
        """
        self.stop_listening()
        self._lasting = lasting
        self._listening, self._ended, self._waiting = threading.Event(), ended, begin
        self._begin_if_ready()

    def set_ready(self) -> None:
        self.ready = True
        self._begin_if_ready()
        self.became_ready()

    def _begin_if_ready(self) -> None:
        if self.ready and self._waiting:
            self._start(self._listen, self._waiting, self._listening)
            self._waiting = None

    def stop_listening(self) -> None:
        self._listening.set()
        self._waiting = None
        ended, self._ended = self._ended, None
        if ended:
            ended()
            self._post(lambda: None if self.in_use else self.idle())

    @property
    def in_use(self) -> bool:
        return self._ended is not None

    def _listen(self, begin: Callable[[int], Hearer], stop: threading.Event) -> None:
        try:
            with Microphone(self.device, reopen=self._lasting) as microphone:
                hear, overflows = begin(microphone.rate), 0
                for number, chunk in enumerate(microphone):
                    if stop.is_set():
                        break
                    if not number:
                        self._post(self.started)
                    deaf = bool(self._playbacks) or time.monotonic() < self._deaf_until
                    hear(None if deaf else chunk)
                    self._show(0 * chunk if deaf else chunk, microphone.rate, stop)
                    if microphone.overflows > overflows:
                        overflows = microphone.overflows
                        self._post(self.lost_sound)
        except Exception as error:  # the window must never only seem to listen
            problem = TutorError.of(error)
            self._post(lambda: self._give_up(problem, stop))

    def _show(self, chunk: Samples, rate: int, stop: threading.Event) -> None:
        self._post(lambda: None if stop.is_set() else self.heard(chunk, rate))

    def _give_up(self, error: TutorError, stop: threading.Event) -> None:
        if not stop.is_set():
            self.stop_listening()
            self.failed(error)

    def play(self, sound: Sound) -> None:
        self._playing.set()
        self._playing = threading.Event()
        self._playbacks.add(self._playing)
        self._start(self._play, sound, self._playing)

    def _play(self, sound: Sound, stop: threading.Event) -> None:
        try:
            play_audio(sound, cancel=stop)
        except Exception as error:
            problem = TutorError.of(error)
            self._post(lambda: self._report(problem))
        finally:
            self._deaf_until = time.monotonic() + _DEAF_SECONDS
            self._playbacks.discard(stop)

    def _start(self, target: Callable[..., None], *arguments: object) -> None:
        thread = threading.Thread(target=target, args=arguments, name="wordtutor-sound", daemon=True)
        self._threads = [*filter(threading.Thread.is_alive, self._threads), thread]
        thread.start()

    def close(self) -> None:
        self._listening.set()
        self._playing.set()
        for thread in self._threads:
            thread.join(2)
