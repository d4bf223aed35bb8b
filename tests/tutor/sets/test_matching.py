"""Typed text against a set, with hassil as the independent answer."""

import itertools
import pickle

import hassil
import pytest
from hassil.sample import sample_expression
from hypothesis import given
from hypothesis import strategies as st

from wordtutor import CommandSet, TutorError
from wordtutor.sets.automaton import Automaton
from wordtutor.sets.compiling import MOST_CHARACTERS, MOST_VALUES, compiled
from wordtutor.sets.letters import folded

THINGS = ["cup", {"in": "(sofa|couch)", "out": "sofa"}, "the cat’s box", "bin #2", "R&B", "lamp_3 (left)", "ice-cream"]
SET = CommandSet(
    {
        "timer": "<set> [a] timer for {1..60:minutes} minute[s]",
        "time": "set time",
        "fetch": "fetch [the] {thing}",
        "both": "{thing} and {thing}",
        "heat": "heat to {heat} [degrees]",
        "day": "on the {day}",
        "play": "play {song} [in the {thing}]",
        "dial": "dial {0..9:digit}+",
        "note": 'note "a (b)" ...',
    },
    lists={
        "thing": THINGS,
        "heat": {"range": {"from": -10, "to": 120, "fractions": "halves"}},
        "day": [{"in": "twenty first", "out": 21}],
        "song": {"wildcard": True},
    },
    rules={"set": "(set|start)"},
    skip_words=["please", "could you"],
)


@pytest.mark.parametrize(
    ("text", "intent", "slots"),
    [
        ("start a timer for five minutes", "timer", {"minutes": 5}),
        ("Could you set, uh, timer for 1 minute please?", "timer", {"minutes": 1}),
        ("set timer for twenty-one minutes", "timer", {"minutes": 21}),
        ("fetch the couch", "fetch", {"thing": "sofa"}),
        ("fetch the cat's box", "fetch", {"thing": "the cat’s box"}),
        ("fetch bin number two", "fetch", {"thing": "bin #2"}),
        ("fetch r and b", "fetch", {"thing": "R&B"}),
        ("fetch lamp three left", "fetch", {"thing": "lamp_3 (left)"}),
        ("FETCH ICE CREAM", "fetch", {"thing": "ice-cream"}),
        ("heat to minus five", "heat", {"heat": -5}),
        ("heat to -5°", "heat", {"heat": -5}),
        ("heat to two and a half", "heat", {"heat": 2.5}),
        ("heat to 2.5 degrees", "heat", {"heat": 2.5}),
        ("heat to a hundred and ten", "heat", {"heat": 110}),
        ("on the twenty first", "day", {"day": 21}),
        ("on the 21st", "day", {"day": 21}),
        ("play Hey Jude.", "play", {"song": "Hey Jude"}),
        ("play let it be in the cup please", "play", {"song": "let it be", "thing": "cup"}),
        ("dial one 23", "dial", {"digit": "1 2 3"}),
        ("note a b whatever else", "note", {}),
    ],
)
def test_what_a_text_means(text, intent, slots):
    command = SET.match(text)

    assert (command.intent, command.slots) == (intent, slots)
    assert [type(value) for value in command.slots.values()] == [type(value) for value in slots.values()]


@pytest.mark.parametrize(
    ("text", "cause", "slot"),
    [
        ("set a timer for 90 minutes", "unknown-word", "minutes"),
        ("fetch the bathroom", "unknown-word", "thing"),
        ("heat to 1 10", "unknown-word", "heat"),
        ("heat to -20", "unknown-word", "heat"),
        ("don't fetch the cup", "extra-speech", None),
        ("set timer", "incomplete", None),
        ("playground", "no-command", None),
        ("please", "incomplete", None),
        ("", "no-command", None),
    ],
)
def test_why_a_text_is_no_command(text, cause, slot):
    command = SET.match(text)

    assert (command.intent, command.cause, command.doubt and command.doubt.slot) == (None, cause, slot)


def test_a_slot_that_is_filled_twice_gives_both_values_apart():
    assert SET.match("cup and couch").slot_values == {"thing": ["cup", "sofa"]}


@pytest.mark.parametrize(
    ("language", "template", "text", "number"),
    [
        ("de", "auf {0..200:n} Prozent", "auf einhundertzehn %", 110),
        ("id", "harga {0..200:n} ribu", "harga tujuh puluh lima ribu", 75),
        ("zh-CN", "调到{0..200:n}度", "请调到二十一度。", 21),
        ("tr", "ışık {0..200:n}", "IŞIK on", 10),
    ],
)
def test_other_languages(language, template, text, number):
    assert CommandSet({"set": template}, language, skip_words=["请"]).match(text).slots == {"n": number}


templates = st.recursive(
    st.sampled_from(["go", "light[s]", "{room}", "<rule>"]),
    lambda inner: st.tuples(st.sampled_from(["{} {}", "({}|{})", "[{}] {}", "({};{})"]), inner, inner).map(
        lambda parts: parts[0].format(*parts[1:])
    ),
    max_leaves=4,
)


@given(templates)
def test_it_accepts_just_what_hassil_expands_a_template_to(template):
    written = {
        "language": "en",
        "intents": {"one": {"data": [{"sentences": [template]}]}},
        "lists": {"room": {"values": ["hall"]}},
        "expansion_rules": {"rule": "go [hall]"},
    }
    theirs, start = hassil.Intents.from_dict(written), Automaton(compiled(written), "en").start
    expression = theirs.intents["one"].data[0].sentences[0].expression
    expected = {
        " ".join(each.split()) for each in sample_expression(expression, theirs.slot_lists, theirs.expansion_rules)
    }

    texts = {
        " ".join(words) for n in (1, 2, 3) for words in itertools.product(["go", "light", "lights", "hall"], repeat=n)
    }
    for text in texts | expected:
        assert bool((state := start.after(folded(text))) and state.is_final) == (text in expected), text


