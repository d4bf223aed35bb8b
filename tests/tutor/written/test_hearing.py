"""Sets that are only written, heard with an empty vocabulary. flite's speech is synthetic; the orders are real."""

import json
import logging

import numpy as np
import pytest
import soundfile

from support import DEMO, RATE, ROOT, SPEECH, real_speech, run, samples, spaced, spoken, streamed, take
from wordtutor import Action, Actions, Actor, CommandSet, Tutor, TutorError
from wordtutor.commands.planning import planner as planning
from wordtutor.editing import lessons
from wordtutor.simulation import sounds

HOME = CommandSet(
    {
        "timer": "set [a] timer for {5..60:minutes} minute[s]",
        "light": "turn {state} the {room} light [and make it {colour}]",
        "lock": "lock the door",
        "heat": "heat to {heat} degrees",
        "add": "add {item} to the list",
        "fetch": "fetch the {thing}",
        "halt": "stop",
    },
    lists={
        "state": ["on", "off"],
        "room": ["kitchen", "bedroom"],
        "colour": ["yellow", "purple"],
        "heat": {"range": {"from": -10, "to": 120, "fractions": "halves"}},
        "item": {"wildcard": True},
        "thing": ["bin #2", "the cat’s box"],
    },
    skip_words=["please", "could you"],
)


@pytest.fixture(scope="module")
def tutor():
    return Tutor()


