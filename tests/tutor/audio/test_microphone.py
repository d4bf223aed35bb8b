"""Through a real PulseAudio device, which each test finds through the environment of a new process."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import threading

import pytest
import soundfile

from support import (
    COMMAND,
    DIGITS,
    RATE,
    ROOT,
    SPEECH,
    assert_refused,
    command,
    digit,
    heard,
    in_one_breath,
    python,
    real_speech,
    run,
    samples,
    spaced,
    spoken,
    take,
)
from wordtutor import Tutor


@contextlib.contextmanager
def started(room, command, ready):
    options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    # Under a shell's `&` the interrupt signal is ignored, and children would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with subprocess.Popen(list(map(str, command)), env=os.environ | room.env, **options) as process:
        watchdog = threading.Timer(120, process.kill)  # ends a read that would wait for ever
        watchdog.start()
        try:
            read_until(process, ready)
            yield process
        finally:
            watchdog.cancel()
            process.kill()


def read_until(process, text):
    seen = []
    for line in process.stdout:
        if text in line:
            return line
        seen.append(line)
    pytest.fail(f"{text!r} never came: {seen}")


@pytest.fixture
def say(room, tmp_path):
    def play(*sounds):
        soundfile.write(tmp_path / "said.wav", spaced(sounds, 0.5), RATE)
        room.play(tmp_path / "said.wav")

    return play


def test_teaching_hands_free_and_then_listening(room, say, tmp_path):
    vocab = tmp_path / "v"
    assert "* " in run("devices", env=room.env).stdout

    with started(room, [*COMMAND, "teach", "please", "--vocab", vocab], "Say “please” 3 times") as teaching:
        say(spoken("And now the weather") / 4, *(take("please", number) for number in range(3)))
        assert "from 3 takes" in read_until(teaching, "Learned")
        assert teaching.wait(30) == 0
    with started(room, [*COMMAND, "listen", "--vocab", vocab, "--device", "pulse"], "Listening") as listening:
        say(heard("window"), heard("please"), take("ball"))
        found = json.loads(read_until(listening, "word"))
        listening.send_signal(signal.SIGINT)
        assert found["word"] == "please" and "word" not in listening.stdout.read()
        assert listening.wait(30) == 0

    assert not Tutor.open(vocab).report("please").left_out
    assert Tutor.open(vocab).takes("please")[0][1] in (44100, 48000)


@real_speech
def test_a_natural_digit_string_comes_whole_from_words_that_other_people_taught(room, say, tmp_path):
    with Tutor.open(tmp_path / "v") as tutor:
        for word in DIGITS:
            tutor.teach(word, [digit(word, who, 10) for who in ("george", "jackson", "lucas", "nicolas", "theo")])
    name, text = (SPEECH / "connected/transcripts.tsv").read_text().splitlines()[0].split("\t")
    listen = [*COMMAND, "listen", "--vocab", tmp_path / "v", "--grammar", f"({' | '.join(DIGITS)})+"]

    with started(room, listen, "Listening") as listening:
        say(samples(SPEECH / "connected" / name))

        assert [json.loads(read_until(listening, "word"))["word"] for _ in text.split()] == text.split()


def test_listening_goes_on_after_the_sound_server_has_stalled(room, say, vocab):
    with started(room, [*COMMAND, "listen", "--vocab", vocab], "Listening") as listening:
        with room.frozen():
            read_until(listening, "I am waiting for it")
        read_until(listening, "is back")
        say(take("cup"))

        assert json.loads(read_until(listening, '"word"'))["word"] == "cup"


@pytest.mark.parametrize("fate", [signal.SIGSTOP, signal.SIGKILL], ids=["stalls", "dies"])
def test_a_vanished_device_is_reported_and_the_takes_so_far_are_kept(room, say, tmp_path, fate):
    with started(room, [*COMMAND, "teach", "cup", "--vocab", tmp_path / "v"], "Say") as teaching:
        say(take("cup"))
        read_until(teaching, "take 1")
        room.process.send_signal(fate)

        assert "unplugged" in read_until(teaching, "Error")
        assert teaching.wait(60) == 1

    assert len(Tutor.open(tmp_path / "v").takes("cup")) == 1


def test_teaching_into_a_silent_microphone_gets_a_hint_and_goes_on(room, say, tmp_path):
    with started(room, [*COMMAND, "teach", "cup", "--takes", 1, "--vocab", tmp_path / "v"], "Say") as teaching:
        read_until(teaching, "I hear no word")
        say(take("cup"))

        read_until(teaching, "Learned “cup”")


def test_a_reader_that_falls_behind_is_told(room):
    code = """
