"""Lets any program drive a running `wordtutor listen` by lines of JSON. docs/robots.md lists the requests."""

from __future__ import annotations

import contextlib
import json
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, BinaryIO

from ..learning.errors import TutorError
from ..sets.command_set import CommandSet
from ..storage.locations import stamp_of
from .robot_ear import RobotEar

_MOST_LINE_BYTES = 1 << 20
_LOOK_SECONDS = 0.01
_SPELLED: dict[str, tuple[type, ...]] = {"language": (str,), "spelling": (str,)}
# For each request: the types of its value, those in words, and the other fields that it may have.
_REQUESTS: dict[str, tuple[tuple[type, ...], str, dict[str, tuple[type, ...]]]] = {
    "mute": ((bool,), "true or false", {"echo": (float, int)}),
    "teach": (
        (str,),
        "a word",
        {"takes": (int,), "sentences": (bool,), "files": (list,), "into": (str,), "doubt": (bool,), **_SPELLED},
    ),
    "type": ((str, list), "a word, or a list of words to type unless they are taught", {"into": (str,), **_SPELLED}),
    "cancel": ((bool,), "true", {}),
    "forget": ((str,), "a word", {}),
    "ignore": ((bool, str), "true, for the last word heard, or an audio file", {"slot": (str,)}),
    "name": ((str, bool), "a name for the last word in doubt, or true for the suggested one", {}),
    "confirm": ((bool,), "true", {}),
    "undo": ((bool,), "true", {}),
    "sensitivity": ((float, int, type(None)), "a number from 0 to 1", {"word": (str,)}),
    "group": ((str,), "a group's name", {"words": (list, type(None))}),
    "intents": (
        (dict, str, type(None)),
        "an object of templates by intent, the path of a command set, or null",
        {"always": (list,), "wake_word": (str, type(None)), "wake_seconds": (float, int), "pause": (float, int)},
    ),
}


def opened(source: Path) -> Iterator[bytes]:
    """Its lines. Unbuffered, since a daemon thread that holds a buffer's lock aborts Python as it exits."""
    if str(source) == "-":
        return _lines_of(open(sys.stdin.fileno(), "rb", 0, closefd=False))
    try:
        if hasattr(os, "mkfifo"):
            with contextlib.suppress(FileExistsError):
                os.mkfifo(source, 0o600)
        # Holding a FIFO open for writing too keeps it from ending when a writer leaves.
        file = source.open("r+b" if source.is_fifo() else "rb", 0)
    except OSError as error:
        raise TutorError(f"cannot read requests from {source}: {error.strerror}") from error
    if not source.is_file():
        return _lines_of(file)
    file.close()
    return _lines_written_to(source)


def _lines_of(file: BinaryIO) -> Iterator[bytes]:
    return iter(lambda: file.readline(_MOST_LINE_BYTES), b"")


def _lines_written_to(path: Path) -> Iterator[bytes]:
    """A shell that writes before the pipe is made leaves a plain file, and then overwrites or extends that."""
    stamp, known = None, b""
    while True:
        with contextlib.suppress(OSError):
            text = path.read_bytes() if (now := stamp_of(path)) != stamp else known
            if now != stamp and now == stamp_of(path):  # it was not written while it was read
                extended = len(text) > len(known) and text.startswith(known)
                yield from text[len(known) * extended :].splitlines()
                stamp, known = now, text
        time.sleep(_LOOK_SECONDS)


@contextlib.contextmanager
def obeyed(requests: Iterator[bytes], ear: RobotEar, turn: threading.Lock) -> Iterator[Callable[[], None]]:
    """Reads on a thread of its own, so that a request is answered while no sound comes. `turn` guards the ear.

    What it gives raises TutorError once that thread has failed: an ear that cannot be unmuted must stop.
    """
    failures: list[TutorError] = []

    def read() -> None:
        try:
            for line in requests:
                with turn:
                    obey(line, ear)
        except BrokenPipeError:
            pass
        except Exception as error:
            failures.append(TutorError(f"requests can no longer be read: {TutorError.of(error)}"))
            with turn:
                ear.tell("problem", "", str(failures[0]))

    def check() -> None:
        if failures:
            raise failures[0]

    threading.Thread(target=read, name="wordtutor-control", daemon=True).start()
    try:
        yield check
    finally:
        turn.acquire()  # for good: a change in hand is finished, and no other begins
        ear.answers.settle()


