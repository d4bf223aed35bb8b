import numpy as np
import pytest
from scipy.stats import multivariate_normal

from support import DEMO, RATE, heard
from wordtutor import Tutor, TutorError
from wordtutor.learning.models.gaussians import Mixtures, Statistics
from wordtutor.learning.training.adaptation import recursive_em
from wordtutor.listening.clips import safe_to_adapt

START, TRANSITIONS = np.array([0.7, 0.3, 0]), np.array([[0.6, 0.3, 0.1], [0, 0.6, 0.4], [0, 0, 1.0]])
EXAMPLE = heard("bring"), RATE


@pytest.mark.parametrize("forward_only", [False, True])
@pytest.mark.parametrize("full", [False, True])
def test_the_recursion_equals_a_batch_estimate_after_every_frame(full, forward_only):
    rng = np.random.default_rng(0)
    first, counts = Mixtures.single(rng.normal(size=(3, 2)), rng.uniform(0.5, 2, (3, 2))), np.array([2.0, 3, 4])
    first, frames = first.as_full() if full else first, rng.normal(size=(12, 2))
    expected, prior, shares = first, START, []
    for t, frame in enumerate(frames):
        gaussians = zip(expected.means, expected.as_full().variances, strict=True)
        joint = prior * [multivariate_normal(mean, covariance).pdf(frame) for mean, covariance in gaussians]
        shares.append(joint / joint.sum())
        expected = first.updated(first.as_statistics(counts) + Statistics.of(frames[: t + 1], np.array(shares), full))
        prior = (shares[-1] if forward_only else prior) @ TRANSITIONS

    found, found_shares = recursive_em(first, counts, START, TRANSITIONS, frames, np.full(2, 1e-9), forward_only)

    np.testing.assert_allclose(found_shares, shares, atol=1e-9)
    np.testing.assert_allclose(found.means, expected.means)
    np.testing.assert_allclose(found.variances, expected.variances)


def test_adapting_is_saved_outlives_teaching_and_can_be_reset(vocab):
    tutor = Tutor.open(vocab)
    before = tutor.recognize(EXAMPLE).confidence

    tutor.adapt("bring", EXAMPLE)
    tutor.adapt("bring", EXAMPLE)
    assert Tutor.open(vocab).recognize(EXAMPLE).confidence > max(0.9, before)
    assert len(tutor.takes("bring")) == 3

    tutor.teach("window", [(heard("window"), RATE)])
    tutor.teach("bring", DEMO["bring"][:1])
    kept = Tutor.open(vocab).recognize(EXAMPLE).confidence
    assert tutor.adaptations("bring") == 2 and kept > max(0.9, before)

    tutor.reset_adaptation()
    assert tutor.adaptations("bring") == 0 and 1 - Tutor.open(vocab).recognize(EXAMPLE).confidence > 1.3 * (1 - kept)


def test_many_examples_neither_sink_below_the_floor_nor_drown_the_takes(vocab):
    tutor = Tutor.open(vocab)

    for _ in range(30):
        tutor.adapt("bring", EXAMPLE)

    word = tutor._editor.current().by_name["bring"]
    assert (word.model.mixtures.variances >= word.floor).all()
    assert [tutor.recognize(path).best for path in DEMO["bring"]] == ["bring"] * 3


def test_automatic_adaptation_needs_the_words_as_taught_to_agree(vocab):
    tutor, stranger = Tutor.open(vocab), (heard("window"), RATE)
    tutor.recognize(DEMO["ball"][0])
    tutor.recognize(stranger, adapt=True)
    assert [tutor.adaptations(word) for word in tutor.words] == [0] * 5

    tutor.recognize(DEMO["ball"][0], adapt=True)
    assert tutor.adaptations("ball") == 1

    tutor.teach("misled", [(heard("bring"), RATE)])
    for _ in range(8):
        tutor.adapt("misled", stranger)
    lexicon, utterance = tutor._editor.current(), tutor._checked(stranger, "").utterance
    assert tutor.recognize(stranger).best == "misled"
    assert not safe_to_adapt(lexicon, utterance, "misled", 0.99)


def test_adapting_refuses_unknown_words_and_silence(taught):
    with pytest.raises(TutorError, match="'mug' has not been taught"):
        taught.adapt("mug", EXAMPLE)
    with pytest.raises(TutorError, match="silent"):
        taught.adapt("cup", (np.zeros(RATE), RATE))
