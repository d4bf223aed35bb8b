"""Muting, and a program that drives `wordtutor listen` by lines of JSON."""

import contextlib
import itertools
import json
import subprocess
import threading

import numpy as np
import pytest
import soundfile

from support import COMMAND, DEMO, RATE, assert_refused, fluently, python, run, spaced, spoken, streamed, take, words_of
from wordtutor import CommandSet, Tutor
from wordtutor.services.robot_ear import RobotEar


def pcm(*sounds):
    return (32767 * spaced(sounds, 1)).astype("<i2").tobytes()


@pytest.mark.parametrize("chunk", [333, 10**6])
def test_a_muted_listener_hears_nothing_and_keeps_its_clock(taught, chunk):
    listener, found = taught.listener(RATE), []
    parts = np.pad(take("ball"), (RATE, 0)), spaced([take("cup")]), spaced([take("drop")])
    for muted, sound in zip((False, True, False), parts, strict=True):
        listener.muted = muted
        found += [word for at in range(0, len(sound), chunk) for word in listener.feed(sound[at : at + chunk])]

    unmuted = streamed(taught.listener(RATE), np.concatenate(parts))
    assert words_of(found) == ["ball", "drop"] and found[1].start == pytest.approx(unmuted[2].start, abs=0.05)


def test_the_documented_way_to_speak_without_obeying_oneself(room, vocab, tmp_path):
    code = """
import subprocess, sys
from wordtutor import Microphone, Tutor
listener, others = None, []
with Microphone() as microphone:
    listener = Tutor.open(sys.argv[1]).listener(microphone.rate)
    listener.feed(microphone.read())
    listener.muted = True
    subprocess.run(["paplay", "--latency-msec=50", sys.argv[2]])
    listener.feed(microphone.read_waiting())
    listener.muted = False
    subprocess.run(["paplay", "--latency-msec=50", sys.argv[3]])
    print(next(found.word for chunk in microphone for found in listener.feed(chunk)))
"""
    for word in ("cup", "ball"):
        soundfile.write(tmp_path / f"{word}.wav", spaced([take(word)], 0.4), RATE)

    finished = python(code, vocab, tmp_path / "cup.wav", tmp_path / "ball.wav", env=room.environment)

    assert finished.stdout == "ball\n", finished.stderr


class Robot:
    def __init__(self, process, fifo):
        self.process, self.fifo, self.heard = process, fifo, []

    def ask(self, request):
        """A new writer each time, as `echo` in a shell is."""
        self.fifo.write_bytes((request if isinstance(request, bytes) else json.dumps(request).encode()) + b"\r\n")
        return self.next()["status"]

    def next(self):
        return json.loads(self.process.stdout.readline())

    def say(self, *sounds):
        self.process.stdin.write(pcm(*sounds))
        self.process.stdin.flush()


@contextlib.contextmanager
def listening(vocab, *options):
    fifo, pipes = vocab.with_name("control"), dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([*COMMAND, "listen", "-", "--vocab", vocab, "--control", fifo, *options], **pipes) as process:
        try:
            (robot := Robot(process, fifo)).say()
            assert robot.next()["status"]["state"] == "listening"
            yield robot
        finally:
            process.kill()


def test_a_program_mutes_teaches_ignores_and_forgets(vocab):
    with listening(vocab, "--sensitivity", "0.8") as robot:
        assert robot.ask({"mute": True})["state"] == "muted"
        robot.say(take("cup"), np.zeros(5 * RATE))  # more than a pipe holds, so the word has been read
        assert robot.ask({"mute": False})["state"] == "listening"
        robot.say(spoken("police"))
        assert robot.next()["word"] == "please"

        assert robot.ask({"ignore": True})["state"] == "ignored"
        assert robot.ask({"forget": "ball"})["state"] == "forgotten"
        assert robot.ask({"teach": "كرة", "takes": 2})["wanted"] == 2
        robot.say(take("ball", 0), take("ball", 1))
        assert [robot.next()["status"]["state"] for _ in range(3)] == ["recording", "recording", "learned"]
        assert robot.ask({"teach": "cup", "files": [str(DEMO["cup"][0])]})["takes"] == 4
        robot.say(spoken("police"), take("ball", 2))
        assert robot.next()["word"] == "كرة"
        for word, value in (("cup", 0.9), ("drop", 0.1), ("cup", None)):
            assert robot.ask({"sensitivity": value, "word": word})["state"] == "set"

        robot.process.stdin.close()
        assert robot.next()["status"]["state"] == "ended" and robot.process.wait(60) == 0
        assert b"standard input has ended, after 0:00:" in robot.process.stderr.read()
    assert Tutor.open(vocab).words[-1] == "كرة" and Tutor.open(vocab).sensitivities == {"drop": 0.1}


