"""Real key presses, programs, requests and sounds."""

import http.server
import json
import queue
import subprocess
import sys
import threading

import numpy as np
import pytest
import soundfile

from support import (
    COMMAND,
    RATE,
    SPEECH,
    assert_refused,
    command,
    fluently,
    in_one_breath,
    real_speech,
    run,
    samples,
    spaced,
    take,
)
from wordtutor import Action, Actions, Actor, Tutor, TutorError
from wordtutor.actions import actor as acting
from wordtutor.simulation.manners import trimmed

NOTE = [sys.executable, "-c", "import json, sys; print(json.dumps(sys.argv[1:]), file=open('notes', 'a'))"]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "actions.toml"


def said(*words, gap=0.6):
    return spaced([take(word) for word in words], gap)


def acted(tutor, path, sound):
    told = []
    actor = Actor(tutor, RATE, path, told.append)
    actor.feed(sound)
    actor.finish()
    return told


def notes(path):
    return sorted(map(json.loads, path.with_name("notes").read_text().splitlines()))


@pytest.fixture
def server():
    got = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_POST(self):
            got.append((self.path, json.loads(self.rfile.read(int(self.headers["Content-Length"])))))
            self.send_response({"/broken": 500, "/moved": 302}.get(self.path, 200))
            self.send_header("Location", "/elsewhere")
            self.end_headers()

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as serving:
        (thread := threading.Thread(target=serving.serve_forever)).start()
        yield f"http://127.0.0.1:{serving.server_port}", got
        serving.shutdown()
        thread.join()


def test_a_name_stays_text_as_an_argument_and_as_json(vocab, path, server):
    (tutor := Tutor.open(vocab)).rename("cup", name := '$(touch x); "é" & {words}')
    Actions((Action(word=name, run=[*NOTE, "{word}"]), Action(word=name, url=f"{server[0]}/é"))).write(path)

    told = acted(tutor, path, said("ball", "cup"))

    assert notes(path) == [[name]] and server[1] == [("/%C3%A9", {"word": name, "words": [name]})]
    assert [deed.state for deed in told] == ["done"] * 2 and not path.with_name("x").exists()


def test_a_sentence_goes_before_its_first_word(taught, path):
    sentence = Action(sentence="bring (cup | ball)", run=[*NOTE, "sentence", "{words}"])
    Actions((Action(word="bring", run=[*NOTE, "{word}"]), sentence)).write(path)

    acted(taught, path, np.concatenate([said("bring", "ball", "bring", gap=0.3), np.zeros(3 * RATE), said("cup")]))

    assert notes(path) == [["bring"], ["sentence", "bring", "ball"]]


def test_slots_reach_a_program_and_an_address_as_text(vocab, path, server):
    tutor, sentence, told = Tutor.open(vocab), "bring {things:what} [{manners}]", []
    tutor.rename("cup", name := "a/b & {what}?")
    program, address = [*NOTE, "{manners}", "{what}", "{print $1}"], server[0] + "/{what}?q={what}"
    Actions((Action(sentence=sentence, run=program), Action(sentence=sentence, url=address))).write(path)
    actor = Actor(tutor, RATE, path, told.append)
    assert "{things}, {manners}" in told.pop().message

    tutor.set_group("things", [name, "ball"])
    tutor.set_group("manners", ["please"])
    actor.feed(fluently("bring cup"))
    actor.finish()

    body = {"word": f"bring {name}", "words": ["bring", name], "slots": {"what": name}}
    assert server[1] == [("/a%2Fb%20%26%20%7Bwhat%7D%3F?q=a%2Fb%20%26%20%7Bwhat%7D%3F", body)]
    assert notes(path) == [["", name, "{print $1}"]]


def test_an_action_that_is_always_heard_needs_no_wake_word_and_no_pause(taught, path):
    Actions((Action(word="drop", run=[*NOTE, "{word}"], always=True), Action(word="cup", run=NOTE)), "please").write(
        path
    )

    acted(taught, path, spaced([fluently("ball drop bring"), fluently("please cup drop")], 1))

    assert notes(path) == [["drop"]] * 2


@pytest.mark.parametrize(
    ("words", "gap", "states"),
    [
        ("drop please", 1, "asking done"),
        ("drop ball please", 1, "asking cancelled"),
        ("drop please", 6, "asking cancelled"),
        ("please drop", 1, "asking cancelled"),
    ],
)
def test_an_action_waits_to_be_confirmed_by_the_next_thing_said(taught, path, words, gap, states):
    Actions((Action(word="drop", run=NOTE, confirm="please"),)).write(path)

    assert [deed.state for deed in acted(taught, path, said(*words.split(), gap=gap))] == states.split()


