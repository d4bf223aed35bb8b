"""Timeouts, secrets and slips in actions."""

import base64
import contextlib
import queue
import socket
import sys
import threading
import time

import numpy as np
import pytest

from support import RATE, run, spaced, take
from wordtutor import Action, Actions, Actor, TutorError
from wordtutor.actions import actor as acting
from wordtutor.actions import programs, webhooks
from wordtutor.commands.planning import word_network as intents


@contextlib.contextmanager
def serving(answer):
    """Gives the port and the one request. `answer` is given the connection."""
    got = []

    def attend():
        with contextlib.suppress(OSError), server.accept()[0] as connection:
            got.append(connection.recv(4096).decode())
            answer(connection)

    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(30)
        (thread := threading.Thread(target=attend)).start()
        yield server.getsockname()[1], got
        thread.join()


@pytest.mark.parametrize("parent", ["wait", "exit"])
def test_a_timeout_ends_a_programs_children_too(tmp_path, parent):
    action = Action(
        word="a", run=["sh", "-c", f"(while :; do echo >> ticks; sleep 0.02; done) & {parent}"], timeout=0.5
    )

    with pytest.raises(TutorError, match="ended after its timeout"):
        programs.run(action, ["a"], {}, tmp_path)

    time.sleep(0.1)
    ticks = (tmp_path / "ticks").read_text()
    time.sleep(0.2)
    assert (tmp_path / "ticks").read_text() == ticks


def test_a_script_beside_the_file_runs_by_its_bare_name(tmp_path):
    (tmp_path / "volume.py").write_text("import sys; open('said', 'w').write(sys.argv[1])")

    programs.run(Action(word="a", run="volume.py {word}"), ["a & b"], {}, tmp_path)

    assert (tmp_path / "said").read_text() == "a & b"


def test_a_timeout_hangs_up_on_a_server_that_drips():
    def drip(connection):
        connection.send(b"HTTP/1.1 200 OK\r\nX: ")
        while connection.send(b"x"):
            time.sleep(0.05)

    with serving(drip) as (port, _), pytest.raises(TutorError, match="did not answer within"):
        webhooks.call(Action(word="a", url=f"http://127.0.0.1:{port}/"), ["a"], {}, 0.5)


def test_an_address_that_is_found_only_after_the_timeout_is_not_called(monkeypatch):
    look_up = socket.getaddrinfo
    monkeypatch.setattr(socket, "getaddrinfo", lambda *arguments: time.sleep(0.4) or look_up(*arguments))

    with serving(lambda _: None) as (port, got), pytest.raises(TutorError, match="did not answer within"):
        webhooks.call(Action(word="a", url=f"http://127.0.0.1:{port}/"), ["a"], {}, 0.2)

    assert got == [""]


def test_a_program_with_a_timeout_is_waited_for_at_the_end_of_the_sound(taught, tmp_path, monkeypatch):
    monkeypatch.setattr(acting, "PATIENCE_SECONDS", 0)
    Actions((Action(word="ball", run="sleep 1.5", timeout=30),)).write(tmp_path / "actions.toml")
    actor = Actor(taught, RATE, tmp_path / "actions.toml", (deeds := []).append)

    actor.feed(take("ball"))
    actor.finish()

    assert [deed.state for deed in deeds] == ["done"]


def test_a_short_timeout_does_not_shorten_the_wait_at_the_end_of_the_sound(taught, tmp_path, monkeypatch):
    monkeypatch.setattr(acting, "play_audio", lambda path: time.sleep(1.5))
    Actions((Action(word="ball", play="long.wav", timeout=0.1),)).write(tmp_path / "actions.toml")
    actor = Actor(taught, RATE, tmp_path / "actions.toml", (deeds := []).append)

    actor.feed(take("ball"))
    actor.finish()

    assert [deed.state for deed in deeds] == ["done"]


def test_a_password_is_sent_past_the_proxy_and_is_in_no_message(monkeypatch, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as proxy:
        monkeypatch.setenv("http_proxy", f"http://127.0.0.1:{proxy.getsockname()[1]}")
        monkeypatch.setenv("no_proxy", "")
        with serving(lambda connection: connection.send(b"HTTP/1.1 401 No\r\n\r\n")) as (port, got):
            action = Action(word="a", url=f"http://me:se%40cret@127.0.0.1:{port}/x")
            with pytest.raises(TutorError, match="answered 401") as refused:
                webhooks.call(action, ["a"], {}, 5)
    Actions((action,)).write(tmp_path / "actions.toml")
    messages = [str(refused.value), run("act", "--check", "--actions", tmp_path / "actions.toml").stdout]
    for bad in ("htp://me:secret@host/", "http://me:se/cret@host/", "me:secret@host", "http://me:secret@host:x/"):
        with pytest.raises(TutorError) as error:
            Action(word="a", url=bad)
        messages.append(str(error.value))

    assert f"Basic {base64.b64encode(b'me:se@cret').decode()}" in got[0] and all(messages)
    assert "cret" not in " ".join(messages)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (r'run = "C:\tools\new.exe"', "single quotes"),
        (r'run = ["tool", "C:\temp"]', "single quotes"),
        (r'play = "sounds\bell.wav"', "single quotes"),
        ('run = "say “hello there”"', "curly quotes"),
        ('run = "echo hi >> log"', "needs a shell"),
        ('run = "a"\nhold = 1', "only keys"),
    ],
)
def test_a_slip_is_named(tmp_path, line, cause):
    (path := tmp_path / "actions.toml").write_text(f'[[action]]\nword = "a"\n{line}\n', "utf-8")

    with pytest.raises(TutorError, match=f"line [34].*{cause}"):
        Actions.read(path)


def test_signs_within_quotes_are_only_text():
    assert Action(word="a", run="sh -c 'echo “x” >> log'").run == ("sh", "-c", "echo “x” >> log")


def test_programs_that_pile_up_stop_no_other_action_and_nor_does_a_lost_file(taught, tmp_path, monkeypatch):
    monkeypatch.setattr(acting, "_MOST_UNFINISHED", 1)
    monkeypatch.setattr(intents, "MOST_PLACES", 10)
    waiting = [sys.executable, "-c", "import os, time\nwhile not os.path.exists('done'): time.sleep(0.05)"]
    actions = Action(word="cup", run=waiting), Action(word="ball", run="touch done")
    Actions(actions).write(path := tmp_path / "actions.toml")
    actor = Actor(taught, RATE, path, (told := queue.Queue()).put)

    Actions((Action(sentence="cup ball drop", run="true"),) * 4, "please").write(path)
    actor.feed(np.zeros(RATE // 10))
    path.unlink()
    actor.feed(spaced([take("cup"), take("cup"), take("ball")], 1))
    actor.finish()

    assert [deed.state for deed in told.queue] == ["problem", "problem", "failed", "done", "done"]
    assert "is gone" in told.queue[1].message
