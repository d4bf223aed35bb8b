import numpy as np
import pytest
from scipy.optimize import approx_fprime

from support import DEMO
from wordtutor import Settings, Tutor
from wordtutor.learning.models.gaussians import Mixtures, expanded
from wordtutor.learning.training import margin


def problem(seed):
    rng = np.random.default_rng(seed)
    start = Mixtures.single(rng.normal(size=(3, 4)), rng.uniform(0.5, 2, (3, 4)))
    frames, states = rng.normal(size=(4, 9, 4)), np.repeat(np.arange(3), 3)
    statistics = np.array([np.eye(3)[states].T @ expanded(take, False) / 9 for take in frames])
    tokens = margin.Tokens(statistics, np.array([0, 0, 1, 2, 3]), np.array([1, 1, 1, -1, -1]), rng.uniform(0, 1, 5))
    return start, tokens, frames, states


@pytest.mark.parametrize("with_variances", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_gradient_equals_finite_differences(seed, with_variances):
    objective = margin.Objective(*problem(seed)[:2], with_variances, stiffness=0.3)
    steps = np.random.default_rng(seed).normal(0, 0.2, objective.size)

    np.testing.assert_allclose(objective(steps)[1], approx_fprime(steps, lambda at: objective(at)[0], 1e-7), atol=1e-5)


def test_margins_from_statistics_equal_those_from_frames():
    start, tokens, frames, states = problem(0)
    objective = margin.Objective(start, tokens, True, 0)
    moved = objective.mixtures(np.random.default_rng(0).normal(0, 0.3, objective.size))

    gains = np.array(
        [(moved.log_emission(take) - start.log_emission(take))[np.arange(9), states].mean() for take in frames]
    )

    np.testing.assert_allclose(objective.margins(moved), tokens.margins + tokens.signs * gains[tokens.takes])


@pytest.mark.parametrize("floor", [None, np.full(4, 0.5)])
def test_refinement_widens_the_least_margin(floor):
    start, tokens, *_ = problem(1)

    moved = margin.refined(start, tokens, floor, 0.1)

    assert margin.Objective(start, tokens, False, 0).margins(moved).min() > tokens.margins.min() + 0.1
    assert np.array_equal(moved.variances, start.variances) == (floor is None)
    assert moved.variances.min() >= 0.5


def models(tutor):
    return {word.name: word for word in tutor._editor.current().words}


@pytest.mark.parametrize("settings", [Settings(margin="none"), Settings(selection="last")])
def test_old_words_change_only_when_selected(settings):
    tutor = Tutor(settings=settings)
    tutor.teach("cup", DEMO["cup"])
    before = models(tutor)["cup"].model.mixtures

    tutor.teach("cop", DEMO["cup"][:1] + DEMO["drop"][:1])

    after = models(tutor)["cup"].model.mixtures
    assert np.array_equal(before.means, after.means) and np.array_equal(before.variances, after.variances)


def test_widening_does_not_pile_up_on_an_old_word():
    tutor, seen = Tutor(settings=Settings(scaling_factor=1.1, margin="means", n_best=10)), []
    tutor.teach("cup", DEMO["cup"])
    for number in range(6):
        tutor.teach(f"twin {number}", [DEMO["cup"][number % 3]])
        cup = models(tutor)["cup"]
        seen.append((cup.refined.mixtures.variances / cup.trained.mixtures.variances).max())

    assert 1.05 < max(seen) <= 1.2 + 1e-9
