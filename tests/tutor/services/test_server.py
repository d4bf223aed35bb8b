import asyncio
import json
import socket
import subprocess

import numpy as np
import pytest
from wyoming import asr, audio, info, ping, wake
from wyoming.client import AsyncTcpClient
from wyoming.error import Error

from support import COMMAND, DEMO, RATE, heard, spaced, take
from wordtutor.audio.pcm import PcmDecoder


@pytest.fixture(scope="module")
def port(demo_file):
    command = [*COMMAND, "serve", "--vocab", demo_file, "--port", "0", "--max-connections", "3"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        address = next(line for line in server.stderr if line.startswith("Serving")).split("//")[1]
        host, bound = address.split(":")
        assert host == "127.0.0.1"
        yield int(bound)
        server.terminate()
        assert "Traceback" not in server.stderr.read()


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
        (
            b'{"type": "detect", "data": {"names": ["mug"]}}\n'
            b'{"type": "audio-chunk", "data": {"rate": 8000, "width": 2, "channels": 1}}\n',
            "'mug'",
        ),
    ],
)
def test_bad_messages_are_refused_and_the_server_lives(port, message, cause):
    with socket.create_connection(("127.0.0.1", port), 30) as connection, connection.makefile("rb") as answers:
        connection.sendall(message)
        assert json.loads(answers.readline())["type"] == "error"
        assert cause in json.loads(answers.read())["text"]

    assert info.Info.is_type(exchange(port, info.Describe())[0].type)


def test_connections_are_limited(port):
    async def crowd():
        clients = [AsyncTcpClient("127.0.0.1", port) for _ in range(4)]
        for client in clients[:3]:
            await client.connect()
            await client.write_event(ping.Ping().event())
            assert ping.Pong.is_type((await client.read_event()).type)
        await clients[3].connect()
        refusal = await clients[3].read_event()
        for client in clients:
            await client.disconnect()
        return Error.from_event(refusal).text

    assert "3 connections at once" in asyncio.run(asyncio.wait_for(crowd(), 60))


@pytest.mark.parametrize(
    ("width", "data"), [(1, b"\xc0\x40"), (2, b"\0\x40\0\xc0"), (3, b"\0\0\x40\0\0\xc0"), (4, b"\0\0\0\x40\0\0\0\xc0")]
)
def test_pcm_of_every_width(width, data):
    decoder = PcmDecoder(width, 2)

    assert np.concatenate([decoder.feed(data[:1]), decoder.feed(data[1:])]).tolist() == [[0.5, -0.5]]
