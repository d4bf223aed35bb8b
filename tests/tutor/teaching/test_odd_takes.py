"""Takes that are no ordinary word in a quiet room: sounds that are not words, a din, and repeats."""

import numpy as np
import pytest
from scipy import signal

from support import DEMO, RATE, SPEECH, command, real_speech, samples, spaced, streamed, take, words_of
from wordtutor import Lesson, TakeCutter, Tutor, TutorError, split_takes
from wordtutor.simulation import sounds


def ringing(source, *peaks):
    return sum(signal.lfilter(*signal.iirpeak(hertz, sharpness, fs=RATE), source) for hertz, sharpness in peaks)


def held(source, rng, *peaks):
    sound = ringing(source, *((hertz * rng.uniform(0.96, 1.04), sharpness) for hertz, sharpness in peaks))
    return sound / sound.std() * 0.08 * signal.windows.tukey(len(sound), 0.08)


def voice(rng):
    count = round(rng.uniform(0.85, 1.2) * RATE)
    cycles = np.cumsum(rng.uniform(115, 135) * (1 + 0.01 * np.sin(np.arange(count) / 500))) / RATE
    return signal.sawtooth(2 * np.pi * cycles)


def burst(rng, *peaks):
    source = rng.normal(size=480) * np.exp(-np.arange(480) / 120)
    sound = ringing(source, *((hertz * rng.uniform(0.95, 1.05), sharpness) for hertz, sharpness in peaks))
    return 0.5 * sound / np.abs(sound).max()


# All synthetic.
SOUNDS = {
    "aah": lambda rng: held(voice(rng), rng, (750, 8), (1200, 10), (2600, 15)),
    "ooh": lambda rng: held(voice(rng), rng, (300, 5), (700, 9)),
    "shh": lambda rng: held(rng.normal(size=round(rng.uniform(0.85, 1.2) * RATE)), rng, (2800, 3), (4500, 3)),
    "click": lambda rng: burst(rng, (1500, 10), (3000, 6)),
    "pop": lambda rng: burst(rng, (350, 4)),
}


def in_a_quiet_room(parts, rng):
    sound = spaced(parts, 0.9)
    return (sound + rng.normal(0, 3e-4, len(sound))).astype(np.float32)


def taught_hands_free(tutor, word, sound):
    lesson = Lesson(tutor, word, RATE)
    return next(filter(None, (lesson.feed(sound[at : at + 1600]) for at in range(0, len(sound), 1600))), None)


@pytest.fixture(scope="module")
def wordless():
    tutor, rng = Tutor(), np.random.default_rng(0)
    tutor.teach("ball", DEMO["ball"])
    for name, make in SOUNDS.items():
        report = taught_hands_free(tutor, name, in_a_quiet_room([make(rng) for _ in range(3)], rng))
        assert report and report.takes == 3 and not report.left_out, name
    return tutor


@pytest.mark.parametrize("name", SOUNDS)
def test_a_sound_that_is_no_word_is_taught_hands_free_and_heard_once(wordless, name):
    rng = np.random.default_rng(1)
    said = [in_a_quiet_room([SOUNDS[name](rng)], rng) for _ in range(3)]
    # A pop is much like a knock, of which a listener must be wary.
    sensitivity = 0.7 if name == "pop" else 0.5

    heard = [words_of(streamed(wordless.listener(RATE, sensitivity=sensitivity), sound)) for sound in said]

    assert [wordless.recognize((sound, RATE)).word for sound in said] == [name] * 3
    assert heard == [[name]] * 3


@pytest.mark.parametrize("name", ["aah", "shh"])
def test_the_same_sound_is_no_word_if_it_never_stops(wordless, name):
    middle = SOUNDS[name](np.random.default_rng(2))[2000:-2000]
    endless, listener = np.tile(np.append(middle, middle[::-1]), 5), wordless.listener(RATE)

    assert wordless.recognize((endless, RATE)).word is None
    assert listener.feed(np.pad(endless, (RATE, 0))) == []
    with pytest.raises(TutorError, match="steady noise"):
        wordless.check_take((endless, RATE))


@real_speech
def test_household_sounds_seldom_pass_for_such_sounds(wordless):
    listener = wordless.listener(RATE)

    alarms = [
        found for path in sorted((SPEECH / "household").glob("*.opus"))[::6] for found in listener.feed(samples(path))
    ]

    assert len(alarms) <= 1


def test_a_key_click_is_no_take():
    rng = np.random.default_rng(3)
    click, word = SOUNDS["click"](rng), take("cup")

    assert len(streamed(TakeCutter(RATE), in_a_quiet_room([click, word, click, word, click], rng))) == 2
    assert len(split_takes((in_a_quiet_room([click, click, word, word], rng), RATE))) == 2
    assert len(split_takes((in_a_quiet_room([click] * 3, rng), RATE))) == 3


@pytest.mark.parametrize("seconds", [(0.03, 0.03, 0.03), (0.05, 0.06, 0.05), (0.07, 0.1, 0.08)])
def test_three_dull_pops_are_three_takes_however_their_lengths_vary(seconds):
    times = [np.arange(round(each * RATE)) / RATE for each in seconds]
    sound = spaced([0.3 * np.sin(2 * np.pi * 180 * t) * np.exp(-4 * t / t[-1]) for t in times], 2)

    assert len(split_takes((sound + np.random.default_rng(0).normal(0, 3e-4, len(sound)), RATE))) == 3


@real_speech
def test_hands_free_teaching_works_beside_a_machine():
    machine, rng, tutor = samples(next((SPEECH / "noise").iterdir())), np.random.default_rng(4), Tutor()
    words = ["backward", "cancel", "direction", "forward", "rotate"]

    def beside_it(word, numbers):
        sound = np.pad(spaced([samples(command(word, "s16", number)) for number in numbers]), (RATE, 0))
        return sounds.mixed(sound, sounds.stretch_of(machine, len(sound), rng), 5)

    reports = [taught_hands_free(tutor, word, beside_it(word, range(3))) for word in words]

    assert all(report and report.takes == 3 for report in reports)
    assert sum(words_of(streamed(tutor.listener(RATE), beside_it(word, [3]))) == [word] for word in words) >= 4
    assert sum(tutor.recognize(command(word, "s16", 4)).word == word for word in words) >= 4
    with pytest.raises(TutorError, match="heard no word"):
        Lesson(tutor, "nothing", RATE).feed(machine)


@real_speech
@pytest.mark.parametrize(("word", "speaker"), [("open", "s05"), ("down", "s15"), ("down", "s16"), ("zero", "s25")])
def test_three_takes_in_one_file_are_split_or_warned_of(word, speaker):
    joined = np.concatenate([samples(command(word, speaker, number)) for number in range(3)])

    report = Tutor().teach(word, [(joined, RATE)])

    assert report.takes == 3 or "repeated" in [advice.kind for advice in report.warnings]
