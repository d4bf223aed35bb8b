"""Whole commands from real takes, in a clip and live."""

import json
from dataclasses import replace

import numpy as np
import pytest
import soundfile

from support import (
    RATE,
    SPEECH,
    assert_refused,
    command,
    fluently,
    in_one_breath,
    real_speech,
    run,
    samples,
    spaced,
    streamed,
)  # fmt: skip
from wordtutor import Lesson, Tutor, TutorError
from wordtutor.commands.by_models.proposer import understand
from wordtutor.commands.planning.planner import Plan, Request
from wordtutor.commands.planning.word_network import Intents
from wordtutor.hearing.segment import Segment
from wordtutor.sets.expressions import Grammar
from wordtutor.simulation import sounds

pytestmark = real_speech
INTENTS = {"go": "move {ways:way} [{numbers}]", "open": "open", "halt": "stop", "note": "record ..."}
GUARDED = {"wake_word": "options", "always": ["halt"]}


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    with Tutor.open(tmp_path_factory.mktemp("home") / "words.vocab") as tutor:
        for word in ("options", "move", "left", "right", "one", "two", "open", "stop", "record"):
            tutor.teach(word, [command(word, "s15", number) for number in range(3)])
        tutor.set_group("ways", ["left", "right"])
        tutor.set_group("numbers", ["one", "two"])
        return tutor.path


@pytest.fixture
def home(saved, tmp_path):
    Tutor.open(saved).save_copy(tmp_path / "home.vocab")
    return Tutor.open(tmp_path / "home.vocab")


def outcomes(commands):
    return [each.intent or each.cause for each in commands]


def timed(ear, sound):
    """Each command, and how long after its end it came."""
    ends = range(1600, len(sound), 1600)
    return [(found, at / RATE - found.end) for at in ends for found in ear.feed(sound[at - 1600 : at])]


def talk(seconds):
    return np.concatenate([samples(path)[RATE : 4 * RATE] for path in sorted((SPEECH / "chatter").iterdir())[:4]])[
        : round(seconds * RATE)
    ]


@pytest.mark.parametrize(
    ("text", "outcome", "slots"),
    [
        ("move left two", "go", {"way": "left", "numbers": "two"}),
        ("move right", "go", {"way": "right"}),
        ("record direction open cancel", "note", {}),
        ("move right direction", "unknown-word", {}),
        ("no stop", "extra-speech", {}),
        ("open stop", "extra-speech", {}),
        ("move", "incomplete", {}),
        ("direction", "no-command", {}),
    ],
)
def test_a_clip_and_a_stream_get_the_same_judgement(home, text, outcome, slots):
    sound = in_one_breath(text)

    for found in ([home.understand((sound, RATE), INTENTS)], streamed(home.command_listener(RATE, INTENTS), sound)):
        assert outcomes(found) == [outcome] and found[0].slots == slots
        assert found[0].start == pytest.approx(0.55, abs=0.2)
        assert found[0].end == pytest.approx(len(sound) / RATE - 0.55, abs=0.3)


def test_silence_and_a_machine_are_no_command(home):
    machine = samples(SPEECH / "noise/machine.flac")[: 8 * RATE]

    for sound in (np.zeros(2 * RATE), machine):
        assert home.understand((sound, RATE), INTENTS).intent is None
        assert not any(each.intent for each in streamed(home.command_listener(RATE, INTENTS), sound))


@pytest.mark.parametrize("background", ["quiet", "radio", "machine"])
def test_a_command_that_could_go_on_comes_after_its_pause_whatever_is_behind_it(home, background):
    sound = np.pad(in_one_breath("move left"), (2 * RATE, 3 * RATE))
    if background != "quiet":
        behind = talk(12) if background == "radio" else samples(SPEECH / "noise/machine.flac")
        sound = sounds.mixed(sound, behind[: len(sound)], 22 if background == "radio" else 12)

    ((found, delay),) = [each for each in timed(home.command_listener(RATE, INTENTS), sound) if each[0].words]

    assert found.slots == {"way": "left"} and 0.55 < delay < (0.75 if background == "quiet" else 1.3)
    assert home.understand((sound, RATE), INTENTS).slots == {"way": "left"}


def test_the_pause_says_what_is_one_utterance(home):
    sound = in_one_breath("move left - two")

    assert outcomes(streamed(home.command_listener(RATE, INTENTS), sound)) == ["go", "no-command"]
    assert [each.words for each in streamed(home.command_listener(RATE, INTENTS, pause=1.6), sound)] == [
        ("move", "left", "two")
    ]


@pytest.mark.parametrize("pairs", [9, 14, 24])
def test_a_command_that_lasts_too_long_is_whole_or_refused_and_never_only_its_end(home, pairs):
    said = " ".join(["one two"] * pairs)

    found = streamed(home.command_listener(RATE, {"dial": "{numbers}+"}), np.pad(in_one_breath(said), RATE))

    assert found and [each.slots for each in found if each.intent] in ([], [{"numbers": said}])


