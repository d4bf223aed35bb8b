"""One vocabulary, on machines with and without the verifier."""

import contextlib
import logging
import shutil
import sqlite3
import threading

import numpy as np
import pytest

from support import DEMO, RATE, SPEECH, command, heard, real_speech, spaced, streamed, words_of
from wordtutor import Tutor, TutorError, download_verifier
from wordtutor.editing import catching_up
from wordtutor.teaching import pipeline

SAID = [(heard(word), RATE) for word in (*DEMO, "window")]


def confidences(tutor):
    return [tutor.recognize(audio).confidence for audio in SAID]


def test_without_it_words_are_just_as_if_it_had_never_been_there(vocab):
    plain = Tutor(verifier=False)
    for word, takes in DEMO.items():
        plain.teach(word, takes)

    assert confidences(Tutor.open(vocab, verifier=False)) == confidences(plain) != confidences(Tutor.open(vocab))


def test_words_taught_without_it_catch_up_once(tmp_path, taught, caplog):
    with Tutor.open(tmp_path / "v", verifier=False) as plain:
        for word, takes in DEMO.items():
            plain.teach(word, takes)

    with caplog.at_level(logging.WARNING, "wordtutor"):
        Tutor.open(tmp_path / "v").close()
        tutor = Tutor.open(tmp_path / "v")

    assert [text for text in caplog.messages if "Relearning" in text] == ["Relearning words with the verifier: 1 of 5."]
    assert confidences(tutor) == pytest.approx(confidences(taught), abs=1e-6)


def test_a_damaged_take_that_stops_the_catching_up_is_named_with_a_cure_that_works(tmp_path):
    with Tutor.open(path := tmp_path / "v", verifier=False) as plain:
        plain.teach("cup", DEMO["cup"])
        with contextlib.closing(sqlite3.connect(path)) as db, db:
            db.execute("UPDATE recordings SET samples = x'00'")
        plain.teach("ball", DEMO["ball"])

    with pytest.raises(TutorError, match=r"damaged.*'cup'.*--no-verifier"):
        Tutor.open(path)

    with Tutor.open(path, verifier=False) as plain:
        assert plain.recognize((heard("cup"), RATE)).word == "cup"
        undo = plain.checkpoint()
        plain.forget("cup")
        plain.roll_back(undo)
        assert list(plain.words) == ["cup", "ball"]
        plain.forget("cup")
    assert Tutor.open(path).recognize((heard("ball"), RATE)).word == "ball"


def test_a_trip_to_a_small_board_loses_nothing(vocab):
    with Tutor.open(vocab) as desk:
        desk.adapt("cup", SAID[2])
        before = confidences(desk)

    with Tutor.open(vocab, verifier=False) as board:
        board.rename("cup", "mug")
        board.restore(board.forget("please"))

    assert confidences(Tutor.open(vocab)) == pytest.approx(before, abs=1e-6)


def test_adaptation_on_its_frames_outlives_teaching_without_it(vocab):
    def second(tutor):
        return tutor._editor.current().named("cup").verified

    Tutor.open(vocab).adapt("cup", SAID[2])
    with Tutor.open(vocab, verifier=False) as board:
        board.remove_take("cup", 0)
        assert second(board) is None

    desk = Tutor.open(vocab)

    assert len(second(desk).takes) == 2 and second(desk).adaptation.examples == 1
    Tutor.open(vocab, verifier=False).reset_adaptation("cup")
    assert second(desk).adaptation is None


def test_a_listener_with_it_follows_a_teacher_without(vocab):
    robot, board = Tutor.open(vocab), Tutor.open(vocab, verifier=False)
    listener = robot.listener(RATE)

    board.teach("window", [SAID[-1]])

    assert words_of(streamed(listener, spaced([heard("window")]))) == ["window"]
    assert board.words == robot.words


def test_a_word_forgotten_without_it_can_be_restored_with_it(vocab):
    plain, tutor = Tutor(verifier=False), Tutor.open(vocab)
    plain.teach("window", [SAID[-1]])

    tutor.restore(plain.forget("window"))

    assert tutor.recognize(SAID[-1]).word == "window"


def test_an_open_tutor_takes_it_up_when_it_arrives(tmp_path, monkeypatch, verifier_file):
    monkeypatch.setenv("WORDTUTOR_VERIFIER", str(tmp_path / "none"))
    tutor = Tutor()
    tutor.teach("cup", DEMO["cup"])
    before, listener = tutor.checkpoint(), tutor.listener(RATE, sensitivity=0.7)
    tutor.remove_take("cup", 0)
    assert not tutor.verifier and words_of(listener.feed(spaced([heard("cup")]))) == ["cup"]

    # In the midst of a lesson, whose takes were heard without it.
    tutor.teach("ball", DEMO["ball"], progress=lambda stage, _: stage == "align" and arrive(tutor, verifier_file))

    assert tutor.verifier and words_of(streamed(listener, spaced([heard("ball"), heard("cup")]))) == ["ball", "cup"]
    tutor.roll_back(before)
    assert tutor.words == ["cup"] and len(tutor.takes("cup")) == 3 and tutor.recognize(SAID[2]).word == "cup"


def test_hearing_goes_on_while_many_words_are_relearned(vocab, tmp_path, monkeypatch):
    robot, go_on, learn_for_verifier = Tutor.open(vocab), threading.Event(), pipeline.learn_for_verifier
    listener = robot.listener(RATE)
    with Tutor.open(tmp_path / "plain", verifier=False) as board:
        for word, takes in DEMO.items():
            board.teach(f"new {word}", takes)
    monkeypatch.setattr(catching_up, "_AT_ONCE", 2)
    monkeypatch.setattr(
        pipeline, "learn_for_verifier", lambda *arguments: go_on.wait(60) and learn_for_verifier(*arguments)
    )

    (tmp_path / "plain").replace(vocab)

    assert words_of(streamed(listener, spaced([heard("please")]))) == ["new please"] and not robot.verifier
    go_on.set()
    robot.forget("new cup")  # a change waits for it
    assert robot.verifier and words_of(streamed(listener, spaced([heard("please")]))) == ["new please"]


def arrive(tutor, file):
    download_verifier(source=file)
    assert tutor.verifier


def test_a_model_from_other_verifier_frames_is_relearned(vocab, taught):
    tutor = Tutor.open(vocab)
    word = tutor._editor.current().named("cup")
    with contextlib.closing(sqlite3.connect(vocab)) as db:
        (saved,) = db.execute("SELECT model FROM words WHERE name = 'cup'").fetchone()
    fingerprint = word.second.generic.fingerprint.encode()

    other = type(word).from_bytes(1, "cup", word.takes, saved.replace(fingerprint, fingerprint[::-1]), word.generic)

    assert other.second is None and np.array_equal(other.model.mixtures.means, word.model.mixtures.means)


@real_speech
def test_a_speaker_adapted_to_without_it_is_heard_no_worse_with_it(tmp_path):
    words, missed = sorted(path.name for path in SPEECH.glob("commands/*/"))[::2], {}
    with Tutor.open(tmp_path / "v", verifier=False) as board:
        for word in words:
            board.teach(word, [command(word, "s09", 0)])
            for number in (0, 1):
                board.adapt(word, command(word, "s21", number))

    for verifier in (False, True):
        tutor = Tutor.open(shutil.copy(tmp_path / "v", tmp_path / str(verifier)), verifier=verifier)
        missed[verifier] = sum(tutor.recognize(command(w, "s21", n)).word != w for w in words for n in (2, 3, 4))

    assert missed[True] <= missed[False] + 1