import time, wordtutor, wordtutor.audio.microphone
wordtutor.audio.microphone._MOST_WAITING = 4
with wordtutor.Microphone() as microphone:
    while not microphone.overflows: time.sleep(0.05)
    print(microphone.read().shape == (microphone.rate // 10,))
print(len(list(microphone)) < 3)
"""
    assert python(code, env=os.environ | room.env).stdout.split() == ["True", "True"]


def test_listing_the_microphones_spares_a_stream_that_the_caller_opened(room):
    code = """
import sounddevice, wordtutor
class Own(sounddevice.InputStream): pass
with Own(channels=1) as stream:
    wordtutor.input_devices()
    print(len(stream.read(800)[0]))
"""
    finished = python(code, env=os.environ | room.env)

    assert finished.stdout.split() == ["800"], finished.stderr


def test_a_microphone_that_comes_later_is_listed_and_opens(room):
    code = """
import os, wordtutor
server, os.environ["PULSE_SERVER"] = os.environ["PULSE_SERVER"], "unix:/nowhere"
print("pulse" in [device.name for device in wordtutor.input_devices()])
os.environ["PULSE_SERVER"] = server
with wordtutor.Microphone("pulse", channel=1) as microphone:
    print("pulse" in [device.name for device in wordtutor.input_devices()], len(microphone.read()) > 0)
os.environ["PULSE_SERVER"] = "unix:/nowhere"
print("pulse" in [device.name for device in wordtutor.input_devices()])
"""
    assert python(code, env=os.environ | room.env).stdout.split() == ["False", "True", "True", "False"]


def test_zeros_and_clipping_are_each_told_once(room, say, vocab):
    with started(room, [*COMMAND, "listen", "--vocab", vocab], "only silence") as listening:
        say(*[(8 * heard("window")).clip(-1, 1)] * 3)
        read_until(listening, "too loud")
        listening.send_signal(signal.SIGINT)

        assert "microphone" not in listening.stdout.read()


def test_missing_devices_are_explained(room, vocab):
    assert_refused(run("listen", "--vocab", vocab, "--device", "no such thing", env=room.env), "there are:")


def test_sentences_are_asked_for_until_the_word_is_clear(room, say, tmp_path):
    command = [*COMMAND, "teach", "lemon", "--sentences", "--takes", 2, "--vocab", tmp_path / "v"]
    with started(room, command, "Say 2 different sentences") as teaching:
        for text in ("Can I have one lemon", "Can I have that big lemon please"):
            say(spoken(text))
        assert "two stretches" in read_until(teaching, "Not yet")
        for text in ("His lemon is sour", "Cut every lemon", "No lemon today"):
            say(spoken(text))
            if teaching.poll() is not None:
                break

        read_until(teaching, "Learned “lemon”")

    assert max(stop - start for start, stop in Tutor.open(tmp_path / "v").report("lemon").spans) < 0.7


@real_speech
def test_the_example_robot_learns_a_thing_that_it_was_told_to_fetch(room, say, tmp_path):
    """In Arabic, from real takes."""
    with Tutor.open(vocab := tmp_path / "v") as tutor:
        for name, word in {"fetch": "receive", "stop": "stop", "cup": "close"}.items():
            tutor.teach(name, [command(word, "s15", number) for number in range(3)])

    with started(room, [sys.executable, ROOT / "examples" / "curious_robot.py", vocab], "listening") as robot:
        say(in_one_breath("receive direction", 3))
        read_until(robot, "What is it called?")
        say(samples(command("stop", "s15", 3)))
        read_until(robot, "Doing halt")
        print("zorble", file=robot.stdin, flush=True)
        read_until(robot, "Now I know zorble")
        say(in_one_breath("receive direction", 4))
        assert read_until(robot, "Doing") == "Doing fetch: zorble.\n"
        say(spoken("that was right", "rms"))
        read_until(robot, "Thank you")
    assert Tutor.open(vocab).groups == {"things": ["zorble"]} and len(Tutor.open(vocab).takes("zorble")) == 2
