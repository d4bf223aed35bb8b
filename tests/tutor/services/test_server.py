import asyncio
import dataclasses
import json
import os
import re
import socket
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest
from wyoming import asr, audio, info, ping, wake
from wyoming.client import AsyncTcpClient, AsyncUnixClient
from wyoming.error import Error
from wyoming.satellite import RunSatellite

from support import (
    DEMO,
    RATE,
    SPEECH,
    assert_refused,
    fluently,
    heard,
    real_speech,
    run,
    samples,
    serving,
    spaced,
    spoken,
    take,
)
from wordtutor import Tutor
from wordtutor.audio.pcm import PcmDecoder
from wordtutor.simulation import sounds

SATELLITE = Path(sys.prefix) / "satellite"


@pytest.fixture(scope="module")
def port(demo_file):
    with serving(demo_file, "--port", "0", "--max-connections", "3") as (address, _):
        assert address.startswith("tcp://127.0.0.1:")
        yield int(address.split(":")[-1])


def speech(sound, rate=RATE, channels=1):
    data = (32767 * sound).astype("<i2").repeat(channels).tobytes()
    chunks = [audio.AudioChunk(rate, 2, channels, data[at : at + 2047]) for at in range(0, len(data), 2047)]
    return [audio.AudioStart(rate, 2, channels), *chunks, audio.AudioStop()]


def exchange(port, *messages):
    """Everything that the server answers, up to an error or the answer to a closing ping."""

    async def talk():
        answers = []
        async with AsyncTcpClient("127.0.0.1", port) as client:
            for message in (*messages, ping.Ping()):
                await client.write_event(message.event())
            while (event := await client.read_event()) and not ping.Pong.is_type(event.type):
                answers.append(event)
                if Error.is_type(event.type):
                    break
        return answers

    return asyncio.run(asyncio.wait_for(talk(), 120))


def test_describe(port):
    (event,) = exchange(port, info.Describe())

    described = info.Info.from_event(event)
    assert [model.name for model in described.wake[0].models] == list(DEMO) and described.asr[0].installed


def test_wake_words_and_speech_to_text_on_one_connection(port):
    talk = spaced([take("ball", 0, 48000), take("please", 0, 48000)], rate=48000)

    woken, transcript, quiet, empty = exchange(
        port,
        *(wake.Detect(["please"]), *speech(talk, 48000, 2)),
        *(asr.Transcribe(), *speech(heard("bring-cup-please"))),
        *(wake.Detect(), *speech(spaced([heard("window")]))),
        *(asr.Transcribe(), audio.AudioStart(RATE, 2, 1), audio.AudioStop()),
    )

    detection = wake.Detection.from_event(woken)
    assert detection.name == "please" and 0.6 < len(talk) / 48000 - detection.timestamp / 1000 < 1.1
    assert asr.Transcript.from_event(transcript).text == "bring cup please"
    assert wake.NotDetected.is_type(quiet.type) and asr.Transcript.from_event(empty).text == ""


@pytest.mark.parametrize(
    ("message", "cause"),
    [
        (b'{"type": "audio-chunk", "payload_length": 999999999999}\n', "may have 1048576 bytes"),
        (b'{"type": "describe", "data_length": 2000000}\n', "may have 1048576 bytes"),
        (b"hello\n", "not JSON"),
        (b"[1]\n", "not a Wyoming message"),
        (b'{"type": "audio-chunk"}\n', "field is missing"),
        (b'{"type": "audio-chunk", "data": {"rate": 0, "width": 2, "channels": 1}}\n', "sample rate"),
    ],
)
def test_bad_messages_are_refused_and_the_server_lives(port, message, cause):
    with socket.create_connection(("127.0.0.1", port), 30) as connection, connection.makefile("rb") as answers:
        connection.sendall(message)
        assert json.loads(answers.readline())["type"] == "error"
        assert cause in json.loads(answers.read())["text"]

    assert info.Info.is_type(exchange(port, info.Describe())[0].type)


def test_streams_are_limited_but_a_busy_server_still_describes_itself(port):
    async def crowd():
        clients, chunk = [AsyncTcpClient("127.0.0.1", port) for _ in range(4)], audio.AudioChunk(RATE, 2, 1, bytes(64))
        for client in clients[:3]:
            await client.connect()
            for message in (chunk, ping.Ping()):
                await client.write_event(message.event())
            assert ping.Pong.is_type((await client.read_event()).type)
        await clients[3].connect()
        for message in (info.Describe(), chunk):
            await clients[3].write_event(message.event())
        answers = [await clients[3].read_event() for _ in range(2)]
        for client in clients:
            await client.disconnect()
        return answers

    described, refusal = asyncio.run(asyncio.wait_for(crowd(), 60))

    assert info.Info.is_type(described.type) and "3 connections at once" in Error.from_event(refusal).text


