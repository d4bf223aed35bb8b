"""Measures speed and memory on this machine, with one thread, on made-up words in synthetic voices."""

from __future__ import annotations

import itertools
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import soundfile
from joblib import Parallel, delayed
from threadpoolctl import threadpool_limits

from ..api import Tutor
from ..fitting import synthetic
from ..learning.arrays import Array
from ..learning.errors import TutorError
from ..learning.sound.spectrum import RATE
from ..verifier.files import Choice, VerifierSource

_TEACHERS = (("awb", 1.1), ("slt", 1.1), ("kal16", 1.1), ("awb", 0.9), ("slt", 0.9))
_START = """
import sys, time
began = time.perf_counter()
import wordtutor
wordtutor.Tutor.open(sys.argv[1], verifier=sys.argv[-1] or False).recognize(sys.argv[2])
print(time.perf_counter() - began)
"""
_LISTEN = """
import re, sys, time, wordtutor
def megabytes(field): return int(re.search(field + r":\\s+(\\d+)", open("/proc/self/status").read())[1]) / 1024
sound, rate = wordtutor.read_audio(sys.argv[2])
listener = wordtutor.Tutor.open(sys.argv[1], verifier=sys.argv[-1] or False).listener(rate)
rounds = max(2, round(float(sys.argv[3]) * rate / len(sound)))
for turn in range(rounds):
    for at in range(0, len(sound), rate // 10):
        listener.feed(sound[at : at + rate // 10])
    if not turn:
        began, early = time.process_time(), megabytes("VmRSS")
print(100 * (time.process_time() - began) * rate / len(sound) / (rounds - 1))
print(megabytes("VmHWM"), megabytes("VmRSS") - early)
"""


def _said(word: str) -> list[tuple[Array, int]]:
    """Five takes and then a test, each a second long or more, as people record them."""
    sounds = [synthetic.say(word, voice, stretch) for voice, stretch in (*_TEACHERS, ("rms", 1.0))]
    return [(np.pad(sound, (0, max(0, RATE - len(sound)))), RATE) for sound in sounds]


def _milliseconds(call: Callable[..., object], *arguments: object) -> float:
    began = time.perf_counter()
    call(*arguments)
    return 1000 * (time.perf_counter() - began)


def _in_new_process(code: str, *arguments: object) -> list[float]:
    finished = subprocess.run(
        [sys.executable, "-c", code, *map(str, arguments)], capture_output=True, text=True, check=True
    )
    return list(map(float, finished.stdout.split()))


def figures(sizes: tuple[int, ...], listening_minutes: float, verifier: Choice) -> Iterator[tuple[str, float]]:
    words = synthetic.made_up_words(max(sizes), np.random.default_rng(0))
    try:
        sounds = Parallel(-1, prefer="threads")(delayed(_said)(word) for word in words)
    except FileNotFoundError as error:
        raise TutorError(
            "the benchmark makes its words with flite; install it with: sudo apt-get install flite"
        ) from error
    tutor = Tutor(verifier=verifier)
    place = VerifierSource(verifier).place if tutor.verifier else ""
    yield "verifier", tutor.verifier
    with threadpool_limits(1), tempfile.TemporaryDirectory() as folder:
        for known, size in itertools.pairwise((0, *sizes)):
            teaching = [_milliseconds(tutor.teach, words[at], sounds[at][:-1]) for at in range(known, size)]
            yield f"teach-ms@{size}", statistics.median(teaching[-10:])
            yield (
                f"recognize-ms@{size}",
                statistics.median(_milliseconds(tutor.recognize, said[-1]) for said in sounds[:40]),
            )
            if not known:
                tutor.save_copy(Path(folder, "v"))
        saved, size = Tutor.open(Path(folder, "v"), verifier=verifier), sizes[0]
        soundfile.write(Path(folder, "word.wav"), *sounds[0][-1])
        soundfile.write(
            Path(folder, "talk.wav"), np.concatenate([said[-1][0] for said in sounds[size // 2 : size * 2]]), RATE
        )
        starts = [_in_new_process(_START, saved.path, Path(folder, "word.wav"), place)[0] for _ in range(3)]
        yield f"warm-start-s@{size}", statistics.median(starts)
        if sys.platform == "linux":
            listening = _in_new_process(_LISTEN, saved.path, Path(folder, "talk.wav"), 60 * listening_minutes, place)
            yield from zip(
                (f"listening-{name}@{size}" for name in ("core-percent", "peak-mb", "growth-mb")),
                listening,
                strict=True,
            )
        yield (
            f"adapt-ms@{size}",
            statistics.median(_milliseconds(saved.adapt, words[at], sounds[at][-1]) for at in range(size)),
        )
        saved.close()