def test_a_list_can_be_replaced_and_a_bad_one_changes_nothing():
    commands = CommandSet({"fetch": "fetch {thing}"}, lists={"thing": ["cup"]})
    commands.set_list("thing", ["ball"])
    with pytest.raises(TutorError, match="nothing to pronounce"):
        commands.set_list("thing", ["?"])

    for each in (commands, pickle.loads(pickle.dumps(commands))):
        assert [each.match(f"fetch {thing}").intent for thing in ("cup", "ball")] == [None, "fetch"]


def test_large_sets_work():
    names = [
        f"{a}{b} {c}" for a, b, c in itertools.product("bcdfghjklm", ["ora", "umi", "elo", "ipa", "ast"], range(100))
    ]
    intents = {f"i{at}": f"word{'abcdefghij'[at % 10]} {names[at * 7]} {{name}}" for at in range(500)}
    commands = CommandSet(
        intents | {"many": "[{name}] " * 100 + "end", "long": "a" * MOST_CHARACTERS}, lists={"name": names}
    )

    assert len(names) == 5000 and commands.match(f"wordj {names[499 * 7]} mast ninety nine").slots == {
        "name": "mast 99"
    }
    assert commands.match("bora 1 cumi 2 end").slot_values == {"name": ["bora 1", "cumi 2"]}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (
            {"intents": {"a": "<turn> on"}, "rules": {"tunr": "turn"}},
            "the intent 'a': there is no rule <turn> .did you mean",
        ),
        ({"intents": {"a": "<a>"}, "rules": {"a": "x <b>", "b": "[<a>]"}}, "<a> is made of itself"),
        ({"intents": {"a": "go {ways: where}"}}, "with no spaces"),
        ({"intents": {"a": "go (left"}}, "character 9: expected '.'"),
        ({"intents": {"a": "go left]"}}, "']' closes nothing"),
        ({"intents": {"a": "go ()"}}, "empty"),
        ({"intents": {"a": "(" * 60 + "a" + ")" * 60}}, "nest"),
        ({"intents": {"a": "(" + ";".join("abcdefghi") + ")"}}, "any order"),
        ({"intents": {"a": "a" * (MOST_CHARACTERS + 1)}}, "characters"),
        ({"intents": {"a": f"{{0..{MOST_VALUES}:n}}"}}, "a range may have"),
        ({"intents": {"a": "{9..1:n}"}}, "must rise"),
        ({"intents": {"a": "{x}"}, "lists": {"x": [{"in": "[a|b|c] " * 12}]}}, "a list may have"),
        ({"intents": {"a": "{x}"}, "lists": {"x": "cup"}}, "must be a list"),
        ({"intents": {"a": "{x}"}, "lists": {"x": [{"out": 1}]}}, "needs the first"),
        ({"intents": {"a": None}}, "must be text"),
        ({"intents": {}}, "some intents"),
        ({"intents": "go"}, "must be a dictionary"),
        ({"intents": {"a": "go"}, "language": 5}, "language must be"),
        ({"intents": {"a": "go"}, "skip_words": "please"}, "must be a list"),
    ],
)
def test_a_bad_set_is_refused_with_its_cause(arguments, cause):
    with pytest.raises(TutorError, match=cause):
        CommandSet(**arguments)


@pytest.mark.parametrize(("text", "slot"), [("triple shot mocha", "shots"), ("dark roast mocha", "roast")])
def test_an_unknown_value_is_put_down_to_the_slot_whose_values_are_most_like_it(text, slot):
    lists = {"size": ["small"], "shots": ["double shot"], "roast": ["light roast"]}

    assert CommandSet({"order": "([{size}]; [{shots}]; [{roast}]) mocha"}, lists=lists).match(text).doubt.slot == slot


@pytest.mark.parametrize("language", ["EN", "en-GB", "En_us"])
def test_numbers_are_spelled_however_the_language_is_written(language):
    assert CommandSet({"wait": "{1..9:n}"}, language).match("five").slots == {"n": 5}


JOINED = CommandSet(
    {"on": "turn on the {thing}", "halt": "stop"},
    lists={"thing": ["oven", "fridge"]},
    joining_words=["and then", "and"],
)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("turn on the oven and then turn on the fridge", [{"thing": "oven"}, {"thing": "fridge"}]),
        ("stop, and turn on the oven and then stop", [{}, {"thing": "oven"}, {}]),
        ("and then turn on the oven", [{"thing": "oven"}]),
        ("turn on the oven and the fridge", None),
        ("turn on the oven turn on the fridge", None),
        ("turn on the oven and then", None),
        ("turn on the oven and then turn on the toaster", None),
        ("and", None),
    ],
)
def test_joined_commands_all_come_or_none_does(text, expected):
    found = JOINED.match_all(text)

    assert ([each.slots for each in found] if all(each.intent for each in found) else None) == expected
    assert expected or len(found) == 1
    assert not any("and" in each.words or "and then" in each.words for each in found)


def test_a_caller_that_takes_one_command_is_never_given_half_of_two():
    assert JOINED.match("stop and turn on the oven").cause == "extra-speech"


def test_the_sign_for_an_unknown_word_cannot_be_typed_into_a_slot():
    assert JOINED.match("turn on the \x02").intent is None
