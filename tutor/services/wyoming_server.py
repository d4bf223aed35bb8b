"""A Wyoming server that offers the vocabulary as wake words and as speech-to-text."""

from __future__ import annotations

import asyncio
import contextlib
import importlib.metadata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from wyoming import asr, audio, info, ping, wake
from wyoming.error import Error
from wyoming.event import Event, async_read_event, async_write_event

from ..api import Tutor
from ..audio.pcm import PcmDecoder
from ..audio.recording import TAKE_SECONDS, checked_rate
from ..hearing.listener import Listener
from ..learning.arrays import Array
from ..learning.errors import TutorError
from ..results import Detection

MOST_MESSAGE_BYTES = 1 << 20
_MOST_UTTERANCE_BYTES = 64 << 20


@dataclass(frozen=True)
class Options:
    languages: Sequence[str] = ("en",)
    grammar: str | None = None
    sensitivity: float = 0.5
    most_connections: int = 8
    idle_seconds: float = 300.0


class _LimitedReader:
    """The wyoming package reads whatever length a header claims; this refuses it first."""

    def __init__(self, reader: asyncio.StreamReader) -> None:
        self._reader = reader

    async def readline(self) -> bytes:
        try:
            return await self._reader.readline()
        except ValueError as error:
            raise TutorError(f"a header line may have {MOST_MESSAGE_BYTES} bytes; this has more") from error

    async def readexactly(self, count: int) -> bytes:
        if count > MOST_MESSAGE_BYTES:
            raise TutorError(f"a message may have {MOST_MESSAGE_BYTES} bytes; this one claims {count}")
        return await self._reader.readexactly(count)


class Conversation:
    """One client's state. `answer` blocks, so it runs in a worker thread."""

    def __init__(self, tutor: Tutor, options: Options) -> None:
        self._tutor, self._options = tutor, options
        self._transcribing = False
        self._wake_words: list[str] | None = None
        self._format: tuple[int, int, int] | None = None
        self._decoder = PcmDecoder(2, 1)
        self._listener: Listener | None = None
        self._chunks: list[Array] = []
        self._bytes = 0
        self._woken = False

    def answer(self, event: Event) -> list[Event]:
        if info.Describe.is_type(event.type):
            return [self._description().event()]
        if ping.Ping.is_type(event.type):
            return [ping.Pong(ping.Ping.from_event(event).text).event()]
        if asr.Transcribe.is_type(event.type) or wake.Detect.is_type(event.type):
            self._transcribing, self._format = asr.Transcribe.is_type(event.type), None
            self._wake_words = None if self._transcribing else wake.Detect.from_event(event).names or None
        elif audio.AudioStart.is_type(event.type):
            self._format = None
        elif audio.AudioChunk.is_type(event.type):
            return self._hear(audio.AudioChunk.from_event(event))
        elif audio.AudioStop.is_type(event.type):
            return self._finish()
        return []

    def _hear(self, chunk: audio.AudioChunk) -> list[Event]:
        given = checked_rate(chunk.rate, "the audio"), chunk.width, chunk.channels
        if self._format is None:
            self._format, self._decoder = given, PcmDecoder(chunk.width, chunk.channels)
            self._chunks, self._bytes, self._woken, self._listener = [], 0, False, None
            if not self._transcribing:
                self._listener = self._tutor.listener(
                    given[0], words=self._wake_words, sensitivity=self._options.sensitivity
                )
        if given != self._format:
            raise TutorError(f"the audio began as (rate, width, channels) {self._format} and changed to {given}")
        samples = self._decoder.feed(chunk.audio)
        if self._listener:
            return self._wakings(self._listener.feed(samples))
        self._bytes += samples.nbytes
        if self._bytes > (most := min(_MOST_UTTERANCE_BYTES, 4 * TAKE_SECONDS * given[0] * given[2])):
            raise TutorError(
                f"speech to transcribe may last {most / (4 * given[0] * given[2]):.0f} s; this lasts longer"
            )
        if len(samples):
            self._chunks.append(samples)
        return []

    def _finish(self) -> list[Event]:
        heard, self._format = self._format, None
        if not self._transcribing:
            last = self._wakings(self._listener.flush()) if heard and self._listener else []
            return last if heard and self._woken else [wake.NotDetected().event()]
        words = []
        if heard and sum(map(len, self._chunks)) > heard[0] // 10:
            words = self._tutor.transcribe((np.concatenate(self._chunks), heard[0]), grammar=self._options.grammar)
        self._chunks = []
        return [asr.Transcript(" ".join(found.word for found in words)).event()]

    def _wakings(self, detections: list[Detection]) -> list[Event]:
        self._woken |= bool(detections)
        return [wake.Detection(found.word, round(1000 * found.end)).event() for found in detections]

    def _description(self) -> info.Info:
        languages = list(self._options.languages)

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


async def serve(tutor: Tutor, host: str, port: int, options: Options, ready: Callable[[int], None]) -> None:
    """Runs until cancelled. `ready` is given the port once it is open."""
    connections = 0

    async def attend(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        nonlocal connections
        connections += 1
        try:
            with contextlib.suppress(ConnectionError, asyncio.IncompleteReadError, TimeoutError):
                try:
                    if connections > options.most_connections:
                        raise TutorError(
                            f"the server takes {options.most_connections} connections at once; try again later"
                        )
                    await _converse(Conversation(tutor, options), reader, writer, options.idle_seconds)
                except TutorError as error:
                    await asyncio.wait_for(async_write_event(Error(str(error), "refused").event(), writer), 1)
        finally:
            connections -= 1
            writer.close()

    try:
        server = await asyncio.start_server(attend, host, port, limit=MOST_MESSAGE_BYTES)
    except OSError as error:
        raise TutorError(f"cannot listen on {host}:{port}: {error.strerror}") from error
    ready(server.sockets[0].getsockname()[1])
    try:
        await asyncio.Event().wait()
    finally:
        server.close()  # without waiting for clients, who may stream for ever


async def _converse(
    conversation: Conversation, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, idle: float
) -> None:
    limited = cast(asyncio.StreamReader, _LimitedReader(reader))
    while True:
        try:
            event = await asyncio.wait_for(async_read_event(limited), idle)
            if event is None and reader.at_eof():
                return
            if event is None:
                raise TutorError("not a Wyoming message: its header or data is not JSON")
            answers = await asyncio.to_thread(conversation.answer, event)
        except (KeyError, TypeError, AttributeError, RecursionError) as error:
            raise TutorError(f"not a Wyoming message: a field is missing or of the wrong type ({error})") from error
        for answer in answers:
            await asyncio.wait_for(async_write_event(answer, writer), idle)
