"""Home Assistant's own sentences, against hassil as Home Assistant calls it."""

import pickle
import random

import hassil
import pytest
from hassil.recognize import recognize_best
from home_assistant_intents import get_intents, get_languages

from wordtutor import CommandSet, TutorError

DOMAINS = [
    "light",
    "switch",
    "fan",
    "cover",
    "lock",
    "media_player",
    "climate",
    "scene",
    "script",
    "vacuum",
    "sensor",
    "todo",
    "weather",
    "valve",
]
NAMES = {f"zor{letter}ble wib": domain for letter, domain in zip("abcdefghijklmn", DOMAINS, strict=True)}
HOME = {
    "Desk lamp": "light",
    "Front door": "lock",
    "Porch": ["sensor", "light"],
    "Bob's {big} TV (2)": "media_player",
    "💡": "light",
}


@pytest.fixture(scope="module")
def english():
    return CommandSet.home_assistant(names=HOME, areas=["Kitchen"], triggers=["[let us] party in {place}", "bad ["])


def drawn(expression, intents, block, rng):
    """None of its wildcards, since one that is glued to a word keeps that in its slot here."""
    if isinstance(expression, hassil.TextChunk):
        return expression.original_text
    if isinstance(expression, hassil.RuleReference):
        expression = (intents.expansion_rules | block.expansion_rules)[expression.rule_name].expression
        return drawn(expression, intents, block, rng)
    if isinstance(expression, hassil.ListReference):
        if expression.is_inline_range:
            return str(expression.get_inline_range()[0])
        listed = (intents.slot_lists | block.slot_lists)[expression.list_name]
        if isinstance(listed, hassil.WildcardSlotList):
            raise LookupError
        if isinstance(listed, hassil.RangeSlotList):
            return str(rng.randrange(listed.start, listed.stop + 1, listed.step))
        suiting = [
            each
            for each in listed.values
            if each.context and each.context.get("domain", "?") in str(block.requires_context)
        ]
        return drawn(rng.choice(suiting or listed.values).text_in, intents, block, rng)
    items = [rng.choice(expression.items)] if isinstance(expression, hassil.Alternative) else expression.items
    return "".join(drawn(each, intents, block, rng) for each in items)


@pytest.mark.parametrize("language", get_languages())
def test_each_language_means_what_hassil_says_and_so_do_its_transcripts(language):
    commands, written = (
        CommandSet.home_assistant(language, names=NAMES, areas=["Glimp"], floors=["Snorf"]),
        get_intents(language),
    )
    names = [{"in": name, "out": name, "context": {"domain": domain}} for name, domain in NAMES.items()]
    own = {"name": {"values": names}, "area": {"values": ["Glimp"]}, "floor": {"values": ["Snorf"]}}
    intents, rng = hassil.Intents.from_dict(written | {"lists": written.get("lists", {}) | own}), random.Random(1)
    templates = [
        (block, each) for intent in intents.intents.values() for block in intent.data for each in block.sentences
    ]

    def theirs(text):
        found = recognize_best(text, intents, intent_context={"area": "-"}, language=language, best_slot_name="name")
        slots = found and {name: each.value for name, each in found.entities.items() if each.value != "-"}
        return (found.intent.name, slots) if found else (None, {})

    for block, template in rng.choices(templates, k=40 if language == "en" else 3):
        try:
            text = " ".join(drawn(template.expression, intents, block, rng).split())
        except LookupError:
            continue
        command, meant = commands.match(text), theirs(text)

        assert (command.intent, command.slots) == meant, text
        assert not command.intent or " ".join(command.words) == text or theirs(" ".join(command.words)) == meant


@pytest.mark.parametrize(
    ("text", "intent", "transcript"),
    [
        ("please lock the front door", "HassTurnOn", "lock the Front door"),
        ("lock the desk lamp", None, ""),
        ("turn on the toaster", None, ""),
        ("turn on the porch", "HassTurnOn", "turn on the Porch"),
        ("set porch to red", "HassLightSet", "set Porch to red"),
        ("pause bobs big tv two", "HassMediaPause", "pause Bob's {big} TV (2)"),
        ("turn off the lights", "HassTurnOff", "turn off the lights"),
        ("add maple syrup to my shopping list", "HassShoppingListAddItem", "add maple syrup to my shopping list"),
        ("party in the old barn", "trigger", "party in the old barn"),
    ],
)
def test_names_and_their_domains_count(english, text, intent, transcript):
    command = english.match(text)

    assert (command.intent, " ".join(command.words) * bool(command.intent)) == (intent, transcript)


def test_custom_sentences_go_on_top_and_are_followed(tmp_path):
    commands = CommandSet.home_assistant("en-GB", names=HOME, custom_sentences=tmp_path)
    for language in ("en", "de"):
        (tmp_path / language).mkdir()
    (tmp_path / "de/own.yaml").write_text("language: de\nintents: {Tanz: {data: [{sentences: [tanz]}]}}")
    (tmp_path / "en/own.yaml").write_text('intents: {Mine: {data: [{sentences: ["<turn> on {name} [now]"]}]}}')
    (tmp_path / "en/colours.yaml").write_text("language: en\nlists: {color: {values: [mauve]}}")

    for each in (
        commands,
        pickle.loads(pickle.dumps(commands)),
        CommandSet.home_assistant(names=HOME, custom_sentences=tmp_path / "en"),
    ):
        assert [each.match(text).intent for text in ("turn on desk lamp", "tanz")] == ["Mine", None]
        assert [each.match(f"set desk lamp to {color}").slots["color"] for color in ("mauve", "red")] == [
            "mauve",
            "red",
        ]


def test_what_is_wrong_is_named(tmp_path):
    (tmp_path / "own.yaml").write_text("intents:\n  Mine:\n    data:\n      - sentences: ['<trun> it']")
    for options, cause in (
        ({"language": "xx"}, "no sentences in 'xx'"),
        ({"names": ["lamp"]}, "must be a dictionary"),
        ({"areas": "Kitchen"}, "must be a list"),
        ({"custom_sentences": tmp_path / "gone"}, "no folder"),
        ({"custom_sentences": tmp_path}, "own.yaml, line 4.*did you mean 'turn'"),
    ):
        with pytest.raises(TutorError, match=cause):
            CommandSet.home_assistant(**options)
