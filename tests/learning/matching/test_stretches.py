import itertools

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from wordtutor.learning.arrays import unit_length
from wordtutor.learning.features.tuning import EMBEDDING
from wordtutor.learning.matching import stretches


def paths(steps, ticks):
    return [path for path in itertools.combinations(range(ticks), steps) if (np.diff(path) <= 4).all()]


@given(st.integers(0, 1000))
def test_totals_and_paths_equal_a_search_over_every_path(seed):
    gains = np.random.default_rng(seed).uniform(-0.4, 0.6, (4, 11)).astype(np.float32)

    totals, best = stretches._best_totals(gains, 4), stretches._best_path(gains)

    for first, stop in itertools.combinations(range(5), 2):
        expected = max(gains[range(first, stop), path].sum() for path in paths(stop - first, 11))
        assert abs(totals[first, stop - first] - expected) < 1e-5
    assert tuple(best) in paths(4, 11) and gains[range(4), best].sum() > totals[0, 4] - 0.01


@given(st.integers(0, 1000), st.integers(2, 6))
def test_a_planted_stretch_is_found_with_its_edges(seed, count):
    rng = np.random.default_rng(seed)
    word, starts, sentences = rng.normal(size=(12, 64)).repeat(2, axis=0), 2 * rng.integers(30, size=count), []
    for start in starts:
        ticks = rng.normal(size=(90, 64))
        ticks[start : start + 24] = word + 0.4 * rng.normal(size=word.shape)
        sentences.append(stretches.Sentence(unit_length(ticks), np.ones(90, bool), np.ones(90, bool), 0))

    best = stretches.shared_stretches(sentences, EMBEDDING)[0]

    assert np.abs(np.array([path[[0, -1]] for path in best.paths]) - (starts[:, None] + [0, 22])).max() <= 1
