"""Teaches, hears and acts on a rig: python main_job.py FRAMES. The first run saves FRAMES, and later ones compare."""

import json
import platform
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
from llvmlite.binding import get_host_cpu_features

import wordtutor
from wordtutor import Action, Actions, Actor, Tutor
from wordtutor.demo import HEARD

NAME = 'a & "b" !PATH! ^|'


def said(*texts):
    sounds = [wordtutor.read_audio(HEARD / f"{text}.flac") for text in texts]
    return np.concatenate([np.pad(samples, rate) for samples, rate in sounds]), sounds[0][1]


def compare_frames(tutor, path):
    frames = tutor._checked(said("please"), "the word").utterance
    frames = np.hstack([frames.frames[frames.start : frames.stop], frames.second_pass(frames.start, frames.stop)])
    if not path.exists():
        np.save(path, frames)
    off = np.linalg.norm(frames - np.load(path)) / np.linalg.norm(frames)
    print(f"The frames are {off:.2%} from this machine's.")
    assert off < 0.03  # rounding to 8 bits gives up to 2.5%, and an overflow twice that


def act(tutor, folder):
    (folder / "note.py").write_text("import json, sys; print(json.dumps(sys.argv[1:]), file=open(sys.argv[1], 'w'))")
    programs = {"script": ["./note.py", "script", "{word}"]}
    if sys.platform == "win32":
        (folder / "go.bat").write_text(f'@"{sys.executable}" note.py batch %1\n')
        programs["batch"] = ["go.bat", "{word}"]
    tutor.rename("please", NAME)
    Actions(tuple(Action(word=NAME, run=run) for run in programs.values())).write(folder / "actions.toml")
    sound, rate = said("please")
    actor = Actor(tutor, rate, folder / "actions.toml", lambda deed: print(deed.state, deed.message))
    actor.feed(sound)
    actor.finish()
    for note in programs:
        assert json.loads((folder / note).read_text()) == [note, NAME], (folder / note).read_text()


if "--without-vnni" in sys.argv:
    assert not any(has for name, has in get_host_cpu_features().items() if "vnni" in name), "this CPU has VNNI"
with tempfile.TemporaryDirectory() as scratch, Tutor.open(Path(scratch, "words.vocab"), verifier=True) as tutor:
    for word in ("bring", "drop", "please"):
        tutor.teach(word, wordtutor.demo_takes()[word])
    compare_frames(tutor, Path(sys.argv[1]))
    sound, rate = said("drop", "window", "please")
    listener = tutor.listener(rate)
    assert [found.word for found in listener.feed(sound) + listener.flush()] == ["drop", "please"]
    assert tutor.understand(said("bring"), {"fetch": "bring [please]"}).intent == "fetch"
    if shutil.which("espeak-ng") and platform.machine() == "x86_64":  # the other rigs cannot start it
        tutor.teach_typed("window")
        assert tutor._recognizer().reader and tutor.recognize(said("window")).word == "window"
    if "--no-actions" not in sys.argv:
        act(tutor, Path(scratch))
print(f"Taught and heard on {platform.machine()}, {sys.platform}, Python {platform.python_version()}.")
