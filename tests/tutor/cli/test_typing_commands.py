import json

import pytest
import soundfile

from support import DEMO, RATE, assert_refused, run, spaced, spoken
from wordtutor import Action, Actions, Spelling, Tutor

INTENTS = """wake_word = "robot"
[groups]
drinks = ["coffee", "orange juice"]
[intents]
fetch = "bring {drinks}"
"""


def test_words_are_typed_listed_exported_and_unspelled(tmp_path):
    vocab = ["--vocab", tmp_path / "v"]

    assert "“-5” from its spelling" in run("type", *vocab, "--", "coffee", "-5").stdout
    assert "teach a take of: café" in run("type", "café", "--language", "fr", *vocab).stderr
    assert "does not count" in run("teach", "mug", DEMO["please"][0], "--language", "en", *vocab).stderr
    assert run("type", "--remove", "mug", *vocab).returncode == 0
    run("export", tmp_path / "out", *vocab)
    assert "“café” from its spelling" in run("import", tmp_path / "out", "--vocab", tmp_path / "w").stdout

    listed = [json.loads(line) for line in run("words", "--json", *vocab).stdout.splitlines()]
    assert listed[2:] == [
        {"word": "café", "takes": 0, "spelling": {"text": "café", "language": "fr", "fits": True}},
        {"word": "mug", "takes": 1},
    ]
    assert Tutor.open(tmp_path / "w").spellings == Tutor.open(tmp_path / "v").spellings
    assert_refused(run("type", "hello", "--language", "xx", *vocab), "wordtutor languages")
    assert "de: German" in run("languages").stdout


def test_a_file_of_intents_is_typed_in_one_step_and_obeyed(tmp_path):
    (tmp_path / "robot.toml").write_text(INTENTS)
    soundfile.write(tmp_path / "said.wav", spaced([spoken("robot, bring orange juice")], 1), RATE)
    options = ["--intents", tmp_path / "robot.toml", "--vocab", tmp_path / "v"]
    Tutor.open(tmp_path / "v").teach("bring", DEMO["bring"])

    assert run("type", *options).stdout == "Words typed: 3. Known already: 1.\n"

    awake, command = map(json.loads, run("listen", tmp_path / "said.wav", *options).stdout.splitlines())
    assert awake["status"]["state"] == "awake" and command["slots"] == {"drinks": "orange juice"}


def test_a_word_that_is_taken_out_of_the_file_is_no_longer_obeyed_and_one_that_joins_the_group_is(tmp_path):
    (tmp_path / "robot.toml").write_text(text := INTENTS.partition("\n")[2])
    sound = spaced([spoken(f"bring {drink}") for drink in ("orange juice", "coffee", "water")], 2)
    soundfile.write(tmp_path / "said.wav", sound, RATE)
    options = ["--intents", tmp_path / "robot.toml", "--vocab", tmp_path / "v"]
    run("type", *options)
    with Tutor.open(tmp_path / "v") as tutor:
        tutor.add_to_group("drinks", tutor.teach_typed("water").word)

    (tmp_path / "robot.toml").write_text(text.replace(', "orange juice"', ""))

    commands = map(json.loads, run("listen", tmp_path / "said.wav", *options).stdout.splitlines())
    assert [each["slots"] for each in commands if each["intent"]] == [{"drinks": "coffee"}, {"drinks": "water"}]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('["coffee", "orange juice"]', '"coffee"', "line 3"),
        ("{drinks}", "(", "line 5"),
        ("coffee", "?", "pronounce"),
        ("coffee", "電気", "cannot read"),
        ("[intents]", 'always = ["fetch"]\n[intents]', "line 4: always belongs above [groups]"),
        ("[intents]", 'allways = ["fetch"]\n[intents]', "line 4: allways belongs above [groups]"),
        ("[intents]", "pause = 1\n[intents]", "line 4: pause belongs above [groups]"),
        ("[intents]", '[intents]\nlanguage = "de"', "line 5: language belongs above [intents]"),
        ("{drinks}", "{drinks: what}", "line 5"),
        ("bring", "<bring>", "line 5"),
    ],
)
def test_a_bad_file_teaches_nothing(tmp_path, old, new, cause):
    (tmp_path / "robot.toml").write_text(INTENTS.replace(old, new))

    assert_refused(run("type", "--intents", tmp_path / "robot.toml", "--vocab", tmp_path / "v"), cause)
    assert Tutor.open(tmp_path / "v").words == []


def test_the_untaught_words_of_actions_are_typed(tmp_path, vocab):
    Actions((Action(sentence="drop it", keys="a", confirm="yes"),), "robot").write(tmp_path / "a.toml")

    run("type", "--actions", tmp_path / "a.toml", "--vocab", vocab)

    assert Tutor.open(vocab).spellings == {word: Spelling(word, "en") for word in ("robot", "it", "yes")}
