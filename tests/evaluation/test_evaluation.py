import collections
import csv
import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st
from media import write_shorten

from support import DEMO, DIGITS, RATE, SPEECH, assert_refused, digit, real_speech, run, samples, take
from wordtutor.evaluation.acceptance import interval
from wordtutor.evaluation.convergence import _errors
from wordtutor.evaluation.discrete import DiscreteModel
from wordtutor.evaluation.studies import GROUPS, STUDIES
from wordtutor.evaluation.trial import score


def evaluate(corpus, out, *options):
    # A forked command would wait for joblib's workers as it ends.
    finished = run("evaluate", corpus, "--out", out, *options, env=None if "--jobs" in options else {})
    assert finished.returncode == 0, finished.stderr
    return json.loads((out / "results.json").read_text()), finished.stderr


def test_error_counts_worked_by_hand():
    counts = score([("a b", "c", "d"), ("a", "c"), ("c",)], [("a b", "x", "d", "e"), (), ("c",)])

    assert [counts[name] for name in ("words", "substitutions", "deletions", "insertions")] == [6, 1, 2, 1]
    assert counts["wer"] == pytest.approx(100 * 4 / 6)


@pytest.fixture
def manifest(tmp_path):
    """The tests are the very takes taught, some under false labels, so the errors are known beforehand."""
    soundfile.write(tmp_path / "string.wav", np.concatenate([take("ball"), take("please"), take("ball")]), RATE)
    (tmp_path / "broken.wav").write_text("not audio")
    rows = [("path", "text", "speaker", "part", "group")]
    rows += [
        (DEMO[word][0], name, "teacher", "train", "x")
        for word, name in (("ball", "<b>"), ("please", "=1+1"), ("bring", "bring"))
    ]
    tests = [
        (DEMO["ball"][0], "<b>"),
        (DEMO["please"][0], "=1+1"),
        (DEMO["bring"][0], "bring"),
        (DEMO["bring"][0], "<b>"),
    ]
    tests += [
        ("string.wav", "<b> =1+1"),
        ("string.wav", "<b> bring <b> bring"),
        ("broken.wav", "bring"),
        ("gone.wav", "bring"),
    ]
    with (tmp_path / "list.csv").open("w", newline="") as file:
        csv.writer(file).writerows(rows + [(*test, "other", "test", "<script>") for test in tests])
    return tmp_path / "list.csv"


def test_a_word_error_rate_known_beforehand(manifest, tmp_path):
    results, said = evaluate(manifest, tmp_path / "out", "--takes", 1, "--folds", 1, "--jobs", 1)

    counts = [
        [row[name] for name in ("words", "substitutions", "deletions", "insertions", "wer")]
        for row in results["results"]
    ]
    assert counts == [[4, 1, 0, 0, 25], [6, 1, 1, 1, 50]]
    assert set(results["corpus"]["left_out"]) == {str(tmp_path / name) for name in ("broken.wav", "gone.wav")}
    assert "Files left out: 2" in said and "broken.wav" in said
    page = (tmp_path / "out/report.html").read_text()
    assert "&lt;b&gt;" in page and "<b>" not in page and "<script>" not in page.lower() and "<svg" in page
    assert "broken.wav" in page and "thesis:" not in page and "src=" not in page


def test_acceptance_known_beforehand(manifest, tmp_path):
    options = "--takes", 1, "--folds", 2, "--jobs", 1, "--study", "acceptance"
    results, _ = evaluate(manifest, tmp_path / "out", *options)

    # Over two folds each word is taught once. The "bring" under a false label is missed once and accepted once.
    rows, default = results["acceptance"], results["sensitivities"].index(0.5)
    assert [row["variant"] for row in rows] == ["one teacher"] * 2 and results["results"] == []
    assert [sum(row[name] for row in rows) for name in ("taught", "untaught")] == [4, 4]
    assert sum(row["missed"][default] for row in rows) == 1
    assert sum(row["accepted"][default] + row["misheard"][default] for row in rows) == 1
    assert all(row["missed"] == sorted(row["missed"], reverse=True) for row in rows)
    page = (tmp_path / "out/report.html").read_text()
    assert "Taught words missed, %" in page and "<script>" not in page.lower()
    with (tmp_path / "out/acceptance.csv").open(encoding="utf-8-sig") as file:
        assert [row["missed"] for row in csv.DictReader(file) if row["sensitivity"] == "0.5"] == ["25.0"]