def obey(line: bytes, ear: RobotEar) -> None:
    """Every request gets at least one status."""
    try:
        if line.strip():
            _carry_out(*_parsed(line), ear)
    except BrokenPipeError:
        raise
    except Exception as error:  # no request may end those after it, one of which may be to unmute
        ear.tell("failed", "", str(TutorError.of(error)))


def _parsed(line: bytes) -> tuple[str, dict[str, Any]]:
    try:
        fields = json.loads(line.decode("utf-8-sig"))
    except (ValueError, RecursionError) as error:
        raise TutorError(f"a request must be one line of JSON in UTF-8: {error}") from error
    if not isinstance(fields, dict) or len(names := [name for name in fields if name in _REQUESTS]) != 1:
        raise TutorError(f"a request must be an object with just one of: {', '.join(_REQUESTS)}")
    kinds, wanted, extras = _REQUESTS[name := names[0]]
    if type(fields[name]) not in kinds or (name != "mute" and fields[name] is False) or fields[name] == "":
        raise TutorError(f"{name} takes {wanted}; got {json.dumps(fields[name])}")
    for extra in fields.keys() - {name}:
        if type(fields[extra]) not in extras.get(extra, ()):
            allowed = ", ".join(f"{field} ({kinds[0].__name__})" for field, kinds in extras.items()) or "no other field"
            raise TutorError(f"{name} cannot have {json.dumps({extra: fields[extra]})}; it takes {allowed}")
    return name, fields


def _carry_out(name: str, fields: dict[str, Any], ear: RobotEar) -> None:
    value, sentences = fields[name], fields.get("sentences", False)
    spelled = {field: fields.get(field) for field in _SPELLED}
    if name == "mute":
        ear.mute(value, fields.get("echo"))
        ear.tell("muted" if value else "listening", "", "Hearing nothing." if value else "Listening.")
    elif name == "sensitivity" and "word" in fields:
        ear.set_own_sensitivity(fields["word"], value)
    elif name == "sensitivity":
        ear.set_sensitivity(value)
        ear.tell("set", "", f"The sensitivity is {value:g}.")
    elif name == "teach" and "files" in fields:
        ear.teach_from(value, fields["files"], sentences, fields.get("into"), **spelled)
    elif name == "teach":
        ear.teach(value, fields.get("takes", 3), sentences, fields.get("into"), fields.get("doubt", False), **spelled)
    elif name == "type" and isinstance(value, str):
        ear.type_word(value, fields.get("into"), **spelled)
    elif name == "type":
        if "spelling" in fields:
            raise TutorError("a spelling goes with one word, and not with a list")
        ear.type_untaught(value, fields.get("into"), fields.get("language"))
    elif name == "group":
        if "words" not in fields:
            raise TutorError("group needs words: a list, or null to take the group away")
        ear.set_group(value, fields["words"])
    elif name == "intents":
        ear.set_intents(
            {} if value is None else fields | {"intents": CommandSet.load(value) if isinstance(value, str) else value}
        )
        ear.tell("set", "", f"Listening for {'words' if value is None else 'commands'}.")
    elif name == "forget":
        ear.forget(value)
    elif name == "ignore":
        ear.ignore(None if value is True else value, fields.get("slot"))
    elif name == "name":
        ear.name(None if value is True else value)
    elif name == "confirm":
        ear.confirm()
    elif name == "undo":
        ear.undo()
    elif not ear.cancel():
        raise TutorError("there is no lesson to cancel")
