import contextlib
import os
import random
import sqlite3
import subprocess
import sys
import threading
import time
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from support import DEMO, RATE, ROOT, heard, python, words_of
from wordtutor import Spelling, Tutor, TutorError, export_recordings, recordings_in
from wordtutor.learning.arrays import pack, unpack
from wordtutor.storage.migration import FORMAT_VERSION
from wordtutor.storage.rows import Row

fuzzing = settings(max_examples=150, suppress_health_check=[HealthCheck.function_scoped_fixture])


def sql(path, statement, *values):
    with contextlib.closing(sqlite3.connect(path)) as db, db:
        return db.execute(statement, values).fetchall()


@pytest.mark.parametrize("file", sorted((ROOT / "tests" / "released").glob("*.vocab")), ids=lambda file: file.name)
def test_a_vocabulary_from_each_release_opens_whole_and_recognises(file, tmp_path):
    (tmp_path / "v").write_bytes(file.read_bytes())

    tutor = Tutor.open(tmp_path / "v")

    has_ways, has_typed = file.name >= "0.3.0", file.name >= "0.4.0"
    saved = [(word, len(tutor.takes(word)), tutor.adaptations(word)) for word in tutor.words]
    assert saved == [
        ("ball", 2, 0),
        ("s'il vous plaît", 2, 1),
        *[("go", 4, 0)] * has_ways,
        *[("window", 0, 0)] * has_typed,
    ]
    assert len(tutor.ignored) == has_ways
    if has_ways:
        assert tutor.report("go").ways == ((0, 1), (2, 3))
        assert tutor.recognize(tutor.ignored_audio(tutor.ignored[0].number)).word is None
    if has_typed:
        assert tutor.spellings == {"window": Spelling("window", "en")} and tutor.sensitivities == {"ball": 0.6}
        assert tutor.groups == {"things": ["ball", "window"]}
        assert tutor.recognize((heard("window"), RATE)).word == "window"
    said = tutor.words[:3]
    assert [tutor.recognize(tutor.takes(word)[0]).word for word in said] == said
    assert tutor.recognize((heard("please"), RATE)).best == "s'il vous plaît"


@pytest.mark.parametrize("number", [1, 2, 3, 4])
def test_each_released_format_is_migrated_once_when_it_is_opened_and_a_copy_is_kept(number, tmp_path):
    old, path = ROOT / "tests" / "released" / f"0.{number}.0.vocab", tmp_path / "v"
    path.write_bytes(old.read_bytes())

    Tutor.open(path).close()
    migrated = path.read_bytes()
    Tutor.open(path).close()

    kinds = [
        ("word", "ball", 0),
        ("word", "s'il vous plaît", 0),
        ("word", "go", 0),
        ("word", "go", 1),
        ("ignored", "", 0),
    ]
    assert sql(path, "SELECT kind, name, way FROM words ORDER BY key")[:5] == kinds[: 2 if number < 3 else 5]
    assert sql(path, "PRAGMA user_version") == [(FORMAT_VERSION,)] and path.read_bytes() == migrated
    assert sql(tmp_path / f"v.format-{number}", "SELECT * FROM words") == sql(f"{old}", "SELECT * FROM words")


def test_an_old_file_that_is_damaged_is_not_migrated(tmp_path):
    (path := tmp_path / "v").write_bytes((ROOT / "tests" / "released" / "0.4.0.vocab").read_bytes())
    sql(path, "UPDATE words SET name = 'balls' WHERE name = 'ball'")
    before = path.read_bytes()

    with pytest.raises(TutorError, match="'balls' fails its checksum"):
        Tutor.open(path)

    assert path.read_bytes() == before and list(tmp_path.iterdir()) == [path]


