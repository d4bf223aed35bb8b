"""Vocabularies made by the released code itself, taken from the project's history, with real speech in them."""

import contextlib
import logging
import os
import shutil
import sqlite3
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from support import DEMO, ROOT, SPEECH, command, python, real_speech
from wordtutor import Tutor, TutorError
from wordtutor.storage import copies

pytestmark = real_speech
RELEASE, FORMAT_4 = "3375c15", "8bf037d"
WORDS = sorted(path.name for path in SPEECH.glob("commands/*/"))
TEACHER, SECOND = "s01", "s04"
SPEAKERS = sorted({path.name.split("_")[0] for path in SPEECH.glob("commands/open/*")})
OTHER_PAIRS = list(zip(SPEAKERS[3::2], SPEAKERS[4::2], strict=False))
"""The first release's frames can only be guessed from, and one speaker's gain by that is within the noise."""
OLD_GENERIC = "wordtutor/assets/generic-embedding.safetensors"
KINDS = ["embedding", "rasta-plp", "own-embedding", "own-rasta-plp"]
MAKE = """
import pathlib, sys, wordtutor
folder, commands = map(pathlib.Path, sys.argv[1:3])
for kind in sys.argv[3:]:
    name = kind.removeprefix("own-")
    generic = None if name == kind else folder / f"wordtutor/assets/generic-{name}.safetensors"
    homes = [(kind, "s01", "s04", 1 if "embedding" in kind else 4)]
    for file, teacher, second, step in homes + [(f"{kind}-{b}", a, b, 2) for a, b in PAIRS if "embedding" in kind]:
        tutor = wordtutor.Tutor.open(folder / file, name, generic=generic)
        for word in sorted(commands.glob("*/"))[::step]:
            tutor.teach(word.name, [word / f"{teacher}_0.flac"])
            for number in (0, 1):
                tutor.adapt(word.name, word / f"{second}_{number}.flac")
""".replace("PAIRS", repr(OTHER_PAIRS))


def laid_out(commit, folder):
    """The folder, with that release in it as installed."""
    archive = subprocess.run(["git", "-C", ROOT, "archive", commit], capture_output=True)
    if archive.returncode:
        pytest.skip("needs the project's git history")
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    (folder / "tutor").rename(folder / "wordtutor")
    for part in ("assets", "bootstrap", "learning"):
        (folder / part).rename(folder / "wordtutor" / part)
    return folder


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    """A folder with the first release, and a vocabulary of each kind."""
    folder = laid_out(RELEASE, tmp_path_factory.mktemp("release"))
    made = python(MAKE, folder, SPEECH / "commands", *KINDS, cwd=folder)
    assert made.returncode == 0, made.stderr
    return folder


def test_a_forgotten_word_leaves_no_sound_in_the_file_or_its_copy(released, tmp_path):
    with contextlib.closing(sqlite3.connect(shutil.copy(released / "rasta-plp", tmp_path / "v"))) as db:
        query = "SELECT samples FROM recordings JOIN takes USING (digest) JOIN words ON word = key WHERE name = ?"
        sounds = {word: db.execute(query, [word]).fetchone()[0] for word in (WORDS[0], WORDS[4])}

    def files_with(word):
        pieces = [sounds[word][at : at + 64] for at in range(0, len(sounds[word]) - 64, 1000)]
        return sorted(path.name for path in tmp_path.glob("v*") if any(map(path.read_bytes().__contains__, pieces)))

    with Tutor.open(tmp_path / "v") as tutor:
        tutor.forget(WORDS[0])

    assert (files_with(WORDS[0]), files_with(WORDS[4])) == ([], ["v", "v.format-1"])
    listing = "import sys, wordtutor; print(wordtutor.Tutor.open(sys.argv[1]).words)"
    assert python(listing, tmp_path / "v.format-1", cwd=released).stdout == f"{WORDS[4::4]}\n"


def fingerprints(path):
    with contextlib.closing(sqlite3.connect(path)) as db:
        return [name.split("/")[1] for (name,) in db.execute("SELECT fingerprint FROM words")]


def second_speaker(tutor, speaker=SECOND):
    """Of their other takes: how many are not ranked first, and how many are not accepted."""
    found = [(word, tutor.recognize(command(word, speaker, number))) for word in tutor.words for number in (2, 3, 4)]
    return sum(word != heard.best for word, heard in found), sum(word != heard.word for word, heard in found)


@pytest.mark.parametrize("kind", KINDS)
def test_an_adapted_speaker_is_still_heard_better(released, tmp_path, kind):
    Tutor.open(shutil.copy(released / kind, tmp_path / "v")).close()
    tutor = Tutor.open(tmp_path / "v", verifier=False)  # the adaptation is on the small network's frames
    assert tutor.words == WORDS[:: 1 if "embedding" in kind else 4]
    assert {(len(tutor.takes(word)), tutor.adaptations(word)) for word in tutor.words} == {(1, 2)}
    assert np.mean([tutor.recognize(command(word, TEACHER, 1)).best == word for word in tutor.words]) >= 0.8

    adapted = second_speaker(tutor)
    if kind == "embedding":
        verified = second_speaker(Tutor.open(tmp_path / "v"))
        assert verified[0] <= adapted[0] and verified[1] <= adapted[1]
    tutor.reset_adaptation()
    plain = second_speaker(tutor)
    for _, speaker in OTHER_PAIRS if "embedding" in kind else ():
        other = Tutor.open(shutil.copy(released / f"{kind}-{speaker}", tmp_path / speaker), verifier=False)
        adapted = np.add(adapted, second_speaker(other, speaker))
        other.reset_adaptation()
        plain = np.add(plain, second_speaker(other, speaker))

    print(f"{kind}: misranked and missed, {plain} without adaptation and {adapted} with")
    assert adapted[0] <= plain[0] and adapted[1] < plain[1]


