"""The robot on the screen."""

import numpy as np
import pytest

from support import RATE, command, real_speech, samples, spaced
from window_user import plain
from wordtutor import Tutor
from wordtutor.app.robot.mind import orders_in, understood
from wordtutor.app.robot.world import RUG, THINGS, Order, Scene, obeying
from wordtutor.simulation.manners import trimmed


def arabic(word, *numbers):
    return [samples(command(word, "s01", number)) for number in numbers]


def in_one_breath(*words):
    return np.concatenate([np.pad(trimmed(*arabic(word, 4)), (0, 800)) for word in words])


def speech(user):
    return plain(user.window.robot_page.speech.text())


@pytest.mark.parametrize(
    ("words", "orders", "waiting"),
    [
        ("left three", [Order("left", 3)], []),
        ("two up dance", [Order("up", 2), Order("dance")], []),
        ("cup fetch", [Order("fetch", thing="cup")], []),
        ("left please cup", [Order("left"), Order("visit", thing="cup")], []),
        ("right fetch", [Order("right")], ["fetch"]),
        ("fetch three", [], ["three"]),
    ],
)
def test_words_make_orders_in_either_order(words, orders, waiting):
    assert orders_in(words.split()) == (orders, waiting)


def test_it_fetches_tidies_and_stops_at_a_wall():
    *moments, fetched = obeying(Scene(), Order("fetch", thing="ball"))
    assert fetched.robot == RUG and fetched.things["ball"] != THINGS["ball"]
    assert any(moment.carried == "ball" for moment in moments)

    assert list(obeying(fetched, Order("tidy")))[-1].things == THINGS
    assert [(each.robot, each.gesture) for each in obeying(Scene(), Order("up", 3))] == [((4, 0), ""), ((4, 0), "bump")]


@real_speech
def test_a_new_word_beside_a_known_one_is_cut_out_and_long_talk_is_let_be():
    tutor = Tutor()
    tutor.teach("fetch", [(each, RATE) for each in arabic("receive", 0, 1, 2)])

    heard = understood(tutor, (spaced([in_one_breath("receive", "direction")], 0.25), RATE))

    assert heard.words == ("fetch",) and len(tutor.teach("cup", [heard.unknown]).ways) == 1
    assert tutor.recognize((*arabic("direction", 0), RATE)).word == "cup"
    assert understood(tutor, (in_one_breath(*["open", "seven", "zoom in"] * 3), RATE)) == ((), None)


@real_speech
def test_on_first_launch_it_is_taught_in_arabic_obeys_and_asks_about_a_new_word(sit_down, room):
    user = sit_down(page=None)
    robot = user.window.robot
    assert user.window.page is user.window.robot_page and "no words yet" in speech(user) and not room.is_recorded()

    user.click("Teach the word for left")
    user.say(*arabic("left", 0, 1, 2))
    user.wait(lambda: "Got it" in speech(user) and robot.listening)
    user.say(*arabic("left", 3), gap=0.8)
    user.wait(lambda: robot.scene.robot == (3, 1))

    user.say(*arabic("three", 0), gap=0.8)
    user.wait(lambda: "What does it mean?" in speech(user))
    user.click("Teach the word for three")
    user.wait(lambda: "2 more times" in speech(user))
    user.say(*arabic("three", 1, 2))
    user.wait(lambda: "which way" in speech(user) and robot.listening)
    robot._waiting = []
    user.say(in_one_breath("left", "three"), gap=0.8)
    user.wait(lambda: robot.scene.robot == (0, 1))

    assert user.saved == {"left": 3, "three": 3}
    user.press("Ctrl+2")
    user.wait(lambda: not room.is_recorded())
