"""One server for the wake word and for speech-to-text, driven as Home Assistant drives it."""

import asyncio
import json
import shutil
import sys

import numpy as np
import pytest
from wyoming import asr, audio, info, ping, wake
from wyoming.client import AsyncTcpClient

from support import COMMAND, DEMO, RATE, assert_refused, command, cut_off, real_speech, run, samples, serving, take
from wordtutor import Tutor
from wordtutor.simulation.manners import trimmed

CHUNK = 320


def chunks_of(sound):
    data = (32767 * sound).astype("<i2")
    return [audio.AudioChunk(RATE, 2, 1, data[at : at + CHUNK].tobytes()) for at in range(0, len(data), CHUNK)]


async def woken(port, chunks, name, sent_on=0):
    """The chunks that are left when the detection comes. A ping after each stands in for real time."""
    async with AsyncTcpClient("127.0.0.1", port) as client:
        for message in (wake.Detect([name]), audio.AudioStart(RATE, 2, 1)):
            await client.write_event(message.event())
        for at, chunk in enumerate(chunks, 1):
            for message in (chunk, ping.Ping()):
                await client.write_event(message.event())
            if wake.Detection.is_type((await client.read_event()).type):
                for message in (*chunks[at : at + sent_on], ping.Ping()):
                    await client.write_event(message.event())
                assert [(await client.read_event()).type for _ in range(2)] == ["pong"] * 2
                return chunks[at:]
    return None


async def transcribed(port, chunks):
    async with AsyncTcpClient("127.0.0.1", port) as client:
        for message in (asr.Transcribe(), audio.AudioStart(RATE, 2, 1), *chunks, audio.AudioStop()):
            await client.write_event(message.event())
        return asr.Transcript.from_event(await client.read_event()).text


def faded(word):
    """No voice stops as a cut does, and a seam that fell on one would look false."""
    return word * np.minimum(1, np.minimum(np.arange(len(word)), np.arange(len(word))[::-1]) / (0.05 * RATE))


def said(speaker, number, *words):
    parts = [np.pad(faded(trimmed(samples(command(word, speaker, number)))), (0, 800)) for word in words]
    sound = np.concatenate([np.zeros(RATE), parts[0], np.zeros(1600), *parts[1:], np.zeros(RATE)])
    return chunks_of(0.5 * sound / np.abs(sound).max() + np.random.default_rng(number).normal(0, 3e-4, len(sound)))


@pytest.fixture(scope="module")
def port(tmp_path_factory):
    with Tutor.open(tmp_path_factory.mktemp("handover") / "v") as tutor:
        for word in ("direction", "open", "left", "close", "right"):
            tutor.teach(word, [command(word, speaker, number) for speaker in ("s12", "s20") for number in range(3)])
    with serving(tutor.path, "--port", "0") as (address, _):
        # The first hearing is slow. Its command follows, or the waking would stay as a rival to the next.
        port = int(address.split(":")[-1])
        asyncio.run(transcribed(port, asyncio.run(woken(port, said("s12", 0, "direction"), "direction"))))
        yield port


@real_speech
@pytest.mark.parametrize("sent_on", [0, 10], ids=["stops at once", "overlaps"])
def test_a_fluent_command_arrives_whole(port, sent_on):
    async def commanded(chunks):
        return await transcribed(port, await woken(port, chunks, "direction", sent_on))

    tries = [said(speaker, number, "direction", "open", "left") for speaker in ("s12", "s20") for number in (3, 4)]

    assert [asyncio.run(commanded(chunks)) for chunks in tries] == ["open left"] * 4


@real_speech
@pytest.mark.parametrize("seconds", [0.2, 1, 2])
def test_sound_that_the_client_buffered_gives_neither_the_wake_word_nor_any_word_twice(port, seconds):
    chunks = said("s12", 4 if seconds == 1 else 3, "direction", "open", "left")
    left = len(asyncio.run(woken(port, chunks, "direction"))) + round(seconds * RATE / CHUNK)

    assert asyncio.run(transcribed(port, chunks[-left:])) == "open left"


