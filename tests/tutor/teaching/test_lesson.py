"""The hands-free lesson."""

import numpy as np
import pytest

from support import RATE, SPEECH, command, heard, real_speech, samples, spaced, take
from wordtutor import Lesson, Tutor, TutorError


def test_another_sound_is_passed_over_and_no_take_is_told_twice():
    tutor, told = Tutor(), []
    lesson = Lesson(tutor, "ball", RATE, tell=lambda have, message: told.append(message))

    report = lesson.feed(spaced([0.3 * heard("please"), *(level * take("ball") for level in (1, 0.9, 0.8, 0.7))]))

    assert (report.takes, lesson.passed_over, tutor.words) == (3, 1, ["ball"])
    assert [message for message in told if message.startswith("take")] == ["take 1", "take 2", "take 3"]
    assert lesson.learn() is report and len(tutor.takes("ball")) == 3


def test_sounds_that_are_cut_already_are_judged_and_learned_only_when_asked():
    lesson = Lesson(tutor := Tutor(), "ball", RATE, 2)
    for sound in (take("ball"), take("please")):
        lesson.add((sound, RATE))
    assert lesson.in_doubt and not lesson.over
    with pytest.raises(TutorError, match="no word twice"):
        lesson.learn()

    lesson.add((take("ball", 1), RATE))

    assert lesson.over and tutor.words == [] and lesson.learn().takes == 2


def test_it_gives_up_on_silence():
    with pytest.raises(TutorError, match="microphone muted"):
        Lesson(Tutor(), "ball", RATE).feed(np.zeros(21 * RATE))


@real_speech
def test_five_different_words_are_not_learned_as_one():
    tutor, said = Tutor(), [command(word, "s01", 0) for word in ("one", "two", "three", "four", "five")]

    with pytest.raises(TutorError, match="heard 5 sounds, but no word 3 times"):
        Lesson(tutor, "cup", RATE).feed(spaced([*map(samples, said), np.zeros(21 * RATE)]))

    assert tutor.words == [] and tutor.teach("cup", said).warnings and not tutor.check("cup").ready


@real_speech
def test_a_taught_word_is_no_take_and_the_tutor_is_told_why():
    tutor, told = Tutor(), []
    tutor.teach("stop", [command("stop", "s01", number) for number in range(2)])
    lesson = Lesson(tutor, "cup", RATE, tell=lambda have, message: told.append(message))

    assert lesson.feed(spaced([samples(command("stop", "s01", number)) for number in (2, 3, 4)])) is None
    assert not lesson.takes and all("the taught word “stop”" in message for message in told[1:]) and told[1:]
    assert lesson.feed(spaced([samples(command("open", "s01", number)) for number in range(3)])).takes == 3


@real_speech
def test_a_near_twin_of_a_taught_word_can_still_be_taught():
    def said(word, number):
        return samples(next((SPEECH / "mandarin" / word).glob(f"s07_{number}.*")))

    tutor = Tutor()
    tutor.teach("shanghai", [(said("shanghai", number), RATE) for number in range(3)])

    assert Lesson(tutor, "shanghang", RATE).feed(spaced([said("shanghang", number) for number in range(4)], 0.8))


@real_speech
def test_what_unrelated_talk_shares_is_not_learned_without_a_warning():
    talk, learned = sorted((SPEECH / "chatter").iterdir()), 0
    for first in range(0, 15, 3):
        tutor = Tutor()
        try:
            report = tutor.teach_from_sentences("giraffe", talk[first : first + 3])
        except TutorError:
            continue
        learned += 1
        assert "unconfirmed" in [advice.kind for advice in report.warnings] and not tutor.check("giraffe").ready
    assert learned
