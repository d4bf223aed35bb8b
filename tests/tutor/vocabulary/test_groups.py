"""Groups of words: they are saved, follow every change to their words, and stand in grammars."""

import contextlib
import json
import sqlite3

import pytest

from support import DEMO, RATE, assert_refused, fluently, run, spaced, streamed, words_of
from wordtutor import Tutor, TutorError, export_recordings, import_recordings


@pytest.fixture
def tutor(vocab):
    tutor = Tutor.open(vocab, verifier=False)
    tutor.set_group("things", ["cup", "ball", "cup"])
    return tutor


def test_a_group_is_saved_and_follows_its_words(tutor, vocab):
    other = Tutor.open(vocab, verifier=False)
    assert other.groups == {"things": ["cup", "ball"]}

    tutor.rename("cup", "mug")
    tutor.teach("mug", DEMO["cup"][:1])
    forgotten = tutor.forget("ball")
    assert other.groups == {"things": ["mug"]}

    other.add_to_group("things", "drop")
    tutor.restore(forgotten)
    assert other.groups == {"things": ["mug", "drop", "ball"]}

    tutor.set_group("things", None)
    assert other.groups == {} and "mug" in other.words


def test_an_undo_takes_back_its_own_changes_and_no_others(tutor, vocab):
    other, before = Tutor.open(vocab, verifier=False), tutor.checkpoint()
    tutor.forget("cup")
    tutor.set_group("things", ["drop"])
    tutor.set_group("verbs", ["bring"])
    other.set_group("manners", ["please"])

    tutor.roll_back(before)
    assert other.groups == {"things": ["cup", "ball"], "manners": ["please"]}

    tutor.add_to_group("manners", "drop")
    other.add_to_group("manners", "bring")
    with pytest.raises(TutorError, match="another program has changed the group 'manners'"):
        tutor.roll_back(before)


def test_groups_go_out_and_come_back_and_nothing_is_doubled(tutor, tmp_path):
    tutor.set_group("أشياء", [])
    export_recordings(tutor, tmp_path / "out")
    (fresh := Tutor(verifier=False)).teach("own", DEMO["drop"][:1])
    fresh.set_group("things", ["own"])

    for _ in range(2):
        assert not import_recordings(fresh, tmp_path / "out").problems
        assert fresh.groups == {"things": ["own", "cup", "ball"], "أشياء": []}

    (tmp_path / "out/.groups.json").write_text("[")
    assert "JSON" in import_recordings(fresh, tmp_path / "out").problems[".groups.json"]


@pytest.mark.parametrize(
    ("group", "words", "cause"),
    [
        ("things", ["cup", "mug"], "'mug' has not been taught"),
        ("things", "cup", "must be a list"),
        ("my things", ["cup"], "no spaces"),
        ("", ["cup"], "name must be"),
        (3, ["cup"], "name must be"),
    ],
)
def test_a_bad_group_changes_nothing(tutor, group, words, cause):
    with pytest.raises(TutorError, match=cause):
        tutor.set_group(group, words)
    assert tutor.groups == {"things": ["cup", "ball"]}


def test_damaged_groups_are_named(tutor, vocab):
    with contextlib.closing(sqlite3.connect(vocab)) as db, db:
        db.execute("UPDATE meta SET value = '[1' WHERE name = 'groups'")

    with pytest.raises(TutorError, match="its groups cannot be read"):
        Tutor.open(vocab)


def test_a_word_that_joins_a_group_is_heard_by_a_running_listener(tutor, vocab):
    tutor.set_group("things", ["cup"])
    listener, sound = tutor.listener(RATE, grammar="bring {things:what}"), spaced([fluently("bring ball")], 2.5)
    assert streamed(listener, sound) == []

    Tutor.open(vocab, verifier=False).add_to_group("things", "ball")

    assert words_of(streamed(listener, sound)) == ["bring", "ball"]
    assert words_of(tutor.transcribe((sound, RATE), grammar="bring {things}")) == ["bring", "ball"]


def test_a_word_with_the_name_of_a_group_or_of_any_speech_is_still_that_word(tutor):
    tutor.rename("drop", "{things}")
    tutor.rename("please", "...")

    assert words_of(tutor.transcribe((fluently("drop please"), RATE), grammar="{things} ...")) == ["{things}", "..."]


def test_the_command_line_edits_groups(tutor, vocab):
    for arguments in (["--add", "drop"], ["--remove", "cup"]):
        finished = run("group", "things", *arguments, "--json", "--vocab", vocab)

    assert json.loads(finished.stdout) == {"group": "things", "words": ["ball", "drop"]}
    assert_refused(run("group", "thing", "--vocab", vocab), "no group 'thing'")
