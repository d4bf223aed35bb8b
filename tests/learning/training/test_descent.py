import numpy as np
import pytest
from scipy.optimize import minimize, rosen, rosen_der
from scipy.special import logsumexp, softmax

from wordtutor.learning.training.descent import minimum


def soft_worst(seed):
    """Shaped as the margin's loss is."""
    rows = np.random.default_rng(seed).normal(0, 0.3, (6, 40))
    return lambda at: (logsumexp(rows @ at) + 0.05 * at @ at, softmax(rows @ at) @ rows + 0.1 * at)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(("iterations", "tolerance"), [(1, 0), (7, 0), (15, 1e-3)])
def test_it_takes_the_steps_that_scipy_takes(seed, iterations, tolerance):
    options = {"maxiter": iterations, "maxcor": 4, "ftol": tolerance}
    expected = minimize(soft_worst(seed), np.zeros(40), jac=True, method="L-BFGS-B", options=options).x

    np.testing.assert_allclose(minimum(soft_worst(seed), np.zeros(40), iterations, 4, tolerance), expected, atol=1e-6)


@pytest.mark.parametrize("seed", range(8))
def test_it_follows_a_curved_valley_to_its_end(seed):
    start = np.random.default_rng(seed).normal(0, 3, 2)

    np.testing.assert_allclose(minimum(lambda at: (rosen(at), rosen_der(at)), start, 200, 4, 0), 1, atol=1e-4)


@pytest.mark.parametrize("distance", [0, 1e-3, 1e4])
def test_the_least_may_be_far_nearer_or_farther_than_the_first_step(distance):
    found = minimum(lambda at: (((at - distance) ** 2).sum(), 2 * (at - distance)), np.zeros(3), 15, 4, 0)

    np.testing.assert_allclose(found, distance, rtol=1e-6)


def test_it_backs_away_from_an_overflow():
    def loss(at):
        return (np.inf, at * np.nan) if at[0] > 0.3 else ((at[0] - 0.2) ** 2, 2 * (at - 0.2))

    assert minimum(loss, np.zeros(1), 15, 4, 0) == pytest.approx(0.2)
