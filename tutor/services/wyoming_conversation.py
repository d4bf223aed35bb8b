"""What one Wyoming client is answered: wake words, speech-to-text, and a description of both."""

from __future__ import annotations

import contextlib
import importlib.metadata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from wyoming import asr, audio, info, ping, wake
from wyoming.error import Error
from wyoming.event import Event

from ..api import Tutor
from ..audio.pcm import PcmDecoder
from ..audio.recording import TAKE_SECONDS, checked_rate
from ..commands.planning.planner import Commands
from ..learning.arrays import Array
from ..learning.errors import TutorError
from ..listening.listener import Listener
from ..results import Detection
from ..sets.command_set import CommandSet
from ..vocabulary.names import normal_form
from .home import Home
from .wyoming_handover import Handover, Part

_MOST_UTTERANCE_BYTES = 64 << 20
# Longer than any detection is late.
_RECENT_SECONDS = 2
# Enough to know the sound again. A buffer that starts within them leaves too little of the word to be heard.
_ENDING_SAMPLES = 160


@dataclass(frozen=True)
class Options:
    languages: Sequence[str] = ("en",)
    intents: Commands | None = None
    sensitivity: float = 0.5
    most_connections: int = 8
    idle_seconds: float = 300.0
    announced_as: str | None = None
    home: Home | None = None
    """Its commands and languages take the place of those above."""


@contextlib.contextmanager
def _own_fault() -> Iterator[None]:
    """What fails in hearing must not be put down to the client's message."""
    try:
        yield
    except Exception as error:
        raise TutorError.of(error) from None


