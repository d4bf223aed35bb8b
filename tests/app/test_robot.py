"""The robot on the screen."""

import threading

import pytest

from support import DEMO, RATE, SPEECH, command, fluently, heard, in_one_breath, real_speech, samples, spoken, take
from window_user import plain
from wordtutor import Tutor
from wordtutor.app.robot.ear import understood
from wordtutor.app.robot.mind import order_of
from wordtutor.app.robot.world import RUG, THINGS, Order, Scene, furnished, obeying


def arabic(word, *numbers):
    return [samples(command(word, "s01", number)) for number in numbers]


def speech(user):
    return plain(user.window.robot_page.speech.text())


@pytest.fixture
def robot_vocab(vocab):
    """The demo's words, by the robot's meanings."""
    with Tutor.open(vocab) as tutor:
        for word, meaning in {"bring": "fetch", "drop": "left", "please": "three"}.items():
            tutor.rename(word, meaning)
    return vocab


def test_words_make_orders_in_either_order(robot_vocab):
    tutor = Tutor.open(robot_vocab)
    for said, order in {
        "drop please": Order("left", 3),
        "please drop": Order("left", 3),
        "cup bring": Order("fetch", thing="cup"),
        "ball": Order("visit", thing="ball"),
        "drop bring": None,
        "bring": None,
    }.items():
        assert order_of(understood(tutor, (fluently(said), RATE), 0.5)) == order


def test_it_fetches_tidies_and_stops_at_a_wall():
    *moments, fetched = obeying(Scene(), Order("fetch", thing="ball"))
    assert fetched.robot == RUG and fetched.things["ball"] != THINGS["ball"]
    assert any(moment.carried == "ball" for moment in moments)

    assert list(obeying(fetched, Order("tidy")))[-1].things == THINGS
    assert [(each.robot, each.gesture) for each in obeying(Scene(), Order("up", 3))] == [((4, 0), ""), ((4, 0), "bump")]


def test_the_tutor_s_own_things_get_places_and_are_tidied_too():
    scene = furnished(Scene(), [f"thing {number}" for number in range(30)])

    *_, fetched = obeying(scene, Order("fetch", thing="thing 29"))

    assert fetched.things != scene.things == list(obeying(fetched, Order("tidy")))[-1].things
    assert furnished(fetched, []).things == THINGS


def test_it_learns_a_thing_of_the_tutor_s_own_in_passing_and_fetches_it(sit_down, robot_vocab):
    def name_it(dialog):
        user.type("<b>sock")
        user.press("Return")

    Tutor.open(robot_vocab).forget("three")
    user = sit_down(robot_vocab, page="Robot")
    robot = user.window.robot

    user.drop(user.window.robot_page, user.file_of(fluently("bring please")))
    assert "I heard “fetch”, and a word that I don't know" in speech(user) and user.button("Play that sound")
    user.in_dialog(lambda: user.click("+ a thing", settle=False), name_it)
    user.wait(lambda: "Right away" in speech(user))

    assert Tutor.open(robot_vocab).groups == {"things": ["<b>sock"]} and robot.scene.things["<b>sock"][1] == RUG[1]

    user.drop(user.window.robot_page, user.file_of(fluently("bring please", 1)))
    user.click("That was right")
    assert "<b>sock" in user.notice and len(Tutor.open(robot_vocab).takes("<b>sock")) == 2


def test_a_wrong_order_is_taken_back_and_learned_is_said_only_of_a_take_that_was_used(sit_down, robot_vocab):
    user = sit_down(robot_vocab, page="Robot")
    robot, page = user.window.robot, user.window.robot_page
    user.drop(page, user.file_of(take("drop")))
    assert robot.scene.robot == (3, 1)

    user.click("That was wrong")
    assert robot.scene.robot == (4, 1) and "What did you say?" in speech(user)
    user.click("Teach the word for cup")
    assert "not used" in user.notice and "Learned" not in user.notice and "could not learn" in speech(user)

    user.drop(page, user.file_of(take("drop", 1)))
    user.click("That was wrong")
    user.click("Teach the word for right")
    assert "Learned “right”" in user.notice and "left" in user.notice

    user.drop(page, user.file_of(spoken("Window")))
    user.click("None of my words")
    assert len(Tutor.open(robot_vocab).ignored) == 1 and not robot.question


def test_a_near_miss_is_explained_and_its_button_has_it_obeyed(sit_down, robot_vocab):
    Tutor.open(robot_vocab).set_sensitivity("ball", 0)
    user = sit_down(robot_vocab, page="Robot")

    user.drop(user.window.robot_page, user.file_of(heard("ball")))
    assert "probably “ball”" in speech(user) and user.button("Play that sound")
    user.click("Make “ball” more sensitive")

    assert "Right away" in speech(user)


def test_stop_halts_it_on_its_way_and_is_no_take_in_a_lesson(sit_down, robot_vocab, room):
    with Tutor.open(robot_vocab) as tutor:
        tutor.rename("left", "stop")
    user = sit_down(robot_vocab, page="Robot")
    robot = user.window.robot
    user.click("Teach the word for up")
    user.wait_until_heard()
    for scene in [*obeying(robot.scene, Order("dance"))] * 200 + [*obeying(robot.scene, Order("right", 3))]:
        robot._show(scene)

    user.say(samples(DEMO["drop"][0]))
    user.wait(lambda: robot.scene.robot == (4, 1))

    assert robot.recording and not robot.recording.cards


@pytest.mark.parametrize("verifier", [None, False])
def test_it_obeys_english_with_nothing_taught(verifier):
    tutor = Tutor(verifier=verifier)
    for said, order in {
        "left three": Order("left", 3),
        "fetch ball": Order("fetch", thing="ball"),
        "hello": None,
    }.items():
        assert order_of(understood(tutor, (spoken(said, "rms"), RATE), 0.5)) == order
    assert tutor.words == []


def test_listen_may_be_pressed_before_the_words_are_open(sit_down, room, monkeypatch):
    go_on, real = threading.Event(), Tutor.open
    monkeypatch.setattr(Tutor, "open", lambda *given, **named: go_on.wait(60) and real(*given, **named))
    user = sit_down(page=None, settle=False)
    user.window.robot_page.listen.click()

    go_on.set()
    user.settle()

    assert user.window.robot.listening


@real_speech
def test_on_first_launch_it_is_taught_in_arabic_obeys_and_asks_about_a_new_word(sit_down, room):
    user = sit_down(page=None)
    robot = user.window.robot
    assert user.window.page is user.window.robot_page and "Press Listen" in speech(user) and not room.is_recorded()

    user.click("Listen")
    user.say(samples(min((SPEECH / "crowd/down").iterdir())), gap=0.8)
    user.wait(lambda: robot.scene.robot == (4, 2))

    user.click("Teach the word for left")
    user.say(*arabic("left", 0, 1, 2))
    user.wait(lambda: "Got it" in speech(user) and robot.listening)
    user.say(*arabic("left", 3), gap=0.8)
    user.wait(lambda: robot.scene.robot == (3, 2))

    user.say(*arabic("three", 0), gap=0.8)
    user.wait(lambda: "What does it mean?" in speech(user))
    user.click("Teach the word for three")
    user.wait(lambda: "2 more times" in speech(user))
    user.say(*arabic("three", 1, 2))
    user.wait(lambda: "Got it" in speech(user) and robot.listening)
    user.say(in_one_breath("left three", 4, "s01"), gap=0.8)
    user.wait(lambda: robot.scene.robot == (0, 2))

    assert user.saved == {"left": 3, "three": 3}
    user.press("Ctrl+2")
    user.wait(lambda: not room.is_recorded())
