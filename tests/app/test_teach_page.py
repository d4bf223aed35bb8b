"""Teaching in the window, and the slips that must cost nothing."""

import threading

import pytest
from PySide6.QtWidgets import QApplication, QMessageBox

from support import DEMO, heard, spoken, take
from window_user import plain, texts
from wordtutor import Tutor
from wordtutor.app.core import capture, session
from wordtutor.app.kit.sound_views import Waveform
from wordtutor.demo import HEARD

SENTENCES = ["this is a banana over here", "give me the banana now", "my banana was yellow"]


def takes_of(word, count=3):
    return [take(word, number) for number in range(count)]


def start_learning_window(user, held):
    held.clear()
    user.drop(user.window.teach_page, HEARD / "window.flac")
    user.type("window")
    user.press("Return", settle=False)
    user.wait(lambda: "Telling it from other words" in user.guidance)


def answering(button):
    def answer(dialog):
        assert plain(dialog.text()).splitlines()[1:] == ["1 take of “window”"]
        dialog.button(button).click()

    return answer


def test_takes_stay_with_the_word_they_were_recorded_for(sit_down, room):
    user = sit_down()
    user.type("ball")
    user.press("Return")
    user.say(take("ball"), take("ball"))
    user.wait(lambda: len(user.window.teach_page.cards.cards) == 2)
    user.press("Esc")
    user.wait(lambda: not user.window.teaching.busy)

    user.type("please")
    user.press("Return")
    assert "Say “please” 3 times" in user.guidance and user.saved == {}
    user.say(*takes_of("please"))
    user.wait(lambda: "I know “please”" in user.guidance)

    assert "Not learned yet: 2 takes of “ball”." in texts(user.window.teach_page)
    user.click("Go back to it")
    user.press("Return")
    assert user.saved == {"please": 3, "ball": 2}
    assert [Tutor.open(user.path).recognize(HEARD / f"{word}.flac").word for word in user.saved] == ["please", "ball"]


def test_a_misspelled_word_can_hand_its_takes_on_or_lose_them_and_get_them_back(sit_down):
    user = sit_down()
    user.type("bal")
    user.drop(user.window.teach_page, *DEMO["ball"])
    user.type("l")
    user.click("Discard")
    assert not user.window.teaching.waiting

    user.press("Ctrl+Z")
    user.click("Use for this word")
    user.press("Return")

    assert user.saved == {"ball": 3}


def test_dropped_files_with_a_slip_that_is_deleted_and_brought_back(sit_down, tmp_path):
    user = sit_down()
    page, name = user.window.teach_page, "<b>yes please"
    (tmp_path / "bad.flac").write_text("not audio")

    user.drop(page, user.file_of(*takes_of("please", 2), gap=0.8), tmp_path / "bad.flac", DEMO["ball"][0])
    assert len(page.cards.cards) == 3 and "bad.flac is not audio" in user.notice and not page.learn.isEnabled()
    user.type(name)
    user.press("Return")
    assert [bool(card.notes) for card in page.cards.cards] == [False, False, True]
    assert any("Take 3 sounds nothing like" in text for text in texts(page.cards))

    user.wait(lambda: user.button("Delete take 3"))
    for _ in range(2):  # an impatient second click must not take another
        user.button("Delete take 3").click()
    user.settle()
    assert [card.notes for card in page.cards.cards] == [(), ()] and user.saved == {name: 2}

    user.press("Ctrl+Z")
    assert user.saved == {name: 3} and len(page.cards.cards) == 3
    user.press("Ctrl+Z")
    assert user.saved == {} and len(user.window.teaching.new_cards) == 3
    user.press("Ctrl+Shift+Z", "Ctrl+Shift+Z")
    assert user.saved == {name: 2} and not user.window.teaching.waiting


def test_undo_while_typing_undoes_the_typing_and_not_the_last_word(sit_down):
    user = sit_down()
    user.drop(user.window.teach_page, *DEMO["ball"])
    user.type("ball")
    user.press("Return")

    user.type("cpu")
    user.press("Ctrl+Z")

    assert user.window.teaching.name != "cpu" and user.saved == {"ball": 3}


def test_the_next_word_can_be_typed_while_one_is_learned(user, held_learning):
    start_learning_window(user, held_learning)

    user.type("open do")
    held_learning.set()
    user.settle()
    user.type("or")

    assert QApplication.activeModalWidget() is None and user.window.teach_page.name.text() == "open door"
    assert list(user.saved) == [*DEMO, "window"] and not user.window.teach_page.cards.cards


def test_the_window_answers_while_learning_and_escape_keeps_the_takes(user, held_learning):
    start_learning_window(user, held_learning)
    assert user.window.teach_page.progress.value() == 67

    user.press("Esc", settle=False)
    held_learning.set()
    user.settle()

    assert "Cancelled" in user.guidance and len(user.window.teaching.new_cards) == 1 and "window" not in user.saved


def test_quitting_while_learning_waits_and_asks_nothing(user, held_learning, monkeypatch):
    monkeypatch.setattr(QMessageBox, "exec", lambda *_: pytest.fail("it asked about takes that it is learning"))
    start_learning_window(user, held_learning)

    user.press("Ctrl+Q", settle=False)
    assert user.window.isVisible()
    held_learning.set()
    user.wait(lambda: not user.window.isVisible())

    assert "window" in user.saved


