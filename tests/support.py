"""Speech and small tools that many tests share."""

import contextlib
import functools
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest
import soundfile
import soxr

import warm_start
from wordtutor import demo_takes
from wordtutor.demo import HEARD
from wordtutor.simulation.manners import trimmed

ROOT = Path(__file__).resolve().parents[1]
SPEECH = Path(os.environ.get("WORDTUTOR_SPEECH") or ROOT.parent / "shared" / "speech")
DIGITS = ["zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"]
DEMO = demo_takes()
RATE = 16000
COMMAND = [sys.executable, "-m", "wordtutor"]

real_speech = pytest.mark.skipif(not SPEECH.is_dir(), reason="needs the corpora; set WORDTUTOR_SPEECH")


@functools.cache
def samples(path, rate=RATE):
    sound, own_rate = soundfile.read(path, dtype="float32")
    sound = soxr.resample(sound, own_rate, rate)
    sound.flags.writeable = False
    return sound


def heard(text, rate=RATE):
    """Synthetic speech in a voice that is not among the demo takes."""
    return samples(HEARD / f"{text}.flac", rate)


def hissy(text):
    """The same in a little hiss, so that it is known but not for certain."""
    sound = heard(text)
    return sound + np.random.default_rng(0).normal(0, 0.05 * sound.std(), len(sound)).astype(np.float32)


def take(word, number=0, rate=RATE):
    return samples(DEMO[word][number], rate)


def command(word, speaker, number):
    return SPEECH / "commands" / word / f"{speaker}_{number}.flac"


def digit(word, speaker, number):
    return SPEECH / "digits" / word / f"{speaker}_{number}.flac"


def spaced(parts, gap=0.6, rate=RATE):
    """The parts with silence around each."""
    silence = np.zeros(round(gap * rate), np.float32)
    return np.concatenate([silence, *(piece for part in parts for piece in (part, silence))])


def fluently(text, number=0):
    """The demo's takes, joined up."""
    return spaced([trimmed(take(word, number)) for word in text.split()], 0.05)


def in_one_breath(text, number=3, speaker="s15"):
    """Real takes of the Arabic commands, joined up. "-" is a pause of a second."""
    parts = [
        np.zeros(RATE) if word == "-" else trimmed(samples(command(word, speaker, number))) for word in text.split()
    ]
    return np.pad(spaced([part / (20 * part.std() or 1) for part in parts], 0.05), RATE // 2)


def streamed(listener, sound, chunk=1600):
    found = [word for at in range(0, len(sound), chunk) for word in listener.feed(sound[at : at + chunk])]
    return found + listener.flush()


def words_of(detections):
    return [detection.word for detection in detections]


def run(*arguments, env=None, **options):
    """The real command, in a process of its own. With an `env` or any option, that starts from nothing."""
    if env is None and not options:
        return warm_start.run(list(map(str, arguments)), timeout=240)
    options = {"text": True, "timeout": 240} | options
    return subprocess.run(
        [*COMMAND, *map(str, arguments)], capture_output=True, env=os.environ | (env or {}), **options
    )


def python(code, *arguments, **options):
    return subprocess.run(
        [sys.executable, "-c", code, *map(str, arguments)], capture_output=True, text=True, timeout=240, **options
    )


def assert_refused(finished, cause):
    assert finished.returncode != 0
    assert cause in finished.stderr
    assert "Traceback" not in finished.stderr


@functools.cache
def spoken(text, voice="slt"):
    """A synthetic sentence."""
    if not shutil.which("flite"):
        pytest.skip("needs flite")
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["flite", "-voice", voice, "-t", text, "-o", f"{folder}/said.wav"], check=True)
        return samples(Path(folder, "said.wav"))


def cut_off(*command, **options):
    """Runs a command in a network namespace that has only the loopback."""
    unshare = ["unshare", "-n"] if os.geteuid() == 0 else ["unshare", "-rn"]
    if not shutil.which("unshare") or subprocess.run([*unshare, "true"], capture_output=True).returncode:
        pytest.skip("needs network namespaces")
    command = [*unshare, sys.executable, ROOT / "tests" / "network_namespace.py", *command]
    return subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=280, **options)


@contextlib.contextmanager
def serving(vocab, *options):
    with subprocess.Popen([*COMMAND, "serve", "--vocab", vocab, *options], stderr=subprocess.PIPE, text=True) as server:
        try:
            yield next(line for line in server.stderr if line.startswith("Serving")).split()[-1], server
        finally:
            server.terminate()
        assert "Traceback" not in server.stderr.read()
