"""Sounds that are none of the words, and learning a room."""

import json

import numpy as np
import pytest
import soundfile

from support import (
    DEMO,
    RATE,
    SPEECH,
    assert_refused,
    command,
    heard,
    real_speech,
    run,
    samples,
    spaced,
    spoken,
    streamed,
    take,
    words_of,
)
from wordtutor import Settings, Tutor, TutorError
from wordtutor.demo import HEARD
from wordtutor.editing import ignoring

EAGER = 0.8


def twin(voice="slt"):
    return spaced([spoken("police", voice)]), RATE


def ways_of_hearing(tutor, audio):
    return [
        [*filter(None, [tutor.recognize(audio, sensitivity=EAGER).word])],
        words_of(streamed(tutor.listener(RATE, sensitivity=EAGER), audio[0])),
        words_of(tutor.transcribe(audio)),
        words_of(tutor.transcribe(audio, sensitivity=EAGER)),
    ]


@pytest.mark.parametrize("verifier", [None, False])
def test_an_ignored_twin_is_never_reported_and_the_word_still_is(vocab, verifier):
    tutor = Tutor.open(vocab, verifier=verifier)
    assert ways_of_hearing(tutor, twin()) == [["please"]] * 4

    sound = tutor.ignore(twin())

    again = Tutor.open(vocab)
    assert again.ignored == [sound] and sound.closest_word == "please" and again.words == list(DEMO)
    for each in (tutor, again):
        assert ways_of_hearing(each, twin()) == [[]] * 4
        assert ways_of_hearing(each, (spaced([heard("please")]), RATE)) == [["please"]] * 4
        assert sorted(candidate.word for candidate in each.recognize(twin()).ranking) == sorted(DEMO)


def test_it_is_played_removed_restored_and_undone(vocab):
    tutor = Tutor.open(vocab)
    start, first = tutor.checkpoint(), tutor.recognize(twin()).confidence
    number = tutor.ignore(twin()).number

    assert tutor.ignore(twin()).number == number and np.array_equal(tutor.ignored_audio(number)[0], twin()[0])
    removed = tutor.unignore(number)
    assert tutor.ignored == [] and tutor.recognize(twin()).confidence == first
    with pytest.raises(TutorError, match=f"no ignored sound has the number {number}"):
        tutor.unignore(number)
    tutor.restore(removed)
    assert tutor.recognize(twin()).word is None and len(tutor.ignored) == 1
    tutor.roll_back(start)
    assert Tutor.open(vocab).ignored == []


def test_what_cannot_be_ignored_is_refused_with_its_cause(vocab, monkeypatch):
    tutor = Tutor.open(vocab)
    for audio, cause in (
        (DEMO["cup"][1], "plainly the taught word 'cup'"),
        ((np.zeros(RATE), RATE), "silent"),
        ((np.tile(heard("window"), 20), RATE), "learn the room"),
    ):
        with pytest.raises(TutorError, match=cause):
            tutor.ignore(audio)
    monkeypatch.setattr(ignoring, "MOST_IGNORED", 1)
    tutor.ignore(twin())
    with pytest.raises(TutorError, match="may ignore 1 sounds"):
        tutor.ignore(HEARD / "window.flac")
    assert len(tutor.ignored) == 1


def test_a_line_of_talk_is_ignored_also_by_words_taught_later():
    line, tutor = spaced([spoken("they were pleased with the weather")]), Tutor()
    plain = Tutor()
    tutor.ignore((line, RATE))
    for each in (plain, tutor):
        each.teach("please", DEMO["please"])

    assert [words_of(streamed(each.listener(RATE, sensitivity=1), line)) for each in (plain, tutor)] == [["please"], []]
    assert words_of(streamed(tutor.listener(RATE), spaced([line, take("please")]))) == ["please"]


def test_a_listener_hands_over_the_sound_of_a_detection(vocab):
    tutor = Tutor.open(vocab)
    listener = tutor.listener(48000, sensitivity=EAGER)
    sound = spaced([take("cup", rate=48000), np.repeat(spoken("police"), 3)], rate=48000)
    cup, wrong = streamed(listener, sound)

    tutor.ignore(listener.sound_of(wrong))

    assert tutor.recognize(listener.sound_of(cup)).word == "cup"
    assert words_of(streamed(listener, sound)) == ["cup"]


def test_margin_training_against_an_ignored_sound_widens_the_words_lead():
    def lead(rivals):
        tutor = Tutor(settings=Settings(margin_rivals=rivals), verifier=False)
        tutor.teach("please", DEMO["please"])
        tutor.ignore(twin())
        lexicon = tutor._editor.current()
        frames = tutor._editor.cache.take(lexicon.ignored[0].takes[0]).utterance.frames
        word, ignored = lexicon.search_bank.word_scores(frames)
        return ignored - word

    assert lead("all") > lead("words") > 0


