import os
import threading

import pytest

os.environ["QT_QPA_PLATFORM"] = "offscreen"

import wordtutor
from window_user import User
from wordtutor import Tutor


@pytest.fixture
def sit_down(request, qtbot, tmp_path, monkeypatch, no_leaked_threads):
    """Opens the window on a file. It has a microphone if the test has a `room`."""
    room = request.getfixturevalue("room") if "room" in request.fixturenames else None
    if room:
        for name, value in room.env.items():
            monkeypatch.setenv(name, value)
    else:
        monkeypatch.setattr(wordtutor, "input_devices", list)
    users = []

    def opened(path=tmp_path / "new.vocab", settle=True, page="Teach"):
        users.append(user := User(qtbot, tmp_path, path, room))
        if page:
            user.window.go_to(user.window.pages[page])
        if settle:
            user.settle()
        return user

    yield opened
    for user in users:
        user.leave()


@pytest.fixture
def user(sit_down, vocab):
    """At a window that knows the demo words."""
    return sit_down(vocab)


@pytest.fixture
def held_learning(monkeypatch):
    """Once this is cleared, learning waits at the margin stage until it is set."""
    go_on, real = threading.Event(), Tutor.teach
    go_on.set()

    def teach(tutor, word, takes, *, progress=lambda *at: None, cancel=None, **spelled):
        def held(stage, share):
            progress(stage, share)
            if stage == "margin":
                go_on.wait(60)

        return real(tutor, word, takes, progress=held, cancel=cancel, **spelled)

    monkeypatch.setattr(Tutor, "teach", teach)
    yield go_on
    go_on.set()
