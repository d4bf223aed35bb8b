"""An error that nobody foresaw is told at once, and ends no more than it must."""

import asyncio
import json
import sys
import threading

import numpy as np
import pytest
from wyoming import asr, audio
from wyoming.client import AsyncTcpClient

from support import DEMO, RATE, heard
from wordtutor import Tutor, TutorError
from wordtutor.services import control_lines, wyoming_server
from wordtutor.services.robot_ear import RobotEar
from wordtutor.verifier import files


def fail_once(monkeypatch, owner, name, error):
    real, errors = getattr(owner, name), [error]

    def failing(*arguments, **options):
        if errors:
            raise errors.pop()
        return real(*arguments, **options)

    monkeypatch.setattr(owner, name, failing)


@pytest.mark.parametrize("error", [AttributeError("gone"), RuntimeError("gone")])
def test_the_server_tells_the_client_and_serves_the_next(taught, monkeypatch, caplog, error):
    fail_once(monkeypatch, Tutor, "transcribe", error)
    sound = audio.AudioChunk(RATE, 2, 1, (32767 * heard("ball")).astype("<i2").tobytes())

    async def ask(port):
        async with AsyncTcpClient("127.0.0.1", port) as client:
            for message in (asr.Transcribe(), sound, audio.AudioStop()):
                await client.write_event(message.event())
            return (await client.read_event()).data["text"]

    async def twice():
        ready = asyncio.Queue()
        serving = wyoming_server.serve(taught, ("127.0.0.1", 0), wyoming_server.Options(), ready.put_nowait)
        server = asyncio.create_task(serving)
        port = int((await ready.get()).split(":")[-1])
        try:
            return await ask(port), await ask(port)
        finally:
            server.cancel()

    assert asyncio.run(twice()) == (f"something went wrong: {error!r}", "ball") and "Traceback" in caplog.text


def test_a_lesson_that_fails_does_not_end_the_listening(vocab, monkeypatch):
    told, words = [], []
    ear = RobotEar(Tutor.open(vocab), RATE, lambda found, _: words.append(found.word), told.append)
    fail_once(monkeypatch, Tutor, "matching_takes", KeyError("gone"))

    ear.teach("window", 1, False)
    for word in ("window", "ball"):
        ear.feed(np.pad(heard(word), RATE))

    assert told[-1]["state"] == "failed" and "KeyError" in told[-1]["message"] and words == ["ball"]


def test_an_ear_whose_requests_can_no_longer_be_read_says_so_and_stops(taught):
    told, stopped = [], threading.Event()

    def requests():
        yield json.dumps({"mute": True}).encode()
        raise OSError("the pipe is gone")

    ear = RobotEar(taught, RATE, print, lambda status: (told.append(status["state"]), len(told) > 1 and stopped.set()))
    with control_lines.obeyed(requests(), ear, threading.Lock()) as check:
        assert stopped.wait(60) and told == ["muted", "problem"]
        with pytest.raises(TutorError, match="the pipe is gone"):
            check()


def test_a_decoder_that_cannot_be_loaded_is_told_by_check_and_done_without(vocab, monkeypatch, caplog):
    Tutor.open(vocab).teach_typed("window")
    files._reader_in.cache_clear()
    monkeypatch.setitem(sys.modules, "tiktoken", None)
    tutor = Tutor.open(vocab)

    tutor.check("window")

    assert "is not in use: something went wrong: ModuleNotFoundError" in caplog.text
    assert tutor.recognize(DEMO["cup"][0]).word == "cup"