def room_with(*sounds):
    return spaced([*sounds] * 4, gap=1.5), RATE


def test_a_room_is_learned_and_checked_on_a_part_that_was_not(vocab):
    tutor = Tutor.open(vocab)

    report = tutor.learn_room(
        room_with(spoken("so they rang the police on monday"), spoken("what a lovely morning")), sensitivity=EAGER
    )

    assert report.alarms_before > report.alarms_after == 0 and 5 < report.checked_seconds < 8
    assert list(report.ignored) == tutor.ignored and 1 <= len(report.ignored) <= 3
    assert tutor.recognize(HEARD / "please.flac").word == "please"


def test_a_command_that_slips_into_the_room_is_not_ignored(vocab):
    tutor = Tutor.open(vocab)

    report = tutor.learn_room(room_with(take("please"), np.zeros(3 * RATE)))

    assert words_of(report.passed_over) == ["please"] * 3 and not report.ignored and report.alarms_after == 1
    with pytest.raises(TutorError, match="20 s of sound or more"):
        tutor.learn_room(twin())


@real_speech
def test_a_second_persons_command_in_the_room_is_passed_over_and_they_are_still_heard():
    tutor, words = Tutor(), ["open", "close", "next", "stop"]
    for word in words:
        tutor.teach(word, [command(word, "s01", number) for number in range(3)])
    said = [samples(command(word, "s02", 0)) for word in words]
    before = [tutor.recognize(command(word, "s02", 1)).word for word in words]

    report = tutor.learn_room((spaced([*said, np.zeros(8 * RATE)], 2), RATE))

    assert words_of(report.passed_over) == words and not report.ignored
    assert [tutor.recognize(command(word, "s02", 1)).word for word in words] == before and before[0] == "open"


def test_the_commands(vocab, tmp_path):
    for name, audio in (("twin", twin()), ("room", room_with(spoken("a lovely morning"), np.zeros(RATE)))):
        soundfile.write(tmp_path / f"{name}.wav", *audio)

    finished = run("ignore", DEMO["cup"][0], tmp_path / "twin.wav", "--vocab", vocab)

    assert_refused(finished, "plainly the taught word 'cup'")
    assert "closest to “please”" in finished.stdout
    (listed,) = map(json.loads, run("ignored", "--json", "--vocab", vocab).stdout.splitlines())
    assert_refused(run("ignored", "--remove", listed["number"], "--remove", 999, "--vocab", vocab), "999")
    assert "no longer" in run("ignored", "--remove", listed["number"], "--vocab", vocab).stdout
    assert "0 before, 0 after" in run("ignore", "--room", tmp_path / "room.wav", "--vocab", vocab).stdout


@real_speech
def test_real_twins_are_accepted_far_less_and_the_words_no_less():
    def said(word, speaker, number):
        return next((SPEECH / "mandarin" / word).glob(f"{speaker}_{number}.*"))

    words, twins = ("process", "yuyin", "zhongguo"), ("project", "yuyan", "zonggong")
    accepted = np.zeros((2, 2))
    for speaker in ("s07", "s09", "s10", "s11"):
        tutor = Tutor()
        for word in words:
            tutor.teach(word, [said(word, speaker, number) for number in range(3)])
        for after in (0, 1):
            for side, (names, numbers) in enumerate(((words, [3]), (twins, [1, 2, 3]))):
                clips = [said(name, speaker, number) for name in names for number in numbers]
                accepted[after, side] += sum(tutor.recognize(clip, sensitivity=0.7).word is not None for clip in clips)
            for other in twins:
                tutor.ignore(said(other, speaker, 0))

    assert accepted[1, 0] >= accepted[0, 0] - 1 and accepted[0, 1] >= 6 and accepted[1, 1] <= accepted[0, 1] / 3


@real_speech
def test_real_talk_that_was_learned_sets_off_nothing_when_it_comes_again():
    talk = np.concatenate([samples(path) for path in sorted((SPEECH / "chatter").iterdir())[:8]])
    tutor, known = Tutor(), talk[: 3 * len(talk) // 4]
    for folder in sorted((SPEECH / "crowd-other").iterdir()):
        tutor.teach(folder.name, [min(folder.iterdir())])
    before = len(streamed(tutor.listener(RATE, sensitivity=1), known))

    tutor.learn_room((talk, RATE), sensitivity=1)

    assert before >= 3 and len(streamed(tutor.listener(RATE, sensitivity=1), known)) <= before // 3
