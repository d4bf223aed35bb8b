"""Words that are typed in the window, with no recording."""

import os
import sys

from support import spoken, take
from window_user import lines, texts
from wordtutor import Action, Actions, Spelling, Tutor


def test_a_word_is_typed_heard_respelled_and_undone(sit_down, monkeypatch):
    user, played = sit_down(), []
    page = user.window.teach_page
    monkeypatch.setattr(user.window.session.sound, "play", played.append)
    user.click("Type it")
    user.type("<b>tea")
    user.click("Hear it")
    page.spelling.spelling.setFocus()
    user.type("coffee")
    user.click("Hear it")
    user.click("Learn it")

    with Tutor.open(user.path) as tutor:
        assert tutor.spellings == {"<b>tea": Spelling("coffee", "en")}
        assert [sound[0].tobytes() for sound in played] == [
            tutor.pronounce(t)[0].tobytes() for t in ("<b>tea", "coffee")
        ]
    assert "I know “<b>tea” now" in user.guidance and page.spelling.spelling.text() == "coffee"
    user.press("Ctrl+3")
    user.wait(lambda: lines(user.window.words_page.table) == [["<b>tea", "typed", "✓ Ready"]])
    user.click("How it learned this word")
    user.wait(lambda: user.window.how_page.plots)
    user.press("Ctrl+Z")
    assert user.saved == {}


def test_the_language_is_remembered_and_its_words_wait_for_a_take(sit_down):
    user = sit_down()
    user.click("Type it")
    box = user.window.teach_page.spelling.language
    box.activated.emit(box.findData("de"))
    user.type("danke")
    user.press("Return")
    assert "Say it once" in user.guidance

    again = sit_down(user.path)
    assert again.window.teach_page.spelling.language.currentData() == "de"
    again.press("Ctrl+3")
    again.wait(lambda: again.button("Say it"))


def test_without_the_synthesiser_it_gives_the_install_line(sit_down, monkeypatch):
    monkeypatch.setenv("PATH", os.devnull)
    user = sit_down()
    user.click("Type it")
    user.type("tea")
    user.press("Return")

    assert "apt-get install espeak-ng" in user.guidance and user.saved == {}


def test_a_newcomer_types_a_starter_set_and_is_obeyed(sit_down, room, tmp_path):
    note = [sys.executable, "-c", f"open({str(tmp_path / 'obeyed')!r}, 'w')"]
    Actions((Action(word="make coffee", run=note),)).write(Actions.default_path())
    user, shares = sit_down(page="Use"), []
    view = user.window.use_page.actions_view
    view.progress.valueChanged.connect(shares.append)
    view.starters.menu().actions()[0].trigger()
    user.settle()

    user.click("Type them all")
    assert "All of their words are taught." in texts(view) and max(shares) == 80
    user.click("Start listening")
    user.say(spoken("make coffee"), gap=0.8)

    user.wait((tmp_path / "obeyed").exists)
    assert user.saved == dict.fromkeys(["make coffee", "next", "back", "start slides", "blank screen"], 0)


def test_words_with_commas_between_are_several(sit_down):
    user = sit_down()
    user.type("cup, red box; 1,000")
    assert "3 words" in user.guidance

    user.click("Type it")
    user.press("Return")

    assert list(user.saved) == ["cup", "red box", "1,000"]


def test_words_with_commas_between_are_recorded_in_turn(sit_down, room):
    user = sit_down()
    user.type("cup, ball")
    user.press("Return")

    user.say(*[take("cup")] * 3)
    user.wait(lambda: user.window.teach_page.name.text() == "ball")

    assert user.saved == {"cup": 3}
