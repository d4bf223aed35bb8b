"""Listening in the window: answers, corrections, strings and live listening."""

import re

import numpy as np
from PySide6.QtWidgets import QApplication

from support import RATE, SPEECH, command, heard, real_speech, samples, spoken
from window_user import lines, plain, texts
from wordtutor import Listener, Tutor
from wordtutor.demo import HEARD
from wordtutor.simulation import sounds


def answer(user):
    return plain(user.window.listen_page.answer.text())


def adaptations(user, word):
    return Tutor.open(user.path).adaptations(word)


def test_space_after_a_confirmation_listens_again_and_adapts_nothing(user, room):
    user.drop(user.window.listen_page, HEARD / "please.flac")
    user.click("Details")
    assert answer(user) == user.window.listen_page.closest.rows[0][0].text() == "please"

    user.button("That's right").setFocus()
    user.press("Space", "Space")

    assert adaptations(user, "please") == 1 and "has adapted" in user.notice and answer(user) == "Listening…"
    user.say(heard("ball"), gap=0.8)
    user.wait(lambda: answer(user) == "ball")
    user.click("Undo")
    assert adaptations(user, "please") == 0


def test_a_correction_chooses_nothing_by_itself_and_can_be_undone(user):
    before = user.saved
    user.drop(user.window.listen_page, HEARD / "ball.flac")

    def slip(dialog):
        user.press("Return")
        assert dialog.isVisible() and not dialog.choices.selectedItems()
        user.press("Esc")

    def choose(dialog):
        assert dialog.choices.visualItemRect(dialog.choices.topLevelItem(0)).height() >= 44
        user.choose(dialog.choices, [word for (word,) in lines(dialog.choices)].index("drop"))
        user.press("Return")

    user.in_dialog(lambda: user.click("That was wrong, I said…"), slip)
    assert user.saved == before
    user.in_dialog(lambda: user.click("That was wrong, I said…"), choose)
    assert user.saved == before | {"drop": 4} and "sounds like “ball”, so it is left out" in user.notice

    user.press("Ctrl+Z")
    assert user.saved == before and answer(user) == "ball" and user.button("That's right")


def test_a_correction_typed_in_another_case_goes_to_the_known_word(user):
    user.drop(user.window.listen_page, user.file_of(spoken("elephant")))

    user.in_dialog(lambda: user.click("I said…"), lambda _: (user.type("CUP"), user.press("Return")))

    assert user.saved["cup"] == 4 and "CUP" not in user.saved


def test_enter_completes_half_a_known_word_and_does_not_teach_it_as_new(user):
    before = user.saved
    user.drop(user.window.listen_page, user.file_of(spoken("elephant")))

    user.in_dialog(lambda: user.click("I said…"), lambda _: (user.type("ple"), user.press("Return", "Return")))

    assert user.saved == before | {"please": 4}


def test_an_unknown_word_is_taught_from_its_recording(user):
    user.drop(user.window.listen_page, HEARD / "window.flac")
    assert not user.window.listening.shown.words

    user.click("Teach it as a new word")
    user.type("window")
    user.press("Return")
    user.drop(user.window.listen_page, HEARD / "window.flac")

    assert answer(user) == "window"


def test_a_word_that_was_only_too_unsure_is_made_more_sensitive_and_heard_at_once(user):
    user.window.listen_page.sensitivity.setValue(0)
    user.drop(user.window.listen_page, HEARD / "ball.flac")
    assert answer(user) == "Did you mean “ball”?"

    user.click("Make “ball” more sensitive")

    assert answer(user) == "ball" and list(Tutor.open(user.path).sensitivities) == ["ball"]


def test_a_near_miss_is_asked_about_and_a_yes_has_it_heard_at_once(user):
    nearly = user.file_of(spoken("bowl"))
    user.drop(user.window.listen_page, nearly)
    assert answer(user) == "Did you mean “ball”?"

    user.click("Yes, it was “ball”")

    assert user.saved["ball"] == 4 and "I now hear it as that" in user.notice
    assert Tutor.open(user.path).recognize(nearly).word == "ball"


