"""A Wyoming server: its sockets, limits and log."""

from __future__ import annotations

import asyncio
import contextlib
import logging
import signal
import socket
from collections.abc import Callable
from pathlib import Path
from typing import cast
from urllib.parse import urlsplit

from wyoming import audio
from wyoming.error import Error
from wyoming.event import Event, async_read_event, async_write_event

from ..api import Tutor
from ..learning.errors import TutorError
from .wyoming_conversation import Conversation, Options
from .wyoming_discovery import announced
from .wyoming_handover import Handover

__all__ = ["Options", "address_of", "serve"]

MOST_MESSAGE_BYTES = 1 << 20
# Beyond those that send audio. Home Assistant asks for a description on a new one, and gives up on a server that fails.
_SPARE_CONNECTIONS = 32
Address = tuple[str, int] | Path


def address_of(uri: str) -> Address:
    if uri.startswith("unix://") and len(uri) > 7:
        if not hasattr(socket, "AF_UNIX"):
            raise TutorError("this system has no Unix sockets; use tcp://HOST:PORT")
        return Path(uri[7:])
    with contextlib.suppress(ValueError):
        if (parts := urlsplit(uri)).scheme == "tcp" and parts.hostname and parts.port is not None:
            return parts.hostname, parts.port
    raise TutorError(f"an address must be tcp://HOST:PORT or unix://PATH; got {uri!r}")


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


class _Clients:
    def __init__(self, tutor: Tutor, options: Options) -> None:
        self._tutor, self._options, self._connected = tutor, options, 0
        self._streaming: set[Conversation] = set()
        self._handover = Handover()

    async def attend(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        def log(problem: object) -> None:
            logging.getLogger("wordtutor").warning("Client %s: %s.", host, problem)

        host = peer[0] if (peer := writer.get_extra_info("peername")) else "on the socket"
        conversation = Conversation(self._tutor, self._options, log, self._handover, host)
        self._connected += 1
        try:
            with contextlib.suppress(ConnectionError, asyncio.TimeoutError, asyncio.CancelledError):
                try:
                    await self._converse(conversation, reader, writer)
                except asyncio.TimeoutError:
                    log(f"dropped after {self._options.idle_seconds:g} s without a message")
                except (ConnectionError, asyncio.IncompleteReadError):
                    pass
                except Exception as error:
                    log(f"refused: {(cause := TutorError.of(error))}")
                    await asyncio.wait_for(async_write_event(Error(str(cause), "refused").event(), writer), 1)
        finally:
            self._connected -= 1
            self._streaming.discard(conversation)
            writer.close()

    async def _converse(
        self,
        conversation: Conversation,
        reader: asyncio.StreamReader,
        writer: asyncio.StreamWriter,
    ) -> None:
        if self._connected > (most := self._options.most_connections + _SPARE_CONNECTIONS):
            raise TutorError(f"the server takes {most} connections in all; try again later")
        limited = cast(asyncio.StreamReader, _LimitedReader(reader))
        while True:
            try:
                event = await asyncio.wait_for(async_read_event(limited), self._options.idle_seconds)
                if event is None and reader.at_eof():
                    return
                if event is None:
                    raise TutorError("not a Wyoming message: its header or data is not JSON")
                self._count(conversation, event)
                answers = await asyncio.to_thread(conversation.answer, event)
            except (KeyError, TypeError, ValueError, AttributeError, OverflowError, RecursionError) as error:
                raise TutorError(f"not a Wyoming message: a field is missing or of the wrong type ({error})") from error
            if audio.AudioStop.is_type(event.type):
                self._streaming.discard(conversation)
            for answer in answers:
                await asyncio.wait_for(async_write_event(answer, writer), self._options.idle_seconds)

    def _count(self, conversation: Conversation, event: Event) -> None:
        if audio.AudioChunk.is_type(event.type) and conversation not in self._streaming:
            if len(self._streaming) >= (most := self._options.most_connections):
                raise TutorError(f"the server takes audio on {most} connections at once; try again later")
            self._streaming.add(conversation)


async def serve(tutor: Tutor, address: Address, options: Options, ready: Callable[[str], None]) -> None:
    """Runs until it is cancelled or terminated. `ready` is given the address once it is open."""
    attend = _Clients(tutor, options).attend
    name = f"unix://{address}" if isinstance(address, Path) else "tcp://{}:{}".format(*address)
    try:
        if isinstance(address, Path):
            _refuse_if_served(address)
            server = await asyncio.start_unix_server(attend, address, limit=MOST_MESSAGE_BYTES)
        else:
            server = await asyncio.start_server(attend, *address, limit=MOST_MESSAGE_BYTES)
            name = f"tcp://{address[0]}:{server.sockets[0].getsockname()[1]}"
    except OSError as error:
        raise TutorError(f"cannot listen on {name}: {error.strerror or error}") from error
    stopped = asyncio.Event()
    with contextlib.suppress(NotImplementedError):  # on Windows
        asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, stopped.set)
    try:
        async with announced(options.announced_as, [each.getsockname() for each in server.sockets]):
            ready(name)
            await stopped.wait()
    finally:
        server.close()  # without waiting for clients, who may stream for ever


def _refuse_if_served(path: Path) -> None:
    """asyncio replaces a socket that is left over, and would as readily replace one that is in use."""
    with socket.socket(socket.AF_UNIX) as probe:
        if probe.connect_ex(str(path)) == 0:
            raise OSError("another server is using it")
