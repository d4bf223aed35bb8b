"""Calls an action's web address. This blocks, and raises TutorError if it fails."""

from __future__ import annotations

import base64
import contextlib
import functools
import http.client
import ipaddress
import json
import re
import socket
import threading
import urllib.error
import urllib.request
from collections.abc import Callable, Mapping, Sequence
from typing import Any
from urllib.parse import quote, unquote_to_bytes, urlsplit

from ..learning.errors import TutorError
from .action import Action

_LOCAL_ENDINGS = (".local", ".localhost", ".lan", ".home.arpa", ".internal")


def call(action: Action, words: Sequence[str], slots: Mapping[str, object], seconds: float) -> None:
    request, host = _request(action, words, slots), urlsplit(action.url).hostname or ""
    proxies = urllib.request.ProxyHandler({} if _is_local(host) else None)
    opener = urllib.request.build_opener(_NoRedirects, proxies, deadline := _Deadline(seconds))
    # Messages name only the host: the rest of a webhook's address is its secret.
    try:
        opener.open(request, timeout=seconds).close()
    except urllib.error.HTTPError as error:
        error.close()
        raise TutorError(f"{host} answered {error.code} {error.reason}") from error
    except (OSError, http.client.HTTPException, ValueError) as error:
        if not deadline.passed:
            raise TutorError(f"{host} did not answer: {getattr(error, 'reason', type(error).__name__)}") from error
    finally:
        deadline.timer.cancel()
    if deadline.passed:
        raise TutorError(f"{host} did not answer within {seconds:g} s")


def _request(action: Action, words: Sequence[str], slots: Mapping[str, object]) -> urllib.request.Request:
    parts, headers = urlsplit(action.filled(action.url, words, slots, lambda text: quote(text, ""))), {}
    if _dot_segments(parts.path) != _dot_segments(urlsplit(action.url).path):
        raise TutorError("what was said would make . or .. a step of the address's path, and so call another")
    credentials, _, host = parts.netloc.rpartition("@")
    if credentials:
        pair = unquote_to_bytes(credentials if ":" in credentials else f"{credentials}:")
        headers["Authorization"] = f"Basic {base64.b64encode(pair).decode()}"
    path, query = (quote(part, "%/:=&?+@,;~!$'()*") for part in (parts.path, parts.query))
    said = {
        "word": " ".join(words),
        "words": list(words),
        **({"slots": dict(slots)} if action.slots or action.intent else {}),
    }
    body = None if action.method == "GET" else json.dumps(said).encode()
    address = parts._replace(netloc=host, path=path, query=query).geturl()
    return urllib.request.Request(address, body, {"Content-Type": "application/json", **headers}, method=action.method)


def _dot_segments(path: str) -> int:
    """A server may decode an escaped slash before it resolves them."""
    return sum(step in (b".", b"..") for step in re.split(rb"[/\\]", unquote_to_bytes(path)))


def _is_local(host: str) -> bool:
    try:
        return not ipaddress.ip_address(host).is_global
    except ValueError:
        return "." not in host or host.endswith(_LOCAL_ENDINGS)


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """Only the address that the user gave is called."""

    def redirect_request(self, *_: object, **__: object) -> None:
        return None


class _Deadline(urllib.request.HTTPHandler, urllib.request.HTTPSHandler):
    """A socket's timeout starts afresh with every byte, so a server that drips its answer would never meet it."""

    def __init__(self, seconds: float) -> None:
        super().__init__()
        self.passed, self._connection = False, http.client.HTTPConnection("")
        self.timer = threading.Timer(seconds, self._hang_up)
        self.timer.daemon = True
        self.timer.start()

    def do_open(self, http_class: Any, req: urllib.request.Request, **options: Any) -> http.client.HTTPResponse:
        def connection(*arguments: Any, **more: Any) -> Any:
            self._connection = made = http_class(*arguments, **more)
            made.connect = functools.partial(self._connect_in_time, made.connect)
            return made

        return super().do_open(connection, req, **options)

    def _connect_in_time(self, connect: Callable[[], None]) -> None:
        """Looking up a name cannot be cut short, and a robot must not act long after it was told to."""
        connect()
        if self.passed:
            raise TimeoutError

    def _hang_up(self) -> None:
        self.passed = True
        if connected := self._connection.sock:
            with contextlib.suppress(OSError):
                connected.shutdown(socket.SHUT_RDWR)
