"""A word's own sensitivity."""

import json

import numpy as np
import pytest
import soundfile
import soxr

from support import (
    DEMO,
    RATE,
    assert_refused,
    command,
    heard,
    hissy,
    real_speech,
    run,
    samples,
    spaced,
    streamed,
    take,
    words_of,
)
from wordtutor import Tutor, TutorError, export_recordings, import_recordings
from wordtutor.simulation.manners import hurried


def test_it_takes_the_place_of_the_caller_s_by_every_call_and_in_a_running_listener(vocab):
    tutor, sound = Tutor.open(vocab), spaced([heard("cup")], 1)
    listeners = {sensitivity: tutor.listener(RATE, sensitivity=sensitivity) for sensitivity in (0, 1)}

    def answers(sensitivity):
        written = tutor.transcribe((sound, RATE), sensitivity=sensitivity)
        word = tutor.recognize((sound, RATE), sensitivity=sensitivity).word
        return [[word] * bool(word), words_of(written), words_of(streamed(listeners[sensitivity], sound))]

    assert (answers(0), answers(1)) == ([[]] * 3, [["cup"]] * 3)
    tutor.set_sensitivity("cup", 1)
    assert answers(0) == [["cup"]] * 3 and tutor.recognize((hissy("ball"), RATE), sensitivity=0).word is None
    tutor.set_sensitivity("cup", 0)
    assert answers(1) == [[]] * 3
    refusal = tutor.recognize((sound, RATE)).refusal
    assert (refusal.cause, round(refusal.threshold, 2)) == ("strict", 0.99)
    tutor.set_sensitivity("cup", None)
    assert answers(1) == [["cup"]] * 3 and tutor.sensitivities == {}


def test_it_stays_with_its_word(vocab, tmp_path):
    with Tutor.open(vocab) as tutor:
        before = tutor.checkpoint()
        tutor.set_sensitivity("ball", 0)
        tutor.roll_back(before)
        tutor.set_sensitivity("cup", 0.9)
        tutor.teach("cup", [(heard("window") * level, RATE) for level in (1, 0.9, 0.8, 0.7)])
        assert len(tutor.report("cup").ways) == 2
        tutor.drop_way("cup", 0)
        tutor.adapt("cup", (heard("window"), RATE))
        tutor.rename("cup", "mug")
        tutor.restore(tutor.forget("mug"))

    export_recordings(Tutor.open(vocab), tmp_path / "out")
    import_recordings(other := Tutor(), tmp_path / "out")

    assert Tutor.open(vocab).sensitivities == other.sensitivities == {"mug": 0.9}


@pytest.mark.parametrize("text", ["eager", "7", "nan", ""])
def test_an_import_names_a_file_that_holds_no_sensitivity_and_still_teaches_the_word(tmp_path, text):
    (tutor := Tutor()).teach("cup", DEMO["cup"])
    export_recordings(tutor, tmp_path / "out")
    (tmp_path / "out/cup/.sensitivity").write_text(text)

    report = import_recordings(other := Tutor(), tmp_path / "out")

    assert ".sensitivity" in report.problems["cup"] and (other.words, other.sensitivities) == (["cup"], {})


@pytest.mark.parametrize(
    ("word", "value", "cause"),
    [("mug", 0.5, "not been taught"), *(("cup", v, "sensitivity") for v in (2, "1", float("nan")))],
)
def test_a_wrong_one_is_refused(taught, word, value, cause):
    with pytest.raises(TutorError, match=cause):
        taught.set_sensitivity(word, value)


def test_the_commands_set_it_and_say_why_a_word_was_refused(vocab, tmp_path):
    soundfile.write(path := tmp_path / "said.wav", spaced([heard("cup")]), RATE)
    soundfile.write(both := tmp_path / "both.wav", spaced([heard("cup"), take("ball")], 1.5), RATE)

    assert run("sensitivity", "cup", 0, "--vocab", vocab).stdout == "cup: 0\n"
    assert "It needs 99%. It was probably “cup”" in run("recognize", "--why", path, "--vocab", vocab).stdout
    refused, found = map(json.loads, run("listen", "--why", both, "--vocab", vocab).stdout.splitlines())
    assert (refused["refusal"]["word"], refused["refusal"]["cause"], found["word"]) == ("cup", "strict", "ball")
    assert_refused(run("sensitivity", "mug", 1, "--vocab", vocab), "'mug' has not been taught")
    assert json.loads(run("sensitivity", "cup", "--reset", "--json", "--vocab", vocab).stdout)["sensitivity"] is None


@real_speech
def test_a_shouted_word_is_heard_once_it_is_made_eager():
    tutor = Tutor()
    for word in ("stop", "close", "cancel"):
        tutor.teach(word, [command(word, "s15", number) for number in range(3)])
    higher = soxr.resample(hurried(samples(command("stop", "s15", 3)), 1 / 1.5), 1.5 * RATE, RATE)
    brighter = higher[1:] - 0.7 * higher[:-1]

    tutor.set_sensitivity("stop", 0.95)

    assert words_of(streamed(tutor.listener(RATE), spaced([np.clip(3 * brighter / brighter.max(), -1, 1)]))) == ["stop"]