def test_an_upgrade_shows_progress_survives_a_kill_and_happens_once(released, tmp_path, caplog):
    path = shutil.copy(released / "embedding", tmp_path / "v")
    code = """
import logging, os, sys, wordtutor
class Killer(logging.Handler):
    def emit(self, record):
        if "21 of 40" in record.getMessage(): os.kill(os.getpid(), 9)
logging.getLogger("wordtutor").addHandler(Killer())
wordtutor.Tutor.open(sys.argv[1])
"""
    assert python(code, path).returncode == -9
    assert fingerprints(path) == ["2"] * 20 + ["1"] * 20

    with caplog.at_level(logging.WARNING, "wordtutor"):
        Tutor.open(path).close()
        tutor = Tutor.open(path)

    assert [text for text in caplog.messages if "Relearning" in text] == ["Relearning words for this release: 1 of 20."]
    assert tutor.words == WORDS and {tutor.adaptations(word) for word in WORDS} == {2}


def test_two_processes_may_upgrade_at_once_and_the_old_release_then_keeps_off(released, tmp_path):
    path = shutil.copy(released / "embedding", tmp_path / "v")
    opening = "import sys, wordtutor; assert len(wordtutor.Tutor.open(sys.argv[1]).words) == 40"

    both = [subprocess.Popen([sys.executable, "-c", opening, path]) for _ in range(2)]

    assert [process.wait() for process in both] == [0, 0] and fingerprints(path) == ["2"] * 40
    assert {Tutor.open(path).adaptations(word) for word in WORDS} == {2}
    assert "from a newer release" in python(opening, path, cwd=released).stderr
    assert [kept.name for kept in tmp_path.glob("v.*")] == ["v.format-1"]
    assert python(opening, tmp_path / "v.format-1", cwd=released).returncode == 0


def test_the_old_file_is_kept_and_named_and_no_earlier_copy_is_overwritten(released, tmp_path, caplog):
    (tmp_path / "v.format-1").write_text("an earlier copy")

    Tutor.open(shutil.copy(released / "rasta-plp", tmp_path / "v")).close()

    assert (tmp_path / "v.format-1").read_text() == "an earlier copy"
    assert fingerprints(tmp_path / "v.format-1.2") == ["1"] * 10 and "v.format-1.2" in caplog.text


def test_upgrades_that_fail_leave_one_private_copy_and_nothing_partial(released, tmp_path, monkeypatch):
    def keep_and_fail(*arguments):
        keep_old(*arguments)
        raise TutorError("the disk is full")

    (path := Path(shutil.copy(released / "rasta-plp", tmp_path / "v"))).chmod(0o600)
    (tmp_path / ".v.format-1.77.partial").write_text("left by an upgrade that was killed")
    keep_old = copies.keep_old
    with monkeypatch.context() as failing:
        failing.setattr(copies, "keep_old", keep_and_fail)
        for _ in range(2):
            Tutor.open(path).close()
    Tutor.open(path).close()

    assert {each.name: each.stat().st_mode & 0o777 for each in tmp_path.glob("*v*")} == {
        "v": 0o600,
        "v.format-1": 0o600,
    }


def test_a_format_4_spelling_that_does_not_fit_stays_out_of_its_word(tmp_path, caplog):
    code = """
import sys, wordtutor
tutor = wordtutor.Tutor.open(sys.argv[1])
tutor.teach("elephant", sys.argv[2:3], language="en")
tutor.teach("cup", sys.argv[3:], language="en")
print([word.report.ways for word in tutor._editor.current().words])
"""
    saved = python(code, tmp_path / "v", DEMO["ball"][0], *DEMO["cup"], cwd=laid_out(FORMAT_4, tmp_path))

    tutor = Tutor.open(tmp_path / "v")

    assert [each.fits for each in tutor.spellings.values()] == [False, True] and "Relearning" not in caplog.text
    assert saved.stdout == f"{[word.report.ways for word in tutor._editor.current().words]}\n"


def test_a_read_only_old_vocabulary_is_upgraded_in_memory(released, tmp_path):
    code = """
import os, shutil, sys, tempfile, wordtutor
with tempfile.TemporaryDirectory() as folder:
    take = wordtutor.read_audio(sys.argv[2])
    wordtutor.Tutor.open(shutil.copy(sys.argv[1], folder + "/warm")).recognize(take)
    path = shutil.copy(sys.argv[1], folder); os.chmod(path, 0o444); os.chmod(folder, 0o555)
    user = os.geteuid()
    os.seteuid(user or 65534)  # root may write to anything
    tutor = wordtutor.Tutor.open(path)
    print(tutor.recognize(take).word, tutor.adaptations(tutor.words[0]))
    os.seteuid(user)
    print(open(path, "rb").read() == open(sys.argv[1], "rb").read())
"""
    shown = python(code, released / "own-embedding", command(WORDS[0], TEACHER, 0), env=os.environ)

    assert shown.stdout.split() == [WORDS[0], "2", "True"], shown.stderr


def test_a_generic_model_from_the_release_still_teaches(released, tmp_path):
    for word in ("ball", "please"):
        Tutor.open(tmp_path / "v", generic=released / OLD_GENERIC).teach(word, DEMO[word][:2])

    assert [Tutor.open(tmp_path / "v").recognize(DEMO[word][2]).best for word in ("ball", "please")] == [
        "ball",
        "please",
    ]
