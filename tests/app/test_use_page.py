"""Setting up actions in the window, and leaving them to run."""

import shlex
import sys

from PySide6.QtWidgets import QSystemTrayIcon

from support import heard, take
from window_user import lines, texts
from wordtutor import Action, Actions, Tutor

NOTE = [sys.executable, "-c", "import sys; print(sys.argv[1], file=open('notes', 'a'))", "{word}"]


def saved_actions():
    return Actions.read(Actions.default_path())


def notes():
    path = Actions.default_path().with_name("notes")
    return path.read_text().split() if path.exists() else []


def test_an_action_is_made_with_no_code_checked_as_it_is_typed_and_undone(user):
    def fill_in(dialog):
        dialog.said.setEditText("cup")
        dialog.target.setEditText("ctrl+rihgt")
        assert "did you mean 'right'" in dialog.hint.text() and not dialog.save.isEnabled()
        dialog.kind.setCurrentText("Run a program")
        dialog.target.setEditText(shlex.join(NOTE))
        dialog.save.click()

    user.press("Ctrl+5")
    user.in_dialog(lambda: user.click("Add an action…"), fill_in)
    user.in_dialog(lambda: user.click("Change this action"), lambda dialog: dialog.save.click())

    assert saved_actions().actions == (Action(word="cup", run=NOTE),)
    user.press("Ctrl+Z")
    assert saved_actions().actions == () and lines(user.window.use_page.actions_view.table) == []


def test_a_group_is_made_under_my_words_and_used_in_an_action(user):
    def make_group(dialog):
        for name in ("my things", "things"):
            dialog.name.setFocus()
            user.type(name)
            user.press("Return")
            assert ("no spaces" in dialog.hint.text()) == (" " in name)
        for row in (0, 2, 3, 3):
            dialog.words.setFocus()
            dialog.words.setCurrentItem(dialog.words.topLevelItem(row))
            user.press("Space")
        assert lines(dialog.groups) == [["things", "2"]]
        dialog.accept()

    def fill_in(dialog):
        dialog.said.setEditText("bring")
        dialog.group.setFocus()
        user.press("Down")
        dialog.target.setEditText("right")
        dialog.hold.setFocus()
        user.press("Up", "Up", "Up")
        dialog.confirm.setEditText("please")
        dialog.save.click()

    user.press("Ctrl+3")
    user.in_dialog(lambda: user.click("Groups…", settle=False), make_group)
    user.press("Ctrl+5")
    user.in_dialog(lambda: user.click("Add an action…"), fill_in)
    user.in_dialog(lambda: user.click("Change this action"), lambda dialog: dialog.save.click())

    assert Tutor.open(user.path).groups == {"things": ["ball", "cup"]}
    assert saved_actions().actions == (Action(sentence="bring {things}", keys="right", hold=1.5, confirm="please"),)
    user.press(*["Ctrl+Z"] * 5)
    assert Tutor.open(user.path).groups == {"things": []}


def test_words_are_typed_into_a_group(user):
    def type_them(dialog):
        dialog.name.setFocus()
        user.type("things")
        user.press("Return")
        dialog.typed.setFocus()
        user.type("Cup, red box")
        user.press("Return")
        dialog.accept()

    user.press("Ctrl+3")
    user.in_dialog(lambda: user.click("Groups…", settle=False), type_them)

    assert Tutor.open(user.path).groups == {"things": ["cup", "red box"]} and user.saved["red box"] == 0


def test_a_starter_set_asks_for_its_words(sit_down, room):
    user = sit_down(page="Use")
    view = user.window.use_page.actions_view
    view.starters.menu().actions()[0].trigger()
    user.settle()
    assert lines(view.table)[0] == ["next  (not taught yet)", "Press keys: right"]

    user.click("Teach “next”")
    user.say(*[take("ball")] * 3)
    user.wait(lambda: user.button("Teach “back”"))

    assert user.saved == {"next": 3} and lines(view.table)[0][0] == "next"


def test_a_bad_edit_is_shown_with_its_line_and_never_overwritten(user):
    Actions.default_path().write_text(text := "[[action]]\nwrod = 'cup'\n")
    user.press("Ctrl+5")
    user.wait(lambda: any("line 2" in each for each in texts(user.window.use_page)))

    user.window.acting.add_starter_set("Music")
    user.settle()

    assert Actions.default_path().read_text() == text and "line 2" in user.notice


def test_it_acts_across_pages_and_from_the_tray_until_it_is_paused(sit_down, vocab, room, monkeypatch):
    monkeypatch.setattr(QSystemTrayIcon, "isSystemTrayAvailable", lambda: True)
    Actions(tuple(Action(word=word, run=NOTE) for word in ("ball", "please"))).write(Actions.default_path())
    user = sit_down(vocab, page="Use")
    window = user.window
    user.click("Start listening")
    user.press("Ctrl+L")
    assert "actions wait" in texts(window.tray.strip)[0]
    user.say(heard("please"), gap=0.8)
    user.wait(lambda: window.listening.history)

    window.close()
    user.wait(lambda: window.acting.has_microphone)
    user.say(heard("ball"), gap=0.8)
    user.wait(notes)
    assert notes() == ["ball"] and not window.isVisible()

    pause, show, _ = window.tray.menu.actions()
    pause.trigger()
    user.wait(lambda: not room.is_recorded())
    show.trigger()
    assert window.isVisible() and "Paused" in texts(window.tray.strip)[0] and "paused" in window.tray.icon.toolTip()


def test_it_says_when_the_sound_stops_and_acts_again_once_it_is_back(sit_down, vocab, room):
    Actions((Action(word="ball", run=NOTE),)).write(Actions.default_path())
    user = sit_down(vocab, page="Use")
    user.click("Start listening")
    user.wait_until_heard()

    with room.frozen():
        user.wait(lambda: "waiting for it" in user.notice)
    user.wait(lambda: "is back" in user.notice)
    user.say(heard("ball"), gap=0.8)
    user.wait(notes)

    assert notes() == ["ball"]