def test_a_program_sets_intents_and_groups_and_teaches_into_a_group(vocab):
    Tutor.open(vocab).forget("ball")
    with listening(vocab) as robot:
        intents = {"intents": {"fetch": "bring {things}", "halt": "drop"}, "always": ["halt"], "wake_word": "please"}
        assert "character 7: there is no group 'things'" in robot.ask(intents)["message"]
        assert robot.ask({"group": "things", "words": ["cup"]})["groups"] == {"things": ["cup"]}
        assert robot.ask(intents)["state"] == "set"
        assert robot.ask({"intents": {"fetch": "bring ("}})["state"] == "failed"
        robot.say(fluently("please bring ball"))
        assert robot.next()["status"]["state"] == "awake"
        assert robot.next()["doubt"]["slot"] == "things"

        assert robot.ask({"teach": "ball", "doubt": True})["have"] == 0 and robot.next()["status"]["have"] == 1
        robot.say(take("drop"), take("ball", 0), take("ball", 1))
        lines = list(itertools.takewhile(lambda line: "takes" not in line.get("status", {}), iter(robot.next, None)))
        assert [line["intent"] for line in lines if "intent" in line] == ["halt"]
        robot.say(fluently("please bring ball"))
        assert robot.next()["status"]["state"] == "awake" and robot.next()["slots"] == {"things": "ball"}

        assert robot.ask({"teach": "mug", "files": [str(DEMO["cup"][1])], "into": "more"})["state"] == "learned"
        assert robot.ask({"intents": None})["state"] == "set"
        robot.say(take("bring"))
        assert robot.next()["word"] == "bring"
    tutor = Tutor.open(vocab)
    assert tutor.groups == {"things": ["cup", "ball"], "more": ["mug"]} and len(tutor.takes("ball")) == 3


def test_a_program_names_a_written_set_and_gets_its_numbers(tmp_path):
    (path := tmp_path / "set.toml").write_text("[intents]\nwait = 'wait {1..60:minutes} minutes'")
    with listening(tmp_path / "new.vocab") as robot:
        assert robot.ask({"intents": f"{path}x"})["state"] == "failed"
        assert robot.ask({"intents": str(path)})["state"] == "set"
        robot.say(spoken("wait twenty five minutes"))

        assert robot.next()["slots"] == {"minutes": 25}


def test_a_program_names_a_word_in_passing_confirms_it_and_undoes_both(tmp_path):
    (path := tmp_path / "set.toml").write_text("[groups]\nthing = ['cup']\n[intents]\nfetch = 'bring the {thing}'")
    with listening(vocab := tmp_path / "new.vocab", "--intents", path) as robot:
        assert [robot.ask({request: True})["state"] for request in ("name", "confirm", "undo")] == ["failed"] * 3
        robot.say(spoken("bring the umbrella", "rms"))
        assert robot.next()["doubt"]["suggestion"] == "umbrella"

        assert robot.ask({"name": "zorble"})["state"] == "learned"
        robot.say(spoken("bring the umbrella", "awb"))
        assert robot.next()["slots"] == {"thing": "zorble"}
        assert "no slot 'room'" in robot.ask({"ignore": True, "slot": "room"})["message"]
        assert robot.ask({"confirm": True})["words"] == ["zorble"] and len(Tutor.open(vocab).takes("zorble")) == 2

        assert robot.ask({"undo": True})["state"] == "undone" and len(Tutor.open(vocab).takes("zorble")) == 1
        assert robot.ask({"undo": True})["state"] == "undone" and not Tutor.open(vocab).words
        assert robot.ask({"name": True})["word"] == "umbrella"
        assert robot.ask({"type": "ball"})["state"] == "learned" and robot.ask({"undo": True})["state"] == "failed"


