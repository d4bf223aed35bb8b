import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wordtutor.learning.decoding import evidence
from wordtutor.learning.decoding.confidence import SETTINGS, shipped_verdict
from wordtutor.learning.decoding.surroundings import surroundings


@given(st.integers(0, 1000))
def test_sliding_fits_equal_a_search_over_every_path(seed):
    cosines = np.random.default_rng(seed).uniform(0, 1, (3, 12))
    paths = [path for path in itertools.combinations(range(12), 3) if set(np.diff(path)) <= {2, 3}]

    expected = [max(cosines[range(3), path].mean() for path in paths if path[-1] == end) for end in range(4, 12)]

    np.testing.assert_allclose(evidence._sliding_fits(cosines, 2, 3)[4:], expected)


def test_a_skipped_state_still_has_to_fit():
    cosines = np.array([[0.9, 0.0, 0.0], [0.7, 0.2, 0.0], [0.0, 0.1, 0.6]])

    np.testing.assert_allclose(evidence._state_fits(cosines, np.array([0, 0, 2]), 0, 0, 0), [0.8, 0.2, 0.6])


def test_a_faint_edge_is_sought_only_beside_the_word():
    cosines = np.zeros((12, 3))
    cosines[[0, 3], 0], cosines[5:7, 1], cosines[[7, 11], 2] = (0.9, 0.4), 0.8, (0.3, 0.9)

    np.testing.assert_allclose(evidence._state_fits(cosines, np.array([1, 1]), 5, 1, 1), [0.4, 0.8, 0.3])


def test_surroundings_worked_by_hand():
    cues = np.zeros((88, 4))
    cues[30:48, [0, 2]], cues[48:, [0, 3]] = (0.01, 1), 1

    found = surroundings(cues, 48, 68, 0.02)

    assert found[:5] == pytest.approx((1, 20 / 35, 20 / 35, 0, 0), abs=1e-6)
    assert (found.voice_before, found.voice_after) == pytest.approx((0, 1))
    assert surroundings(cues[48:68], 0, 20, 0.02)[:5] == (1,) * 5


@pytest.mark.parametrize("front_end", ["embedding", "rasta-plp"])
@pytest.mark.parametrize("setting", SETTINGS)
def test_a_better_fit_never_lowers_the_confidence(front_end, setting):
    verdict = shipped_verdict(front_end)
    cases = np.random.default_rng(0).uniform(*verdict.bounds, (500, len(evidence.Evidence._fields)))
    better = cases + 0.05 * np.isin(evidence.Evidence._fields, ["fit", "weakest_sound", "opening", "ending", "lead"])

    gains = verdict.log_odds(better, setting) - verdict.log_odds(cases, setting)

    assert gains.min() > -1e-3 and gains.mean() > 0.1