def test_commands_do_not_depend_on_the_chunks_and_none_comes_twice(home):
    sound = in_one_breath("options move left - stop - options open")
    found = [streamed(home.command_listener(RATE, INTENTS, **GUARDED), sound, chunk) for chunk in (333, 10**6)]
    ear = home.command_listener(RATE, INTENTS)
    flushed = ear.feed(in_one_breath("open")[: -RATE // 3]) + ear.flush() + ear.feed(np.zeros(2 * RATE)) + ear.flush()

    assert found[0] == found[1] and outcomes(found[0]) == ["go", "halt", "open"] and outcomes(flushed) == ["open"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("options open", ["open"]),
        ("options - open", ["open"]),
        ("direction options open", ["open"]),
        ("options - - - open", ["asleep"]),
        ("options no open", ["extra-speech"]),
        ("direction cancel", []),
        ("stop", ["halt"]),
        ("stop stop", ["halt", "halt"]),
        ("options move left stop", ["halt"]),
        ("options record stop", ["halt"]),
    ],
)
def test_the_wake_word_guards_all_but_stop(home, text, expected):
    ear = home.command_listener(RATE, INTENTS, wake_seconds=2, **GUARDED)

    assert not ear.awake and outcomes(streamed(ear, in_one_breath(text))) == expected


def test_stop_does_not_wait_for_the_speech_after_it(home):
    sound = in_one_breath("move stop left two open record move right")

    ((found, delay),) = timed(home.command_listener(RATE, INTENTS, **GUARDED), sound)

    assert found.intent == "halt" and delay < 0.9


def test_during_a_lesson_stop_is_obeyed_and_is_no_take(home):
    ear = home.command_listener(RATE, INTENTS, always=["halt"])
    lesson = Lesson(home, "forward", RATE, 2, group="ways", reserved=ear.always_words)
    sound = spaced([samples(command(word, "s15", n)) for word in ("stop", "forward") for n in (3, 4)])
    ear.only_always = True

    assert outcomes(ear.feed(np.concatenate([in_one_breath("open"), sound]))) == ["halt", "halt"]
    assert lesson.feed(sound).takes == 2 and lesson.passed_over == 0

    ear.only_always = False
    assert [each.slots for each in streamed(ear, in_one_breath("move forward", 2))] == [{"way": "forward"}]


def test_an_unknown_word_is_learned_from_the_command_that_held_it(home):
    ear = home.command_listener(RATE, INTENTS)
    (doubt,) = [each.doubt for each in streamed(ear, in_one_breath("move direction two"))]
    assert (doubt.intent, doubt.slot, doubt.slots) == ("go", "way", {"numbers": "two"})

    home.teach("homeward", [doubt.sound])
    home.add_to_group(doubt.group, "homeward")

    assert [each.slots for each in streamed(ear, in_one_breath("move direction", 4))] == [{"way": "homeward"}]


def test_twins_in_a_group_are_never_guessed_between(home):
    home.teach("port", [command("left", "s15", number) for number in range(3)])
    assert home.understand((in_one_breath("move left"), RATE), INTENTS).slots == {"way": "left"}

    home.add_to_group("ways", "port")
    found = home.understand((in_one_breath("move left"), RATE), INTENTS)

    assert found.cause == "unsure-slot" and set(found.doubt.rivals) == {"left", "port"}


def test_a_running_listener_outlives_bad_intents_and_an_emptied_group(home):
    ear = home.command_listener(RATE, INTENTS, always=["halt"])
    with pytest.raises(TutorError, match="character 6"):
        ear.set_intents({"go": "move {nowhere}"})
    home.forget("one")
    home.set_group("numbers", [])
    assert outcomes(streamed(ear, in_one_breath("move left - move left two"))) == ["go", "unknown-word"]

    ear.set_intents({"halt": "stop", "count": "two"})
    assert outcomes(streamed(ear, in_one_breath("two - no stop"))) == ["count", "halt"]


def test_four_hundred_intents_over_a_group_of_four_hundred_words(taught):
    recognizer = taught._recognizer()
    copies = (recognizer.lexicon.by_name["drop"].moved(100 + at, f"w{at}") for at in range(399))
    lexicon = recognizer.lexicon.with_words(copies)
    lexicon = lexicon.with_group("all", [*(f"w{at}" for at in range(399)), "cup"])
    intents = Intents.of_dictionary(
        lexicon, {f"i{at}": f"w{at} {{all}}" for at in range(399)} | {"fetch": "bring {all}"}
    )

    segment, plan = (
        Segment.of_clip(fluently("bring cup"), recognizer.extractor),
        Plan(Request(Grammar([])), lexicon, intents),
    )

    ((found, *_),) = understand(replace(recognizer, lexicon=lexicon), segment, plan)

    assert (found.intent, found.slots) == ("fetch", {"all": "cup"})


def test_listen_prints_the_commands_of_a_file_of_intents(saved, tmp_path):
    text = 'wake_word = "options"\r\nalways = ["halt"]\r\n[intents]\r\nhalt = "stop"\r\n"gå" = ["move {ways}"]\r\n'
    (file := tmp_path / "intents.toml").write_text(text, "utf-8-sig")
    soundfile.write(said := tmp_path / "said.wav", in_one_breath("options move left - move direction - stop"), RATE)

    lines = list(map(json.loads, run("listen", said, "--vocab", saved, "--intents", file).stdout.splitlines()))

    assert lines[0]["status"]["state"] == "awake" and [line["intent"] for line in lines[1:]] == ["gå", None, "halt"]
    assert lines[1]["slots"] == {"ways": "left"} and lines[2]["doubt"]["group"] == "ways"
    file.write_text(text.replace("{ways}", "{way}"), "utf-8")
    assert_refused(
        run("listen", said, "--vocab", saved, "--intents", file), "line 5: the intent 'gå': there is no list or group"
    )
