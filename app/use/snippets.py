"""Lines that take one vocabulary to a robot."""

from __future__ import annotations

import shlex
import shutil
import sys
from pathlib import Path
from typing import NamedTuple

_USUAL_HOME = "ws://homeassistant.local:8123/api/websocket"
_ABOUT_THE_FILE = "It is one file. Copy it to the robot, even while that is listening."


class Snippet(NamedTuple):
    title: str
    note: str
    code: str


def snippets_for(path: Path, sensitivity: float) -> list[Snippet]:
    program = ["wordtutor"] if shutil.which("wordtutor") else [sys.executable, "-m", "wordtutor"]
    tuned = sensitivity != 0.5

    def command(name: str, *more: str) -> str:
        return shlex.join([*program, name, "--vocab", str(path), *["--sensitivity", f"{sensitivity:g}"] * tuned, *more])

    python = f"""# Save as robot.py, and run: {shlex.quote(sys.executable)} robot.py
from wordtutor import Microphone, Tutor

tutor = Tutor.open({str(path)!r})
with Microphone() as microphone:
    listener = tutor.listener(microphone.rate{f", sensitivity={sensitivity:g}" * tuned})
    for chunk in microphone:
        for found in listener.feed(chunk):
            print(found.word, flush=True)"""
    return [
        Snippet("This vocabulary", _ABOUT_THE_FILE, str(path)),
        Snippet("A shell pipe", "Prints a line of JSON for each word.", command("listen")),
        Snippet(
            "Python", "Prints each word. Run it with the Python that its first line names, which has wordtutor.", python
        ),
        Snippet("ROS 2", "Publishes each word on /wordtutor/word. Source your ROS first.", command("ros")),
        Snippet(
            "Home Assistant",
            "Put a long-lived token in token.txt. Then add the Wyoming Protocol integration, with port 10400. "
            "If Home Assistant is on another machine that you trust, add --host 0.0.0.0 --zeroconf.",
            command("serve", "--hass-websocket-uri", _USUAL_HOME, "--hass-token-file", "token.txt"),
        ),
    ]
