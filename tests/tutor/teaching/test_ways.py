"""A word that is said in more than one way."""

from dataclasses import replace

import pytest

from support import DEMO, RATE, assert_refused, command, heard, real_speech, run, spaced, streamed, take, words_of
from wordtutor import Tutor, TutorError
from wordtutor.demo import HEARD


def kinds(advice):
    return [each.kind for each in advice]


def in_two_ways(tutor):
    tutor.teach("cup", DEMO["cup"])
    return tutor.teach("thing", [*DEMO["ball"], *DEMO["please"][:2]])


@pytest.fixture(scope="module", params=[None, False], ids=["verifier", "quick"])
def both(request):
    in_two_ways(tutor := Tutor(verifier=request.param))
    return tutor


def test_the_tutor_is_told_and_check_agrees(both):
    report, health = both.report("thing"), both.check("thing")

    assert (report.ways, report.left_out, both.words) == (((0, 1, 2), (3, 4)), (), ["cup", "thing"])
    assert [(each.kind, each.take) for each in report.warnings] == [("two-ways", 3)]
    assert not health.ready and "Takes 4 and 5 sound like a different word" in health.advice[0].message
    assert len(report.spans) == len(report.decoded) == len(report.state_starts) == len(both.takes("thing")) == 5


def test_each_way_is_heard_under_the_one_name_everywhere(both):
    sound = spaced([heard("please"), take("cup"), heard("ball")])
    for text in ("ball", "please"):
        found = both.recognize(HEARD / f"{text}.flac", words=["thing", "cup"])
        assert found.word == "thing" and [each.word for each in found.ranking] == ["thing", "cup"]

    for options in ({}, {"grammar": "thing cup thing"}):
        assert words_of(streamed(both.listener(RATE, **options), sound)) == ["thing", "cup", "thing"]
        assert words_of(both.transcribe((sound, RATE), **options)) == ["thing", "cup", "thing"]
    assert words_of(both.transcribe((sound, RATE), examples=["thing cup"])) == ["thing", "cup", "thing"]


def test_kept_ways_are_saved_with_their_adaptation_through_every_edit(tmp_path):
    in_two_ways(tutor := Tutor.open(tmp_path / "w.vocab"))

    assert not tutor.keep_ways("thing").warnings
    tutor.adapt("thing", HEARD / "please.flac")
    tutor.teach("thing", DEMO["please"][2:])
    tutor.rename("thing", "it")
    tutor.restore(tutor.forget("it"))

    again = Tutor.open(tmp_path / "w.vocab")
    assert again.check("it").ready and again.report("it").ways == ((0, 1, 2), (3, 4, 5))
    assert [way.adaptation is not None for way in again._editor.current().ways_of("it")] == [False, True]
    assert again.adaptations("it") == 1 and again.recognize(HEARD / "please.flac").word == "it"
    assert "two-ways" in kinds(again.teach("it", DEMO["drop"]).warnings)


@pytest.mark.parametrize(("way", "gone", "stays"), [(0, "ball", "please"), (1, "please", "ball")])
def test_a_way_is_dropped_and_that_is_undone(way, gone, stays):
    in_two_ways(tutor := Tutor())
    before = tutor.checkpoint()

    assert len(tutor.drop_way("thing", way).ways) == 1
    assert [tutor.recognize(HEARD / f"{text}.flac").word for text in (gone, stays)] == [None, "thing"]
    with pytest.raises(TutorError, match="only one way"):
        tutor.drop_way("thing", 0)

    tutor.roll_back(before)
    assert tutor.recognize(HEARD / f"{gone}.flac").word == "thing" and len(tutor.takes("thing")) == 5


def test_a_lone_odd_take_is_left_out_until_it_is_kept():
    tutor = Tutor()
    report = tutor.teach("thing", [*DEMO["ball"], DEMO["please"][0]])
    assert (report.left_out, report.ways) == ((3,), ((0, 1, 2),)) and all(report.decoded)
    assert tutor.recognize(DEMO["please"][0]).word is None

    report = tutor.keep_ways("thing", 3)

    assert (report.left_out, report.ways, report.warnings) == ((), ((0, 1, 2), (3,)), ())
    assert tutor.recognize(HEARD / "please.flac").word == "thing"
    with pytest.raises(TutorError, match="from 0 to 3"):
        tutor.keep_ways("thing", 4)


def test_words_made_by_other_frames_are_relearned_with_their_ways_and_ignored_sounds(tmp_path):
    in_two_ways(tutor := Tutor.open(tmp_path / "w.vocab"))
    tutor.keep_ways("thing")
    tutor.ignore(HEARD / "window.flac")
    store = tutor._editor.database
    revision, _, rows = store.changes_from({})
    assert store.commit(revision, [replace(row, fingerprint="old") for row in rows], [], [], {})

    again = Tutor.open(tmp_path / "w.vocab")

    assert again.report("thing").ways == ((0, 1, 2), (3, 4)) and again.check("thing").ready
    assert again.recognize(HEARD / "please.flac").word == "thing" and again.ignored == tutor.ignored != []


def test_the_command_lists_keeps_and_drops(vocab):
    run("forget", "please", "--vocab", vocab)
    assert "wordtutor ways ball" in run("teach", "ball", *DEMO["please"][:2], "--vocab", vocab).stderr

    listed = run("ways", "ball", "--vocab", vocab)
    assert listed.stdout == "Way 1: takes 1, 2, 3\nWay 2: takes 4, 5\n" and "--keep" in listed.stderr
    assert_refused(run("ways", "ball", "--drop", 3, "--vocab", vocab), "has no way 3")
    assert not run("ways", "ball", "--keep", "--vocab", vocab).stderr
    assert run("ways", "ball", "--drop", 1, "--vocab", vocab).stdout == "Way 1: takes 1, 2\n"


@real_speech
def test_one_teachers_two_words_are_two_ways_and_many_voices_are_one():
    tutor = Tutor()
    takes = [command(word, "s12", number) for word, count in (("open", 3), ("zoom in", 2)) for number in range(count)]

    assert kinds(tutor.teach("open", takes).warnings)[0] == "two-ways"
    assert [tutor.recognize(command(word, "s12", 4)).word for word in ("open", "zoom in")] == ["open", "open"]
    for word in ("stop", "rotate", "next", "seven"):
        voices = [command(word, speaker, number) for speaker in ("s02", "s16", "s30") for number in range(2)]
        assert len(tutor.teach(word, voices).ways) == 1
