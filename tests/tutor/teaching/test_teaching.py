import dataclasses
import threading
import unicodedata

import numpy as np
import pytest
import soxr

from support import DEMO, RATE, heard, spaced, take
from wordtutor import Cancelled, Settings, Tutor, TutorError
from wordtutor.learning.models.gaussians import Mixtures
from wordtutor.learning.models.generic import shipped_generic
from wordtutor.learning.training.floor import Gompertz, VarianceFloor, shipped_curve
from wordtutor.learning.training.viterbi_training import lbg, moves_from_durations

FRONT_ENDS = ["embedding", "rasta-plp"]


def test_default_teaching_runs_and_reports_every_stage(vocab):
    stages = []

    report = Tutor.open(vocab).teach("cup", [(heard("cup"), RATE)], progress=lambda *stage: stages.append(stage))

    assert [name for name, _ in stages] == ["features", "prune", "align", "re-estimate", "margin", "grammar"]
    assert [share for _, share in stages] == sorted({share for _, share in stages})
    assert report.takes == len(report.decoded) == len(report.spans) == len(report.state_starts) == 4
    assert 4 <= len(report.kept_states) < len(report.occupancy)
    assert set(report.merged) <= set(report.kept_states)
    assert report.floor > 0 and report.floor_factors[0] > report.floor_factors[-1] >= 1
    assert min(m.after for m in report.margins) > min(m.before for m in report.margins)
    assert Tutor.open(vocab).report("cup") == report


@pytest.mark.parametrize("front_end", FRONT_ENDS)
def test_likelihood_rises_at_every_maximum_likelihood_step(front_end):
    tutor = Tutor(front_end, settings=Settings(start="flat", mixtures=1, iterations=8, map_weight=0))

    likelihoods = np.array(tutor.teach("please", DEMO["please"]).log_likelihoods)

    assert (np.diff(likelihoods) > -1e-3).all()
    assert likelihoods[-1] > likelihoods[0] + 1


CHOICES = [
    Settings.thesis(),
    *(Settings(start=start, state_seconds=None) for start in ("best", "union", "intersection", "uniform", "flat")),
    *(Settings(floor=floor, gompertz=1) for floor in ("average", "global", "percentile")),
    Settings(pruning="emission", skips=3),
    Settings(states=3, skips=0),
    Settings(states=200, skips=0),
    Settings(margin="means-variances", selection="last"),
    Settings(trainer="viterbi", frames_per_mixture=2),
    Settings(trainer="viterbi", covariance="full", margin="none"),
    Settings(covariance="full", margin="none"),
]


@pytest.mark.parametrize("front_end", FRONT_ENDS)
@pytest.mark.parametrize("settings", CHOICES, ids=range(len(CHOICES)))
def test_every_choice_learns_its_takes_and_is_saved(front_end, settings, tmp_path):
    with Tutor.open(tmp_path / "v", front_end, settings=settings) as tutor:
        for word in ("ball", "bring", "please"):
            tutor.teach(word, DEMO[word])

    reopened = Tutor.open(tmp_path / "v")

    assert (reopened.settings, reopened.front_end) == (settings, front_end)
    assert [reopened.recognize(DEMO[word][1]).best for word in reopened.words] == ["ball", "bring", "please"]


def test_words_taught_under_different_settings_live_together(tmp_path):
    for word, settings in zip(
        ("ball", "bring", "please"), (CHOICES[-1], Settings.thesis(), Settings(skips=3)), strict=True
    ):
        Tutor.open(tmp_path / "v", settings=settings).teach(word, DEMO[word])
    tutor = Tutor.open(tmp_path / "v", settings=Settings())

    tutor.teach("twin", DEMO["ball"][:2])
    tutor.adapt("ball", DEMO["ball"][2])
    tutor.teach("ball", DEMO["ball"][2:])

    assert [tutor.recognize(DEMO[word][2]).best for word in ("ball", "bring", "please")] == ["ball", "bring", "please"]


def test_mixtures_are_split_where_the_frames_allow():
    few = Tutor().teach("cup", DEMO["cup"])
    thesis = Tutor(settings=Settings.thesis()).teach("cup", DEMO["cup"])
    many = Tutor().teach("cup", DEMO["cup"] * 12)

    assert few.components == few.states
    assert thesis.components == 3 * thesis.states and 5 <= thesis.states <= 25
    assert many.components > many.states


