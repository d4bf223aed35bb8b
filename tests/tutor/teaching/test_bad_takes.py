"""A take that is not the word must never be learned in silence, and a different voice is no such take."""

import numpy as np
import pytest

from support import DEMO, RATE, SPEECH, command, real_speech, samples, spaced, streamed, take
from wordtutor import TakeCutter, Tutor, TutorError
from wordtutor.simulation.manners import hurried, trimmed

WORDS = ["backward", "cancel", "close", "direction", "enable", "forward", "options", "record", "rotate", "stop"]


def takes_of(word, *numbers, speaker="s15"):
    return [command(word, speaker, number) for number in numbers]


def radio(at, seconds):
    sound = np.concatenate([trimmed(samples(path)) for path in sorted((SPEECH / "chatter").iterdir())[at : at + 4]])
    return (sound / sound.std())[: round(seconds * RATE)]


@real_speech
def test_talk_among_the_takes_is_named_saved_and_not_heard(tmp_path):
    for at, word in enumerate(WORDS[:6]):
        talk = 0.05 * radio(at, 1), RATE
        report = Tutor.open(tmp_path / word).teach(word, [talk, *takes_of(word, 0, 1)])
        tutor = Tutor.open(tmp_path / word)

        assert report.left_out == (0,) and (report.warnings[0].kind, report.warnings[0].take) == ("odd-take", 0)
        assert len(tutor.takes(word)) == report.takes == len(report.spans) == 3 and report.another_take_would_help
        assert tutor.recognize(talk).word is None and not streamed(tutor.listener(RATE), spaced([talk[0]]))
        assert tutor.recognize(command(word, "s15", 3)).word == word


@real_speech
@pytest.mark.parametrize(("own", "mistakes"), [((0, 1, 2), (3,)), ((0,), (3,)), ((0, 1), (3, 4))])
def test_mistaken_corrections_are_left_out_and_the_other_word_is_still_heard(own, mistakes):
    tutor = Tutor()
    for word in WORDS:
        tutor.teach(word, takes_of(word, *own))

    for word, other in zip(WORDS[:5], WORDS[5:], strict=True):
        report = tutor.teach(word, takes_of(other, *mistakes))

        assert report.left_out == tuple(range(len(own), report.takes))
        assert {advice.other_word for advice in report.warnings if advice.kind == "odd-take"} == {other}
        assert tutor.recognize(command(other, "s15", 3)).word == other


@real_speech
@pytest.mark.parametrize("front_end", ["embedding", "rasta-plp"])
def test_takes_from_very_different_voices_stay_in(front_end):
    tutor, left_out = Tutor(front_end), 0
    for word in WORDS:
        tutor.teach(word, takes_of(word, 0, 1, 2))
    for word in WORDS:
        left_out += len(tutor.teach(word, [command(word, "s04", 0)]).left_out)
        left_out += len(tutor.teach(word, [command(word, speaker, 0) for speaker in ("s19", "s01")]).left_out)

    assert left_out == 0


def test_a_twin_keeps_its_takes_and_loses_only_the_odd_one(vocab):
    tutor = Tutor.open(vocab)
    tutor.forget("ball")

    assert tutor.teach("thanks", [DEMO["ball"][0], *DEMO["please"]]).left_out == (0,)


def test_a_take_comes_back_in_when_the_others_go():
    tutor = Tutor()
    assert tutor.teach("ball", [DEMO["please"][0], *DEMO["ball"]]).left_out == (0,)

    tutor.remove_take("ball", 3)
    tutor.remove_take("ball", 2)
    report = tutor.report("ball")

    assert not report.left_out and "do not sound like the same word" in report.warnings[0].message
    with pytest.raises(TutorError, match="only take"):
        [tutor.remove_take("ball", 0) for _ in range(2)]


@real_speech
@pytest.mark.parametrize("pause", [0.35, 0.7, 1.5])
def test_a_file_with_the_word_three_times_is_split(pause):
    for word in WORDS[:4]:
        tutor, sound = Tutor(), spaced([trimmed(samples(path)) for path in takes_of(word, 0, 1, 2)], pause)

        report = tutor.teach(word, [(sound, RATE)])

        assert report.takes == 3 and [advice.kind for advice in report.warnings] == ["repeated"]
        np.testing.assert_array_equal(np.concatenate([part for part, _ in tutor.takes(word)]), sound)
        assert tutor.recognize(command(word, "s15", 3)).word == word


def test_quick_repeats_may_be_a_phrase_so_they_are_only_warned_of():
    ball, please = trimmed(take("ball")), trimmed(take("please"))

    repeated = Tutor().teach("ball", [(spaced([ball] * 3, 0.1), RATE)])
    phrase = Tutor().teach("ball please ball", [(spaced([ball, please, ball], 0.4), RATE)])

    assert repeated.takes == phrase.takes == 1 and not phrase.warnings
    assert [advice.kind for advice in repeated.warnings] == ["repeated"] and "pause" in repeated.warnings[0].message


@real_speech
def test_hands_free_takes_are_the_near_repeated_word_and_not_the_radio():
    accepted = 0
    for at, word in enumerate(WORDS[:5]):
        parts = [(part := trimmed(samples(path))) / part.std() for path in takes_of(word, 0, 1, 2, 3)]
        near = np.concatenate([np.zeros(4 * RATE), spaced(parts, 0.9)])
        sounds, tutor = streamed(TakeCutter(RATE), (near + radio(4 * at, len(near) / RATE) / 10) / 20), Tutor()

        matching = tutor.matching_takes([*sounds, (np.zeros(RATE), RATE)])
        report = tutor.teach(word, [sounds[number] for number in matching])

        assert 3 <= len(matching) <= 4 and not report.left_out
        accepted += tutor.recognize(command(word, "s15", 4)).word == word

    assert accepted >= 4


def test_a_name_that_differs_only_in_case_is_warned_of(vocab):
    report = Tutor.open(vocab).teach("Ball", DEMO["ball"])

    assert ("spelling", "ball") in [(advice.kind, advice.other_word) for advice in report.warnings]


@real_speech
@pytest.mark.parametrize("weaker_db", [12, 18])
def test_a_weak_last_syllable_in_a_quiet_room_is_not_background(weaker_db):
    first, last = (trimmed(samples(command(word, "s15", 0))) for word in ("close", "ok"))
    sound = np.concatenate([first / first.std(), last[:4000] / last[:4000].std() * 10 ** (-weaker_db / 20)]) / 20

    ((start, end),) = Tutor().teach("word", [(spaced([sound], 0.25), RATE)]).spans

    assert end - start > len(sound) / RATE - 0.1


@real_speech
def test_a_teachers_drawled_take_stays_in():
    tutor, left_out = Tutor(), 0
    for word in WORDS:
        drawled = hurried(samples(command(word, "s15", 2)), 0.45), RATE
        left_out += len(tutor.teach(word, [*takes_of(word, 0, 1), drawled]).left_out)

    assert left_out == 0