@pytest.mark.parametrize("answer", ["Save", "Discard"])
def test_quitting_asks_about_takes_not_yet_learned(user, answer):
    user.type("window")
    user.drop(user.window.teach_page, HEARD / "window.flac")
    user.press("Ctrl+A")
    user.type("door")

    user.in_dialog(user.window.close, answering(QMessageBox.StandardButton.Cancel))
    assert user.window.isVisible()
    user.in_dialog(user.window.close, answering(QMessageBox.StandardButton[answer]))
    user.wait(lambda: not user.window.isVisible())

    assert list(user.saved) == [*DEMO, *["window"] * (answer == "Save")]


def test_a_silent_microphone_gets_a_hint_that_goes_with_the_first_word(sit_down, room, monkeypatch):
    patience = capture._PATIENCE_CHUNKS
    monkeypatch.setattr(capture, "_PATIENCE_CHUNKS", 8)
    user = sit_down()
    user.type("ball")
    user.press("Return")

    user.wait(lambda: "microphone muted" in user.notice)
    monkeypatch.setattr(capture, "_PATIENCE_CHUNKS", patience)
    user.say(take("ball"))
    user.wait(lambda: user.window.teach_page.cards.cards)

    assert "muted" not in user.notice


def test_recording_says_so_while_the_engine_is_getting_ready(sit_down, room, monkeypatch):
    compiled = threading.Event()
    monkeypatch.setattr(session, "_warm_up", lambda _: compiled.wait(60))
    user = sit_down(settle=False)
    user.wait(lambda: user.window.session.microphones)

    user.type("ball")
    user.press("Return", settle=False)
    assert "Getting ready" in user.guidance
    compiled.set()
    user.wait_until_heard()

    assert "Say “ball” 3 times" in user.guidance


def test_the_notice_of_a_lost_microphone_goes_once_it_is_back(sit_down, room):
    user = sit_down()
    user.type("ball")
    user.press("Return")
    user.wait_until_heard()

    with room.frozen():
        user.wait(lambda: "unplugged" in user.notice)
    user.wait(lambda: not user.window.teaching.busy)
    user.press("Return")
    user.wait_until_heard()

    assert user.notice == ""


def test_spoken_sentences_are_learned_and_show_where_the_word_was(sit_down, room):
    user, sounds = sit_down(), [spoken(text) for text in SENTENCES]
    user.click("Say it in sentences")
    user.type("banana")
    user.press("Return")

    user.say(*sounds, gap=1.0)
    user.wait(lambda: "I know “banana”" in user.guidance)
    user.settle()

    spans = Tutor.open(user.path).report("banana").spans
    pictures = user.window.teach_page.cards.widget().findChildren(Waveform)
    assert [picture.span for picture in pictures] == list(spans) and len(spans) == 3
    played = []
    user.window.session.sound._start = lambda target, sound, stop: played.append(sound)
    user.click("Play the word in sentence 2")
    assert len(played[0][0]) / played[0][1] == pytest.approx(spans[1][1] - spans[1][0], abs=0.001)
    assert Tutor.open(user.path).recognize(user.file_of(spoken("banana"))).word == "banana"


def test_sentences_that_share_nothing_are_kept_and_another_is_asked_for(sit_down):
    user = sit_down()
    user.click("Say it in sentences")
    user.type("banana")
    user.drop(user.window.teach_page, user.file_of(spoken(SENTENCES[0])), user.file_of(heard("please")))

    user.press("Return")

    assert "share no word" in user.guidance and len(user.window.teaching.new_cards) == 2 and user.saved == {}


def test_another_spelling_of_a_known_word_is_pointed_out_before_any_take(user):
    user.type("Cup")

    assert "I already know “cup”" in user.guidance


def test_two_ways_are_pointed_out_and_can_be_dropped_or_kept(sit_down):
    user = sit_down()
    user.type("thing")
    user.drop(user.window.teach_page, *DEMO["ball"], *DEMO["please"][:2])
    user.press("Return")
    assert "two different words" in user.guidance and "Take 4 · way 2" in texts(user.window.teach_page)

    user.click("Drop this way")
    assert user.saved == {"thing": 3}
    user.press("Ctrl+Z")
    user.click("Keep both ways")

    assert "in 2 ways" in user.notice and Tutor.open(user.path).check("thing").ready


def test_a_word_that_was_undone_is_not_learned_again_on_quitting(user):
    for word, file in (("undone", DEMO["cup"][0]), ("window", HEARD / "window.flac")):
        user.type(word)
        user.drop(user.window.teach_page, file)
        if word == "undone":
            user.press("Return", "Ctrl+4", "Ctrl+Z", "Ctrl+2")

    user.in_dialog(user.window.close, answering(QMessageBox.StandardButton.Save))
    user.wait(lambda: not user.window.isVisible())

    assert list(user.saved) == [*DEMO, "window"]


def test_the_next_word_is_not_typed_onto_the_last_after_a_visit_to_another_page(user):
    user.type("seven")
    user.drop(user.window.teach_page, HEARD / "window.flac")
    user.press("Return", "End", "Ctrl+4", "Ctrl+2")

    user.type("one")

    assert user.window.teach_page.name.text() == "one"


def test_a_sound_that_is_passed_over_leaves_a_sign(sit_down, room):
    user = sit_down()
    user.type("ball")
    user.press("Return")

    user.say(take("ball", 0), take("ball", 1), heard("please"))

    user.wait(lambda: "1 more time. I passed over 1 other sound." in user.guidance)
