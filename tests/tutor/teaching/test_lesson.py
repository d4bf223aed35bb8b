"""The hands-free lesson."""

import numpy as np
import pytest

from support import RATE, heard, spaced, take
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