@pytest.mark.parametrize("edit", [{"run": [*NOTE, "other"], "confirm": "please"}, {"word": "cup", "run": NOTE}])
def test_an_action_that_is_changed_or_deleted_while_it_waits_is_not_run(taught, path, edit):
    other = Action(word="ball", run=NOTE, confirm="please")
    Actions((Action(word="drop", run=NOTE, confirm="please"), other)).write(path)
    actor = Actor(taught, RATE, path, (told := []).append)

    actor.feed(said("drop", gap=1))
    Actions((Action(**{"word": "drop"} | edit), other)).write(path)
    actor.feed(said("please", gap=1))
    actor.finish()

    assert [deed.state for deed in told] == ["asking", "cancelled"]


@real_speech
@pytest.mark.parametrize("speaker", ["s01", "s06", "s15", "s20"])
def test_a_no_that_is_much_like_yes_neither_acts_nor_confirms(path, speaker):
    tutor = Tutor()
    for word in ("stop", "yes", "open"):
        tutor.teach(word, [command(word, speaker, number) for number in range(3)])
    Actions((Action(word="stop", run=NOTE), Action(word="open", run=NOTE, confirm="yes"))).write(path)

    def states(text):
        return [deed.state for deed in acted(tutor, path, in_one_breath(text, 3, speaker))]

    assert states("open - yes") == ["asking", "done"]
    assert states("no stop - open - yes no") == ["asking", "cancelled"]


@real_speech
def test_an_untaught_word_against_a_typed_one_keeps_it_from_acting(path):
    (tutor := Tutor()).teach_typed("stop")
    Actions((Action(word="stop", run=NOTE),)).write(path)

    def said_by_each(*words):
        clips = [[trimmed(samples(SPEECH / f"crowd/{word}/s{at:02}_1.opus")) for word in words] for at in range(12)]
        return spaced([spaced([part / (20 * part.std()) for part in parts], 0.05) for parts in clips], 1.5)

    assert len(acted(tutor, path, said_by_each("stop"))) >= 10
    assert acted(tutor, path, said_by_each("no", "stop")) == []


@pytest.mark.parametrize("name", ["..", ".", "../admin"])
def test_a_name_never_changes_which_path_is_called(vocab, path, server, name):
    (tutor := Tutor.open(vocab)).rename("cup", name)
    Actions(tuple(Action(word=name, url=server[0] + tail) for tail in ("/a/{word}/b", "/a?q={word}"))).write(path)

    told = acted(tutor, path, said("cup"))

    assert sorted(deed.state for deed in told) == ["done", "failed"]
    assert [called.partition("?")[0] for called, _ in server[1]] == ["/a"]


def test_an_unforeseen_error_in_an_action_is_told(taught, path, monkeypatch):
    monkeypatch.setattr(acting.programs, "run", lambda *_: 1 / 0)
    Actions((Action(word="cup", run=NOTE),)).write(path)

    told = acted(taught, path, said("cup", "cup"))

    assert [(deed.state, "ZeroDivisionError" in deed.message) for deed in told] == [("failed", True)] * 2


def test_a_sentence_waits_for_a_missing_part_but_not_long_for_an_optional_one(taught, path):
    Actions((Action(sentence="bring cup [please]", run=[*NOTE, "{words}"]),)).write(path)
    actor = Actor(taught, RATE, path, (told := queue.Queue()).put, why=True)

    actor.feed(np.concatenate([fluently("bring"), np.zeros(3 * RATE // 2), fluently("cup"), np.zeros(RATE)]))
    assert told.get(timeout=60).words == ("bring", "cup")
    actor.feed(spaced([fluently("bring cup ball")], 1))
    assert told.get(timeout=60).state == "unclear" and notes(path) == [["bring", "cup"]]


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"run": ["sh", "-c", "echo {things}"]}, "whole argument"),
        ({"url": "http://{things}.local/"}, "not in its host"),
        ({"keys": "a", "always": True, "confirm": "yes"}, "cannot wait"),
        ({"keys": "a", "always": "true"}, "true or false"),
    ],
)
def test_what_would_be_unsafe_is_refused(fields, cause):
    with pytest.raises(TutorError, match=cause):
        Action(sentence="bring {things}", **fields)


def test_a_wake_word_guards_the_actions_for_some_seconds(taught, path):
    Actions((Action(word="cup", run=NOTE),), "please", 2).write(path)

    told = acted(taught, path, np.concatenate([said("cup", "please", "cup"), np.zeros(2 * RATE), said("cup")]))

    assert [deed.state for deed in told if deed.state != "done"] == ["asleep", "awake", "asleep"]
    assert notes(path) == [[]]


