"""Sets in files, as people really write them."""

import pytest

from wordtutor import CommandSet, Tutor, TutorError

YAML = """language: en
intents:
  switch:
    data:
      - sentences:
          - "<turn> {state} [the] {name}"
        slots: {domain: light}
  answer: {data: [{sentences: [yes, no]}]}
expansion_rules:
  turn: (turn|switch)
lists:
  state: {values: [on, off]}
  name:
    values:
      - café (left)
      - 7
      - "[big] lamp"
      - {in: telly, out: 12}
"""


@pytest.fixture
def path(tmp_path):
    return tmp_path / "home.yaml"


@pytest.mark.parametrize("data", [YAML.encode(), YAML.replace("\n", "\r\n").encode("utf-8-sig"), YAML.encode("utf-16")])
def test_unquoted_words_and_numbers_mean_what_people_meant(path, data):
    path.write_bytes(data)
    commands = CommandSet.load(path)

    heard = [commands.match(f"switch off the {name}").slots for name in ("cafe left", "seven", "big lamp", "telly")]

    assert heard == [{"state": "off", "name": name, "domain": "light"} for name in ("café (left)", 7, "big lamp", 12)]
    assert commands.match("no").intent == "answer" and type(heard[0]["name"]) is type(heard[0]["domain"]) is str


def test_norwegian_is_not_false(path):
    path.write_text("language: no\nintents: {set: {data: [{sentences: ['sett {1..9:n}']}]}}")

    assert CommandSet.load(path).language == "no" and CommandSet.load(path).match("sett fem").slots == {"n": 5}


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("  switch:", "\tswitch:", 3, "not tabs"),
        ('"<turn> {state} [the] {name}"', "[the] {name} on", 6, "in quotes"),
        ("<turn> {", "<tunr> {", 6, "did you mean 'turn'"),
        ("{state} [", "{state: how} [", 6, "no spaces"),
        ("(turn|switch)", "(turn|switch", 10, "expected ')'"),
        ("- sentences:", "- sentence:", 5, "did you mean 'sentences'"),
        ("expansion_rules:", "expansion_rule:", 9, "did you mean"),
        ("  answer:", "  switch:", 8, "given twice"),
        ("{values: [on, off]}", "[on, off]", 12, "must hold values"),
        ("{values: [on, off]}", "{range: {from: 1}}", 12, "to must be a whole number"),
        ("in: telly, ", "", 18, "needs the first"),
        ("{name}", "{nmae}", 6, "no list or group 'nmae'"),
        ("language: en", "language: en\nalways: [halt]", 2, "always names 'halt'"),
        ("language: en", "language: en\npause: 9", 2, "pause must be"),
    ],
)
def test_an_error_names_the_file_and_line(path, old, new, line, cause):
    path.write_text(YAML.replace(old, new), "utf-8")

    with pytest.raises(TutorError) as refused:
        Tutor().command_listener(16000, CommandSet.load(path))

    assert f"{path}, line {line}: " in str(refused.value) and cause in str(refused.value)


def test_the_files_of_a_folder_add_up(path):
    path.write_text(YAML, "utf-8")
    (more := path.with_name("more.yml")).write_text("language: en\nlists: {name: {values: [fan]}}")

    assert [CommandSet.load(path.parent).match(f"turn on {name}").intent for name in ("fan", "lamp")] == ["switch"] * 2
    more.write_text("language: de")
    with pytest.raises(TutorError, match=r"more\.yml, line 1: a set has one language"):
        CommandSet.load(path.parent)


def test_it_follows_its_file_and_outlives_a_bad_edit(path, caplog):
    path.write_text(YAML, "utf-8")
    commands = CommandSet.load(path)

    path.write_text(YAML.replace("telly", "television"), "utf-8")
    assert [commands.match(f"turn on {name}").intent for name in ("telly", "television")] == [None, "switch"]
    for spoil in (lambda: path.write_text("intents: ["), path.unlink):
        spoil()
        assert commands.match("turn on television").intent == commands.match("turn off lamp").intent == "switch"
    assert caplog.text.count("still in use") == 2


def test_our_toml_keeps_its_repeats_and_names_and_gains_the_rest(tmp_path):
    (path := tmp_path / "robot.toml").write_text(
        """skip_words = ["please"]
        [groups]
        digits = ["one", "two", {in = "oh | zero", out = "zero"}]
        level = {range = {from = 1, to = 3}}
        [rules]
        up = "(up | louder)"
        [intents]
        dial = 'dial {digits} + "right now"'
        knock = "knock+ ... door*"
        volume = "(volume; <up>) {level} step[s]"
        """
    )
    commands = CommandSet.load(path)

    assert commands.match("dial one oh two right now").words == ("dial", "one", "oh", "two", "right now")
    assert commands.match("knock knock on the door").words == ("knock", "knock", "door")
    assert commands.match("louder volume two steps please").slots == {"level": 2}