def test_the_verifier_is_measured_beside_the_small_network_and_alone(manifest, tmp_path):
    options = "--takes", 1, "--folds", 1, "--jobs", 1

    results, _ = evaluate(manifest, tmp_path / "out", *options, "--study", "verifier")
    alone, _ = evaluate(manifest, tmp_path / "alone", *options, "--study", "acceptance", "--front-end", "verifier")
    without, _ = evaluate(manifest, tmp_path / "out", *options, "--no-verifier")

    ran = [(variant["front_end"], variant["verifier"]) for variant in results["variants"]]
    assert ran == [("embedding", True), ("embedding", False), ("verifier", False)]
    assert [row["wer"] for row in results["results"] if "isolated" in row["test"]] == [25] * 3
    assert results["verifier"] and not without["verifier"] and alone["acceptance"][0]["table"] == "verifier"
    refused = run("evaluate", manifest, "--out", tmp_path / "out", *options, "--study", "verifier", "--no-verifier")
    assert_refused(refused, "wordtutor download")


def test_a_listener_hears_the_recordings_as_people_talk(manifest, tmp_path):
    results, _ = evaluate(manifest, tmp_path / "out", "--takes", 1, "--folds", 1, "--jobs", 1, "--study", "habits")

    rows = {row["variant"]: row for row in results["results"]}
    # One of the four isolated tests has a false label.
    assert [rows["said plainly"][name] for name in ("words", "substitutions", "deletions")] == [4, 1, 0]
    assert rows["at half the pace"]["wer"] <= 50 and rows["stammered"]["wer"] <= 50
    assert "beside a machine as loud" in (tmp_path / "out" / "report.html").read_text()


def test_a_second_run_does_only_what_is_missing_or_changed(manifest, tmp_path):
    options = manifest, tmp_path / "out", "--takes", 1, "--folds", 1, "--jobs", 1, "--study", "decoders"
    first, _ = evaluate(*options)
    next((tmp_path / "out/cache").glob("*.json")).unlink()

    second, said = evaluate(*options)
    assert second == first and "Trials: 1 to do, 3 already done" in said and "Features: 0 to do" in said

    shutil.copy(DEMO["bring"][0], tmp_path / "broken.wav")
    assert evaluate(*options)[0]["results"][0]["words"] == 5


@pytest.fixture(scope="module")
def tidigits(tmp_path_factory):
    """A small tree in TIDIGITS's layout and encodings. Its women are men: the shared digits have no others."""
    root = tmp_path_factory.mktemp("tidigits")
    people = {"train/man/ge": "george", "train/man/ja": "jackson", "test/man/lu": "lucas", "test/woman/th": "theo"}
    for folder, speaker in people.items():
        (root / "data/adults" / folder).mkdir(parents=True)
        for digits in ("z", "1", "2", "12", "2z1"):
            for number, production in enumerate("ab"):
                sound = np.concatenate([samples(digit(DIGITS["z12".index(d)], speaker, number), 20000) for d in digits])
                sound, path = (
                    (30000 * np.pad(sound, 3000)).astype(np.int16),
                    root / "data/adults" / folder / f"{digits}{production}.wav",
                )
                if speaker == "jackson":
                    write_shorten(path, sound, 20000)
                else:
                    soundfile.write(path, sound, 20000, format="FLAC" if speaker == "theo" else "NIST")
    return root


