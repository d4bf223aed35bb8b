"""The one function that says whether two takes are the same word."""

import numpy as np
import pytest

from support import SPEECH, real_speech
from wordtutor import Tutor
from wordtutor.takes.sameness import BARS, sameness


@real_speech
@pytest.mark.parametrize("verifier", [None, False])
def test_its_bars_hold_in_a_language_that_it_was_not_fitted_on(verifier):
    tutor, words = Tutor(verifier=verifier), sorted((SPEECH / "indonesian").glob("*/"))[::4]
    first, second = ([tutor._checked(sorted(word.iterdir())[at], "") for word in words] for at in (0, 1))
    tuning = tutor._editor.current().generic.tuning

    across, among = sameness(tuning, first, second), sameness(tuning, first + second)

    np.testing.assert_allclose(among[: len(words), len(words) :], across, atol=1e-6)
    assert (among == among.T).all() and np.isneginf(among.diagonal()).all()
    assert across.diagonal().min() > BARS.other_word and np.median(across.diagonal()) > BARS.convincing
    assert np.mean(across[~np.eye(len(words), dtype=bool)] > BARS.same_word) < 0.05
