"""The list of words with their remedies, and the check-ups."""

from support import DEMO, RATE, SPEECH, heard, hissy, real_speech, samples, spoken, take
from window_user import lines, plain, texts
from wordtutor import Tutor
from wordtutor.app.words import checkup
from wordtutor.demo import HEARD


def states(user):
    return {word: state for word, _, state in lines(user.window.words_page.table)}


def open_check_up(user):
    user.press("Ctrl+3")
    user.click("Check-up")


def headline(user):
    return plain(user.window.checkup_page.headline.text())


def test_searching_renaming_forgetting_and_undoing_by_keyboard(user):
    page, before, name = user.window.words_page, user.saved, "<i>كوب</i>"
    user.press("Ctrl+F")
    user.type("CU")
    user.press("Return")
    assert page.selected == "cup" and len(page.cards.cards) == 3

    page.search.clear()
    user.in_dialog(lambda: user.press("F2"), lambda dialog: (dialog.setTextValue(name), dialog.accept()))
    assert page.name.text() == name and name in user.saved

    user.press("Del")
    assert len(user.saved) == 4 and user.button("Undo")
    user.press("Ctrl+Z")
    assert user.saved[name] == 3 and len(lines(page.table)) == 5
    user.press("Ctrl+Z")
    assert list(user.saved.items()) == list(before.items())


def test_words_taught_elsewhere_appear_with_their_state(user):
    with Tutor.open(user.path) as robot:
        robot.teach("thanks", DEMO["please"])
        robot.teach("window", [HEARD / "window.flac"])

    user.wait(lambda: len(user.window.session.health) == 7)
    user.settle()

    assert states(user) == dict.fromkeys(DEMO, "✓ Ready") | {
        "please": "⚠ Sounds like “thanks”",
        "thanks": "⚠ Sounds like “please”",
        "window": "⚠ Needs more takes",
    }
    assert user.window.words_page.count.text() == "4 of 7 words ready"


def test_a_wrong_take_shows_in_the_list_and_is_replaced_at_one_click(sit_down, vocab, room):
    Tutor.open(vocab).teach("ball", [HEARD / "window.flac"])
    user = sit_down(vocab)
    user.press("Ctrl+3")
    assert states(user)["ball"] == "⚠ Take 4 sounds wrong"
    assert any("Take 4 does not sound like" in text for text in texts(user.window.words_page.cards))

    user.click("Replace take 4")
    assert "Say “ball” once" in user.guidance
    user.say(heard("ball"))
    user.wait(lambda: "I know “ball”" in user.guidance)
    user.settle()

    assert states(user)["ball"] == "✓ Ready" and user.saved["ball"] == 4
    user.press("Ctrl+Z")
    assert states(user)["ball"] == "⚠ Take 4 sounds wrong"


def test_twins_are_drilled_in_turn(sit_down, tmp_path, room):
    with Tutor.open(tmp_path / "twins.vocab") as tutor:
        for word in ("please", "pleased"):
            tutor.teach(word, [(spoken(word, voice), RATE) for voice in ("slt", "awb", "kal16")])
    user = sit_down(tmp_path / "twins.vocab")
    user.press("Ctrl+3")

    user.click("Tell it from “pleased”")
    for word in ("please", "pleased"):
        user.wait(lambda word=word: headline(user) == f"Say “{word}”")
        user.say(spoken(word, "rms"))
    user.wait(lambda: len(user.window.checkup.answers) == 2)
    user.press("Esc")

    assert user.saved == {"please": 4, "pleased": 4} and not user.window.checkup.running


def test_the_check_up_keeps_score_and_learns_only_from_true_misses(user, room):
    before, results = user.saved, user.window.checkup_page.results
    open_check_up(user)
    assert headline(user) == "5 of 5 words ready"

    user.press("Space")
    for number, said in enumerate((take("ball"), heard("please"), hissy("cup")), 1):
        user.window.session.set_sensitivity(0 if number == 3 else 0.5)  # so strict that a good "cup" is missed
        user.say(said)
        user.wait(lambda number=number: len(lines(results)) == number)
    user.click("Skip this word")
    user.click("Skip this word")

    assert lines(results)[:1:-1] == [
        ["ball", "✓ Right."],
        ["bring", "✗ Taken for “please”. It is too unlike the word to learn from."],
        ["cup", "✗ Missed. I have learned from it."],
    ]
    assert headline(user) == "1 of 3 right" and user.saved == before | {"cup": 4}
    assert user.window.checkup.suggestions["cup"] > 0


@real_speech
def test_talk_during_a_check_up_is_not_learned_even_by_a_word_of_one_take(sit_down, tmp_path, room):
    Tutor.open(tmp_path / "one.vocab").teach("go", [SPEECH / "crowd/go/s00_0.opus"])
    user = sit_down(tmp_path / "one.vocab")
    open_check_up(user)
    user.press("Space")

    user.say(samples(SPEECH / "crowd-other/two/c167_0.opus"))
    user.wait(lambda: "did not sound like it" in user.window.checkup_page.detail.text() or user.window.checkup.answers)
    assert user.saved == {"go": 1} and headline(user) == "Say “go”"

    user.click("Skip this word")
    assert headline(user) == "0 of 1 right"


def test_listening_to_the_room_reports_what_would_have_set_a_robot_off(user, room, monkeypatch):
    open_check_up(user)
    user.click("Listen to the room for a minute")

    user.say(spoken("what a lovely morning"), spoken("police"))
    user.wait(lambda: user.window.checkup.alarms)
    monkeypatch.setattr(checkup, "ROOM_SECONDS", 3)
    user.wait(lambda: not user.window.checkup.running)

    assert headline(user) == "1 false alarm in 3 s" and lines(user.window.checkup_page.results)[0][0] == "please"
    alarm = user.window.checkup.alarms[0][1]
    user.click("Use the suggested sensitivity")
    tutor = Tutor.open(user.path)
    assert tutor.sensitivities["please"] < 0.5 and not user.button("Use the suggested sensitivity")
    assert [tutor.recognize(each).word for each in (alarm, HEARD / "please.flac")] == [None, "please"]
    user.press("Ctrl+Z")
    assert tutor.sensitivities == {}


def test_a_words_own_sensitivity_is_saved_shown_and_undone(user):
    control = user.window.words_page.sensitivity
    user.press("Ctrl+3")
    user.window.words_page.select("cup")

    control.slider.setFocus()
    user.press("PgUp", "PgUp")
    user.wait(lambda: user.window.session.sensitivities)
    assert Tutor.open(user.path).sensitivities == {"cup": 0.7} and control.own.isChecked()
    user.window.words_page.select("ball")
    assert not control.own.isChecked() and control.slider.value() == 50

    user.window.words_page.select("cup")
    control.own.click()
    user.settle()
    assert Tutor.open(user.path).sensitivities == {}
    user.press("Ctrl+Z")
    assert control.slider.value() == 70


def test_the_rooms_false_alarms_can_be_ignored(user, room):
    user.window.session.set_sensitivity(0.8)
    user.window.go_to(user.window.checkup_page)
    user.click("Listen to the room for a minute")
    user.say(spoken("police"))
    user.wait(lambda: user.window.checkup.alarms)
    user.press("Esc")

    user.click("None of my words")

    assert Tutor.open(user.path).recognize(user.file_of(spoken("police")), sensitivity=0.8).word is None
    user.press("Ctrl+Z")
    assert Tutor.open(user.path).ignored == [] and user.button("None of my words")
