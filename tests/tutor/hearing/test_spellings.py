"""What Whisper's decoder adds for spelled words."""

import pytest

from support import RATE, SPEECH, python, real_speech, samples, spaced, spoken, streamed
from wordtutor import Tutor
from wordtutor.verifier.files import chosen_reader

INTENTS = {"order": "bring [some] {drinks}", "go": "move left [three]"}


@pytest.fixture(scope="module")
def typed():
    tutor = Tutor()
    tutor.type_untaught(["bring", "some", "coffee", "water", "move", "left", "three"])
    tutor.set_group("drinks", ["coffee", "water"])
    return tutor


def understood(tutor, text, voice="rms"):
    command = tutor.understand((spaced([spoken(text, voice)]), RATE), INTENTS)
    return " ".join(command.words) if command.intent else None


@pytest.mark.parametrize("voice", ["rms", "slt", "awb"])
@pytest.mark.parametrize("text", ["bring some water", "bring water", "move left three", "move left"])
def test_a_short_optional_word_is_neither_lost_nor_invented(typed, text, voice):
    assert understood(typed, text, voice) == text


@pytest.mark.parametrize("voice", ["rms", "slt"])
@pytest.mark.parametrize(
    "text", ["don't bring water", "bring no water", "move left seven", "move left. No wait.", "bring some juice"]
)
def test_an_extra_or_untaught_word_spoils_the_command(typed, text, voice):
    assert understood(typed, text, voice) is None


def test_the_decoder_hears_where_a_word_runs_on():
    part, whole = chosen_reader().readings(spoken("landing", "rms"), "en", ["land", "landing"], to_the_end=False)

    assert part.regret + part.run_on > whole.regret + whole.run_on + 3


@pytest.mark.parametrize("voice", ["rms", "slt"])
def test_a_typed_word_is_not_heard_within_a_longer_one(voice):
    (tutor := Tutor()).teach_typed("land")

    def heard(text):
        return [each.word for each in streamed(tutor.listener(RATE), spaced([spoken(text, voice)]))]

    assert [heard(text) for text in ("land", "landlord", "landing", "Poland")] == [["land"], [], [], []]


def test_a_word_that_the_decoder_cannot_read_is_not_turned_down_by_it():
    tutor, take, again = Tutor(), (spoken("coffee", "rms"), RATE), (spoken("coffee", "awb"), RATE)
    tutor.teach("kauphie", [take], language="en")
    word = tutor._editor.current().named("kauphie")

    assert word.is_spelled and not word.is_legible
    assert tutor.recognize(again).word == "kauphie"


def test_words_with_no_spelling_never_load_it(vocab):
    code = """
import sys, wordtutor
tutor, take = wordtutor.Tutor.open(sys.argv[1]), wordtutor.demo_takes()["cup"][0]
for _ in range(2):
    tutor.recognize(take)
    print("tiktoken" in sys.modules)
    tutor.teach_typed("window")
"""
    assert python(code, vocab).stdout.split() == ["False", "True"]


@real_speech
def test_short_typed_words_are_not_found_in_foreign_talk():
    tutor = Tutor()
    tutor.type_untaught(["yes", "no", "go", "on", "up", "down"])
    talk = spaced([samples(path) for path in sorted((SPEECH / "babel").glob("*.opus"))[::50]], 0.3)

    assert len(talk) > 120 * RATE and len(streamed(tutor.listener(RATE), talk, RATE)) <= 1
