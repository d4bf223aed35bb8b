"""Which guesses the verdicts are fitted on, and how much each counts."""

import itertools
from typing import get_args

import numpy as np
import pytest

from support import heard
from wordtutor.fitting.verdict.cases import MIX, first_cases, row_of
from wordtutor.fitting.verdict.hearings import CONDITIONS
from wordtutor.fitting.verdict.trials import Decoded, Guess, Outcome
from wordtutor.learning.decoding.evidence import Evidence, Match
from wordtutor.simulation import manners

KINDS = [
    "own",
    "stranger",
    "fluent",
    "own untaught",
    "untaught",
    "twin",
    "half",
    "sentence",
    "altered",
    "own string",
    "talk",
    "noise",
]


def guess(kind, right=False, condition="quiet", takes=3, sole=False, decoded="clip", stillness=0):
    evidence = Evidence(*np.zeros(len(Evidence._fields)))._replace(per_take=1 / takes, stillness=stillness)
    return Guess(decoded, "isolated", kind, condition, right, Match(0, 1, evidence, np.zeros(16), False), None, sole)


def weights(*guesses):
    return first_cases(guesses).weights


def test_every_guess_has_a_row_and_every_row_is_used():
    ways = itertools.product(
        KINDS, (True, False), ("quiet", *CONDITIONS), (1, 3), (True, False), get_args(Decoded), (0, 1)
    )

    assert {row_of(guess(*way)) for way in ways} == set(MIX)


def test_a_twin_counts_most_from_the_one_teacher_of_several_takes():
    teacher, *others = weights(guess("twin", sole=True), guess("twin"), guess("twin", takes=1, sole=True))

    assert teacher > max(others)


def test_half_a_phrase_in_a_quiet_clip_counts_as_a_twin_does():
    twin, half, in_noise = weights(guess("twin", sole=True), guess("half"), guess("half", condition="machine"))

    assert twin == half > in_noise


def test_a_word_that_is_really_in_the_teacher_s_talk_is_not_pressed_on_a_clip():
    assert [row_of(guess("own string", right)) for right in (True, False)] == ["other", "near miss"]


def test_a_home_keeps_its_near_misses_only_if_a_teacher_is_heard_to_be_right():
    said = [guess("twin"), guess("own untaught"), guess("untaught"), guess("stranger", right=True), guess("own")]

    def kept(guesses):
        return [each.kind for each in Outcome("lexicon", guesses).even_handed().guesses]

    assert kept(said) == ["untaught", "stranger", "own"]
    assert kept([*said, guess("own", right=True)])[:2] == ["twin", "own untaught"]


@pytest.mark.parametrize(("start", "stop"), [(0, 0.4), (0.3, 0.7), (0.5, 1)])
@pytest.mark.parametrize(("word", "other"), [("window", "cup"), ("cup", "window")])
def test_an_altered_word_differs_only_in_that_part_and_is_as_loud_there(word, other, start, stop):
    plain, twin = manners.trimmed(heard(word)), manners.altered(heard(word), 0.1 * heard(other), start, stop)
    part = slice(round(start * len(plain)), round(stop * len(plain)))

    np.testing.assert_array_equal(np.delete(twin, part), np.delete(plain, part))
    assert (twin[part] - plain[part]).std() > plain[part].std() / 2
    assert twin[part].std() == pytest.approx(plain[part].std(), rel=0.2)
