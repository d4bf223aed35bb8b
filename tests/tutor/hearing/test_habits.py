"""People drawl, hesitate and stammer, beside a motor. The bounds are loose guards, not the figures."""

import numpy as np
import pytest

from support import RATE, SPEECH, command, real_speech, samples, spaced, streamed, words_of
from wordtutor import Tutor
from wordtutor.hearing import recognizer
from wordtutor.simulation import manners, sounds

pytestmark = real_speech

WORDS = ["backward", "cancel", "close", "direction", "enable", "forward", "options", "record", "rotate", "stop"]
PHRASES = {"move left": ("move", "left"), "nudge": ("rotate", "right"), "shut it all": ("close", "options", "cancel")}


def said(word, number):
    sound = manners.trimmed(samples(command(word, "s15", number)))
    return sound / sound.std() / 20


def phrase(words, number, pause=0.02):
    return np.pad(spaced([said(word, number) for word in words], pause), RATE // 2)


def listened(tutor, sound, **options):
    return streamed(tutor.listener(RATE, **options), sound)


def heard_every_way(tutor, sound, sensitivity=0.5):
    closest = tutor.recognize((sound, RATE), sensitivity=sensitivity)
    written = tutor.transcribe((sound, RATE), sensitivity=sensitivity)
    return [closest.word], words_of(listened(tutor, sound, sensitivity=sensitivity)), words_of(written)


def first_heard_at(tutor, sound):
    listener = tutor.listener(RATE)
    return next(at / RATE for at in range(1600, len(sound), 1600) if listener.feed(sound[at - 1600 : at]))


@pytest.fixture(scope="module")
def home():
    tutor = Tutor()
    for word in WORDS:
        tutor.teach(word, [command(word, "s15", number) for number in range(3)])
    return tutor


@pytest.fixture(scope="module", params=[True, False], ids=["verifier", "quick"])
def robot(request):
    """ "nudge" begins with the sound of "rotate", and its name does not say so."""
    tutor = Tutor(verifier=request.param)
    for name, words in (PHRASES | {word: (word,) for word in ("move", "left", "rotate", "stop", "up")}).items():
        tutor.teach(name, [(phrase(words, number), RATE) for number in range(3)])
    return tutor


@pytest.mark.parametrize("pause", [0.02, 0.3, 0.55])
@pytest.mark.parametrize("name", PHRASES)
def test_a_phrase_may_have_pauses_between_its_words(robot, name, pause):
    assert heard_every_way(robot, phrase(PHRASES[name], 3, pause)) == ([name],) * 3


def test_a_paused_phrase_is_timed_as_it_was_said(robot):
    sound = phrase(PHRASES["move left"], 3, 0.5)

    (found,) = listened(robot, sound)

    assert (found.start, found.end) == pytest.approx((1.0, len(sound) / RATE - 1.0), abs=0.3)


@pytest.mark.parametrize(
    ("words", "pause"), [(["move"], 0.3), (["move", "stop"], 0.3), (["stop", "left"], 0.3), (["move", "left"], 1.2)]
)
def test_commands_said_one_after_the_other_stay_apart(robot, words, pause):
    sound = phrase(words, 3, pause)

    assert words_of(listened(robot, sound)) == words_of(robot.transcribe((sound, RATE))) == words


def test_a_paused_phrase_may_stand_in_a_sentence(robot):
    sound, grammar = phrase(["stop", "move", "left", "up"], 3, 0.35), 'stop "move left" up'

    assert words_of(robot.transcribe((sound, RATE))) == ["stop", "move left", "up"]
    assert words_of(listened(robot, sound, grammar=grammar)) == ["stop", "move left", "up"]


def test_only_a_word_that_begins_a_phrase_waits_for_it(robot):
    def delay(word):
        return first_heard_at(robot, np.pad(said(word, 3), (RATE, 3 * RATE))) - 1 - len(said(word, 3)) / RATE

    assert max(delay("stop"), delay("left")) <= 0.5 < min(delay("move"), delay("rotate"))
    assert delay("move") < 1.1


@pytest.mark.parametrize("words", [["close"], ["close", "options"], ["close", "stop", "cancel"], ["right"]])
def test_part_of_a_phrase_does_not_pass_for_being_slow_or_halting(robot, words):
    for sound in (phrase(words, 3, 0.3), manners.hurried(phrase(words, 3), 0.5)):
        assert set(PHRASES).isdisjoint(word for heard in heard_every_way(robot, sound) for word in heard)


@pytest.mark.parametrize(
    "manner",
    [
        lambda word: manners.hurried(said(word, 3), 0.45),
        lambda word: manners.held(said(word, 3), 0.9),
        # The false starts are from another take, as no two tries are the same.
        lambda word: np.concatenate([manners.stammered(said(word, 4), 2)[: -len(said(word, 4))], said(word, 3)]),
    ],
    ids=["slow", "held", "stammered"],
)
def test_a_lingering_word_is_heard_once(home, manner):
    heard = [heard_every_way(home, spaced([manner(word)])) for word in WORDS]

    right = np.sum([[found == [word] for found in ways] for word, ways in zip(WORDS, heard, strict=True)], 0)
    # `transcribe` also refuses a word whose long start might have been another word.
    assert right[:2].min() >= 8 and right[2] >= 6
    assert all(found in ([word], [], [None]) for word, ways in zip(WORDS, heard, strict=True) for found in ways)


def test_a_held_word_comes_once_across_a_flush_and_under_a_grammar(home):
    sound, listener = spaced([manners.held(said("cancel", 3), 0.9)], 0.2), home.listener(RATE)

    found = listener.feed(sound) + listener.flush() + listener.feed(np.zeros(2 * RATE)) + listener.flush()

    assert words_of(found) == ["cancel"] and found[0].end - found[0].start > 1
    assert words_of(listened(home, np.append(sound, spaced([said("stop", 3)])), grammar="cancel stop")) == [
        "cancel",
        "stop",
    ]


def test_another_syllable_before_a_word_is_no_stammer(home):
    others = ["move", "left", "up", "down", "open", "next", "send", "yes", "no", "undo"]
    sounds = [spaced([said(other, 3)[:4000], said(word, 3)], 0.12) for other, word in zip(others, WORDS, strict=True)]

    starts = [found.start for sound in sounds for found in listened(home, np.pad(sound, RATE // 2))]

    # The syllable ends at 0.87 s. One of them is, in Arabic, how its word begins too.
    assert len(starts) >= 6 and sum(start < 0.8 for start in starts) <= 2


def test_a_word_said_twice_is_no_stammer(home):
    sound = phrase(["stop", "stop"], 3, 0.25)

    assert words_of(listened(home, sound)) == words_of(home.transcribe((sound, RATE))) == ["stop", "stop"]


def test_a_word_followed_by_an_untaught_one_is_not_that_word_drawn_out():
    tutor = Tutor()
    tutor.teach("receive", [command("receive", "s01", number) for number in range(3)])
    both = [manners.trimmed(samples(command(word, "s01", 4))) for word in ("receive", "direction")]

    assert tutor.transcribe((np.pad(spaced(both, 0.05), RATE // 2), RATE), sensitivity=0.5) == []


def test_fluent_words_are_not_squeezed_into_a_short_one(monkeypatch):
    tutor, short = Tutor(verifier=False), ["backward", "next", "no", "yes"]
    for word in short:
        tutor.teach(word, [command(word, "s15", number) for number in range(3)])
    others = [path for path in sorted(SPEECH.glob("commands/*/s1?_3.flac")) if path.parent.name not in short]

    def accepted():
        return sum(tutor.recognize(path).word is not None for path in others)

    with_a_second_try = accepted()
    monkeypatch.setattr(recognizer, "retimings", lambda *_: ())

    assert with_a_second_try <= accepted() + 1


def test_the_teacher_s_own_talk_is_seldom_recognised_as_a_word(home):
    others = sorted({path.name for path in (SPEECH / "commands").iterdir() if path.is_dir()} - set(WORDS))
    talk = [phrase(np.random.default_rng(seed).choice(others, 6), 4, 0.05) for seed in range(20)]

    assert sum(home.recognize((sound, RATE)).word is not None for sound in talk) <= 2


def test_drawled_talk_raises_no_alarm(home):
    talk = [
        manners.trimmed(samples(path)[: 4 * RATE])[: RATE * 2 // 3] for path in sorted((SPEECH / "chatter").iterdir())
    ]

    assert listened(home, spaced([manners.hurried(piece, 0.5) for piece in talk[:40]], 1)) == []


@pytest.mark.parametrize(("decibels", "sensitivity"), [(5, 0.5), (0, 0.9)])
def test_a_word_is_heard_beside_a_machine(home, decibels, sensitivity):
    """One that is as loud as the voice leaves half of the words near the usual threshold."""
    machine, rng = samples(next((SPEECH / "noise").iterdir())), np.random.default_rng(decibels)
    heard = []
    for word in WORDS:
        sound = np.pad(said(word, 3), (2 * RATE, RATE))
        sound = sounds.mixed(sound, sounds.stretch_of(machine, len(sound), rng), decibels)
        answers = heard_every_way(home, sound, sensitivity)
        heard.append([found == [word] for found in answers])
        assert all(found in ([word], [], [None]) for found in answers)

    assert np.sum(heard, axis=0).min() >= (9 if decibels else 7)
    assert listened(home, machine[: 30 * RATE]) == []
