"""Reads a home's names over Home Assistant's WebSocket API."""

from __future__ import annotations

import contextlib
import itertools
import json
import logging
import time
from collections.abc import Iterator
from socket import create_connection
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from ..learning.errors import TutorError

_PATIENCE_SECONDS, _MOST_BYTES = 20.0, 256 << 20
# No event tells of an entity that is outside the registry, so what is exposed is also asked for now and then.
_LOOK_SECONDS, _REREAD_SECONDS, _SETTLE_SECONDS = 3.0, 60.0, 0.3
_EVENTS = [f"{kind}_registry_updated" for kind in ("entity", "device", "area", "floor")]
_EVENTS += ["automation_reloaded", "core_config_updated", "homeassistant_started"]
_QUIET = logging.Logger("websockets", logging.CRITICAL)
"""The library would log each message, the token's too."""


class Names(NamedTuple):
    language: str = "en"
    entities: dict[str, list[dict[str, str]]] = {}  # noqa: RUF012
    """For each name or alias, the context of each entity that has it."""
    areas: list[str] = []  # noqa: RUF012
    floors: list[str] = []  # noqa: RUF012
    triggers: list[str] = []  # noqa: RUF012


class Away(TutorError):
    """It may come back."""


class Link:
    def __init__(self, uri: str, token: str) -> None:
        """The address of its front page will do too."""
        try:
            parts = urlsplit(uri)
            scheme = {"ws": "ws", "wss": "wss", "http": "ws", "https": "wss"}.get(parts.scheme)
            is_plain = parts.hostname and parts.port != 0 and "@" not in parts.netloc and not parts.query
        except ValueError:
            scheme = is_plain = None
        if not scheme or not is_plain:  # it is not shown, since it may be the token
            raise TutorError("Home Assistant's address must be such as ws://homeassistant.local:8123/api/websocket")
        self.uri, self._token = f"{scheme}://{parts.netloc}{parts.path.rstrip('/') or '/api/websocket'}", token
        self._address = str(parts.hostname), parts.port or (443 if scheme == "wss" else 80)

    def changes(self, patience: float = _PATIENCE_SECONDS) -> Iterator[Names]:
        """The names now, and again whenever they may have changed. Raises `Away`, or TutorError if it refuses us."""
        try:
            from websockets.exceptions import WebSocketException
            from websockets.sync.client import connect
        except ImportError as error:
            raise TutorError("this needs an extra: pip install '.[home-assistant]'") from error
        try:
            # With a socket of our own, neither a proxy nor a redirect can take the token elsewhere.
            with create_connection(self._address, patience) as own:
                own.settimeout(None)
                with connect(self.uri, sock=own, open_timeout=patience, max_size=_MOST_BYTES, logger=_QUIET) as socket:
                    yield from _Conversation(socket, self._token).changes()
        except (OSError, WebSocketException) as error:
            raise Away(f"Home Assistant does not answer at {self.uri}: {self._told(error)}") from None
        except (ValueError, LookupError, TypeError, AttributeError) as error:
            raise Away(
                f"what answers at {self.uri} does not speak as Home Assistant does: {self._told(error)}"
            ) from None
        except TutorError as error:
            raise type(error)(self._told(error)) from None

    def _told(self, error: Exception) -> str:
        return (str(error) or type(error).__name__).replace(self._token, "…")


class _Conversation:
    def __init__(self, socket: Any, token: str) -> None:
        self._socket, self._numbers, self._has_news = socket, itertools.count(1), False
        if self._received()["type"] != "auth_required":
            raise ValueError("it asks for no token")
        socket.send(json.dumps({"type": "auth", "access_token": token}))
        if self._received()["type"] != "auth_ok":
            raise TutorError("Home Assistant refuses the token; make a long-lived one under your profile's Security")

    def _received(self, seconds: float = _PATIENCE_SECONDS) -> Any:
        message = json.loads(self._socket.recv(seconds))
        self._has_news |= message["type"] == "event"
        return message

    def _asked(self, kind: str, **fields: object) -> Any:
        self._socket.send(json.dumps({"id": (number := next(self._numbers)), "type": kind, **fields}))
        while (answer := self._received())["type"] != "result" or answer["id"] != number:
            pass
        if answer["success"]:
            return answer["result"]
        if answer["error"]["code"] == "unauthorized":
            raise TutorError("Home Assistant tells what is exposed only to an administrator; use a token of one")
        raise Away(f"Home Assistant cannot answer {kind}: {answer['error']['message']}")

    def changes(self) -> Iterator[Names]:
        for event in _EVENTS:
            self._asked("subscribe_events", event_type=event)
        while True:
            self._has_news, read_at, listed = False, time.monotonic(), self._listed()
            yield self._names(*listed)
            while not self._has_news and time.monotonic() < read_at + _REREAD_SECONDS and self._listed() == listed:
                with contextlib.suppress(TimeoutError):
                    self._received(0 if self._has_news else _LOOK_SECONDS)
            time.sleep(_SETTLE_SECONDS)  # one change makes many events

    def _listed(self) -> tuple[list[str], list[str]]:
        """The entities that are exposed to Assist, and the sentence triggers."""
        exposed = self._asked("homeassistant/expose_entity/list")["exposed_entities"]
        triggers = self._asked("conversation/sentences/list")["trigger_sentences"]
        return sorted(entity for entity, to in exposed.items() if to.get("conversation")), sorted(set(triggers))

    def _names(self, exposed: list[str], triggers: list[str]) -> Names:
        if (config := self._asked("get_config")).get("state", "RUNNING") != "RUNNING":
            raise Away("Home Assistant is starting or stopping, and so lacks some of its names")
        entries = self._asked("config/entity_registry/get_entries", entity_ids=exposed)
        aliases = {entity: entry.get("aliases") or [] for entity, entry in entries.items() if entry}
        # Newer releases mark an entity's own name among its aliases, as null, and it may be taken out.
        marks_names, entities = any(None in own for own in aliases.values()), dict[str, list[dict[str, str]]]()
        for state in sorted(self._asked("get_states"), key=lambda each: str(each["entity_id"])):
            if (entity := state["entity_id"]) in entries:
                domain, _, own = entity.partition(".")
                name, kind = (state["attributes"].get(each) for each in ("friendly_name", "device_class"))
                context = {"domain": domain} | ({"device_class": kind} if kind else {})
                for alias in aliases[entity] if marks_names and entity in aliases else [None, *aliases.get(entity, ())]:
                    contexts = entities.setdefault(str(alias or name or own.replace("_", " ")).strip(), [])
                    contexts += [context] * (context not in contexts)
        areas, floors = (
            sorted({name.strip() for each in self._asked(kind) for name in (each["name"], *each.get("aliases", ()))})
            for kind in ("config/area_registry/list", "config/floor_registry/list")
        )
        return Names(config["language"], entities, areas, floors, triggers)
