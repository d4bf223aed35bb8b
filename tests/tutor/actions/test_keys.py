"""Keys, as a window manager, a terminal, a game and a Wayland compositor get them."""

import contextlib
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
import types
from pathlib import Path

import numpy as np
import pytest
from Xlib import display as xlib

from support import COMMAND, RATE, take
from wordtutor import Action, Actions, TutorError
from wordtutor.actions import keyboards
from wordtutor.actions.chords import chords_in
from wordtutor.actions.keyboards.native import NativeKeyboard

pytestmark = pytest.mark.skipif(
    not all(map(shutil.which, ("openbox", "xterm", "setxkbmap", "xdotool", "sway", "wtype"))),
    reason="needs openbox, xterm, x11-xkb-utils, xdotool, sway and wtype",
)
SHORTCUTS = """<openbox_config xmlns="http://openbox.org/3.4/rc"><keyboard>
<keybind key="C-A-t"><action name="Execute"><command>touch {0}/ctrl+alt+t</command></action></keybind>
<keybind key="W-d"><action name="Execute"><command>touch {0}/super+d</command></action></keybind>
</keyboard></openbox_config>"""
WINDOW = """
import sys
from PySide6.QtWidgets import QApplication, QLineEdit
application, box = QApplication([]), QLineEdit()
box.returnPressed.connect(lambda: print(box.text(), flush=True))
application.focusChanged.connect(lambda old, new: new and print("ready", flush=True))
box.show()
application.exec()
"""


def press(keys, seconds=keyboards.PRESS_SECONDS):
    keyboards.keyboard().press(chords_in(keys), seconds)


