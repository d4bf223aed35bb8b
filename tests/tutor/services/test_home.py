"""Serving a home's names. Home Assistant is a stand-in here; `scripts/rig home-assistant` has the real one."""

import asyncio
import contextlib
import json
import threading

import numpy as np
import pytest
from websockets.sync.server import serve
from wyoming.asr import Transcribe, Transcript
from wyoming.audio import AudioChunk, AudioStop
from wyoming.client import AsyncClient

from support import (
    DEMO,
    RATE,
    SPEECH,
    assert_refused,
    real_speech,
    run,
    samples,
    serving,
    spaced,
    spoken,
    take,
    trimmed,
)
from wordtutor import Tutor
from wordtutor.services.home_link import Away, Link

TOKEN = "s3cret-t0ken"


class Assistant:
    def __init__(self):
        self.names, self.aliases, self.exposed = {"light.a": "Standing Light", "lock.b": "Front Door"}, {}, {"lock.b"}
        self.port, self.sockets = 0, []

    @contextlib.contextmanager
    def running(self, **options):
        with serve(self._attend, "127.0.0.1", self.port, **options) as server:
            self.port = server.socket.getsockname()[1]
            threading.Thread(target=server.serve_forever, daemon=True).start()
            yield f"ws://127.0.0.1:{self.port}/api/websocket"
            for each in self.sockets:
                each.close()

    def announce(self):
        self.sockets[-1].send(json.dumps({"id": 1, "type": "event", "event": {}}))

    def _attend(self, socket):
        self.sockets.append(socket)
        socket.send('{"type": "auth_required"}')
        if (token := json.loads(socket.recv())["access_token"]) != TOKEN:
            socket.send(json.dumps({"type": "auth_invalid", "message": f"Invalid: {token}"}))
            return
        socket.send('{"type": "auth_ok"}')
        with contextlib.suppress(Exception):
            for asked in map(json.loads, socket):
                socket.send(
                    json.dumps({"id": asked["id"], "type": "result", "success": True, "result": self._result(asked)})
                )

    def _result(self, asked):
        return {
            "subscribe_events": None,
            "get_config": {"language": "en", "state": "RUNNING"},
            "get_states": [{"entity_id": id, "attributes": {"friendly_name": name}} for id, name in self.names.items()],
            "homeassistant/expose_entity/list": {
                "exposed_entities": {id: {"conversation": True} for id in self.exposed}
            },
            "config/entity_registry/get_entries": {
                id: {"aliases": self.aliases[id]} if id in self.aliases else None for id in asked.get("entity_ids", ())
            },
            "config/area_registry/list": [{"name": "Study", "aliases": ["Office"]}],
            "config/floor_registry/list": [{"name": "Attic", "aliases": []}],
            "conversation/sentences/list": {"trigger_sentences": ["good night"]},
        }[asked["type"]]


def transcript(address, sound):
    async def asked():
        async with AsyncClient.from_uri(address) as client:
            chunk = AudioChunk(RATE, 2, 1, (32767 * np.pad(sound, RATE // 2)).astype("<i2").tobytes())
            for event in (Transcribe(language="en-US"), chunk, AudioStop()):
                await client.write_event(event.event())
            return Transcript.from_event(await client.read_event()).text

    return asyncio.run(asked())


def logged(server, text):
    for line in server.stderr:
        assert TOKEN not in line
        if text in line:
            return line
    pytest.fail(f"the server never said {text!r}")


@real_speech
def test_names_are_followed_taught_and_outlast_home_assistant(tmp_path, monkeypatch):
    home, vocab, light = Assistant(), tmp_path / "home.vocab", samples(SPEECH / "home/27.opus")
    by_voice = spaced([trimmed(spoken("turn on the")), trimmed(take("ball", 1))], 0.05)
    (tmp_path / "token").write_text(f"{TOKEN}\r\n", "utf-8-sig")
    with contextlib.ExitStack() as running:
        flags = "--port", "0", "--hass-websocket-uri", running.enter_context(home.running())
        with serving(vocab, *flags, "--hass-token-file", tmp_path / "token") as (address, server):
            assert transcript(address, samples(SPEECH / "home/06.opus")) == "lock the Front Door"
            assert transcript(address, light) == "" and "standing light" in logged(server, "gave no text").lower()
            assert transcript(address, spoken("add maple syrup to my shopping list")).count("maple syrup") == 1
            assert transcript(address, spoken("good night")) == "good night"

            home.exposed.add("light.a")
            logged(server, "entities 2")
            assert transcript(address, light).endswith("Standing Light")
            home.aliases["light.a"] = [None, "Żyrandol"]
            home.announce()
            logged(server, "entities 3")
            assert transcript(address, by_voice) == ""
            Tutor.open(vocab).teach("Żyrandol", DEMO["ball"])
            assert transcript(address, by_voice) == "turn on the Żyrandol"

            running.close()
            logged(server, "does not answer")
            assert transcript(address, light).endswith("Standing Light")

    monkeypatch.setenv("HASS_TOKEN", TOKEN)
    with serving(vocab, *flags) as (address, server):
        assert transcript(address, light).endswith("Standing Light")
        home.exposed.clear()
        with home.running():
            logged(server, "entities 0")
            assert transcript(address, light) == ""
    assert not any(TOKEN in file.read_text() for file in (tmp_path / "state-home").rglob("*.json"))


def test_an_entity_goes_by_the_names_that_home_assistant_gives_it():
    home = Assistant()
    home.exposed.add("light.a")
    with home.running() as uri:
        for aliases, names in (
            ({"lock.b": ["Gate"]}, {"Front Door", "Gate", "Standing Light"}),
            ({"lock.b": ["Gate"], "light.a": [None]}, {"Gate", "Standing Light"}),
        ):
            home.aliases = aliases
            with contextlib.closing(Link(uri, TOKEN).changes()) as changes:
                found = next(changes)

            assert found.entities.keys() == names and found.entities["Gate"] == [{"domain": "lock"}]
            assert found[2:] == (["Office", "Study"], ["Attic"], ["good night"])


def test_the_token_follows_no_redirect_and_no_proxy(monkeypatch):
    def redirect(connection, request):
        (answer := connection.respond(307, "")).headers["Location"] = elsewhere
        return answer

    with (other := Assistant()).running() as elsewhere, Assistant().running(process_request=redirect) as uri:
        monkeypatch.setenv("ws_proxy", f"http://127.0.0.1:{other.port}")
        with pytest.raises(Away, match=r"redirect|307"):
            next(Link(uri, TOKEN).changes())

    assert not other.sockets


def test_a_wrong_token_or_address_is_refused_and_never_shown(tmp_path):
    with Assistant().running() as uri:
        for flags, cause in (
            (["--hass-websocket-uri", uri, "--hass-token", "wr0ng"], "refuses the token"),
            (["--hass-websocket-uri", "wr0ng", "--hass-token", uri], "address must be"),
            (["--hass-websocket-uri", "ws://me:wr0ng@127.0.0.1", "--hass-token", "x"], "address must be"),
            (["--hass-websocket-uri", uri], "needs a token"),
            (["--hass-websocket-uri", uri, "--hass-token-file", tmp_path / "gone"], "gone"),
            (["--custom-sentences-dir", tmp_path], "goes with"),
        ):
            assert_refused(finished := run("serve", "--vocab", tmp_path / "v", *flags, env={"HASS_TOKEN": ""}), cause)
            assert "wr0ng" not in finished.stderr
