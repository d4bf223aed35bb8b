"""Templates against words that are given as heard, so that no sound can sway the answer."""

import itertools
import re
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support import RATE
from wordtutor import Tutor, TutorError
from wordtutor.commands.by_models.judging import Judge
from wordtutor.commands.by_models.matching import matches
from wordtutor.commands.by_models.utterance import Said
from wordtutor.commands.planning.word_network import MOST_PLACES, Intents
from wordtutor.hearing.heard import Heard
from wordtutor.hearing.segment import Segment


@pytest.fixture(scope="module")
def lexicon(taught):
    return taught._editor.current().with_group("things", ["cup", "ball"]).with_group("none", [])


LETTERS = {"bring": "a", "cup": "c", "ball": "b", None: "x"}
templates = st.recursive(
    st.sampled_from(["bring", "cup", "{things}", "..."]),
    lambda inner: st.tuples(st.sampled_from(["{} {}", "({} | {})", "[{}]", "({})+"]), inner, inner).map(
        lambda parts: parts[0].format(*parts[1:])
    ),
    max_leaves=5,
)


@given(st.lists(templates, min_size=1, max_size=3))
def test_intents_match_what_the_same_regular_expressions_do(lexicon, texts):
    intents, patterns = Intents.of_dictionary(lexicon, {f"intent {at}": text for at, text in enumerate(texts)}), []
    for text in texts:
        for old, new in {"[": "(", "]": ")?", "{things}": "[cb]", "bring": "a", "cup": "c", "...": ".*"}.items():
            text = text.replace(old, new)
        patterns.append(re.compile(text.replace(" ", "")))

    for words in (words for length in (1, 2, 3) for words in itertools.product(LETTERS, repeat=length)):
        letters = "".join(map(LETTERS.get, words))
        expected = {f"intent {at}" for at, pattern in enumerate(patterns) if pattern.fullmatch(letters)}
        assert {match.intent for match in matches(intents, words)} - {None} == expected


def judged(lexicon, intents, text):
    """Each part lasts 0.4 s, and "?" is other speech.

    "cup?" is refused, "cup~" nearly accepted, "cup?!" swallowed, and "cup/ball" a tie.
    """
    segment, said, at = Segment.of_clip(np.arange(5 * RATE, dtype=np.float32) / RATE, None), [], 0.4
    for part in text.split():
        names, end = part.strip("?~!").split("/"), at + (0.1 if "!" in part else 0.4)
        scores = np.array([3.0 * (word.name in names) for word in lexicon.words])
        verdict = SimpleNamespace(scores=scores, hypothesis=SimpleNamespace(word=lexicon.places.get(names[0])))
        heard = Heard(names[0], at, end, {"?": 0.01, "!": 0.01, "~": 0.4}.get(part[-1], 0.9), 0.6, verdict, segment)
        said.append(Said(at, end, heard if names[0] else None))
        at = end
    return Judge(Intents.of_dictionary(lexicon, intents), segment, said).judgement().command


INTENTS = {"fetch": "bring [please] {things:what} [drop {things}]", "drop": ["drop please cup", "drop ... ball"]}


@pytest.mark.parametrize(
    ("text", "intent", "slots"),
    [
        ("bring cup", "fetch", {"what": "cup"}),
        ("bring please ball drop cup", "fetch", {"what": "ball", "things": "cup"}),
        ("drop please~ cup", "drop", {}),
        ("drop please?! cup", "drop", {}),
        ("drop ball", "drop", {}),
        ("drop ? bring cup? ball", "drop", {}),
        ("bring cup/drop", "fetch", {"what": "cup"}),
    ],
)
def test_what_is_understood(lexicon, text, intent, slots):
    command = judged(lexicon, INTENTS, text)

    assert (command.intent, command.slots, command.reason) == (intent, slots, None)
    assert command.confidence == (0.4 if "~" in text else 0.01 if "!" in text else 0.9)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("? bring cup", "extra-speech"),
        ("bring cup ?", "extra-speech"),
        ("bring cup ball", "extra-speech"),
        ("bring ? cup", "extra-speech"),
        ("bring", "incomplete"),
        ("cup bring", "no-command"),
        ("?", "no-command"),
        ("bring cup~", "unknown-word"),
        ("bring drop", "unknown-word"),
        ("bring ball?! drop cup", "unknown-word"),
        ("bring ball~ drop cup", "unknown-word"),
        ("bring cup/ball", "unsure-slot"),
        ("bring" + " ?" * 9, "no-command"),
    ],
)
def test_why_it_is_not(lexicon, text, cause):
    command = judged(lexicon, INTENTS, text)

    assert (command.intent, command.slots, command.cause) == (None, {}, cause) and command.reason


def test_an_unsure_slot_is_named_with_its_rivals(lexicon):
    command = judged(lexicon, INTENTS, "bring ball drop cup/ball")

    assert (command.doubt.slot, command.doubt.rivals) == ("things", ("cup", "ball"))
    assert all(f"“{name}”" in command.reason for name in ("things", "cup", "ball"))


def test_a_tie_counts_only_between_words_of_different_meanings(lexicon):
    assert judged(lexicon, {"a": "bring | drop"}, "bring/drop").intent == "a"
    assert judged(lexicon, {"a": "bring", "b": "drop"}, "bring/drop").cause == "unsure-word"


def test_an_unknown_word_comes_with_its_own_sound_and_the_other_slots(lexicon):
    doubt = judged(lexicon, INTENTS, "bring cup? ? drop ball").doubt

    assert (doubt.intent, doubt.slot, doubt.group, doubt.slots) == ("fetch", "what", "things", {"things": "ball"})
    assert doubt.sound[0][[0, -1]] == pytest.approx([0.8, 1.6], abs=1e-3) and not doubt.rivals


def test_a_template_that_names_the_words_goes_before_one_that_lets_them_stand(lexicon):
    assert judged(lexicon, {"any": "bring ...", "all": "bring {things}+"}, "bring cup ball").slots == {
        "things": "cup ball"
    }


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([{"a": "bring {thing}"}], "'a': grammar, at character 7: there is no group 'thing' .did you mean 'things'"),
        ([{"a": ["cup", "drop {none}"]}], "'a': template 2: grammar, at character 6: the group 'none' has no words"),
        ([{"a": "bring {things"}], "character 7: '{things' is neither"),
        ([{"a": "bring (cup"}], "character 11: expected '.'"),
        ([{"a": None}], "must be text"),
        ([{"": "cup"}], "its name"),
        ([{}], "must be a dictionary"),
        (["cup"], "must be a dictionary"),
        ([{"a": "cup"}, "a"], "always must be a list"),
        ([{"a": "cup"}, ["b"]], "always names 'b'"),
        ([{"a": "cup"}, [], "robot"], "wake_word: 'robot' has not been taught"),
    ],
)
def test_an_error_points_at_the_place(vocab, arguments, cause):
    (tutor := Tutor.open(vocab)).set_group("things", ["cup", "ball"])
    tutor.set_group("none", [])

    with pytest.raises(TutorError, match=cause):
        tutor.command_listener(RATE, arguments[0], **dict(zip(("always", "wake_word"), arguments[1:], strict=False)))


def test_the_limit_is_named(lexicon):
    many = replace(lexicon, entries=tuple(lexicon.words[0].moved(key, f"w{key}") for key in range(400)))
    intents = {str(at): "{all} {all}" for at in range(400)}

    with pytest.raises(TutorError, match=f"may hold {MOST_PLACES} words"):
        Intents.of_dictionary(many.with_group("all", many.by_name), intents)