@real_speech
@pytest.mark.parametrize("level", [0, 3e-4])
def test_quiet_around_a_command_does_not_change_its_transcript(port, level):
    quiet = chunks_of(np.random.default_rng(0).normal(0, level, 2 * RATE))

    assert asyncio.run(transcribed(port, [*quiet, *said("s12", 4, "open", "left"), *quiet])) == "open left"


@real_speech
def test_two_satellites_are_never_joined(port):
    async def both_at_once():
        sounds = said("s12", 3, "direction", "open", "left"), said("s20", 3, "direction", "close", "right")
        rests = await asyncio.gather(*(woken(port, chunks, "direction") for chunks in sounds))
        return await asyncio.gather(*(transcribed(port, rest) for rest in rests[::-1]))

    async def one_with_its_own_wake_word():
        await woken(port, said("s12", 3, "direction", "open", "left"), "direction")
        return await transcribed(port, said("s20", 4, "right")[40:])

    assert asyncio.run(both_at_once()) == ["close right", "open left"]
    assert asyncio.run(one_with_its_own_wake_word()) == "right"


def test_with_no_vocabulary_it_serves_no_words_until_there_are_some(tmp_path, demo_file):
    async def state(port):
        async with AsyncTcpClient("127.0.0.1", port) as client:
            await client.write_event(info.Describe().event())
            models = info.Info.from_event(await client.read_event()).wake[0].models
        return [model.name for model in models], await transcribed(port, chunks_of(take("cup")))

    with serving(tmp_path / "later.vocab", "--port", "0", "--grammar", "cup | ball") as (address, _):
        port = int(address.split(":")[-1])
        assert asyncio.run(state(port)) == ([], "")

        shutil.move(shutil.copy(demo_file, tmp_path / "new"), tmp_path / "later.vocab")

        assert asyncio.run(state(port)) == (list(DEMO), "cup")


def test_unix_sockets_are_refused_where_there_are_none(monkeypatch):
    from wordtutor import TutorError
    from wordtutor.services.wyoming_server import address_of

    monkeypatch.delattr("socket.AF_UNIX")
    with pytest.raises(TutorError, match="no Unix sockets"):
        address_of("unix://wake")


BROWSER = """
import json, queue, socket, subprocess, sys, zeroconf
for line in ("link add near type veth peer name far", "addr add 10.9.0.1/24 dev near", "link set near up",
             "link set far up", "link add docker0 type veth peer name inside", "addr add 172.17.0.1/16 dev docker0",
             "link set docker0 up", "link set inside up"):
    subprocess.run(["ip", *line.split()], check=True)
changes, browser = queue.Queue(), zeroconf.Zeroconf(["10.9.0.1"])
for reader in browser.engine.readers:  # as another machine would, it hears only its own network
    reader.sock.setsockopt(socket.IPPROTO_IP, 49, 0)
note = lambda name, state_change, **_: changes.put((name, state_change))
zeroconf.ServiceBrowser(browser, "_wyoming._tcp.local.", [note])
def wait(wanted):
    while (change := changes.get(timeout=90))[1].name != wanted: pass
    return change[0]
with subprocess.Popen(sys.argv[1:]) as server:
    try:
        found = browser.get_service_info("_wyoming._tcp.local.", wait("Added"))
        with socket.create_connection((found.parsed_addresses()[0], found.port)) as connection:
            connection.sendall(b'{"type": "describe"}\\n')
            answer = json.loads(connection.makefile().readline())["type"]
    finally:
        server.terminate()
print(json.dumps([wait("Removed"), found.parsed_addresses(), answer]))
"""


@pytest.mark.skipif(not shutil.which("ip"), reason="needs iproute2")
def test_zeroconf_announces_the_server_and_withdraws_it(demo_file):
    serve = [*COMMAND, "serve", "--vocab", demo_file, "--port", "0", "--host", "0.0.0.0", "--zeroconf", "kitchen"]

    finished = cut_off(sys.executable, "-c", BROWSER, *serve)

    assert finished.returncode == 0 and "Traceback" not in finished.stderr, finished.stderr
    assert json.loads(finished.stdout.splitlines()[0]) == ["kitchen._wyoming._tcp.local.", ["10.9.0.1"], "info"]


def test_zeroconf_on_the_loopback_is_refused(demo_file):
    assert_refused(run("serve", "--vocab", demo_file, "--port", "0", "--zeroconf"), "--host 0.0.0.0")
