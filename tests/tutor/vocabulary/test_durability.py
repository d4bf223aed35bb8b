"""What a robot's disk goes through: power cuts, and files copied over the open one."""

import os
import re
import shutil
import sqlite3
import subprocess
import sys

import pytest

from support import DEMO, RATE, assert_refused, python, run, spaced, streamed, take, words_of
from wordtutor import Tutor, TutorError


def test_a_change_and_a_copy_are_synced_before_they_return(tmp_path):
    if not shutil.which("strace"):
        pytest.skip("needs strace")
    code = "import sys, wordtutor as w; t = w.Tutor.open('new/v'); t.teach('cup', sys.argv[1:]); t.save_copy('copy')"
    trace = ["strace", "-y", "-o", "calls", "-e", "trace=/^(fsync|fdatasync|unlink.*|rename.*)$"]
    subprocess.run([*trace, sys.executable, "-c", code, DEMO["cup"][0]], cwd=tmp_path, check=True)

    calls, folder = (tmp_path / "calls").read_text(), re.escape(str(tmp_path))
    commits = re.findall(rf'new/v-journal".*\n(f\w*sync\(\d+<{folder}/new>)?', calls)
    assert len(commits) == 2 and all(commits)
    assert re.search(rf"partial>.*\nrename.*\nfsync\(\d+<{folder}>", calls)


@pytest.mark.parametrize("put", [os.replace, shutil.copy], ids=["mv", "cp"])
@pytest.mark.parametrize("front_end", ["embedding", "rasta-plp"])
def test_a_file_put_in_place_of_the_open_one_is_heard_and_taught(tmp_path, put, front_end):
    robot = Tutor.open(tmp_path / "robot")
    robot.teach("cup", DEMO["cup"])
    listener = robot.listener(RATE)
    assert words_of(streamed(listener, first := spaced([take("cup")]))) == ["cup"]
    with Tutor.open(tmp_path / "desk", front_end) as desk:  # it has the same key and revision
        desk.teach("please", DEMO["please"][:1])

    put(tmp_path / "desk", tmp_path / "robot")

    (found,) = streamed(listener, spaced([take("cup"), take("please")]))
    assert found.word == "please" and found.start > len(first) / RATE + 1
    robot.teach("ball", DEMO["ball"])
    assert robot.words == Tutor.open(tmp_path / "robot").words == ["please", "ball"] and robot.front_end == front_end


def test_the_old_words_are_heard_until_a_slow_copy_is_whole(vocab, tmp_path):
    robot = Tutor.open(tmp_path / "robot")
    robot.teach("mug", DEMO["cup"])
    data, heard = vocab.read_bytes(), []

    with robot.path.open("wb", buffering=0) as file:
        for at in range(0, len(data), 30_000):
            heard.append(robot.recognize(DEMO["cup"][0]).word)
            file.write(data[at : at + 30_000])

    assert len(heard) > 5 and set(heard) == {"mug"} and robot.recognize(DEMO["cup"][0]).word == "cup"


def test_a_copy_that_never_finishes_is_reported(vocab):
    robot = Tutor.open(vocab)
    os.truncate(vocab, 50_000)
    with pytest.raises(TutorError, match="damaged"):
        robot.forget("cup")

    os.utime(vocab, (0, 0))

    with pytest.raises(TutorError, match="damaged"):
        robot.recognize(DEMO["cup"][0])


def test_a_file_replaced_during_teaching_gets_the_word(vocab, tmp_path):
    robot = Tutor.open(tmp_path / "robot")

    def replace_once(stage, _):
        if stage == "margin" and vocab.exists():
            vocab.replace(tmp_path / "robot")

    robot.teach("again", DEMO["cup"], progress=replace_once)

    assert Tutor.open(tmp_path / "robot").words == [*DEMO, "again"]


def test_a_deleted_file_still_recognises_and_says_why_it_cannot_learn(vocab):
    tutor = Tutor.open(vocab)
    vocab.unlink()

    assert tutor.recognize(DEMO["cup"][0]).word == "cup"
    with pytest.raises(TutorError, match="moved or deleted"):
        tutor.forget("cup")


def test_a_damaged_or_full_compile_cache_is_made_afresh(tmp_path):
    code = """
import resource, signal, sys, numpy
from wordtutor.learning.sound.activity import widened
if sys.argv[1:]:
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN); resource.setrlimit(resource.RLIMIT_FSIZE, (10, 10))
print(widened(numpy.arange(5.0), 0).sum(), len(widened.stats.cache_hits))
"""

    def compiled(*arguments):
        return python(code, *arguments, env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}).stdout.split()

    assert compiled("full") == compiled() == ["10.0", "0"]
    for kind in ("nbi", "nbc"):
        (path,) = tmp_path.rglob(f"*.{kind}")
        path.write_bytes(b"")
        assert [compiled(), compiled()] == [["10.0", "0"], ["10.0", "1"]]


def crash_in_a_change(vocab):
    """Dies with some of the file's pages overwritten, and their old contents in the journal."""
    code = """
import os, sqlite3, sys
db = sqlite3.connect(sys.argv[1], isolation_level=None)
db.execute("PRAGMA cache_size = 2")
db.execute("BEGIN")
db.execute("UPDATE words SET model = zeroblob(length(model))")
os._exit(1)
"""
    before = vocab.read_bytes()
    python(code, vocab)
    assert vocab.read_bytes() != before and vocab.with_name(f"{vocab.name}-journal").exists()


@pytest.mark.parametrize("put", [os.replace, shutil.copy], ids=["mv", "cp"])
def test_a_stale_journal_never_harms_a_good_file_that_is_put_in_place(vocab, tmp_path, put):
    with Tutor.open(tmp_path / "desk") as desk:
        desk.teach("mug", DEMO["cup"])
    good = desk.path.read_bytes()
    crash_in_a_change(vocab)

    put(desk.path, vocab)

    assert Tutor.open(vocab).words == ["mug"] and vocab.read_bytes() == good
    assert not list(tmp_path.glob("*-journal"))


def test_a_files_own_journal_still_mends_it(vocab):
    crash_in_a_change(vocab)

    assert Tutor.open(vocab).recognize(DEMO["cup"][0]).word == "cup"


def test_no_message_says_that_a_file_was_left_alone_after_a_journal_was_replayed(vocab, tmp_path):
    with Tutor.open(tmp_path / "desk") as desk:
        desk.teach("mug", DEMO["cup"])
    crash_in_a_change(vocab)
    vocab.write_bytes(desk.path.read_bytes()[:-8192])

    with pytest.raises(TutorError, match="undone from its journal"):
        Tutor.open(vocab)


def test_the_journal_of_a_change_in_hand_is_left_alone(vocab):
    writer = sqlite3.connect(vocab, isolation_level=None)
    writer.execute("BEGIN IMMEDIATE")
    writer.execute("INSERT INTO meta VALUES ('note', 'in hand')")

    assert "cup" in run("words", "--vocab", vocab).stdout and vocab.with_name(f"{vocab.name}-journal").exists()
    writer.execute("COMMIT")


def test_an_accented_name_is_exported_or_refused_under_an_ascii_locale(vocab, tmp_path):
    Tutor.open(vocab).rename("cup", "café")
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}

    assert_refused(run("export", tmp_path / "out", "--vocab", vocab, env=ascii_only), "PYTHONUTF8=1")
    assert not (tmp_path / "out").exists()