def test_changes_are_saved_and_takes_kept_exactly(vocab):
    tutor, exact = Tutor.open(vocab), heard("window", 44100)
    tutor.teach("window", [(exact, 44100)])
    tutor.rename("cup", "mug")
    tutor.forget("ball")
    tutor.remove_take("drop", 0)

    reopened = Tutor.open(vocab)

    assert reopened.words == ["bring", "mug", "drop", "please", "window"]
    assert reopened.recognize(DEMO["cup"][0]) == tutor.recognize(DEMO["cup"][0])
    assert len(reopened.takes("drop")) == 2
    assert reopened.takes("window")[0][1] == 44100 and np.array_equal(reopened.takes("window")[0][0], exact)
    assert sql(vocab, "SELECT count(*) FROM recordings") == [(12,)]
    assert [path.name for path in vocab.parent.iterdir()] == [vocab.name]


def test_a_forgotten_word_is_restored_as_it_was(vocab):
    tutor = Tutor.open(vocab)
    before = tutor.recognize(DEMO["cup"][0])

    forgotten = tutor.forget("cup")
    assert tutor.recognize(DEMO["cup"][0]).best != "cup"
    tutor.restore(forgotten)

    assert Tutor.open(vocab).recognize(DEMO["cup"][0]).confidence == pytest.approx(before.confidence, abs=1e-4)
    assert len(Tutor.open(vocab).takes("cup")) == 3
    with pytest.raises(TutorError, match="of that name again"):
        tutor.restore(forgotten)


def test_words_from_another_generic_model_are_relearned_from_their_takes(vocab):
    tutor = Tutor.open(vocab)
    store, words = tutor._editor.database, tutor._editor.current().words
    store.commit(
        store.revision(),
        [replace(Row.of(w), fingerprint="embedding/0/older") for w in words[1:]],
        [],
        [],
        {},
    )

    reopened = Tutor.open(vocab)

    assert [reopened.recognize(takes[0]).word for takes in DEMO.values()] == reopened.words == list(DEMO)
    assert len(sql(vocab, "SELECT DISTINCT fingerprint FROM words")) == 1


def test_copies_and_folders_hold_everything(vocab, tmp_path):
    tutor = Tutor.open(vocab)
    for old, new in zip(DEMO, ["../a/b", "Mug", "mug", "50% <b>كوب</b>?", "con"], strict=True):
        tutor.rename(old, new)
    tutor.teach("水" * 60, [(heard("window", 44100), 44100)])

    tutor.save_copy(tmp_path / "copy.vocab")
    export_recordings(tutor, tmp_path / "out")
    imported = Tutor()
    for word, takes in recordings_in(tmp_path / "out").items():
        imported.teach(word, takes)

    assert Tutor.open(tmp_path / "copy.vocab").words == tutor.words
    assert sorted(imported.words) == sorted(tutor.words)
    for word in tutor.words:
        assert all(np.array_equal(a[0], b[0]) for a, b in zip(tutor.takes(word), imported.takes(word), strict=True))
    with pytest.raises(TutorError, match="already exists"):
        tutor.save_copy(tmp_path / "copy.vocab")
    with pytest.raises(TutorError, match="not empty"):
        export_recordings(tutor, tmp_path / "out")


SPOILED = {
    "not a wordtutor vocabulary": lambda path: path.write_bytes(DEMO["cup"][0].read_bytes()),
    "not a wordtutor vocabulary;": lambda path: path.write_text("\n"),
    "a database but not": lambda path: (path.unlink(), sql(path, "CREATE TABLE photos (name)")),
    "newer release": lambda path: sql(path, f"PRAGMA user_version = {FORMAT_VERSION + 1}"),
    "damaged": lambda path: path.write_bytes(path.read_bytes()[:50000]),
    "'cup' fails its checksum": lambda path: sql(path, "UPDATE words SET model = zeroblob(900) WHERE name = 'cup'"),
    "word that is missing": lambda path: sql(path, "DELETE FROM words WHERE name = 'cup'"),
}


@pytest.mark.parametrize("cause", SPOILED)
def test_other_files_are_refused_and_left_alone(vocab, cause):
    SPOILED[cause](vocab)
    before = vocab.read_bytes()

    with pytest.raises(TutorError, match=cause):
        Tutor.open(vocab)

    assert vocab.read_bytes() == before


