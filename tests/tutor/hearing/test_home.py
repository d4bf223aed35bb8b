"""One person teaches, others speak, and a radio is on. The bounds are loose guards, not the figures."""

import numpy as np
import pytest

from support import DEMO, DIGITS, RATE, SPEECH, command, digit, real_speech, samples, spaced, streamed, words_of
from wordtutor import Tutor, TutorError
from wordtutor.evaluation.trial import score
from wordtutor.simulation import sounds
from wordtutor.simulation.manners import trimmed

WORDS = ["backward", "cancel", "close", "direction", "enable", "forward", "options", "record", "rotate", "stop"]
TEACHER = "s15"


def said(word, number, speaker=TEACHER):
    return trimmed(samples(command(word, speaker, number)))


@pytest.fixture(scope="module")
def home():
    tutor = Tutor()
    for word in WORDS:
        tutor.teach(word, [command(word, TEACHER, number) for number in range(3)])
    return tutor


@pytest.fixture(scope="module")
def talk():
    """Stretches of three seconds, as loud as each other."""
    parts = [trimmed(samples(path)[: 8 * RATE])[: 3 * RATE] for path in sorted((SPEECH / "chatter").iterdir())[60:85]]
    return [0.05 * part / part.std() for part in parts if len(part) == 3 * RATE]


def heard_both_ways(tutor, sound):
    return [tutor.recognize((sound, RATE)).word], words_of(streamed(tutor.listener(RATE), sound))


@real_speech
def test_strangers_are_accepted(home):
    found = [(w, home.recognize(command(w, s, 0)).word) for w in WORDS for s in ("s01", "s06", "s10", "s16", "s28")]

    assert sum(word == heard for word, heard in found) >= 43


@real_speech
@pytest.mark.parametrize(("company", "least"), [("behind", 7), ("beside", 8)])
def test_a_word_is_found_amid_talk(home, talk, company, least):
    hits = np.zeros(2)
    for word, other in zip(WORDS, talk, strict=False):
        sound = 0.05 * said(word, 3) / said(word, 3).std()
        if company == "behind":
            sound = np.pad(sound, RATE // 2) + 0.1 * other[: len(sound) + RATE]
        else:
            sound = np.concatenate([other[:RATE], sound, other[-RATE:]])
        hits += [found == [word] for found in heard_both_ways(home, sound)]

    assert hits.min() >= least


@real_speech
def test_half_a_phrase_is_not_the_phrase():
    fired = []
    for first, second, other in zip(WORDS, WORDS[3:], WORDS[6:], strict=False):
        tutor = Tutor()
        tutor.teach("phrase", [(spaced([np.concatenate([said(first, n), said(second, n)])]), RATE) for n in range(3)])
        whole, *parts = (
            heard_both_ways(tutor, spaced([np.concatenate([said(word, 3) for word in words])]))
            for words in ([first, second], [first], [second], [other, second], [first, other])
        )
        assert whole == (["phrase"], ["phrase"])
        fired += ["phrase" in found for both in parts for found in both]

    assert sum(fired) <= 2


@real_speech
@pytest.mark.parametrize("grammar", [None, "(stop | cancel | close) [forward]"])
def test_only_a_string_of_taught_words_is_transcribed_with_a_sensitivity(home, talk, grammar):
    rng = np.random.default_rng(5)
    noises = [0.1 * make(2 * RATE, rng) for make in (sounds.knocks, sounds.tune) for _ in range(5)]
    order = spaced([said("stop", 3), said("forward", 3)], 0.1)
    under_a_radio = np.pad(order, RATE // 2) + 1.5 * order.std() * talk[0][: len(order) + RATE]

    def written(sound, **options):
        return words_of(home.transcribe((sound, RATE), grammar=grammar, **options))

    assert [written(sound, sensitivity=0.5) for sound in (order, under_a_radio)] == [["stop", "forward"]] * 2
    assert [written(sound, sensitivity=0.5) for sound in talk + noises] == [[]] * len(talk + noises)
    assert all(written(sound) for sound in talk[:3])


@real_speech
def test_fluent_strings_are_heard_by_the_listener_and_not_refused():
    tutor = Tutor()
    for word in DIGITS:
        tutor.teach(word, [digit(word, speaker, 10) for speaker in ("george", "jackson", "lucas", "nicolas", "theo")])
    lines = [line.split("\t") for line in (SPEECH / "connected/transcripts.tsv").read_text().splitlines()][::2]
    strings = [samples(SPEECH / "connected" / name) for name, _ in lines]

    listened = [words_of(streamed(tutor.listener(RATE), sound)) for sound in strings]

    assert score([text.split() for _, text in lines], listened)["wer"] < 10
    assert np.mean([bool(tutor.transcribe((sound, RATE), sensitivity=0.5)) for sound in strings]) > 0.85


def test_a_rising_whistle_can_be_taught_and_a_steady_one_cannot():
    def whistle(start, rise, seconds=0.5):
        pitch = start + rise * np.linspace(0, 1, round(seconds * RATE))
        return spaced([0.3 * np.sin(2 * np.pi * np.cumsum(pitch) / RATE) * np.hanning(len(pitch)) ** 0.05])

    tutor = Tutor()
    tutor.teach("ball", DEMO["ball"])
    for start in (1200, 2200):
        tutor.teach(f"{start}", [(whistle(start + shift, 1000), RATE) for shift in (-40, 0, 40)])

    assert heard_both_ways(tutor, whistle(1220, 1000, 0.55)) == (["1200"], ["1200"])
    assert heard_both_ways(tutor, whistle(1700, 0)) == ([None], [])
    with pytest.raises(TutorError, match="steady noise or a tone"):
        tutor.teach("beep", [(whistle(1700, 0), RATE)])


@real_speech
def test_a_take_over_a_radio_is_cut_to_the_word(talk):
    spare = []
    for word, other in zip(WORDS, talk, strict=False):
        sound = 0.05 * said(word, 0) / said(word, 0).std()
        report = Tutor().teach(word, [(np.pad(sound, RATE) + 0.1 * other[: len(sound) + 2 * RATE], RATE)])
        spare.append(np.ptp(report.spans[0]) - len(sound) / RATE)

    assert np.abs(spare).mean() < 0.2


@real_speech
def test_after_one_take_the_teacher_is_accepted():
    tutor = Tutor()
    for word in WORDS:
        tutor.teach(word, [command(word, TEACHER, 0)])

    assert sum(tutor.recognize(command(word, TEACHER, n)).word == word for word in WORDS for n in (1, 2, 4)) >= 27