def test_audio_with_no_request_gets_both_answers_on_the_clients_clock(port):
    start, *chunks, stop = speech(spaced([take("ball")]))
    stamped = [dataclasses.replace(chunk, timestamp=50_000 + at * 2047 // 32) for at, chunk in enumerate(chunks)]

    woken, transcript = exchange(port, start, *stamped, stop)
    from_the_start, _ = exchange(port, dataclasses.replace(start, timestamp=50_000), *chunks, stop)

    assert asr.Transcript.from_event(transcript).text == wake.Detection.from_event(woken).name == "ball"
    assert (
        50_700 < woken.data["timestamp"] < 51_600
        and abs(from_the_start.data["timestamp"] - woken.data["timestamp"]) < 3
    )


@real_speech
@pytest.mark.parametrize("grammar", [[], ["--grammar", "drop | (bring cup)"]])
def test_talk_and_knocks_give_no_command(demo_file, grammar):
    rng = np.random.default_rng(1)
    others = [samples(path)[RATE : 3 * RATE] for path in sorted((SPEECH / "chatter").iterdir())[:30]]
    others += [0.3 * (knock := sounds.knocks(RATE, rng)) / np.abs(knock).max() for _ in range(20)]
    with serving(demo_file, "--port", "0", *grammar) as (address, _):
        requests = [message for sound in [take("drop"), *others] for message in (asr.Transcribe(), *speech(sound))]

        texts = [asr.Transcript.from_event(event).text for event in exchange(int(address.split(":")[-1]), *requests)]

    assert texts == ["drop"] + [""] * 50


def test_a_transcript_is_a_command_of_the_intents_or_nothing(vocab):
    Tutor.open(vocab).set_group("things", ["cup"])
    (file := vocab.with_name("intents.toml")).write_text('[intents]\nfetch = "bring {things}"')
    with serving(vocab, "--port", "0", "--intents", file) as (address, _):
        sounds = map(fluently, ("bring cup", "bring ball", "bring cup drop", "bring"))
        requests = [message for sound in sounds for message in (asr.Transcribe(), *speech(sound))]

        texts = [asr.Transcript.from_event(event).text for event in exchange(int(address.split(":")[-1]), *requests)]

    assert texts == ["bring cup", "", "", ""]


def test_a_written_set_is_served_with_no_vocabulary(tmp_path):
    (file := tmp_path / "set.yaml").write_text("intents: {lock: {data: [{sentences: ['lock the (door|gate)']}]}}")
    with serving(tmp_path / "new.vocab", "--port", "0", "--intents", file) as (address, _):
        sounds = map(spoken, ("lock the door", "unlock the door", "lock the window"))
        requests = [message for sound in sounds for message in (asr.Transcribe(), *speech(sound))]

        texts = [asr.Transcript.from_event(event).text for event in exchange(int(address.split(":")[-1]), *requests)]

    assert texts == ["lock the door", "", ""]


def test_a_real_satellite_is_woken_although_it_asks_for_an_unknown_word(demo_file):
    if not (SATELLITE / "wyoming_satellite").is_dir():
        pytest.skip("needs wyoming-satellite, which ./run-tests installs")
    with tempfile.TemporaryDirectory(prefix="wy") as folder:  # short, as a socket's path must be
        Path(folder, "said").write_bytes((32767 * spaced([take("please")], 1)).astype("<i2").tobytes())
        play = f"sh -c 'for n in $(seq 60); do cat {folder}/said || exit; sleep 1; done'"
        with serving(demo_file, "--uri", f"unix://{folder}/wake") as (address, server):
            assert_refused(run("serve", "--vocab", demo_file, "--uri", address), "another server is using it")
            options = ["--name", "test", "--no-zeroconf", "--uri", f"unix://{folder}/satellite", "--mic-command", play]
            options += ["--wake-uri", address, "--wake-word-name", "ok_nabu", "--wake-word-name", "please"]
            options += ["--detection-command", f"sh -c 'cat > {folder}/name; mv {folder}/name {folder}/woken'"]
            env = os.environ | {"PYTHONPATH": str(SATELLITE)}
            with subprocess.Popen([sys.executable, "-m", "wyoming_satellite", *options], env=env) as satellite:
                try:
                    asyncio.run(asyncio.wait_for(as_home_assistant(Path(folder)), 60))
                finally:
                    satellite.kill()

            assert Path(folder, "woken").read_text().strip() == "please"
            assert "'ok_nabu' cannot be heard" in server.stderr.readline()


async def as_home_assistant(folder):
    """Starts the satellite, and waits for it to ask for a pipeline."""

    async def appearance(name):
        while not (folder / name).exists():
            await asyncio.sleep(0.1)

    await appearance("satellite")
    async with AsyncUnixClient(folder / "satellite") as client:
        await client.write_event(RunSatellite().event())
        while (await client.read_event()).type != "run-pipeline":
            pass
        await appearance("woken")


def test_refusals_are_logged_and_a_stream_outlives_unknown_names(demo_file):
    with serving(demo_file, "--uri", "tcp://127.0.0.1:0") as (address, server):
        port = int(address.split(":")[-1])
        with socket.create_connection(("127.0.0.1", port), 30) as connection, connection.makefile("rb") as answers:
            connection.sendall(b'{"type": "detect", "data": {"names": ["mug"]}}\n{"type": "ping"}\nhello\n')
            kinds = re.findall(rb'"type": "(\w+)"', answers.read())

        assert kinds == [b"error", b"pong", b"error"]
        assert "'mug'" in server.stderr.readline() and "refused: not a Wyoming message" in server.stderr.readline()
    assert_refused(run("serve", "--vocab", demo_file, "--uri", "http://x"), "tcp://HOST:PORT or unix://PATH")


@pytest.mark.parametrize(
    ("width", "data"), [(1, b"\xc0\x40"), (2, b"\0\x40\0\xc0"), (3, b"\0\0\x40\0\0\xc0"), (4, b"\0\0\0\x40\0\0\0\xc0")]
)
def test_pcm_of_every_width(width, data):
    decoder = PcmDecoder(width, 2)

    assert np.concatenate([decoder.feed(data[:1]), decoder.feed(data[1:])]).tolist() == [[0.5, -0.5]]