def use_fully(path):
    with Tutor.open(path) as tutor:
        tutor.transcribe(DEMO["cup"][0])
        tutor.listener(RATE).feed(heard("cup"))
        assert 0 <= tutor.recognize(DEMO["cup"][0]).confidence <= 1
        return {word: [take.tobytes() for take, _ in tutor.takes(word)] for word in tutor.words}


@fuzzing
@given(st.lists(st.tuples(st.integers(0, 24575) | st.integers(0, 10**7), st.integers(1, 255)), min_size=1, max_size=4))
def test_flipped_bytes_are_refused_or_harmless(demo_file, tmp_path, taught, flips):
    data = bytearray(demo_file.read_bytes())
    for at, bits in flips:
        data[at % len(data)] ^= bits
    (tmp_path / "v").write_bytes(data)

    with contextlib.suppress(TutorError):
        assert use_fully(tmp_path / "v") == {word: [take.tobytes() for take, _ in taught.takes(word)] for word in DEMO}

    assert (tmp_path / "v").read_bytes() == data


@fuzzing
@given(st.data())
def test_a_malformed_model_with_a_good_checksum_is_refused_or_harmless(demo_file, tmp_path, data):
    (tmp_path / "v").write_bytes(demo_file.read_bytes())
    with Tutor.open(tmp_path / "v") as tutor:
        store, lexicon = tutor._editor.database, tutor._editor.current()
        word = lexicon.by_name["cup"]
        arrays, facts = unpack(word.to_bytes())
        name = data.draw(st.sampled_from([*sorted(arrays), *sorted(facts), "lead", "tail", "duration"]))
        if name in arrays:
            array = arrays[name]
            arrays[name] = data.draw(
                st.sampled_from([array[1:], array[None], array[:0], -array, 0 * array, array * np.nan, array[::-1]])
            )
        else:
            (facts if name in facts else facts["refined"])[name] = data.draw(
                st.sampled_from([None, -1, 1e99, "x", [], {}, [[1]]])
            )
        store.commit(
            store.revision(),
            [replace(Row.of(word), model=pack(arrays, facts))],
            [],
            [],
            {},
        )

    try:
        assert list(use_fully(tmp_path / "v")) == list(DEMO)
    except TutorError as error:
        assert "damaged" in str(error)


def test_a_read_only_vocabulary_recognises_but_refuses_changes(vocab):
    before = vocab.read_bytes()
    code = """
import os, sys, wordtutor
from wordtutor.audio.recording import load
take = load(wordtutor.demo_takes()["cup"][0], 9)
take = take.samples, take.rate
warm = wordtutor.Tutor(); warm.teach("a", [take]); warm.teach("b", [take]); warm.recognize(take)
import shutil, tempfile
with tempfile.TemporaryDirectory() as folder:
    path = shutil.copy(sys.argv[1], folder); os.chmod(path, 0o444); os.chmod(folder, 0o555)
    user = os.geteuid()
    os.seteuid(user or 65534)  # root may write to anything
    tutor = wordtutor.Tutor.open(path)
    print(tutor.recognize(take).word)
    try: tutor.forget("cup")
    except wordtutor.TutorError as error: print(error)
    print(len(tutor.words))
    os.seteuid(user)
"""
    word, error, count = python(code, vocab).stdout.splitlines()

    assert (word, count) == ("cup", "5") and "read-only" in error
    assert vocab.read_bytes() == before


def test_a_full_disk_leaves_the_word_absent_and_the_tutor_usable(vocab):
    code = """
import os, resource, signal, sys, wordtutor
tutor, takes = wordtutor.Tutor.open(sys.argv[1]), wordtutor.demo_takes()["cup"]
wordtutor.Tutor().teach("warm", takes)
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (os.path.getsize(sys.argv[1]) + 8192, -1))
try: tutor.teach("mug", takes)
except wordtutor.TutorError as error: print(error)
print(len(tutor.words), len(wordtutor.Tutor.open(sys.argv[1]).words))
resource.setrlimit(resource.RLIMIT_FSIZE, (-1, -1))
tutor.teach("mug", takes)
"""
    error, counts = python(code, vocab).stdout.splitlines()

    assert "disk" in error and counts == "5 5"
    assert Tutor.open(vocab).report("mug").takes == 3


