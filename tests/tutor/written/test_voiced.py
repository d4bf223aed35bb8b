"""Words taught by voice, within written sets. flite's speech is synthetic; the orders and the Arabic are real."""

import pickle

import numpy as np
import pytest

from support import (
    RATE,
    ROOT,
    SPEECH,
    command,
    fluently,
    in_one_breath,
    real_speech,
    samples,
    spaced,
    spoken,
    streamed,
    trimmed,
)
from wordtutor import CommandSet, Tutor, TutorError, export_recordings, import_recordings
from wordtutor.simulation.wordless import Wordless


def home(*things, **options):
    intents = {"fetch": "bring the {thing} [to the {room}]", "lock": "lock the door"}
    return CommandSet(intents, lists={"thing": list(things), "room": ["kitchen", "bedroom"]}, **options)


def clip(text, voice="rms"):
    return np.pad(spoken(text, voice), RATE // 2), RATE


def heard_live(tutor, commands, sound):
    return streamed(tutor.command_listener(RATE, commands), np.pad(sound, (RATE // 2, 2 * RATE)))


@pytest.fixture
def with_umbrella():
    (tutor := Tutor()).teach("☂", [clip("umbrella", voice) for voice in ("slt", "awb")])
    tutor.set_group("thing", ["☂"])
    return tutor


def test_a_taught_word_and_written_ones_make_one_command(with_umbrella):
    for text, thing in (("umbrella", "☂"), ("cup", "cup")):
        (found,) = heard_live(with_umbrella, home("cup"), spoken(f"bring the {text} to the kitchen", "rms"))

        assert found.slots == {"thing": thing, "room": "kitchen"}


@pytest.mark.parametrize(
    "text",
    [
        "bring the broken umbrella",
        "don't bring the umbrella",
        "bring the umbrella to the garden",
        "umbrella",
        "bring the umbrella to the",
    ],
)
def test_a_taught_word_hides_no_other_speech(with_umbrella, text):
    assert with_umbrella.understand(clip(text), home("cup")).intent is None


def test_no_written_word_hides_in_the_sound_of_a_taught_one(taught):
    assert taught.understand((fluently("bring"), RATE), CommandSet({"fetch": "bring (cup|it)"})).cause == "incomplete"


def test_a_word_of_a_template_is_heard_in_the_tutors_way_and_as_written():
    (tutor := Tutor()).teach("bring", [clip("deliver", voice) for voice in ("slt", "awb")])

    assert [tutor.understand(clip(f"{verb} the cup"), home("cup")).intent for verb in ("deliver", "bring")] == [
        "fetch"
    ] * 2


def test_a_sound_that_is_no_speech_stands_in_a_sentence():
    rng, tutor = np.random.default_rng(0), Tutor()
    hush = Wordless("hush", np.array([2500.0, 4000.0]), 0.9, 100)
    tutor.teach("blanket", [(np.pad(hush.made(rng), RATE // 2), RATE) for _ in range(3)])
    sound, commands = spaced([trimmed(spoken("bring the", "rms")), hush.made(rng)], 0.1), home("cup", "blanket")

    assert [each.slots for each in heard_live(tutor, commands, sound)] == [{"thing": "blanket"}]
    assert tutor.understand((np.pad(sound, RATE), RATE), commands).slots == {"thing": "blanket"}


def test_a_take_of_one_value_does_not_draw_in_its_twin():
    (tutor := Tutor()).teach("bedroom", [clip("bedroom")])
    listed = CommandSet({"go": "go to the {room}"}, lists={"room": ["bedroom", "bathroom"]})
    unlisted = CommandSet({"go": "go to the {room}"}, lists={"room": ["bedroom"]})

    assert tutor.understand(clip("go to the bathroom"), listed).slots == {"room": "bathroom"}
    assert tutor.understand(clip("go to the bathroom"), unlisted).intent is None


def test_one_take_mends_a_value_that_is_taken_for_another():
    tutor, commands = Tutor(), home("Trådfri lamp", "tripod lamp")
    assert tutor.understand(clip("bring the tripod lamp"), commands).slots == {"thing": "tripod lamp"}

    tutor.teach("Trådfri lamp", [clip("tripod lamp")])  # as this household says it

    assert tutor.understand(clip("bring the tripod lamp"), commands).slots == {"thing": "Trådfri lamp"}


@pytest.mark.parametrize("things", [["cup"], []])
def test_an_unknown_word_is_learned_in_passing_and_that_can_be_undone(things):
    tutor, commands = Tutor(), home(*things)
    doubt, before = tutor.understand(clip("bring the umbrella to the kitchen"), commands).doubt, tutor.checkpoint()
    assert (doubt.slot, doubt.slots, doubt.suggestion) == ("thing", {"room": "kitchen"}, "umbrella")

    tutor.teach_in_passing(pickle.loads(pickle.dumps(doubt)), "zorble")
    assert tutor.understand(clip("bring the umbrella", "awb"), commands).slots == {"thing": "zorble"}

    tutor.roll_back(before)
    assert tutor.teach_in_passing(doubt).word == "umbrella" and tutor.groups == {"thing": ["umbrella"]}


def test_a_listed_value_is_mended_in_passing_and_stays_the_sets_own():
    tutor, commands = Tutor(), home({"in": "Regenschirm", "out": 7})

    tutor.teach_in_passing(tutor.understand(clip("bring the umbrella"), commands).doubt, "regenschirm")

    assert tutor.understand(clip("bring the umbrella to the bedroom"), commands).slots == {
        "thing": 7,
        "room": "bedroom",
    }
    assert tutor.words == ["Regenschirm"] and not tutor.groups
    assert tutor.understand(clip("bring the umbrella"), home("cup")).intent is None


def test_an_unknown_word_takes_in_the_value_that_it_is_part_of():
    doubt = Tutor().understand(clip("bring the yellow lamp"), home("lamp", "desk lamp")).doubt

    assert (doubt.slot, doubt.suggestion) == ("thing", "yellow lamp")


def test_a_stretch_that_is_too_short_or_a_known_word_is_refused(with_umbrella):
    with_umbrella.set_group("thing", None)
    doubt = with_umbrella.understand(clip("bring the umbrella"), home("cup")).doubt

    with pytest.raises(TutorError, match="known word '☂'"):
        with_umbrella.teach_in_passing(doubt, "zorble")
    with pytest.raises(TutorError, match="too short"):
        with_umbrella.teach_in_passing(type(doubt)(**vars(doubt) | {"end": doubt.start + 0.1}), "zorble")
    with pytest.raises(TutorError, match="no word in doubt"):
        with_umbrella.teach_in_passing(None, "zorble")
    assert with_umbrella.words == ["☂"] and not with_umbrella.groups


def test_a_confirmed_command_gives_its_taught_word_a_take_of_just_that_word(with_umbrella):
    found = with_umbrella.understand(clip("bring the umbrella to the kitchen"), home("cup"))

    assert with_umbrella.confirm(found) == ["☂"]
    take = with_umbrella.takes("☂")[-1]
    assert len(with_umbrella.takes("☂")) == 3 and len(take[0]) < 0.8 * RATE
    with pytest.raises(TutorError, match="heard and understood"):
        with_umbrella.confirm(home("cup").match("bring the cup"))


def test_a_mistake_that_was_called_wrong_is_not_made_again_and_the_right_command_still_works(tmp_path):
    tutor, commands = Tutor.open(tmp_path / "v"), home("cup")

    def obeyed(tutor, text, voice):
        return tutor.understand(clip(text, voice), commands, sensitivity=1).intent

    wrong = tutor.understand(clip("knock the door", "slt"), commands, sensitivity=1)
    assert wrong.intent == obeyed(tutor, "knock the door", "awb") == "lock"

    sound = tutor.reject(wrong)

    export_recordings(Tutor.open(tmp_path / "v"), tmp_path / "out")
    import_recordings(copy := Tutor(), tmp_path / "out")
    for each in (tutor, copy):
        assert [obeyed(each, f"{verb} the door", "awb") for verb in ("knock", "lock")] == [None, "lock"]
    assert obeyed(tutor, "lock the door", "rms") == "lock"
    tutor.unignore(sound.number)
    assert obeyed(tutor, "knock the door", "awb") == "lock"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("lock the door and then bring the umbrella", ["lock", "fetch"]),
        ("bring the cup and then bring the cup to the bedroom", ["fetch", "fetch"]),
        ("lock the door and then open the window", []),
        ("bring the cup and then the umbrella", []),
    ],
)
def test_two_commands_in_a_breath_both_come_or_neither(with_umbrella, text, expected):
    commands = home("cup", joining_words=["and then"])

    for found in (
        heard_live(with_umbrella, commands, spoken(text, "rms")),
        with_umbrella.understand_all(clip(text), commands),
    ):
        assert [each.intent for each in found] == (expected or [None])
    assert with_umbrella.understand(clip(text), commands).intent is None


@real_speech
def test_the_word_models_join_commands_too():
    tutor = Tutor()
    for word in ("move", "left", "right", "next"):
        tutor.teach(word, [command(word, "s15", number) for number in range(3)])
    commands = CommandSet({"go": "move {way}"}, lists={"way": ["left", "right"]}, joining_words=["next"])

    def ways(text):
        return [each.slots.get("way") for each in tutor.understand_all((in_one_breath(text), RATE), commands)]

    assert ways("move left next move right") == ["left", "right"]
    assert ways("move left move right") == ways("move left next") == ways("move left next right") == [None]


@real_speech
def test_a_drink_that_one_stranger_ordered_is_then_served_to_the_others(tmp_path):
    (path := tmp_path / "cafe.toml").write_text(
        (ROOT / "examples/coffee.toml").read_text().replace('"cappuccino", ', "")
    )
    rows = [line.split("\t") for line in (SPEECH / "orders/phrases.tsv").read_text().splitlines()[-100:]]
    first, *others = (samples(SPEECH / "orders" / name) for name, said in rows if "cappuccino" in said)
    tutor, commands = Tutor(), CommandSet.load(path)

    tutor.teach_in_passing(heard_live(tutor, commands, first)[0].doubt, "quib")

    served = [tutor.understand((each, RATE), commands).slots.values() for each in others]
    assert len(others) > 4 and sum("quib" not in slots for slots in served) <= 1


@real_speech
def test_an_unknown_word_after_a_foreign_one_is_asked_about_wherever_the_frames_fall():
    tutor = Tutor()
    for name, word in {"fetch": "receive", "cup": "close"}.items():
        tutor.teach(name, [command(word, "s15", number) for number in range(3)])
    commands = CommandSet({"fetch": "fetch [the] {things}", "right": "that was right"}, lists={"things": ["cup"]})

    for shift in range(0, 512, 67):
        (heard,) = heard_live(tutor, commands, np.pad(in_one_breath("receive direction"), (shift, 0)))
        assert heard.cause == "unknown-word"


@real_speech
def test_a_take_of_a_word_that_is_read_well_does_not_stand_in_for_other_words():
    rows = [line.split("\t") for line in (SPEECH / "indonesian/transcripts.tsv").read_text().splitlines()]
    tutor, intents = Tutor(), {"help": "ada yang bisa dibantu"}
    for word in intents["help"].split():
        tutor.teach(word, [min((SPEECH / "indonesian" / word).iterdir())], language="id")

    def obeyed(text):
        files = [SPEECH / "indonesian" / file for file, said, _ in rows if said == text][:4]
        return sum(tutor.understand(file, intents).intent is not None for file in files)

    assert obeyed("ada yang bisa dibantu") >= 3 and obeyed("ada yang bisa saya bantu") == 0