def wait(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@contextlib.contextmanager
def running(*command, **options):
    with subprocess.Popen(list(map(str, command)), **options) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.fixture
def desktop(display, tmp_path, monkeypatch):
    """Openbox, with a terminal that has the focus. It gives what that has been sent."""
    for name, value in {"DISPLAY": display, "WAYLAND_DISPLAY": "", "XDG_SESSION_TYPE": "", "LC_ALL": "C.UTF-8"}.items():
        monkeypatch.setenv(name, value)
    (tmp_path / "rc.xml").write_text(SHORTCUTS.format(tmp_path))
    typed, focus = tmp_path / "typed", ["xdotool", "getwindowfocus", "getwindowname"]
    with running("openbox", "--config-file", tmp_path / "rc.xml", "--startup", f"touch {tmp_path}/up"):
        wait((tmp_path / "up").exists)
        with running("xterm", "-T", "notes", "-e", f"stty raw -echo; cat > {typed}"):
            wait(lambda: typed.exists() and subprocess.run(focus, capture_output=True).stdout == b"notes\n")
            yield lambda: typed.read_bytes().decode(errors="replace")
    subprocess.run(["setxkbmap", "us"], check=True)


def keys_down():
    with contextlib.closing(xlib.Display()) as connection:
        return sum(map(int.bit_count, connection.query_keymap()))


def test_desktop_shortcuts_fire_and_type_nothing(desktop, tmp_path):
    for chord in ("ctrl+alt+t", "super+d"):
        press(chord)
        wait((tmp_path / chord).exists)

    press("x plus")
    wait(lambda: desktop() == "x+")


def test_text_is_typed_as_it_stands_whatever_the_layout_lacks(desktop):
    keyboards.keyboard().type(text := "Hi, <b>café</b> Ж!")

    wait(lambda: desktop() == text)


@pytest.mark.parametrize("layout", ["us", "ru", "cz", "gr", "tr", "de", "ru,us", "us,de", "de,us,ru"])
@pytest.mark.parametrize("caps_lock", [False, True])
def test_text_is_typed_in_any_layout_and_caps_lock_is_left_as_it_was(desktop, layout, caps_lock):
    def locked():
        with contextlib.closing(xlib.Display()) as connection:
            return bool(connection.screen().root.query_pointer().mask & 2)

    subprocess.run(["setxkbmap", layout], check=True)
    press("caps_lock " * caps_lock)
    try:
        keyboards.keyboard().type(text := "Zy фФ čČ αΩ şŞ €1")
        wait(lambda: len(desktop()) >= len(text))
        assert (desktop(), locked()) == (text, caps_lock)
    finally:
        press("caps_lock " * locked())


@pytest.mark.parametrize("layout", ["de", "fr", "ru,us"])
def test_a_chord_follows_a_change_of_layout(desktop, layout):
    press("ctrl+z")
    subprocess.run(["setxkbmap", layout], check=True)
    with contextlib.closing(xlib.Display()) as game:
        (pressing := threading.Thread(target=press, args=["ctrl+z", 0.5])).start()
        wait(lambda: keys_down() == 2)
        down = [8 * at + bit for at, byte in enumerate(game.query_keymap()) for bit in range(8) if byte >> bit & 1]
        pressing.join()

        assert any(ord("z") in game.get_keyboard_mapping(code, 1)[0][:3] for code in down)


def test_a_game_that_polls_sees_a_press_and_a_key_that_is_held(desktop):
    def polls_that_saw(seconds):
        (pressing := threading.Thread(target=press, args=["w", seconds])).start()
        seen = 0
        with contextlib.closing(xlib.Display()) as game:
            while pressing.is_alive():
                seen += any(game.query_keymap())
                time.sleep(0.001)
        return seen

    assert 0 < polls_that_saw(keyboards.PRESS_SECONDS) < polls_that_saw(1.0) and not keys_down()


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_stopping_act_leaves_no_key_down_and_no_program_past_its_timeout(desktop, vocab, tmp_path, stop):
    ticking = ["sh", "-c", "for each in $(seq 1500); do echo >> ticks; sleep 0.02; done"]
    actions = Action(word="ball", keys="ctrl", hold=1), Action(word="ball", run=ticking, timeout=600)
    Actions(actions).write(tmp_path / "actions.toml")
    # A shell or nohup may have left it ignored.
    command = "env", "--default-signal", *COMMAND, "act", "-", "--vocab", vocab, "--rate", RATE, "--format", "f32"
    with running(*command, "--no-verifier", stdin=subprocess.PIPE) as act:
        act.stdin.write(np.pad(take("ball"), (RATE, 2 * RATE)).astype("<f4").tobytes())
        act.stdin.flush()
        wait(lambda: keys_down() and (tmp_path / "ticks").exists())
        act.send_signal(stop)
        act.wait(60)

    time.sleep(0.1)
    ticks = (tmp_path / "ticks").read_text()
    time.sleep(0.2)
    assert (keys_down(), (tmp_path / "ticks").read_text()) == (0, ticks)


def test_a_key_that_the_layout_lacks_is_refused_and_leaves_none_down(desktop):
    with pytest.raises(TutorError, match="no key 'f13'"):
        press("a ctrl+f13")

    assert not keys_down()
    press("b")
    wait(lambda: desktop() == "b")


def test_keys_and_text_reach_a_wayland_window(tmp_path, monkeypatch):
    (tmp_path / "sway").write_text(f"xwayland disable\nbindsym Ctrl+Mod1+t exec touch {tmp_path}/fired\n")
    with tempfile.TemporaryDirectory() as runtime:
        headless = {"WLR_BACKENDS": "headless", "WLR_RENDERER": "pixman", "WLR_LIBINPUT_NO_DEVICES": "1"}
        for name, value in (
            headless | {"XDG_RUNTIME_DIR": runtime, "DISPLAY": "", "WAYLAND_DISPLAY": "wayland-1"}
        ).items():
            monkeypatch.setenv(name, value)
        not_root = ["unshare", "--map-user=1000", "--map-group=1000"] * (os.geteuid() == 0)  # which sway refuses
        qt = {"env": os.environ | {"QT_QPA_PLATFORM": "wayland"}, "stdout": subprocess.PIPE, "encoding": "utf-8"}
        with running(*not_root, "sway", "-c", tmp_path / "sway"):
            wait(lambda: Path(runtime, "wayland-1").exists() and not keyboards.limits())
            # A headless seat has no keyboard of its own, and without one no window has the focus.
            with running("wtype", "-s", "60000"), running(sys.executable, "-c", WINDOW, **qt) as window:
                assert window.stdout.readline() == "ready\n"
                keyboards.keyboard().type("lost")
                press("ctrl+a")
                keyboards.keyboard().type("-é Ж")
                press("ctrl+alt+t enter")

                assert window.stdout.readline() == "-é Ж\n"
                wait((tmp_path / "fired").exists)


@pytest.mark.parametrize(("trusted", "cause"), [(False, "Accessibility"), (True, "no key 'insert'")])
def test_on_macos_what_would_be_dropped_is_refused(monkeypatch, trusted, cause):
    """With stand-ins for its libraries."""
    keyboard = types.SimpleNamespace(Controller=object, Key=types.SimpleNamespace(__members__={"ctrl": 1}))
    monkeypatch.setitem(sys.modules, "pynput", types.SimpleNamespace(keyboard=keyboard))
    monkeypatch.setitem(sys.modules, "HIServices", types.SimpleNamespace(AXIsProcessTrusted=lambda: trusted))
    monkeypatch.setattr(sys, "platform", "darwin")

    with pytest.raises(TutorError, match=cause):
        NativeKeyboard().press([["ctrl", "insert"]], 0)
