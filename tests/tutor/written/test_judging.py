"""The letter head's alignment against brute force, and what the judge makes of evidence. The speech is synthetic."""

import itertools

import numpy as np
import pytest

from support import RATE, spoken
from wordtutor.verifier.files import chosen_reader
from wordtutor.written import judge
from wordtutor.written.decoding import Sound
from wordtutor.written.letter_head import LetterFit, aligned, labels_of, letter_fit, log_posteriors


def spelled(path):
    return [label for label, _ in itertools.groupby(path) if label]


@pytest.mark.parametrize("seed", range(30))
def test_the_alignment_is_the_best_path_that_spells_the_labels(seed):
    rng = np.random.default_rng(seed)
    scores, labels = rng.normal(size=(6, 3)), rng.integers(1, 3, rng.integers(1, 4))
    paths = (path for path in itertools.product(range(3), repeat=6) if spelled(path) == labels.tolist())

    assert tuple(aligned(scores, labels)) == max(paths, key=lambda path: scores[range(6), path].sum())


def test_more_letters_than_frames_are_all_unwritten():
    assert not aligned(np.zeros((2, 27)), np.array([1, 2, 3])).any()


@pytest.mark.parametrize(
    ("text", "letters"),
    [("Café crème, s’il", "cafecremesil"), ("Straße ışık", "straseisik"), ("bin 2", None), ("打开", None), ("?", None)],
)
def test_only_latin_letters_are_labels(text, letters):
    labels = labels_of(text)

    assert letters == (None if labels is None else bytes(labels + 96).decode())


def test_a_word_that_is_left_out_or_made_up_shows_as_that():
    sound = Sound(chosen_reader(), np.pad(spoken("put the yellow bottle on the table", "rms"), RATE // 3))
    texts = (
        "put the yellow bottle on the table",
        "put the bottle on the table",
        "put the yellow bottle on the table in the kitchen",
    )

    right, shorter, longer = (letter_fit(log_posteriors(sound.encoded, True), labels_of(text)) for text in texts)

    assert shorter.unwritten > right.unwritten + 2 and longer.unspoken > right.unspoken + 2
    assert right.mean_regret < min(shorter.mean_regret, longer.mean_regret)


@pytest.mark.parametrize("name", ["both", "decoder"])
def test_a_worse_fit_never_raises_the_confidence(name):
    (network, (lowest, highest)), rng = judge._shipped(name), np.random.default_rng(0)
    evidence = rng.uniform(lowest, highest, (500, len(lowest)))
    features = (*judge.DecoderFit._fields, *LetterFit._fields)[: len(lowest)]
    costs = [feature.endswith(("regret", "n_cost", "t_cost", "ending")) or feature[:2] == "un" for feature in features]

    change = network(evidence + rng.random(evidence.shape) * costs) - network(evidence)

    assert change.max() < 1e-4 and change.mean() < -1
