"""What must not leave a robot deaf."""

import json
import os
import re
import shlex
import shutil
import subprocess
import tracemalloc

import numpy as np
import pytest
import soundfile

from support import COMMAND, RATE, ROOT, assert_refused, run, take
from wordtutor import Tutor
from wordtutor.audio.recording import load
from wordtutor.services import control_lines
from wordtutor.services.robot_ear import RobotEar
from wordtutor.simulation.manners import trimmed


def test_requests_work_though_the_shell_made_a_plain_file_first(vocab, tmp_path):
    (ear := tmp_path / "ear").write_text('{"mute": true}\n')
    command = [*COMMAND, "listen", "-", "--rate", "16000", "--vocab", vocab, "--control", ear]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as listening:

        def state():
            return json.loads(listening.stdout.readline())["status"]["state"]

        listening.stdin.write(bytes(RATE))
        listening.stdin.flush()
        assert [state(), state()] == ["listening", "muted"]
        ear.write_text('{"mute": false}\n')
        assert state() == "listening"
        with ear.open("a") as file:
            file.write('{"sensitivity": 0.6}\n')
        assert state() == "set"


@pytest.mark.parametrize(
    "request_",
    [{"ignore": "x" * 300}, {"teach": "a", "files": ["x" * 300]}, {"sensitivity": 10**400}, {"mute": True, "echo": -1}],
)
def test_a_request_that_is_far_out_fails_with_its_cause(vocab, request_):
    told = []

    control_lines.obey(json.dumps(request_).encode(), ear := RobotEar(Tutor.open(vocab), RATE, print, told.append))
    ear.answers.settle()

    assert [each["state"] for each in told] == ["failed"] and "went wrong" not in told[0]["message"]


def test_a_name_that_is_too_long_is_refused_on_the_command_line():
    assert_refused(run("words", "--vocab", "x" * 300), "too long")


@pytest.mark.parametrize(("unmuting", "words"), [({"mute": False, "echo": 0}, ["cup"]), ({"mute": False}, [])])
def test_push_to_talk_is_heard_without_the_guard_against_echo(taught, unmuting, words):
    heard = []
    ear = RobotEar(taught, RATE, lambda found, _: heard.append(found.word), lambda status: None)
    ear.mute(True)
    ear.feed(np.zeros(RATE + 50, np.float32))

    control_lines.obey(json.dumps(unmuting).encode(), ear)
    ear.feed(np.pad(trimmed(take("cup")), (RATE // 10, RATE)))

    assert heard == words


def test_the_example_unit_finds_the_verifier_for_a_user_with_no_home(vocab, tmp_path, verifier_file):
    unit = (ROOT / "examples/wordtutor.service").read_text().replace("/var/lib/wordtutor", str(tmp_path))
    settings = dict(each.split("=") for line in re.findall("^Environment=(.*)", unit, re.M) for each in line.split())
    arguments = shlex.split(re.search("^ExecStart=(.*) --host", unit, re.M)[1])[1:]
    (tmp_path / verifier_file.name).symlink_to(verifier_file)
    env = settings | {"PATH": os.environ["PATH"], "XDG_CACHE_HOME": str(tmp_path / "cache")}
    nobody = [shutil.which("unshare"), "--map-user=61234", "--map-group=61234"]

    with subprocess.Popen([*nobody, *COMMAND, *arguments, "--port", "0"], env=env, stderr=-1, text=True) as server:
        lines = []
        while (line := server.stderr.readline()) and "Serving" not in line:
            lines.append(line)
        server.terminate()

    assert "Serving" in line and not any("not in use" in each for each in lines), lines


def test_a_fast_file_is_brought_down_as_it_is_read(tmp_path):
    tone = np.sin(2 * np.pi * 440 * np.arange(30 * 192000) / 192000) * np.linspace(0, 0.5, 30 * 192000)
    soundfile.write(tmp_path / "room.wav", np.column_stack([0 * tone, tone]), 192000)

    tracemalloc.start()
    recording = load(tmp_path / "room.wav", 60, most_rate=RATE)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()

    assert peak < 4 * len(tone) and recording.rate == RATE
    np.testing.assert_allclose(recording.samples[:-50], tone[::12][:-50], atol=1e-3)