def test_same_takes_same_model(taught):
    again = Tutor()
    for word, takes in DEMO.items():
        again.teach(word, takes)

    assert [w.to_bytes() for w in again._editor.current().words] == [
        w.to_bytes() for w in taught._editor.current().words
    ]


def test_the_silence_model_follows_the_takes_and_lets_go_of_forgotten_ones():
    tutor = Tutor()
    untouched = tutor._editor.current().background.silence.means

    tutor.teach("cup", DEMO["cup"])
    assert not np.allclose(tutor._editor.current().background.silence.means, untouched)
    tutor.forget("cup")
    assert np.allclose(tutor._editor.current().background.silence.means, untouched)


@pytest.mark.parametrize("stage", ["features", "prune", "re-estimate", "margin", "grammar"])
def test_cancelling_at_any_stage_changes_nothing(vocab, stage):
    before, cancel = vocab.read_bytes(), threading.Event()

    with pytest.raises(Cancelled):
        Tutor.open(vocab).teach(
            "window", [(heard("window"), RATE)], progress=lambda s, _: s == stage and cancel.set(), cancel=cancel
        )

    assert vocab.read_bytes() == before


UNUSUAL_TAKES = {
    "one take": lambda: [heard("window")],
    "identical takes": lambda: [heard("window")] * 3,
    "120 ms": lambda: [spaced([heard("window")[4800:6720] * np.hanning(1920) ** 0.3])],
    "3 s": lambda: [
        np.concatenate([heard(word)[2400:-1600] for word in ("window", "please", "ball", "window", "drop", "cup")])
    ],
    "very different lengths": lambda: [heard("window"), soxr.resample(heard("window"), RATE, RATE // 2)],
}


@pytest.mark.parametrize("front_end", FRONT_ENDS)
@pytest.mark.parametrize("case", UNUSUAL_TAKES)
def test_unusual_takes_give_a_usable_model(front_end, case):
    tutor, takes = Tutor(front_end), [(sound, RATE) for sound in UNUSUAL_TAKES[case]()]
    tutor.teach("bring", DEMO["bring"])

    report = tutor.teach("new", takes)

    assert np.isfinite(report.log_likelihoods).all()
    assert tutor.recognize(takes[0]).word == "new"
    assert tutor.recognize(DEMO["bring"][0]).word == "bring"


def test_a_twin_is_named_and_neither_word_is_wrecked(vocab):
    tutor = Tutor.open(vocab)

    report = tutor.teach("thanks", DEMO["please"])

    assert [(advice.kind, advice.other_word) for advice in report.warnings if advice.other_word] == [
        ("sounds-like", "please")
    ]
    assert tutor.confusions("please") == ["thanks"]
    assert {candidate.word for candidate in tutor.recognize((heard("please"), RATE)).ranking[:2]} == {
        "please",
        "thanks",
    }
    tutor.forget("thanks")
    assert tutor.recognize((heard("please"), RATE)).word == "please"


def test_the_report_points_at_poor_takes():
    clean = spaced([take("please")], 0.3)
    noisy = clean + np.random.default_rng(0).normal(0, 0.06, len(clean))
    takes = [clean, np.clip(30 * clean, -1, 1), noisy, take("ball"), take("please", 1)]

    report = Tutor().teach("please", [(sound, RATE) for sound in takes])

    assert {("clipping", 1), ("noise", 2), ("odd-take", 3)} <= {
        (advice.kind, advice.take) for advice in report.warnings
    }
    assert {0, 4}.isdisjoint(advice.take for advice in report.warnings)
    assert report.another_take_would_help


def test_another_take_helps_until_there_are_three():
    tutor = Tutor()

    helps = [tutor.teach("please", [path]).another_take_would_help for path in DEMO["please"]]

    assert helps == [True, True, False]


@pytest.mark.parametrize(
    "name", ["café", "كوب", "水杯", "a/b", 'say "hi"', "it's; --", "<b>x</b>", "=1+1", "two words"]
)
def test_names_stay_text(name, tmp_path):
    Tutor.open(tmp_path / "v").teach(unicodedata.normalize("NFD", f" {name} "), DEMO["cup"][:1])
    tutor = Tutor.open(tmp_path / "v")

    assert tutor.teach(name, DEMO["cup"][1:]).takes == 3
    assert tutor.words == [name]
    assert tutor.recognize(DEMO["cup"][0]).word == name


@pytest.mark.parametrize(
    ("misuse", "cause"),
    [
        (lambda tutor: tutor.teach(" \u200b", DEMO["cup"]), "cannot be empty"),
        (lambda tutor: tutor.teach("a\0b", DEMO["cup"]), "control characters"),
        (lambda tutor: tutor.teach(7, DEMO["cup"]), "must be text"),
        (lambda tutor: tutor.teach("x" * 101, DEMO["cup"]), "has 101"),
        (lambda tutor: tutor.teach("mug", []), "'mug' would have 0"),
        (lambda tutor: tutor.teach("mug", DEMO["cup"][0]), "must be a list"),
        (lambda tutor: tutor.teach("mug", (take("cup"), RATE)), "must be a list"),
        (
            lambda tutor: tutor.teach("mug", [DEMO["cup"][0], take("cup")]),
            r"take 2 of 'mug' must be a path or a \(samples, rate\)",
        ),
        (lambda tutor: tutor.teach("mug", [(np.tile(take("cup")[2400:-2400], 60), RATE)]), "a word must last"),
        (lambda tutor: tutor.forget("cups"), "did you mean 'cup'"),
        (lambda tutor: tutor.rename("cup", "ball"), "already a word 'ball'"),
        (lambda tutor: tutor.remove_take("cup", 3), "from 0 to 2"),
        (lambda tutor: tutor.recognize(DEMO["cup"][0], sensitivity=2), "sensitivity must be"),
        (lambda tutor: tutor.recognize(DEMO["cup"][0], words="cup"), "must be a list"),
        (lambda tutor: Tutor().recognize(DEMO["cup"][0]), "no words yet"),
        (lambda tutor: Tutor("wav2vec"), "no front end 'wav2vec'"),
        (lambda tutor: Tutor("mfcc"), "wordtutor generic"),
        (lambda tutor: Tutor(generic=DEMO["cup"][0]), "not a generic model"),
        (lambda tutor: Tutor.open(tutor.path, "rasta-plp"), "cannot change to 'rasta-plp'"),
        (lambda tutor: Settings(floor="low"), "floor must be one of generic"),
        (lambda tutor: Settings(skips=1.5), "skips must be a whole number"),
        (lambda tutor: dataclasses.replace(Settings(), covariance="full"), "needs margin='none'"),
    ],
)
def test_misuse_is_refused_and_changes_nothing(vocab, misuse, cause):
    before = vocab.read_bytes()

    with pytest.raises(TutorError, match=cause):
        misuse(Tutor.open(vocab))

    assert vocab.read_bytes() == before


def test_gompertz_fit_recovers_known_constants():
    takes, truth = np.arange(1, 21), Gompertz(2.0, -3.0, -0.4)

    assert dataclasses.astuple(Gompertz.fitted(takes, truth(takes))) == pytest.approx((2, -3, -0.4), rel=1e-4)
    assert truth.floor_factor(1) == pytest.approx(np.exp(3 * np.exp(-0.4)) * (1 + np.exp(-1)))
    assert truth.floor_factor(100) == pytest.approx(1)


@pytest.mark.parametrize(("base", "expected"), [("average", 0.5 * 3), ("percentile", 2), ("global", 0.4 * 4)])
def test_floor_bases_worked_by_hand(base, expected):
    model = Mixtures.single(np.zeros((3, 45)), np.outer([1.0, 2, 6], np.ones(45)))
    frames = np.outer([-2.0, 2], np.ones(45))

    floor = VarianceFloor(shipped_generic("rasta-plp"), Settings.thesis(floor=base), 2, frames)

    np.testing.assert_allclose(floor.under(model), expected * shipped_curve("rasta-plp").floor_factor(2))


def test_lbg_finds_clusters_and_removes_an_underfilled_one():
    rng = np.random.default_rng(0)
    points = np.concatenate([rng.normal(centre, 0.1, (count, 1)) for centre, count in ((0, 50), (10, 50), (13, 3))])

    assert np.sort(lbg(points, 4, 1)[:, 0])[-1] == pytest.approx(13, abs=0.2)
    assert np.sort(lbg(points, 4, 40)[:, 0]) == pytest.approx([0, 10.17], abs=0.1)


def test_viterbi_transitions_give_the_mean_durations():
    occupancy = np.eye(2)[[0] * 8 + [1] * 4]

    np.testing.assert_allclose(moves_from_durations(occupancy, 2, np.ones((2, 2))), [[0.75, 0.25], [0.5, 0.5]])