def test_commands_are_heard_while_an_answer_is_being_learned(monkeypatch):
    tutor, commands, told, learning = Tutor(), [], [], threading.Event()
    ear = RobotEar(tutor, RATE, None, told.append)
    ear.commanded = lambda command, _: commands.append(command.intent)
    ear.set_intents({"intents": CommandSet({"fetch": "bring the {thing}"}, lists={"thing": ["cup"]})})
    ear.feed(spaced([spoken("bring the umbrella", "rms")], 1))
    monkeypatch.setattr(tutor, "teach", lambda *given, teach=tutor.teach: learning.wait(60) and teach(*given))

    ear.name("zorble")
    ear.feed(spaced([spoken("bring the cup", "rms")], 1))
    assert commands == [None, "fetch"] and not told
    learning.set()
    ear.answers.settle()

    assert [each["state"] for each in told] == ["learned"]


def test_a_bad_request_is_answered_and_listening_goes_on(tmp_path):
    with listening(tmp_path / "new.vocab") as robot:
        for request, cause in (
            (b"mute", "JSON"),
            (b"\xff", "UTF-8"),
            ([1], "just one of"),
            ({"mute": True, "forget": "cup"}, "just one of"),
            ({"mute": "yes"}, "true or false"),
            ({"teach": "cup", "take": 2}, "takes (int)"),
            ({"teach": "cup", "takes": 0}, "from 1 to 50"),
            ({"teach": "cup", "files": [3]}, "must be a path"),
            ({"forget": "cup"}, "has not been taught"),
            ({"ignore": True}, "no word has been heard"),
            ({"cancel": True}, "no lesson"),
            ({"group": "things"}, "needs words"),
            ({"teach": "cup", "doubt": True}, "no command has had"),
            ({"intents": {"a": 3}}, "must be text"),
            ({"sensitivity": 2}, "from 0 to 1"),
            ({"sensitivity": None}, "from 0 to 1"),
            ({"sensitivity": 0.9, "word": "cup"}, "has not been taught"),
        ):
            status = robot.ask(request)
            assert status["state"] == "failed" and cause in status["message"]

        assert robot.ask(b'\xef\xbb\xbf{"sensitivity": 0.6}')["state"] == "set"


def test_requests_come_on_standard_input_when_the_sound_does_not(room, vocab):
    assert_refused(run("listen", "-", "--control", "-", "--vocab", vocab), "named pipe")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "env": room.environment}
    with subprocess.Popen([*COMMAND, "listen", "--control", "-", "--vocab", vocab], **pipes) as process:
        try:
            print('{"forget": "cup"}', file=process.stdin, flush=True)

            states = [json.loads(process.stdout.readline())["status"]["state"] for _ in range(2)]
        finally:
            process.kill()

    assert states == ["listening", "forgotten"]


def test_a_program_types_words(vocab):
    with listening(vocab) as robot:
        learned = robot.ask({"type": "drink", "spelling": "coffee", "into": "things"})
        assert (learned["state"], learned["takes"], learned["spelling"]["text"]) == ("learned", 0, "coffee")
        robot.say(spoken("coffee"))
        assert robot.next()["word"] == "drink"

        assert robot.ask({"type": ["cup", "window"], "into": "things"})["state"] == "typing"
        assert robot.next()["status"]["words"] == ["window"]
        assert "no language" in robot.ask({"teach": "tea", "language": "xx"})["message"]
        assert robot.ask({"teach": "ball", "files": [str(DEMO["ball"][0])], "language": "en"})["spelling"]["fits"]
    assert Tutor.open(vocab).groups == {"things": ["drink", "cup", "window"]}
