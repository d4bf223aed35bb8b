import itertools

import numpy as np
import pytest
from hmmlearn.hmm import GMMHMM, GaussianHMM
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import logsumexp
from scipy.stats import multivariate_normal

from wordtutor.learning.models.gaussians import Mixtures, Statistics
from wordtutor.learning.models.recursions import Topology, forward_backward, log, uniform_posteriors, viterbi

seeds = st.integers(0, 10**6)


def random_hmm(rng, states, frames):
    transitions = rng.dirichlet(np.ones(states), states) * (rng.random((states, states)) < 0.7)
    start, end = rng.dirichlet(np.ones(states)), rng.random(states) * (rng.random(states) < 0.8)
    return start, transitions, end, rng.normal(0, rng.choice([1, 300]), (frames, states))


@given(seeds, st.integers(1, 4), st.integers(1, 5))
def test_recursions_equal_a_sum_over_every_path(seed, states, frames):
    start, transitions, end, emission = random_hmm(np.random.default_rng(seed), states, frames)
    paths = np.array(list(itertools.product(range(states), repeat=frames)))
    scores = log(start)[paths[:, 0]] + log(end)[paths[:, -1]] + emission[np.arange(frames), paths].sum(axis=1)
    scores += log(transitions)[paths[:, :-1], paths[:, 1:]].sum(axis=1)
    topology = Topology.of(start, transitions, end)

    found, (best, path) = forward_backward(topology, emission), viterbi(topology, emission)

    assert best == pytest.approx(scores.max())
    if scores.max() == -np.inf:
        assert found.log_likelihood == -np.inf
        assert not found.occupancy.any()
        return
    weights, visits = np.exp(scores - logsumexp(scores)), np.eye(states)[paths]
    assert found.log_likelihood == pytest.approx(logsumexp(scores))
    assert scores[(paths == path).all(axis=1)] == pytest.approx(best)
    np.testing.assert_allclose(found.occupancy, np.einsum("p,pts->ts", weights, visits), atol=1e-9)
    counts = np.einsum("p,pti,ptj->ij", weights, visits[:, :-1], visits[:, 1:])
    np.testing.assert_allclose(found.transition_counts, counts, atol=1e-9)


@given(seeds, st.integers(1, 6), st.integers(1, 8))
def test_uniform_transitions_need_no_recursion(seed, states, frames):
    emission, even = random_hmm(np.random.default_rng(seed), states, frames)[-1], np.full(states, 1 / states)
    expected = forward_backward(Topology.of(even, np.tile(even, (states, 1)), np.ones(states)), emission)

    found = uniform_posteriors(emission)

    assert found.log_likelihood == pytest.approx(expected.log_likelihood)
    np.testing.assert_allclose(found.occupancy, expected.occupancy, atol=1e-9)
    np.testing.assert_allclose(found.transition_counts, expected.transition_counts, atol=1e-9)


def test_mixture_hmm_agrees_with_hmmlearn():
    rng = np.random.default_rng(0)
    oracle = GMMHMM(4, n_mix=3, covariance_type="diag")
    oracle.startprob_, oracle.transmat_ = rng.dirichlet(np.ones(4)), rng.dirichlet(np.ones(4), 4)
    oracle.weights_, oracle.means_ = rng.dirichlet(np.ones(3), 4), rng.normal(size=(4, 3, 5))
    oracle.covars_, frames = rng.uniform(0.3, 2, (4, 3, 5)), rng.normal(size=(300, 5))
    mixtures = Mixtures(
        oracle.means_.reshape(12, 5), oracle.covars_.reshape(12, 5), oracle.weights_.ravel(), np.arange(5) * 3
    )
    topology, emission = Topology.of(oracle.startprob_, oracle.transmat_, np.ones(4)), mixtures.log_emission(frames)

    found, (best, path) = forward_backward(topology, emission), viterbi(topology, emission)

    assert found.log_likelihood == pytest.approx(oracle.score(frames))
    np.testing.assert_allclose(found.occupancy, oracle.predict_proba(frames), atol=1e-8)
    assert best == pytest.approx(oracle.decode(frames)[0])
    assert path.tolist() == oracle.decode(frames)[1].tolist()


@pytest.mark.parametrize("kind", ["diag", "full"])
def test_one_baum_welch_step_agrees_with_hmmlearn(kind):
    rng = np.random.default_rng(1)
    frames, mixtures = rng.normal(size=(200, 3)), Mixtures.single(rng.normal(size=(3, 3)), rng.uniform(0.5, 2, (3, 3)))
    mixtures = mixtures.as_full() if kind == "full" else mixtures
    oracle = GaussianHMM(3, kind, n_iter=1, init_params="", covars_prior=0, covars_weight=0)
    oracle.startprob_, oracle.transmat_ = rng.dirichlet(np.ones(3)), rng.dirichlet(np.ones(3), 3)
    oracle.means_, oracle.covars_ = mixtures.means.copy(), mixtures.variances.copy()
    found = forward_backward(
        Topology.of(oracle.startprob_, oracle.transmat_, np.ones(3)), mixtures.log_emission(frames)
    )

    updated = mixtures.updated(mixtures.statistics(frames, found.occupancy))
    oracle.fit(frames)

    np.testing.assert_allclose(updated.means, oracle.means_, atol=1e-8)
    np.testing.assert_allclose(updated.as_full().variances, oracle.covars_, atol=1e-8)
    np.testing.assert_allclose(found.transition_counts / found.transition_counts.sum(axis=1)[:, None], oracle.transmat_)


@given(seeds)
def test_full_covariance_density_and_floor(seed):
    rng = np.random.default_rng(seed)
    root, floor, frames = rng.normal(size=(4, 2)), rng.uniform(0.1, 1, 4), rng.normal(size=(6, 4))
    mixtures = Mixtures.single(rng.normal(size=(1, 4)), (root @ root.T)[None]).floored(floor)

    assert np.linalg.eigvalsh(mixtures.variances[0] - np.diag(floor)).min() > -1e-9
    expected = multivariate_normal(mixtures.means[0], mixtures.variances[0]).logpdf(frames)
    np.testing.assert_allclose(mixtures.log_emission(frames)[:, 0], expected)


@given(seeds)
def test_splitting_keeps_each_states_mean_and_weight(seed):
    rng = np.random.default_rng(seed)
    single = Mixtures.single(rng.normal(size=(3, 2)), rng.uniform(0.5, 2, (3, 2)))

    split = single.split(np.array([0, 2])).split(np.array([2]))

    assert split.sizes.tolist() == [2, 1, 3]
    assert len(np.unique(split.means, axis=0)) == 6
    np.testing.assert_allclose(split.state_means, single.means)
    np.testing.assert_allclose(np.bincount(split.owners, split.weights), 1)


def test_a_state_that_saw_nothing_keeps_its_parameters():
    mixtures = Mixtures.single(np.array([[1.0], [5.0]]), np.array([[2.0], [3.0]]))

    updated = mixtures.updated(Statistics.of(np.array([[0.0], [2.0]]), np.array([[1.0, 0], [1, 0]])))

    np.testing.assert_allclose(updated.means, [[1], [5]])
    np.testing.assert_allclose(updated.variances, [[1], [3]])