def test_what_hangs_or_fails_is_reported_and_stops_nothing(taught, path, server, monkeypatch):
    monkeypatch.setattr(acting, "PATIENCE_SECONDS", 0.5)
    python, told = [sys.executable, "-c"], queue.Queue()
    waiting = [*python, "import os, time\nwhile not os.path.exists('notes'): time.sleep(0.05)"]
    faults = {
        "has not finished after 0.5 s": {"run": waiting},
        "ended after its timeout": {"run": [*python, "import time; time.sleep(60)"], "timeout": 0.2},
        "code 1: no cup": {"run": [*python, "raise SystemExit('no cup')"], "timeout": 60},
        "cannot run no-such-program": {"run": "no-such-program"},
        "answered 500": {"url": f"{server[0]}/broken", "timeout": 60},
        "answered 302": {"url": f"{server[0]}/moved", "timeout": 60},
        "gone.wav": {"play": "gone.wav"},
    }
    actions = [Action(word="cup", **fields) for fields in faults.values()]
    Actions((*actions, Action(word="ball", run=NOTE, timeout=60))).write(path)
    actor = Actor(taught, RATE, path, told.put)

    actor.feed(said("cup", gap=1))
    messages = [told.get(timeout=60).message for _ in faults]
    actor.feed(said("ball", gap=1))

    assert all(any(cause in message for message in messages) for cause in faults), messages
    assert [told.get(timeout=60).state for _ in range(2)] == ["done", "done"]


def test_it_follows_the_file_and_the_vocabulary_and_outlives_a_bad_edit(vocab, path):
    tutor, told = Tutor.open(vocab), []
    Actions((Action(word="mug", run=[*NOTE, "{word}"]),)).write(path)
    actor = Actor(tutor, RATE, path, told.append)
    assert "“mug”" in told.pop().message

    tutor.rename("cup", "mug")
    path.write_text(path.read_text() + "oops\n")
    actor.feed(said("cup"))
    actor.finish()

    assert "line 4" in told[0].message and notes(path) == [["mug"]]


def test_a_sound_that_it_plays_is_not_heard_as_a_command(room, vocab, path):
    for word in ("ball", "cup", "drop"):
        soundfile.write(path.with_name(f"{word}.wav"), said(word, gap=0.1 if word == "ball" else 1), RATE)
    actions = Action(word="cup", play="ball.wav"), Action(word="ball", run=NOTE), Action(word="drop", run=NOTE)
    Actions(actions).write(path)
    line, pipes = [*COMMAND, "act", "--vocab", vocab, "--actions", path], dict.fromkeys(("stdout", "stderr"), -1)
    with subprocess.Popen(line, env=room.environment, text=True, **pipes) as process:
        try:
            assert any(line.startswith("Listening") for line in process.stderr)
            room.play(path.with_name("cup.wav"))
            lines = [process.stdout.readline()]
            room.play(path.with_name("drop.wav"))
            lines.append(process.stdout.readline())
        finally:
            process.kill()

    assert lines[0] == "cup: Played ball.wav.\n" and lines[1].startswith("drop: Ran")


KEY_WINDOW = """
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication, QWidget
class Window(QWidget):
    def keyPressEvent(self, event):
        if not 0x1000020 <= event.key() <= 0x1000023: print(QKeySequence(event.keyCombination()).toString(), flush=True)
    def focusInEvent(self, event): print("ready", flush=True)
application, window = QApplication([]), Window()
window.show(), window.activateWindow(), window.setFocus()
application.exec()
"""


def test_keys_reach_a_real_window_in_their_order(display, vocab, path, monkeypatch):
    for name, value in {"DISPLAY": display, "QT_QPA_PLATFORM": "xcb", "WAYLAND_DISPLAY": ""}.items():
        monkeypatch.setenv(name, value)
    Actions((Action(word="cup", keys="ctrl+shift+t b"), Action(word="ball", keys="page_down"))).write(path)
    soundfile.write(path.with_name("said.wav"), said("cup", "ball"), RATE)
    with subprocess.Popen([sys.executable, "-c", KEY_WINDOW], stdout=subprocess.PIPE, text=True) as window:
        try:
            assert window.stdout.readline() == "ready\n"
            finished = run("act", path.with_name("said.wav"), "--vocab", vocab, "--actions", path)

            assert finished.stdout.count("Pressed") == 2, finished.stderr
            assert [window.stdout.readline().strip() for _ in range(3)] == ["Ctrl+Shift+T", "B", "PgDown"]
        finally:
            window.kill()


@pytest.mark.parametrize(("wayland", "cause"), [("wayland-0", "Wayland lets"), ("", "without an X11 display")])
def test_a_desktop_that_forbids_keys_is_named(vocab, path, wayland, cause):
    Actions((Action(word="cup", keys="right"),)).write(path)
    soundfile.write(sound := path.with_name("said.wav"), said("cup"), RATE)

    finished = run("act", sound, "--vocab", vocab, "--actions", path, env={"DISPLAY": "", "WAYLAND_DISPLAY": wayland})

    assert cause in finished.stderr and "Pressed" not in finished.stdout


def test_no_actions_is_an_error_that_names_the_file(vocab, path):
    assert_refused(run("act", "--vocab", vocab, "--actions", path), f"no actions in {path}")
