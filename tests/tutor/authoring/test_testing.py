"""Finding what a set will get wrong."""

import json
import shutil
import threading

import pytest

from support import DEMO, RATE, ROOT, SPEECH, assert_refused, real_speech, run, spoken
from wordtutor import Cancelled, CommandSet, Tutor, find_confusions, keep_recording, score_recordings

HOME = ROOT / "scripts/bench/sets/home.yaml"
DOOR = CommandSet(
    {"door": "{move} the door", "wait": "wait {13..30,17:minutes} minutes"}, lists={"move": ["lock", "unlock"]}
)


@pytest.fixture
def recordings(tmp_path):
    for name in ("06.opus", "22.opus", "29.opus"):
        shutil.copy(SPEECH / "home" / name, tmp_path)
    return tmp_path


@real_speech
@pytest.mark.parametrize("saved_as", [{}, {"encoding": "utf-8-sig", "newline": "\r\n"}, {"encoding": "utf-16"}])
def test_recordings_are_scored_by_what_their_texts_mean(recordings, saved_as):
    text = 'File\tText\n06.opus\t"Lock the front door."\tme\n\n22.opus\tstart timer for five minutes\n'
    (recordings / "transcripts.tsv").write_text(text, **saved_as)

    trials = score_recordings(Tutor(), CommandSet.load(HOME), recordings)

    assert [(each.file.name, each.right) for each in trials] == [("06.opus", True), ("22.opus", True)]


@real_speech
def test_the_command_exits_with_one_below_its_bar_and_tells_of_each_file(recordings):
    lines = "06.opus\tlock the front door\n22.opus\tset a timer for 6 minutes\n29.opus\twhat a time\ngone.wav\tpause"
    (recordings / "transcripts.tsv").write_text(lines)

    strict, lenient = run("test", HOME, recordings, "--json"), run("test", HOME, recordings, "--at-least", "25")

    results = [json.loads(line) for line in strict.stdout.splitlines()]
    assert [(each["right"], each["wrong"]) for each in results] == [(True, False), *[(False, True)] * 2, (False, False)]
    assert results[1]["file"] == str(recordings / "22.opus") and results[1]["heard"][0]["slots"] == {"minutes": 5}
    assert (strict.returncode, lenient.returncode) == (1, 0)
    assert "gone.wav" in lenient.stdout and "1 of 4 right, 1 missed, 2 obeyed wrongly" in lenient.stdout


def test_a_folder_with_no_usable_transcripts_is_refused(tmp_path):
    assert_refused(run("test", HOME, tmp_path), "transcripts.tsv")
    (tmp_path / "transcripts.tsv").write_text("a.wav\tpause\nb.wav resume\n")
    assert_refused(run("test", HOME, tmp_path), "line 2")


def test_kept_recordings_are_tests_and_their_texts_stay_text(tmp_path):
    for said, text in {"lock the door": "lock\tthe door", "good morning": '="good" morning'}.items():
        keep_recording(tmp_path / "kept", (spoken(said), RATE), text)

    trials = score_recordings(Tutor(), DOOR, tmp_path / "kept")

    assert [(each.text, each.right) for each in trials] == [("lock the door", True), ('="good" morning', True)]
    assert "\t=" not in (tmp_path / "kept/transcripts.tsv").read_text()


def test_near_commands_and_everyday_words_are_tried_and_a_homophone_is_confused():
    commands, shares = CommandSet({"buy": "buy a {thing}"}, lists={"thing": ["flour", "flower"]}), []

    tried = {each.text: each for each in find_confusions(Tutor(), DOOR, progress=lambda _, share: shares.append(share))}
    confused = [each for each in find_confusions(Tutor(), commands) if each.wrong and each.meant]

    assert {"lock the door", "unlock the door", "wait thirteen minutes", "wait thirty minutes"} <= tried.keys()
    assert any(not each.meant for each in tried.values()) and shares == sorted(shares) and len(shares) == len(tried)
    assert confused and all("Reword “flo" in each.cure and not each.passed for each in confused)


def test_a_test_can_be_cancelled():
    (cancel := threading.Event()).set()

    with pytest.raises(Cancelled):
        find_confusions(Tutor(), DOOR, cancel=cancel)


def test_check_warns_only_of_twins_that_compete_in_the_set(tmp_path):
    with Tutor.open(vocab := tmp_path / "twins.vocab") as tutor:
        for word, said in {"cup": "cup", "mug": "cup", "bring": "bring"}.items():
            tutor.teach(word, DEMO[said])
        tutor.set_group("things", ["cup", "mug"])

        def warned(intents):
            return [each.other_word for each in tutor.check("mug", intents).advice if each.kind == "sounds-like"]

        assert warned(None) == warned({"fetch": "bring {things}"}) == ["cup"]
        assert warned(CommandSet({"a": "bring [the] mug", "b": "bring cup"})) == ["cup"]
        assert warned(CommandSet({"fetch": "bring (mug|cup)"})) == warned({"a": "bring mug", "b": "cup bring"}) == []
    (path := tmp_path / "set.toml").write_text('[intents]\nfetch = "bring mug"\nwash = "wash the cup"')

    assert "sounds very like" not in run("check", "--vocab", vocab, "--intents", path).stdout
    assert "sounds very like" in run("check", "--vocab", vocab).stdout
