"""The tables of trials, and what is fitted to them."""

from typing import NamedTuple

import numpy as np
import pytest

from support import RATE, SPEECH, heard, real_speech
from wordtutor import assets
from wordtutor.fitting import tables
from wordtutor.fitting.words.homes import SCENES, word_trials
from wordtutor.fitting.words.mix import classes_of, shares_of
from wordtutor.hearing.confidence import Classifier
from wordtutor.simulation import manners


class Row(NamedTuple):
    name: str
    size: int


def sizes(speech, pattern):
    return [Row(path.name, path.stat().st_size) for path in sorted(speech.glob(pattern))]


def test_a_table_is_kept_until_something_that_makes_it_changes(tmp_path, monkeypatch):
    speech, work, shipped = (tmp_path / name for name in ("speech", "work", "assets"))
    for folder in (speech, work, shipped):
        folder.mkdir()
    monkeypatch.setattr(assets, "FOLDER", shipped)
    monkeypatch.setattr(tables, "Parallel", lambda _: lambda jobs: [job(*given) for job, given, _ in jobs])

    def files_after(path, text):
        path.write_text(text)
        assert tables.table_of(sizes, speech, [("a.wav",)], work)["size"] == [(speech / "a.wav").stat().st_size]
        return len(list(work.iterdir()))

    changes = [(speech / "a.wav", "a"), (shipped / "confidence.safetensors", "b"), (shipped / "head.safetensors", "c")]
    assert [files_after(*each) for each in (*changes, (speech / "a.wav", "longer"))] == [1, 1, 2, 3]


@real_speech
def test_a_home_s_trials_are_marked_by_what_was_said_and_all_count():
    rows = list(word_trials(SPEECH, "rasta-plp", "digits", False, 2, 0))
    table = {name: np.array(column) for name, column in zip(rows[0]._fields, zip(*rows, strict=True), strict=True)}

    assert {"teacher", "stranger", "string"} <= set(table["kind"][table["right"]]) < set(SCENES)
    assert {"altered", "longer", "talk", "noise"} <= set(table["kind"]) - set(table["kind"][table["right"]])
    assert np.isfinite(table["features"]).all() and shares_of(table).min() > 0
    assert np.any([each.trials for each in classes_of(table).values()], axis=0).all()


def test_a_fit_by_class_finds_known_odds_and_keeps_its_directions(monkeypatch):
    regression = pytest.importorskip("wordtutor.fitting.regression")
    monkeypatch.setattr(regression, "_BLUR", 0)
    monkeypatch.setattr(regression, "_STEPS", 1500)
    features = (rng := np.random.default_rng(0)).normal(size=(20000, 2)).astype(np.float32)
    right = rng.random(len(features)) < 1 / (1 + np.exp(2 - features[:, 0] - features[:, 1] / 2))
    classes, is_right = np.where(right, 0, 1 + (rng.random(len(right)) < 0.1)), np.array([True, False, False])

    fit = regression.fit_by_class(features, classes, np.where(right, np.e, 1), is_right, [1, -1], networks=1)

    low, middle, high, against = Classifier(*fit, is_right).log_odds([[-1, 0], [0, 0], [1, 0], [0, 1]])
    assert (low, middle, high) == pytest.approx((-1.9, -0.9, 0.1), abs=0.25) and against <= middle + 1e-4


@pytest.mark.parametrize("at_the_start", [True, False])
def test_a_lengthened_word_still_holds_the_word(at_the_start):
    plain, longer = (
        manners.trimmed(heard("window")),
        manners.lengthened(heard("window"), heard("ball"), 0.2, at_the_start),
    )
    half = slice(-len(plain) // 2, None) if at_the_start else slice(len(plain) // 2)

    assert len(longer) - len(plain) == RATE // 5 and np.array_equal(longer[half], plain[half])


@pytest.mark.parametrize(("start", "stop"), [(0, 0.4), (0.3, 0.7), (0.5, 1)])
@pytest.mark.parametrize(("word", "other"), [("window", "cup"), ("cup", "window")])
def test_an_altered_word_differs_only_in_that_part_and_is_as_loud_there(word, other, start, stop):
    plain, twin = manners.trimmed(heard(word)), manners.altered(heard(word), 0.1 * heard(other), start, stop)
    part = slice(round(start * len(plain)), round(stop * len(plain)))

    np.testing.assert_array_equal(np.delete(twin, part), np.delete(plain, part))
    assert (twin[part] - plain[part]).std() > plain[part].std() / 2
    assert twin[part].std() == pytest.approx(plain[part].std(), rel=0.2)