@real_speech
def test_a_word_drowned_by_a_machine_leaves_a_row_that_says_so(sit_down, tmp_path, room):
    with Tutor.open(tmp_path / "w.vocab") as tutor:
        for word in ("open", "next"):
            tutor.teach(word, [command(word, "s15", number) for number in range(3)])
    user, rng = sit_down(tmp_path / "w.vocab"), np.random.default_rng(0)
    page, said = user.window.listen_page, np.pad(samples(command("open", "s15", 3)), RATE)
    machine = sounds.stretch_of(samples(next((SPEECH / "noise").iterdir())), len(said), rng)

    user.drop(page, user.file_of(sounds.mixed(said, machine, -10), gap=0))
    assert answer(user) == "Too noisy" and lines(page.history.table)[0][1] == "✗ Too noisy"
    assert user.button("Play") and not user.button("Teach it as a new word")

    user.press("Ctrl+L")
    levels = []
    user.window.session.sound.heard.subscribe(lambda *_: levels.append(page.level.level))
    user.say(samples(command("rotate", "s15", 3)), gap=1)
    user.wait(lambda: len(lines(page.history.table)) == 2)
    assert max(levels) > 0.5 and user.window.listening.shown.refusal and user.button("Play")


def test_a_string_is_shown_and_a_grammar_can_be_tried(user):
    page, string = user.window.listen_page, HEARD / "bring-cup-please.flac"
    user.drop(page, string)
    assert answer(user) == "bring cup please" and len(page.spectrogram.marks) == 3
    assert sorted(page.tiles.lit) == ["bring", "cup", "please"] and not page.grammar.isVisible()

    user.click("Details")
    page.grammar.setFocus()
    user.type("drop (ball")
    user.settle()
    assert any("It is not in use" in text for text in texts(page))
    user.type(")")
    user.press("Return")
    user.drop(page, string)
    assert "It is not a sentence of the grammar." in texts(page) and not page.grammar_problem.isVisible()

    page.grammar.setFocus()
    user.press("Ctrl+A")
    user.type("(bring | drop) (cup | ball) [please]")
    user.settle()
    user.drop(page, string)
    assert answer(user) == "bring cup please"


def test_live_listening_keeps_a_history_to_correct_and_stops_at_escape(user, room):
    page = user.window.listen_page
    user.press("Ctrl+L")
    user.say(heard("please"), spoken("what a lovely morning"), heard("ball"))
    user.wait(lambda: len(lines(page.history.table)) == 2)

    user.press("Esc")
    assert user.window.listening.mode == "idle" and QApplication.focusWidget() is page
    assert [word for _, word, _ in lines(page.history.table)] == ["ball", "please"]
    assert re.fullmatch(r"\d\d:\d\d:\d\d", lines(page.history.table)[0][0])

    user.choose(page.history.table, 1)
    assert Tutor.open(user.path).recognize(user.window.listening.shown.sound).word == answer(user) == "please"
    user.in_dialog(lambda: user.click("That was wrong, I said…"), lambda _: (user.type("peas"), user.press("Return")))
    assert user.saved["peas"] == 1 and lines(page.history.table)[1][1] == "please → peas"


def test_listening_that_fails_says_so_and_stops_and_can_begin_again(user, room, monkeypatch):
    with monkeypatch.context() as broken:
        broken.setattr(Listener, "feed", lambda *_: 1 / 0)
        user.press("Ctrl+L")
        user.wait(lambda: user.window.listening.mode == "idle" and "ZeroDivisionError" in user.notice)
    assert user.window.notices.shown.is_problem and not user.window.session.sound.in_use

    user.press("Ctrl+L")
    user.say(heard("please"))
    user.wait(lambda: lines(user.window.listen_page.history.table))


def test_none_of_my_words_ignores_the_sound_until_it_is_removed_from_the_list(user):
    twin = user.file_of(spoken("police"))
    user.window.session.set_sensitivity(0.8)
    user.drop(user.window.listen_page, twin)
    assert answer(user) == "please"

    user.in_dialog(lambda: user.click("That was wrong, I said…"), lambda dialog: dialog.none.click())
    user.drop(user.window.listen_page, twin)
    assert answer(user) == "Ignored"
    user.click("Stop ignoring it")
    assert answer(user) == "please"
    user.press("Ctrl+Z")

    def remove(dialog):
        assert [word for _, word in lines(dialog.sounds)] == ["please"]
        user.click("Stop ignoring it")
        assert lines(dialog.sounds) == []
        user.click("Close")

    user.window.go_to(user.window.words_page)
    user.in_dialog(lambda: user.click("Ignored sounds"), remove)
    assert Tutor.open(user.path).ignored == [] and not user.button("Ignored sounds")


def test_a_string_can_be_confirmed_or_put_right(user):
    user.drop(user.window.listen_page, HEARD / "bring-cup-please.flac")
    user.click("That's right")
    assert [adaptations(user, word) for word in ("bring", "cup", "please", "drop")] == [1, 1, 1, 0]
    user.press("Ctrl+Z")

    user.in_dialog(
        lambda: user.click("That was wrong, I said…"), lambda _: (user.type("drop cup please"), user.press("Return"))
    )

    assert [adaptations(user, word) for word in ("bring", "drop")] == [0, 1] and len(user.saved) == 5
