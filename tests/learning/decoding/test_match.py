import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wordtutor.learning.decoding import match
from wordtutor.learning.decoding.surroundings import is_isolated, stands_alone, surroundings
from wordtutor.learning.training.ordinary_fit import _sliding_fits


@given(st.integers(0, 1000))
def test_sliding_fits_equal_a_search_over_every_path(seed):
    cosines = np.random.default_rng(seed).uniform(0, 1, (3, 12))
    paths = [path for path in itertools.combinations(range(12), 3) if set(np.diff(path)) <= {2, 3}]

    expected = [max(cosines[range(3), path].mean() for path in paths if path[-1] == end) for end in range(4, 12)]

    np.testing.assert_allclose(_sliding_fits(cosines, 2, 3)[4:], expected)


def test_a_skipped_state_still_has_to_fit():
    cosines = np.array([[0.9, 0.0, 0.0], [0.7, 0.2, 0.0], [0.0, 0.1, 0.6]])

    np.testing.assert_allclose(match._state_fits(cosines, np.array([0, 0, 2]), 0, 0, 0), [0.8, 0.2, 0.6])


def test_a_faint_edge_is_sought_only_beside_the_word():
    cosines = np.zeros((12, 3))
    cosines[[0, 3], 0], cosines[5:7, 1], cosines[[7, 11], 2] = (0.9, 0.4), 0.8, (0.3, 0.9)

    np.testing.assert_allclose(match._state_fits(cosines, np.array([1, 1]), 5, 1, 1), [0.4, 0.8, 0.3])


@pytest.mark.parametrize("left_out", [[0], [1, 3], [0, 1, 2, 3, 4]])
def test_the_closest_states_are_those_of_the_other_words(taught, left_out):
    bank = taught._editor.current().bank
    frames = np.concatenate([model.directions[::3] for model in bank.models])
    others = [state for at, model in enumerate(bank.models) if at not in left_out for state in model.directions]

    expected = [max([0, *(frame @ state for state in others)]) for frame in frames]

    np.testing.assert_allclose(bank.closest_states(frames, left_out), expected, atol=1e-5)


def test_surroundings_worked_by_hand():
    cues = np.zeros((88, 4))
    cues[:30, [0, 2]], cues[30:48, [0, 2]], cues[48:, [0, 3]] = (1e-6, 1), (0.01, 1), 1

    found = surroundings(cues, 48, 68, 0.02)

    assert found[:4] == pytest.approx((1, 20 / 35, 0, 1), abs=1e-3)
    assert (found.voice_before, found.voice_after) == pytest.approx((0, 1), abs=1e-3)
    assert surroundings(cues[48:68], 0, 20, 0.02)[:3] == (1,) * 3
    cues[:48, 0] = cues[68:, 0] = 0.01  # as loud, but steady: a din, and no talk beside the word
    steady = surroundings(cues, 48, 68, 0.02)
    assert steady.snr == pytest.approx(20 / 35) and min(steady[:3]) > 0.75


@pytest.mark.parametrize(
    ("other", "isolated", "alone"),
    [
        ((10, 30), True, True),
        ((50, 60), False, True),
        ((60, 75), False, False),
        ((125, 138), False, True),
        ((145, 160), True, False),
    ],
)
def test_what_speech_beside_a_word_makes_of_it(other, isolated, alone):
    spoken = np.zeros(200, bool)
    spoken[95:125] = spoken[slice(*other)] = True

    assert (is_isolated(spoken, 100, 120, 0.02), stands_alone(spoken, 100, 120, 0.02)) == (isolated, alone)