def said(*texts, gap=0.2, voice="rms"):
    """A number is a further pause."""
    parts = [
        np.zeros(round(each * RATE), np.float32) if isinstance(each, float) else trimmed(spoken(each, voice))
        for each in texts
    ]
    return np.pad(spaced(parts, gap / 2), (RATE // 2, 2 * RATE))


def trimmed(sound):
    loud = np.flatnonzero(abs(sound) > abs(sound).max() / 50)
    return sound[loud[0] : loud[-1]]


def outcomes(commands):
    return [each.intent or each.cause for each in commands]


@pytest.mark.parametrize(
    ("text", "intent", "slots"),
    [
        ("set a timer for thirteen minutes", "timer", {"minutes": 13}),
        ("set a timer for thirty minutes", "timer", {"minutes": 30}),
        ("could you turn off the bedroom light please", "light", {"state": "off", "room": "bedroom"}),
        ("heat to minus five degrees", "heat", {"heat": -5}),
        ("heat to two and a half degrees", "heat", {"heat": 2.5}),
        ("heat to a hundred and ten degrees", "heat", {"heat": 110}),
        ("add orange juice to the list", "add", {"item": "orange juice"}),
        ("fetch the bin number two", "fetch", {"thing": "bin #2"}),
    ],
)
def test_a_clip_and_a_stream_give_the_command_once(tutor, text, intent, slots):
    sound = said(text)

    for found in ([tutor.understand((sound, RATE), HOME)], streamed(tutor.command_listener(RATE, HOME), sound, 777)):
        assert [(each.intent, each.slots) for each in found] == [(intent, slots)] and found[0].confidence >= 0.6
        assert (found[0].start, found[0].end) == pytest.approx((0.6, len(sound) / RATE - 2.1), abs=0.25)
    assert tutor.words == []


@pytest.mark.parametrize("voice", ["rms", "slt"])
@pytest.mark.parametrize(
    ("parts", "slot"),
    [
        (["turn on the bathroom light"], "room"),
        (["set a timer for ninety minutes"], "minutes"),
        (["unlock the door"], None),
        (["don't lock the door"], None),
        (["turn on the kitchen light and the oven"], None),
        (["lock the door", 0.25, "never mind"], None),
        (["what a lovely morning it is"], None),
    ],
)
def test_a_near_miss_is_refused_once_and_names_its_slot(tutor, parts, slot, voice):
    (found,) = streamed(tutor.command_listener(RATE, HOME), said(*parts, voice=voice))

    assert found.intent is None and found.reason and (not slot or found.doubt.slot == slot)


def test_a_number_beyond_the_range_is_not_taken_for_its_twin_within_it(tutor):
    found = tutor.understand((said("set a timer for seventy minutes"), RATE), HOME)

    assert found.cause in ("unknown-word", "unsure-slot") and found.doubt.slot == "minutes"


def test_a_doubt_has_the_sound_of_just_its_word(tutor):
    doubt = tutor.understand((said("turn on the", "garden", "light", gap=0.1), RATE), HOME).doubt

    start = 0.5 + 0.1 + len(trimmed(spoken("turn on the", "rms"))) / RATE
    assert (doubt.start, doubt.end) == pytest.approx(
        (start, start + len(trimmed(spoken("garden", "rms"))) / RATE), abs=0.2
    )
    assert doubt.slots == {"state": "on"} and len(doubt.sound[0]) / RATE == pytest.approx(
        doubt.end - doubt.start, abs=0.15
    )


def test_the_start_of_a_command_waits_for_its_rest(tutor):
    ear = tutor.command_listener(RATE, HOME)

    assert outcomes(streamed(ear, said("set a timer for", 0.9, "ten minutes", 3.0, "turn on the"))) == [
        "timer",
        "incomplete",
    ]


def test_silence_and_noise_give_nothing(tutor):
    rng = np.random.default_rng(0)

    for sound in (
        np.zeros(3 * RATE, np.float32),
        *(make(4 * RATE, rng) / 20 for make in (sounds.machine, sounds.knocks)),
    ):
        assert streamed(tutor.command_listener(RATE, HOME), sound) == []
        assert tutor.understand((sound, RATE), HOME).cause == "no-speech"


def test_speech_past_the_live_limit_is_never_obeyed_by_its_end(tutor):
    commands = CommandSet({"count": "{word}+"}, lists={"word": ["yellow", "purple", "orange"]})

    assert outcomes(streamed(tutor.command_listener(RATE, commands), said(*["yellow purple orange"] * 10))) == [
        "too-long"
    ]


@pytest.mark.parametrize(
    ("parts", "expected"),
    [
        (["computer, lock the door"], ["lock"]),
        (["computer", 1.5, "lock the door"], ["lock"]),
        (["well I think that, computer, lock the door"], ["lock"]),
        (["we walked along by the river for most of that long afternoon, computer, lock the door"], ["lock"]),
        (["we walked along by the river for most of that long afternoon", 0.45, "computer, lock the door"], ["lock"]),
        (["lock the door", 2.0, "what a lovely morning"], ["asleep"]),
        (["stop"], ["halt"]),
        (["computer, turn on the", "stop", "lock the door"], ["halt"]),
        (["computer, turn on the", 0.7, "stop", 0.7, "lock the door"], ["halt"]),
    ],
)
def test_a_written_wake_word_guards_all_but_stop(tutor, parts, expected):
    ear = tutor.command_listener(RATE, HOME, wake_word="computer", always=["halt"])

    assert [each for each in outcomes(streamed(ear, said(*parts))) if each != "incomplete"] == expected


def test_long_talk_with_no_wake_word_is_not_decoded(tutor, monkeypatch):
    sound = said("we walked along by the river for most of that long afternoon")
    monkeypatch.delattr("wordtutor.written.decoding.search")

    assert streamed(tutor.command_listener(RATE, HOME, wake_word="computer"), sound) == []


def test_long_talk_is_given_up_after_its_opening(tutor):
    sound = said("we walked along by the river for most of that long afternoon", 0.45, "lock the door")

    (heard,) = streamed(tutor.command_listener(RATE, HOME), sound)

    assert heard.cause == "no-command" and "walked" in heard.reason and "afternoon" not in heard.reason


def test_stop_does_not_wait_for_the_speech_after_it(tutor):
    ear, sound = (
        tutor.command_listener(RATE, HOME, always=["halt"]),
        said("stop", "and then tell me all about the weather in the morning"),
    )

    ends = range(1600, len(sound), 1600)
    ((found, at),) = [(found, at / RATE) for at in ends for found in ear.feed(sound[at - 1600 : at])]

    assert found.intent == "halt" and at < found.end + 1


def test_a_wake_word_may_be_taught_by_voice():
    (tutor := Tutor()).teach("wake", DEMO["please"])
    sound = np.concatenate([said("lock the door"), spaced([take("please"), trimmed(spoken("lock the door"))], 0.3)])

    assert outcomes(streamed(tutor.command_listener(RATE, HOME, wake_word="wake"), sound)) == ["asleep", "lock"]


def test_a_running_listener_follows_the_file_and_the_vocabulary_and_outlives_a_bad_edit(tmp_path, caplog):
    text = '[groups]\nthing = ["bottle"]\n[intents]\nfetch = "fetch the {thing}"'
    (path := tmp_path / "robot.toml").write_text(text)
    ear = (tutor := Tutor()).command_listener(RATE, CommandSet.load(path))

    def fetched():
        sound = np.concatenate([said(f"fetch the {thing}") for thing in ("bottle", "newspaper", "window")])
        return [each.slots["thing"] for each in ear.feed(sound) if each.intent]

    assert fetched() == ["bottle"]
    path.write_text(text.replace("bottle", "newspaper"))
    assert fetched() == ["newspaper"]
    path.write_text(text.replace("{thing}", "{thnig}"))
    tutor.add_to_group("thing", tutor.teach_typed("pane", spelling="window").word)
    assert fetched() == ["newspaper", "pane"] and "line 4" in caplog.text
    tutor.add_to_group("thing", tutor.teach("flask", [(spoken("bottle", "rms"), RATE)]).word)
    ear.feed(np.zeros(5 * RATE, np.float32))  # the set's own words are typed meanwhile
    assert "flask" in fetched()


def test_a_running_listener_types_one_new_word_at_a_time_and_hears_the_old_set_meanwhile(monkeypatch):
    commands = CommandSet({"fetch": "fetch {thing}"}, lists={"thing": ["water"]})
    ear, typed, type_word = Tutor(verifier=False).command_listener(RATE, commands), [], lessons.from_spelling
    monkeypatch.setattr(lessons, "from_spelling", lambda *given: typed.append(ear._seconds) or type_word(*given))
    things = ["bottle", "newspaper", "window", "pillow", "candle", "jacket"]

    commands.set_list("thing", things)
    found = streamed(ear, said("fetch water", 5.0, "fetch newspaper"), 1600)

    assert [each.slots for each in found] == [{"thing": "water"}, {"thing": "newspaper"}]
    assert len(typed) == len(things) and np.diff(typed).min() > 0.9


def test_the_end_of_other_speech_is_no_command_though_a_short_pause_comes_before_it(tutor):
    ear = tutor.command_listener(RATE, HOME)

    assert "lock" not in outcomes(streamed(ear, said("whatever happens do not", 0.3, "lock the door")))
    assert "lock" in outcomes(streamed(ear, said("what a lovely morning", 1.0, "lock the door")))


@real_speech
def test_a_set_in_another_script_is_judged_without_the_letter_head(tutor):
    places = {"beijing1": "北京", "shanghai": "上海", "zhongguo": "中国"}
    commands = CommandSet({"go": "{place}"}, "zh", lists={"place": list(places.values())})

    def heard(word):
        takes = sorted((SPEECH / "mandarin" / word).iterdir())[:4]
        return [tutor.understand(path, commands).slots.get("place") for path in takes]

    assert sum(heard(word).count(place) for word, place in places.items()) >= 10
    assert heard("yuyin") + heard("shuzi") == [None] * 8


def test_a_command_that_was_ignored_is_not_obeyed_again():
    tutor, sound = Tutor(), said("lock the door")
    tutor.ignore(tutor.understand((sound, RATE), HOME).sound)

    assert [tutor.understand((each, RATE), HOME).intent for each in (sound, said("lock the door", voice="slt"))] == [
        None,
        "lock",
    ]


def test_with_no_decoder_its_words_are_typed_and_it_says_so(caplog):
    planning._say_what_the_decoder_brings.cache_clear()
    tutor, commands = Tutor(verifier=False), CommandSet({"go": "move {1..3:steps} step[s]", "halt": "stop"})

    with caplog.at_level(logging.WARNING):
        found = streamed(tutor.command_listener(RATE, commands), said("move three steps"))

    assert [(each.intent, each.slots) for each in found] == [("go", {"steps": 3})] and tutor.words == []
    assert "wordtutor download" in caplog.text
    with pytest.raises(TutorError, match="without the decoder"):
        tutor.command_listener(RATE, CommandSet({"go": "{1..999:steps}"}))


def test_an_action_gets_the_values_of_a_sets_intent(tmp_path):
    (tmp_path / "home.yaml").write_text("intents: {timer: {data: [{sentences: ['wait for {1..60:minutes} minutes']}]}}")
    action = Action(intent="timer", run=["sh", "-c", 'echo "$0" >> notes', "{minutes}"], confirm="yes")
    Actions((action,), intents="home.yaml").write(path := tmp_path / "actions.toml")
    actor = Actor(Tutor(), RATE, path, (told := []).append)

    actor.feed(said("wait for twenty one minutes", 1.0, "yes"))
    actor.finish()

    assert [deed.state for deed in told] == ["asking", "done"] and (tmp_path / "notes").read_text() == "21\n"
    path.write_text(path.read_text().replace("{minutes}", "{minute}"))
    with pytest.raises(TutorError, match=r"line \d: {minute} is no slot of 'timer'"):
        Actions.read(path)


@real_speech
def test_real_orders_are_obeyed_from_the_command_line_with_no_vocabulary(tmp_path):
    rows = [line.split("\t") for line in (SPEECH / "orders/phrases.tsv").read_text().splitlines()[-100:]]
    soundfile.write(tmp_path / "all.wav", spaced([samples(SPEECH / "orders" / name) for name, _ in rows], 1), RATE)

    lines = run("listen", tmp_path / "all.wav", "--intents", ROOT / "examples/coffee.toml").stdout.splitlines()

    orders = (each["slots"] for each in map(json.loads, lines) if each["intent"])
    heard = [sorted(" ".join(value for slot, value in each.items() if slot != "asks").split()) for each in orders]
    meant = [sorted(text.replace(",", "").split()) for _, text in rows]
    right = sum(order in meant for order in heard)
    assert right >= 90 and len(heard) - right <= 1 and len(lines) <= 102


@real_speech
def test_natural_digit_strings_are_neither_cut_short_nor_drawn_out(tutor):
    commands = CommandSet(
        {"dial": "{digit}+"},
        lists={"digit": ["zero", "oh", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"]},
    )
    rows = [line.split("\t") for line in (SPEECH / "connected/transcripts.tsv").read_text().splitlines()[-15:]]

    heard = [tutor.understand(SPEECH / "connected" / name, commands).slots.get("digit") for name, _ in rows]

    assert heard == [text for _, text in rows]


@pytest.mark.parametrize("count", [1, 2, 3])
def test_a_word_that_may_repeat_comes_as_often_as_it_was_said(tutor, count):
    commands = CommandSet({"moves": "(next|back)+"})

    assert tutor.understand((said(*["next"] * count, gap=0.1), RATE), commands).words == ("next",) * count


@real_speech
def test_a_word_of_the_set_is_not_taken_for_the_stop_that_it_is_like(tutor):
    commands = CommandSet({"rise": "up", "halt": "stop"})

    def obeyed(word):
        sounds = (np.pad(samples(path), RATE) for path in sorted((SPEECH / "crowd" / word).iterdir())[::6])
        return [
            each.intent
            for sound in sounds
            for each in streamed(tutor.command_listener(RATE, commands, always=["halt"]), sound)
        ]

    assert obeyed("up").count("halt") <= 1 and set(obeyed("stop")) == {"halt"}