@real_speech
def test_the_thesis_tables_keep_to_the_narrow_band_on_telephone_speech(tmp_path):
    for word in DIGITS[:2]:
        (tmp_path / "words" / word).mkdir(parents=True)
        for speaker in ("george", "lucas", "theo"):
            shutil.copy(digit(word, speaker, 0), tmp_path / "words" / word)

    results, _ = evaluate(
        tmp_path / "words", tmp_path / "out", "--study", "stages", "--takes", 1, "--folds", 1, "--jobs", 1
    )

    assert {row["table"] for row in results["results"]} == {"rasta-plp"}


@real_speech
def test_the_thesis_protocol_on_a_tidigits_tree(tidigits, tmp_path):
    results, said = evaluate(tidigits, tmp_path, "--takes", 1, 3, "--folds", 2)

    rows = results["results"]
    assert "8,623" in said and results["corpus"]["left_out"] == {}
    assert len(rows) == sum(len(STUDIES[name].variants) for name in GROUPS["thesis"]) * 2 * 2 * 3
    assert {(row["test"], row["words"]) for row in rows} == {
        ("isolated men", 6),
        ("isolated women", 6),
        ("connected men", 10),
    }
    assert {row["table"] for row in rows if row["study"] == "starts"} == {"rasta-plp-wide"}
    assert results["speakers"][0]["teach"] == ["man/ge", "man/ja"] and results["speakers"][0]["test"][
        "isolated men"
    ] == ["man/lu"]
    assert max(row["wer"] for row in rows if row["variant"] == "embedding, default" and row["takes"] == 3) <= 10
    with (tmp_path / "results.csv").open(encoding="utf-8-sig") as file:
        table = {(row["variant"], row["test"], row["takes"]): row for row in csv.DictReader(file)}
    assert table["'+ margin", "isolated men", "3"]["published_wer"] == "2.2"
    assert "thesis: 19.2" in (tmp_path / "report.html").read_text()


@real_speech
def test_a_dask_cluster_gives_identical_results(tidigits, tmp_path):
    distributed = pytest.importorskip("distributed")
    options = "--takes", 1, 2, "--folds", 2, "--study", "stages", "--study", "product"

    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        spread, _ = evaluate(tidigits, tmp_path / "dask", *options, "--scheduler", cluster.scheduler_address)

    assert spread == evaluate(tidigits, tmp_path / "local", *options, "--jobs", 1)[0]


@real_speech
def test_every_other_study_runs(tidigits, tmp_path):
    studies = [name for name in STUDIES if name not in (*GROUPS["thesis"], "convergence", "acceptance")]
    (tmp_path / "talk").mkdir()
    for path in sorted((SPEECH / "unlabelled").iterdir())[:4]:
        (tmp_path / "talk" / path.name).symlink_to(path)

    results, _ = evaluate(
        tidigits,
        tmp_path / "out",
        "--takes",
        3,
        "--folds",
        1,
        "--jobs",
        1,
        "--study",
        ",".join(studies),
        "--unlabelled",
        tmp_path / "talk",
    )

    rates = {(row["study"], row["variant"]): row["wer"] for row in results["results"] if row["test"] == "isolated men"}
    assert set(rates) == {(study, variant) for study in studies for variant in STUDIES[study].variants}
    assert rates["discrete", "5 states, scaled"] == rates["discrete", "5 states, log domain"]
    assert np.mean(list(rates.values())) < 25


@real_speech
def test_training_from_time_labels_on_a_timit_tree(tmp_path):
    """Digits stand in for phones, under labels that the folding must bring together."""
    rng, labels = np.random.default_rng(0), {"one": ("ao", "aa"), "six": ("zh", "sh"), "two": ("ux", "uw")}
    for folder, speaker in (
        ("TRAIN/DR1/MGEO0", "george"),
        ("TRAIN/DR2/MJAC0", "jackson"),
        ("TEST/DR1/MJAC1", "jackson"),
    ):
        (tmp_path / "timit" / folder).mkdir(parents=True)
        for sentence in range(8):
            words = rng.permutation([*labels, *labels])
            parts = [
                np.zeros(2000),
                *(samples(digit(word, speaker, sentence + 10 * ("TEST" in folder))) for word in words),
            ]
            ends, names = (
                np.cumsum([len(part) for part in parts]),
                ["h#", *(rng.choice(labels[word]) for word in words)],
            )
            stem = tmp_path / "timit" / folder / f"SX{sentence}"
            soundfile.write(f"{stem}.WAV", np.concatenate(parts), RATE, format="NIST")
            stem.with_suffix(".PHN").write_text(
                "".join(f"{e - len(p)} {e} {n}\n" for e, p, n in zip(ends, parts, names, strict=True))
            )

    results, _ = evaluate(tmp_path / "timit", tmp_path / "out", "--takes", 30, "--folds", 1, "--jobs", 1)

    assert [(row["variant"], row["words"]) for row in results["results"]] == [
        ("bigram", 48),
        ("bigram and durations", 48),
    ]
    assert results["results"][1]["wer"] < 30