class Conversation:
    """One client's state. `answer` blocks, so it runs in a worker thread."""

    def __init__(
        self, tutor: Tutor, options: Options, log: Callable[[str], None], handover: Handover, host: object
    ) -> None:
        self._tutor, self._options, self._log, self._handover, self._host = tutor, options, log, handover, host
        self._recent: Array = np.empty((0, 1), np.float32)
        self._part: Part | None = None
        """What follows the last wake word, or the start of a command."""
        self._asked: Literal["detect", "transcribe"] | None = None
        """Both requests are optional, so a client that makes neither gets both answers."""
        self._wake_words: set[str] = set()
        self._format: tuple[int, int, int] | None = None
        self._decoder = PcmDecoder(2, 1)
        self._listener: Listener | None = None
        self._chunks: list[Array] | None = []
        self._samples, self._start_ms, self._woken, self._language = 0, 0.0, False, ""

    def answer(self, event: Event) -> list[Event]:
        if info.Describe.is_type(event.type):
            return [self._description().event()]
        if ping.Ping.is_type(event.type):
            return [ping.Pong(ping.Ping.from_event(event).text).event()]
        if wake.Detect.is_type(event.type):
            return self._listen_for(wake.Detect.from_event(event).names or [])
        if asr.Transcribe.is_type(event.type):
            self._asked, self._format, self._language = "transcribe", None, str(event.data.get("language") or "")
        elif audio.AudioStart.is_type(event.type):
            self._format, self._start_ms = None, float(event.data.get("timestamp") or 0)
        elif audio.AudioChunk.is_type(event.type):
            return self._hear(audio.AudioChunk.from_event(event))
        elif audio.AudioStop.is_type(event.type):
            return self._finish()
        return []

    def _listen_for(self, names: Sequence[str]) -> list[Event]:
        """A satellite ignores errors and never asks again, so an unknown name must not end its stream."""
        self._asked, self._format = "detect", None
        self._wake_words = {normal_form(name) for name in ([names] if isinstance(names, str) else names)}
        if not (unknown := self._wake_words - set(self._tutor.words)):
            return []
        self._log(problem := f"{', '.join(map(repr, sorted(unknown)))} cannot be heard until it is taught")
        return [Error(problem, "unknown-wake-word").event()] if unknown == self._wake_words else []

    def _hear(self, chunk: audio.AudioChunk) -> list[Event]:
        rate, _, channels = given = checked_rate(chunk.rate, "the audio"), chunk.width, chunk.channels
        if self._format is None:
            self._format, self._decoder = given, PcmDecoder(chunk.width, chunk.channels)
            self._chunks, self._samples, self._woken = None if self._asked == "detect" else [], 0, False
            listening, self._recent, self._part = self._asked != "transcribe", np.empty((0, channels), np.float32), None
            if not listening:
                self._handover.asked(part := Part((self._host, *given), rate, self._recent))
                self._part = part
            self._listener = self._wake_listener(rate) if listening else None
        if given != self._format:
            raise TutorError(f"the audio began as (rate, width, channels) {self._format} and changed to {given}")
        if chunk.timestamp is not None:
            self._start_ms = chunk.timestamp - 1000 * self._samples / rate
        samples = self._decoder.feed(chunk.audio)
        self._samples += len(samples)
        if self._samples > (most := min(_MOST_UTTERANCE_BYTES // (4 * channels), TAKE_SECONDS * rate)):
            if self._asked == "transcribe":
                raise TutorError(f"speech to transcribe may last {most / rate:.0f} s; this lasts longer")
            self._chunks = None
        if self._chunks is not None and len(samples):
            self._chunks.append(samples)
        if self._part:
            self._part.add(samples)
        if self._asked == "detect":
            self._recent = np.concatenate([self._recent[-_RECENT_SECONDS * rate :], samples])
        with _own_fault():
            return self._wakings(self._listener.feed(samples)) if self._listener else []

    @_own_fault()
    def _wake_listener(self, rate: int) -> Listener:
        """One that knows the wake words does not wait for the command that follows."""
        named = self._wake_words if self._wake_words and self._wake_words <= set(self._tutor.words) else None
        return self._tutor.listener(rate, words=named, sensitivity=self._options.sensitivity)

    @_own_fault()
    def _finish(self) -> list[Event]:
        heard, chunks, answers = self._format, self._chunks, list[Event]()
        if self._asked != "transcribe":
            answers += self._wakings(self._listener.flush()) if heard and self._listener else []
            answers += [] if heard and self._woken else [wake.NotDetected().event()]
        if self._asked != "detect":
            words: Sequence[str] = ()
            has_words = self._tutor.words or self._options.home or isinstance(self._options.intents, CommandSet)
            if heard and chunks and self._samples > heard[0] // 10 and has_words:
                samples = np.concatenate(chunks)
                samples = self._handover.after_the_wake_word(self._part, samples) if self._part else samples
                words = self._transcript((samples, heard[0])) if len(samples) > heard[0] // 10 else ()
            answers.append(asr.Transcript(" ".join(words)).event())
        self._format, self._chunks, self._start_ms = None, [], 0
        return answers

    def _transcript(self, sound: tuple[Array, int]) -> Sequence[str]:
        """Home Assistant acts on any text at all, so whatever is not understood must give none."""
        home, sensitivity = self._options.home, self._options.sensitivity
        intents = home.commands_in(self._language) if home else self._options.intents
        if not intents:
            return [found.word for found in self._tutor.transcribe(sound, sensitivity=sensitivity)]
        command = self._tutor.understand(sound, intents, sensitivity=sensitivity)
        if not command.intent:
            heard = f"heard {command.heard!r}, and " * bool(command.heard)
            self._log(f"{heard}gave no text: {str(command.reason).rstrip('.')}")
        return command.words if command.intent else ()

    def _wakings(self, detections: list[Detection]) -> list[Event]:
        wanted = [found for found in detections if not self._wake_words or found.word in self._wake_words]
        self._woken |= bool(wanted)
        if wanted and self._format and self._asked == "detect":
            rate = self._format[0]
            first = max(0, len(self._recent) - self._samples + round(wanted[-1].end * rate))
            ending = self._recent[max(0, first - _ENDING_SAMPLES) : first]
            word_end = ending.tobytes() if ending.any() else b""  # silence would be found anywhere
            self._handover.woken(part := Part((self._host, *self._format), rate, self._recent[first:], word_end))
            self._part = part
        return [wake.Detection(found.word, round(self._start_ms + 1000 * found.end)).event() for found in wanted]

    def _description(self) -> info.Info:
        languages = self._options.home.languages if self._options.home else list(self._options.languages)

        def about(name: str) -> dict[str, Any]:
            version, by = importlib.metadata.version("wordtutor"), info.Attribution("wordtutor", "")
            return {"name": name, "description": name, "attribution": by, "installed": True, "version": version}

        wake_words = [info.WakeModel(**about(word), languages=languages, phrase=word) for word in self._tutor.words]
        return info.Info(
            asr=[
                info.AsrProgram(
                    **about("wordtutor"), models=[info.AsrModel(**about("vocabulary"), languages=languages)]
                )
            ],
            wake=[info.WakeProgram(**about("wordtutor"), models=wake_words)],
        )
