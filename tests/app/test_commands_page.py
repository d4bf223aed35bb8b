"""Writing, trying and testing commands in the window."""

import shlex
import sys
import threading

import pytest
from PySide6.QtWidgets import QMessageBox

from support import RATE, run, spaced, spoken
from window_user import texts
from wordtutor import Actions, CommandFile, CommandSet, Tutor

SET = """# Mine.
[groups]
things = ["cup", "ball"]  # so far

[intents]
fetch = "bring [me] the {things}"
halt = "stop"
"""
NOTE = [sys.executable, "-c", "import sys; print(sys.argv[1], file=open('notes', 'a'))"]


@pytest.fixture
def path():
    return Actions.default_path().with_name("commands.toml")


@pytest.fixture
def writer(sit_down, path):
    path.write_text(SET)
    return sit_down(page="Commands")


def shown(user):
    user.settle()
    return " ".join(texts(user.window.commands_page))


def answer(user, button, text=None):
    def fill_in(dialog):
        user.type(text or "")
        user.press("Return", settle=False)

    user.in_dialog(lambda: user.click(button, settle=False), fill_in)


def write(user, *lines):
    user.window.commands_page.editor.lines.setFocus()
    user.press("Ctrl+End")
    for line in lines:
        user.press("Return")
        user.type(line)


def try_typed(user, text):
    user.window.commands_page.try_view.typed.setFocus()
    user.press("Ctrl+A")
    user.type(text)
    user.press("Return")


def test_an_empty_set_becomes_one_that_passes_its_tests_and_is_obeyed(sit_down, room, path, tmp_path):
    def say(text):
        user.click("Say it")
        user.say(spoken(text), gap=1.0)
        user.wait(lambda: user.button("Keep that recording as a test"))

    def give_an_action(dialog):
        dialog.kind.setCurrentText("Run a program")
        dialog.target.setEditText(shlex.join([*NOTE, "{thing}"]))
        assert "no part of this command" in dialog.hint.text() and not dialog.save.isEnabled()
        dialog.target.setEditText(shlex.join([*NOTE, "{things}"]))
        dialog.save.click()

    user = sit_down(page="Commands")
    for button, name, lines in (
        ("+ List", "things", ["cup", "red box"]),
        ("+ Command", "halt", ["stop"]),
        ("+ Command", "wait", ["wait for {1..60:minutes} minute[s]"]),
        ("+ Command", "fetch", ["bring [me] the {things}"]),
    ):
        answer(user, button, name)
        write(user, *lines)
    user.in_dialog(lambda: user.click("Choose what this command does", settle=False), give_an_action)

    say("wait for twenty five minutes")
    assert "Command “wait”, with minutes = “25”" in shown(user) and not path.with_name("commands-tests").exists()
    answer(user, "Keep that recording as a test")
    say("bring me the banana")
    assert "refused" in shown(user)
    user.click("Add “banana” to the list")
    assert "things = “banana”" in shown(user) and "It would do this" in shown(user)
    answer(user, "Keep that recording as a test")
    assert not path.with_name("notes").exists()
    user.click("Test")
    user.click("Test the kept recordings")
    user.wait(lambda: "2 of 2 right" in shown(user))

    assert run("test", path, path.with_name("commands-tests"), env={}).returncode == 0
    sound = (32767 * spaced([spoken("bring the banana")], 1.0)).astype("<i2").tobytes()
    assert run("act", "-", "--rate", RATE, input=sound, text=False).returncode == 0
    assert path.with_name("notes").read_text() == "banana\n"


def test_a_fault_is_marked_as_it_is_typed_and_never_reaches_the_file(writer, path):
    editor = writer.window.commands_page.editor
    write(writer, "get [the {things}")
    writer.wait(lambda: "expected ']'" in shown(writer))
    assert [each.cursor.block().text() for each in editor.lines.extraSelections()] == ["get [the {things}"]
    writer.press("Ctrl+S")
    assert path.read_text() == SET and "(not saved)" in shown(writer)

    writer.in_dialog(writer.window.quit, lambda dialog: dialog.button(QMessageBox.StandardButton.Cancel).click())
    editor.lines.setFocus()
    writer.type("]")
    writer.wait(lambda: "get the" in shown(writer))
    writer.window.quit()
    writer.wait(lambda: not writer.window.isVisible())

    assert CommandSet.load(path).match("get the cup").intent == "fetch" and "# so far" in path.read_text()


def test_a_wording_is_added_by_its_button_and_undone(writer, path):
    try_typed(writer, "Go and get <b> a ball")
    writer.click("Add this wording to")

    assert "things = “ball”" in shown(writer) and "go and get b a {things}" in path.read_text()
    writer.click("Undo")
    assert path.read_text() == SET


def test_a_word_is_taught_by_voice_from_a_miss(writer, path):
    writer.drop(writer.window.commands_page, writer.file_of(spoken("bring me the banana")))

    answer(writer, "Teach that word by voice", "<i>fruit")

    assert "things = “<i>fruit”" in shown(writer) and path.read_text() == SET
    assert Tutor.open(writer.path).groups == {"things": ["<i>fruit"]}


def test_a_change_on_disk_is_followed_and_never_overwritten_unasked(writer, path):
    lines = writer.window.commands_page.editor.lines
    path.write_text(SET.replace("bring", "fetch"))
    writer.wait(lambda: lines.toPlainText() == "fetch [me] the {things}")

    write(writer, "get a {things}")
    path.write_text(theirs := SET + 'dance = "dance"\n')
    writer.press("Ctrl+S")
    assert path.read_text() == theirs and "Another program has changed" in shown(writer)
    writer.click("Overwrite the file with my changes")

    assert "get a" in path.read_text() and "Another program" not in shown(writer)


def test_a_command_goes_with_its_action(writer, path):
    Actions.default_path().write_text('intents = "commands.toml"\n[[action]]\nintent = "fetch"\nkeys = "a"\n')
    writer.wait(lambda: "Press keys: a" in shown(writer))

    writer.click("Remove this command or list")

    assert CommandSet.load(path).intents == ["halt"] and Actions.read(Actions.default_path()).actions == ()


def test_synthetic_voices_find_a_confusion_and_its_cure(sit_down, path):
    path.write_text('[groups]\nthing = ["flour", "flower"]\n[intents]\nbuy = "buy a {thing}"\n')
    user = sit_down(page="Commands")
    user.click("Test")

    user.click("Test with synthetic voices")

    user.wait(lambda: "Confused" in shown(user))
    assert "Reword “flo" in shown(user)


def test_keys_that_come_while_another_command_is_fetched_change_neither(writer, path):
    editor, go_on = writer.window.commands_page.editor, threading.Event()
    writer.window.session.worker.run(lambda: go_on.wait(60))
    editor.sections.setCurrentItem(editor.sections.topLevelItem(1))
    editor.lines.setFocus()
    writer.type("x")
    go_on.set()
    writer.settle()

    write(writer, "hold on")
    writer.press("Ctrl+S")

    assert [each.lines for each in CommandFile.read(path).sections[:2]] == [
        ("bring [me] the {things}",),
        ("stop", "hold on"),
    ]