def test_impossible_requests_are_refused(manifest, tmp_path):
    assert_refused(run("evaluate", manifest, "--out", tmp_path / "o", "--takes", 2), "2 takes were asked for")
    assert_refused(run("evaluate", manifest, "--out", tmp_path / "o", "--study", "x"), "there is no study 'x'")
    assert_refused(run("evaluate", tmp_path, "--out", tmp_path / "o"), "no layout that is known")


@given(st.integers(0, 10**6), st.sampled_from([3, 5]), st.sampled_from([1, 20, 3000]))
def test_scaled_and_log_domain_passes_agree(seed, states, frames):
    rng = np.random.default_rng(seed)
    transitions = sum(np.eye(states, k=k) for k in range(3)) * rng.uniform(0.1, 1, (states, states))
    parameters = transitions / transitions.sum(axis=1, keepdims=True), rng.dirichlet(np.ones(8), states).T
    sequence = rng.integers(8, size=frames)

    scaled, logs = (DiscreteModel(*parameters, kind).posteriors(sequence) for kind in (True, False))

    assert scaled.log_likelihood == pytest.approx(logs.log_likelihood)
    np.testing.assert_allclose(scaled.occupancy, logs.occupancy, atol=1e-7)
    np.testing.assert_allclose(scaled.transition_counts, logs.transition_counts, atol=1e-4)


def test_both_online_estimators_approach_the_truth():
    start, *estimates = np.mean([_errors(5, np.random.default_rng(seed)) for seed in range(5)], axis=0)

    assert (np.array(estimates) < 0.6 * start).all()


def test_an_interval_over_speakers_is_wide_where_one_makes_the_errors_and_never_empty():
    trials = np.full(10, 100)

    even, uneven, none = (interval(np.array(errors), trials, 1000) for errors in ([5] * 10, [50] + [0] * 9, [0] * 10))

    assert even == pytest.approx((3.81, 6.53), abs=0.01)  # Wilson's, for 50 of 1,000
    assert uneven == (0, 15) and none == pytest.approx((0, 0.38), abs=0.01)  # that speaker is drawn up to three times


@real_speech
def test_the_report_leads_with_what_a_robot_would_do_and_each_file_has_its_line(tmp_path):
    options = "--takes", "1", "--folds", "2", "--max-tests", "40", "--jobs", "1", "--no-verifier"
    finished = run("evaluate", SPEECH / "digits", *options, "--out", tmp_path)

    with (tmp_path / "files.csv").open(encoding="utf-8-sig") as file:
        lines = list(csv.DictReader(file))
    own = collections.Counter(line["outcome"] for line in lines if line["study"] == "acceptance")
    missed = 100 * (own["missed"] + own["misheard"]) / (own["right"] + own["missed"] + own["misheard"])
    finding = re.search('"finding">(.*)', (tmp_path / "report.html").read_text())[1]
    assert "default sensitivity" in finding and re.search(rf", {missed:.1f} \(\S+ to \S+\) were missed", finding)
    assert finished.stdout.index("missed") < finished.stdout.index("word error rate")
    assert len(lines) == 160 and all(Path(line["file"]).match(f"{line['said']}/{line['speaker']}_*") for line in lines)
