"""`recognize`, `transcribe` with a sensitivity, a listener and an actor give one answer, and say why they refuse."""

import numpy as np
import pytest

from support import DEMO, DIGITS, RATE, SPEECH, command, digit, real_speech, samples, spaced, streamed, words_of
from wordtutor import Action, Actions, Actor, Tutor
from wordtutor.simulation import manners, sounds

WORDS = ["next", "stop", "open", "left", "right", "up", "move", "close", "options"]


def said(word, number=3):
    sound = manners.trimmed(samples(command(word, "s15", number)))
    return sound / sound.std() / 20


def in_one_breath(*parts):
    return np.pad(spaced(parts, 0.05), RATE // 2)


def by_each_call(tutor, sound):
    word = tutor.recognize((sound, RATE)).word
    written = tutor.transcribe((sound, RATE), sensitivity=0.5)
    return [[word] if word else [], words_of(written), words_of(streamed(tutor.listener(RATE), sound))]


def taught_by_one(**options):
    tutor = Tutor(**options)
    for word in WORDS:
        tutor.teach(word, [command(word, "s15", number) for number in range(3)])
    return tutor


@pytest.fixture(scope="module")
def home():
    return taught_by_one()


@pytest.mark.parametrize("front_end", ["embedding", "rasta-plp", "rasta-plp-wide"])
def test_a_take_that_a_word_was_learned_from_is_always_recognised(front_end, tmp_path):
    with Tutor.open(tmp_path / "words.vocab", front_end) as tutor:
        for word, takes in DEMO.items():
            tutor.teach(word, takes)

    with Tutor.open(tmp_path / "words.vocab") as tutor:
        for word, path in ((word, path) for word, takes in DEMO.items() for path in takes):
            assert tutor.recognize(path).word == word
            assert by_each_call(tutor, spaced([samples(path) / 3], 0.53)) == [[word]] * 3


@real_speech
@pytest.mark.parametrize("verifier", [True, False])
def test_every_call_gives_a_clip_the_same_confidence(verifier):
    tutor = taught_by_one(verifier=verifier)

    for word in WORDS:
        sound = spaced([said(word)], 1)
        (written,), (live,) = (
            tutor.transcribe((sound, RATE), sensitivity=1),
            streamed(tutor.listener(RATE, sensitivity=1), sound),
        )
        found = tutor.recognize((sound, RATE))

        assert found.best == written.word == live.word == word
        assert [written.confidence, live.confidence] == pytest.approx([found.confidence] * 2, abs=0.02)
        assert (live.start, live.end) == pytest.approx((written.start, written.end), abs=0.021)


@real_speech
@pytest.mark.parametrize("seconds", [1, 2])
@pytest.mark.parametrize("around", ["zeros", "quiet", "machine"])
def test_what_lies_before_and_after_a_command_changes_no_answer(home, around, seconds):
    count = seconds * RATE
    machine, quiet = samples(SPEECH / "noise/machine.flac")[:count], np.random.default_rng(0).normal(0, 2e-4, count)
    beside = {"zeros": np.zeros(count), "quiet": quiet, "machine": machine / machine.std() / 80}[around]

    for word in ("stop", "close", "options"):
        assert by_each_call(home, np.concatenate([beside, spaced([said(word)], 0.2), beside])) == [[word]] * 3


@real_speech
def test_an_untaught_word_a_knock_and_a_tune_are_refused_by_every_call(home):
    noises = [0.1 * make(2 * RATE, np.random.default_rng(1)) for make in (sounds.knocks, sounds.tune)]

    for sound in (samples(command("nine", "s15", 3)), *noises):
        assert by_each_call(home, sound) == [[]] * 3


@real_speech
def test_silence_and_steady_noise_beside_a_string_are_never_words(home):
    sound = np.pad(in_one_breath(said("move"), said("left")), 6 * RATE)

    for level in (1e-4, 5e-3):
        noisy = sound + np.random.default_rng(0).normal(0, level, len(sound))
        assert words_of(home.transcribe((noisy, RATE))) == ["move", "left"]


def acted_on(tutor, folder, sound):
    Actions(tuple(Action(word=word, run="true") for word in ("next", "stop"))).write(folder / "actions.toml")
    actor = Actor(tutor, RATE, folder / "actions.toml", (told := []).append)
    actor.feed(sound)
    actor.finish()
    return [" ".join(deed.words) for deed in told]


@real_speech
def test_a_word_said_three_times_in_a_breath_comes_three_times(home, tmp_path):
    sound = in_one_breath(*[said("next")] * 3)
    under_a_grammar = words_of(streamed(home.listener(RATE, grammar="next | stop"), sound))

    assert [*by_each_call(home, sound)[1:], under_a_grammar, acted_on(home, tmp_path, sound)] == [["next"] * 3] * 4


@real_speech
@pytest.mark.parametrize("words", [("no", "stop"), ("left", "stop"), ("stop", "cancel")])
def test_a_command_with_another_word_joined_on_is_not_acted_on(home, tmp_path, words):
    assert acted_on(home, tmp_path, in_one_breath(*map(said, words))) == []
    assert acted_on(home, tmp_path, spaced(list(map(said, words)), 1)) == ["stop"]


@real_speech
def test_an_ignored_phrase_beats_a_taught_word_inside_it():
    tutor, phrase = taught_by_one(), in_one_breath(said("no", 4), said("stop", 4))
    assert by_each_call(tutor, phrase)[2] == ["stop"]

    tutor.ignore((in_one_breath(said("no"), said("stop")), RATE))

    assert by_each_call(tutor, phrase) == [[]] * 3
    assert tutor.recognize((phrase, RATE)).refusal.cause == "ignored"
    assert by_each_call(tutor, in_one_breath(said("stop", 4))) == [["stop"]] * 3


@real_speech
def test_a_lone_word_comes_within_045_seconds(home):
    delays = []
    for word in WORDS:
        listener, sound = home.listener(RATE), spaced([said(word)], 1)
        ends = range(160, len(sound), 160)
        delays += [at / RATE - found.end for at in ends for found in listener.feed(sound[at - 160 : at])]

    assert len(delays) == len(WORDS) and np.median(delays) <= 0.45


@real_speech
def test_a_listener_gives_natural_strings_as_transcribe_does():
    tutor, grammar = Tutor(), f"({' | '.join(DIGITS)})+"
    for word in DIGITS:
        tutor.teach(word, [digit(word, speaker, 10) for speaker in ("george", "jackson", "lucas", "nicolas", "theo")])
    lines = [line.split("\t") for line in (SPEECH / "connected/transcripts.tsv").read_text().splitlines()][::3]
    strings = [samples(SPEECH / "connected" / name) for name, _ in lines]

    live = [words_of(streamed(tutor.listener(RATE, grammar=grammar), sound)) for sound in strings]
    written = [words_of(tutor.transcribe((sound, RATE), grammar=grammar, sensitivity=0.5)) for sound in strings]

    for words in (live, written):
        assert np.mean([heard == text.split() for heard, (_, text) in zip(words, lines, strict=True)]) > 0.8
    # A digit that is said twice is quicker the first time, and yet no false start.
    table = map(str.split, (SPEECH / "connected/transcripts.tsv").read_text().splitlines())
    for name, *said in (row for row in table if "three three" in " ".join(row)):
        assert words_of(tutor.transcribe(SPEECH / "connected" / name)).count("three") == said.count("three")


def drowned(sound):
    machine = samples(SPEECH / "noise/machine.flac")
    return sounds.mixed(np.pad(sound, RATE), machine[: len(sound) + 2 * RATE], -9)


@real_speech
@pytest.mark.parametrize(
    ("cause", "sound"),
    [
        ("like-nothing", lambda: said("direction")),
        ("too-quiet", lambda: said("direction") / 500),
        ("too-quiet", lambda: np.zeros(RATE)),
        ("no-speech", lambda: 0.2 * np.sin(np.arange(RATE) * 0.4)),
        ("clipped", lambda: np.clip(said("direction") * 300, -1, 1)),
        ("too-noisy", lambda: drowned(said("direction"))),
        ("only-part", lambda: spaced([said("options")[: len(said("options")) // 2]])),
    ],
)
def test_a_refusal_names_its_cause(home, cause, sound):
    found = home.recognize((sound(), RATE))

    assert (found.word, found.refusal.cause, found.refusal.word) == (None, cause, found.best)
    assert found.refusal.confidence == found.confidence < found.refusal.threshold == pytest.approx(0.6)


@real_speech
def test_a_word_that_is_taught_under_two_names_is_refused_as_too_like_the_other():
    tutor = Tutor()
    for name in ("one", "other"):
        tutor.teach(name, [command("options", "s01", number) for number in range(3)])

    refusal = tutor.recognize(command("options", "s15", 3), sensitivity=0.1).refusal

    assert (refusal.cause, {refusal.word, refusal.other_word}) == ("too-like-another", {"one", "other"})


@real_speech
def test_a_listener_tells_of_each_near_miss_once_and_keeps_its_sound(home):
    listener, parts = home.listener(RATE, grammar="stop"), [said("direction"), said("stop"), said("close")]

    assert words_of(streamed(listener, spaced(parts, 1.5)) + listener.flush()) == ["stop"]

    untaught, stray = listener.near_misses()
    assert (untaught.cause, stray.cause, stray.word) == ("like-nothing", "outside-grammar", "close")
    assert 1.4 < untaught.start < untaught.end < 1.6 + len(parts[0]) / RATE
    assert home.recognize(listener.sound_of(stray)).word == "close"
    assert listener.near_misses() == []


@real_speech
def test_a_wake_word_does_not_wait_for_the_words_that_follow_it(home):
    listener, sound = home.listener(RATE, words=["options"]), in_one_breath(*map(said, ["options", *WORDS[1:6]]))

    ends = range(1600, len(sound), 1600)
    (delay,) = [at / RATE - found.end for at in ends for found in listener.feed(sound[at - 1600 : at])]

    assert delay < 1
