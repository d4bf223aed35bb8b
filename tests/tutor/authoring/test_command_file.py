"""Editing a set's file."""

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from wordtutor import CommandFile, CommandSet, Section, TutorError

TOML = """# The robot's commands.
skip_words = ["please"]

[groups]  # lists
things = [
    "cup",  # the blue one
    { in = "(sofa|couch)", out = "sofa" },
    # rarely
    "ball",
]

[intents]
halt = "stop"  # at once
# Fetching.
fetch = ["bring [the] {things}"]
"""
YAML = """# The robot's commands.
language: en
intents:
  halt:
    data:
      - sentences:
          - stop  # at once
  # Fetching.
  fetch:
    data:
      - sentences:
          - "bring [the] {things}"
lists:  # lists
  things:
    values:
      - cup  # the blue one
      - in: (sofa|couch)
        out: sofa
      # rarely
      - ball
"""
BOTH = pytest.mark.parametrize(("name", "text"), [("set.toml", TOML), ("set.yaml", YAML)], ids=["toml", "yaml"])
THINGS = Section("list", "things")


def opened(folder, name, text, **options):
    (folder / name).write_text(text, **options)
    return CommandFile.read(folder / name)


def comments_in(text):
    return sorted(line.partition("#")[2] for line in text.splitlines() if "#" in line)


@BOTH
@pytest.mark.parametrize("saved_as", [{}, {"encoding": "utf-8-sig", "newline": "\r\n"}, {"encoding": "utf-16"}])
def test_edits_keep_the_comments_and_what_no_line_shows(tmp_path, name, text, saved_as):
    file = opened(tmp_path, name, text, **saved_as)
    assert THINGS._replace(lines=("cup", "ball"), others=1) in file.sections

    file = file.with_line("intent", "halt", "hold on").with_lines(THINGS, ["cup", "on", "", 'the "x" = 1', "ball"])
    file.with_line("intent", "wait", "wait {1..9:seconds} seconds").save()

    commands, saved = CommandSet.load(file.path), CommandFile.read(file.path)
    assert comments_in(saved.text) == comments_in(text)
    assert [commands.match(each).slots for each in ("bring on", "bring couch", "wait two seconds", "hold on")] == [
        {"things": "on"},
        {"things": "sofa"},
        {"seconds": 2},
        {},
    ]
    assert (b"\r\n" in file.path.read_bytes()) == ("newline" in saved_as)


def test_home_assistant_reads_a_new_value_as_text(tmp_path):
    text = opened(tmp_path, "set.yaml", YAML).with_line("list", "things", "off").text

    assert yaml.safe_load(text)["lists"]["things"]["values"][-1] == "off"


@BOTH
def test_what_is_removed_leaves_the_comments_of_the_rest(tmp_path, name, text):
    file = opened(tmp_path, name, text).with_lines(THINGS, ["ball"]).without(Section("intent", "halt"))

    assert file.commands.intents == ["fetch"] and not file.commands.match("bring cup").intent
    assert {" The robot's commands.", " Fetching.", " rarely", " lists"} <= set(comments_in(file.text))


@pytest.mark.parametrize("name", ["set.toml", "set.yaml"])
@given(
    st.lists(
        st.lists(st.text('ab:#"\\ é-', min_size=1, max_size=4).map(str.strip).filter(bool), max_size=4), max_size=3
    )
)
def test_any_lines_come_back_as_they_were_given(tmp_path_factory, name, versions):
    file = CommandFile.read(tmp_path_factory.getbasetemp() / name)
    for lines in versions:
        file = file.with_lines(THINGS, lines)

        assert file.sections == file.with_text(file.text).sections == [THINGS._replace(lines=tuple(lines))]


@BOTH
def test_a_fault_names_its_sentence_and_is_never_saved(tmp_path, name, text):
    file = opened(tmp_path, name, text)
    unclosed, unlisted = (file.with_line("intent", "fetch", line) for line in ("get [the {things}", "get {thing}"))

    assert file.fault() is None and unlisted.fault(["thing"]) is None
    assert unclosed.fault().item == "get [the {things}" and "expected ']'" in unclosed.fault().message
    assert unlisted.fault().item == "get {thing}" and "did you mean 'things'" in unlisted.fault().message
    assert file.with_text(text + "\n\t]: [").fault().line == len(text.splitlines()) + 2
    with pytest.raises(TutorError, match="expected"):
        unclosed.save()
    assert file.path.read_text() == text


def test_a_file_that_changed_on_disk_is_overwritten_only_when_asked(tmp_path):
    file = opened(tmp_path, "set.toml", TOML).with_line("intent", "halt", "hold on")
    file.path.write_text(theirs := TOML + 'dance = "dance"\n')

    with pytest.raises(TutorError, match="another program"):
        file.save()
    assert file.path.read_text() == theirs
    assert file.save(overwrite=True).is_saved and "hold on" in file.path.read_text()


def test_a_wording_gets_the_slots_of_its_intent(tmp_path):
    file = opened(tmp_path, "set.toml", TOML).with_line("intent", "wait", "wait {1..60:minutes} minutes")

    assert next(iter(file.wordings_for("Go (and) get the couch!").items())) == ("fetch", "go and get the {things}")
    assert file.wordings_for("Hang on, twenty five minutes.")["wait"] == "hang on {1..60:minutes} minutes"


def test_examples_are_sentences_of_what_was_asked_for(tmp_path):
    commands = opened(tmp_path, "set.toml", TOML).commands

    assert len(examples := commands.examples("fetch", 4)) == 4 and commands.examples("stop") == ["stop"]
    assert {commands.match(each).intent for each in examples} == {"fetch"}