CHANGER = """
import os, shutil, sys, time, remembering, wordtutor
remembering.start()  # so that more of the kills land in the writing
takes = wordtutor.demo_takes()["cup"][:2]
with wordtutor.Tutor.open(shutil.copy(sys.argv[1], sys.argv[1] + ".copy")) as warm:
    warm.teach("new", takes); warm.adapt("new", takes[0])
for line in sys.stdin:
    if not (child := os.fork()):
        tutor = wordtutor.Tutor.open(sys.argv[1])
        began = time.monotonic()
        for change in range(10**6):
            if change == int(line): print(os.getpid(), (time.monotonic() - began) / change, flush=True)
            if "new" in tutor.words: tutor.adapt("new", takes[0]); tutor.rename("new", "newer")
            elif "newer" in tutor.words: tutor.forget("newer")
            else: tutor.teach("new", takes)
    os.waitpid(child, 0)
    print("dead", flush=True)
"""


def test_killed_at_a_hundred_random_moments_the_file_is_always_whole(vocab):
    rng, seen = random.Random(0), set()
    options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    with subprocess.Popen(
        [sys.executable, "-c", CHANGER, vocab], cwd=ROOT / "tests", env=os.environ | {"OMP_NUM_THREADS": "1"}, **options
    ) as changer:
        for _ in range(100):
            # The child speaks up after so many changes, with its pace; the kill lands somewhere in the next two.
            changer.stdin.write(f"{rng.randint(1, 3)}\n")
            child, seconds_a_change = changer.stdout.readline().split()
            time.sleep(rng.uniform(0, 2) * float(seconds_a_change))
            os.kill(int(child), 9)
            assert changer.stdout.readline() == "dead\n"

            with Tutor.open(vocab) as tutor:
                assert tutor.words[:5] == list(DEMO)
                assert [len(tutor.takes(word)) for word in tutor.words[5:]] in ([], [2])
                assert tutor.recognize(DEMO["ball"][0]).word == "ball"
                seen.add(tuple(tutor.words[5:]))

    assert len(seen) > 1


def test_processes_and_threads_teaching_at_once_lose_nothing(tmp_path, no_leaked_threads, unremembered):
    path = tmp_path / "new" / "shared.vocab"
    code = """
import sys, wordtutor
tutor = wordtutor.Tutor.open(sys.argv[1])
for word, takes in wordtutor.demo_takes().items():
    tutor.teach(word + sys.argv[2], takes[:1]); tutor.teach("common", takes[:1])
"""
    processes = [subprocess.Popen([sys.executable, "-c", code, path, tag]) for tag in "12"]
    tutor = Tutor.open(path)

    def teach(tag):
        for word, takes in DEMO.items():
            tutor.teach(word + tag, takes[:1])
            tutor.teach("common", takes[:1])

    threads = [threading.Thread(target=teach, args=tag) for tag in "34"]
    for thread in threads:
        thread.start()
    assert [process.wait(200) for process in processes] == [0, 0]
    for thread in threads:
        thread.join()

    assert set(tutor.words) == {"common"} | {word + tag for word in DEMO for tag in "1234"}
    assert len(tutor.takes("common")) == 20


def test_a_listener_hears_a_word_that_another_process_teaches(tmp_path):
    listener, said = Tutor.open(tmp_path / "v").listener(RATE), np.pad(heard("please"), RATE)
    assert listener.feed(said) == []

    python(
        "import sys, wordtutor as w; w.Tutor.open(sys.argv[1]).teach('please', w.demo_takes()['please'])",
        tmp_path / "v",
    )
    found = listener.feed(said)

    assert words_of(found) == ["please"]
    assert found[0].start > len(said) / RATE + 1
