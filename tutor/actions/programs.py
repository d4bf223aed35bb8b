"""Runs an action's program. This blocks, and raises TutorError if it fails."""

from __future__ import annotations

import atexit
import contextlib
import functools
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..learning.errors import TutorError
from .action import Action

_LAST_BYTES = 300


def run(action: Action, words: Sequence[str], slots: Mapping[str, object], folder: Path) -> None:
    """In the actions file's folder. No shell ever reads what was said."""
    given, name, quiet = action.placeholders(words, slots), action.run[0], subprocess.DEVNULL
    arguments = [each for part in action.run[1:] for each in given.get(part, [part])]
    try:
        # A file and not a pipe, which a program that it starts in turn would hold open.
        with tempfile.TemporaryFile() as errors:
            options: dict[str, Any] = {
                "stdin": quiet,
                "stdout": quiet,
                "stderr": errors,
                "start_new_session": bool(action.timeout),
            }
            process = subprocess.Popen(**_command(_located(name, folder), arguments), cwd=folder, **options)
            if action.timeout:
                _keep_to_time(process, name, action.timeout)
            code = process.wait()
            errors.seek(max(0, errors.seek(0, 2) - _LAST_BYTES))
            last = errors.read().decode(errors="replace").strip().splitlines()[-1:]
    except (OSError, ValueError) as error:
        raise TutorError(f"cannot run {name}: {getattr(error, 'strerror', error)}") from error
    if code:
        raise TutorError(": ".join([f"{name} failed with the code {code}", *last]))


def _located(name: str, folder: Path) -> str:
    """Windows would look in our own folder, and not in the one that the program is to run in."""
    name = os.path.expanduser(name)  # noqa: PTH111  (pathlib's would drop a leading ./)
    on_the_path = shutil.which(name) if Path(name).name == name else None
    return (
        on_the_path or shutil.which(str(folder / name)) or (str(folder / name) if (folder / name).is_file() else name)
    )


def _command(program: str, arguments: list[str]) -> dict[str, Any]:
    suffix, is_windows = Path(program).suffix.lower(), os.name == "nt"
    if suffix == ".py" and Path(program).is_file() and (is_windows or not os.access(program, os.X_OK)):
        return {"args": ["py" if getattr(sys, "frozen", False) else sys.executable, program, *arguments]}
    if is_windows and suffix in (".bat", ".cmd"):
        if unsafe := [argument for argument in arguments if "%" in argument]:
            raise TutorError(f"a batch file cannot be given {unsafe[0]!r}, since cmd.exe may expand what follows a %")
        # cmd.exe reads the line. What it takes from a variable within quotes stays text, if its own quotes are doubled.
        parts = {f"WORDTUTOR_PART_{at}": part.replace('"', '""') for at, part in enumerate([program, *arguments])}
        line = " ".join(f'"%{name}%"' if part else '""' for name, part in parts.items())
        return {"args": f'cmd.exe /d /v:off /s /c "{line}"', "env": os.environ | parts}
    return {"args": [program, *arguments]}


def _keep_to_time(process: subprocess.Popen[bytes], name: str, seconds: float) -> None:
    """With all that it has started. If we exit first it is ended then, as nothing else would end it."""
    deadline, end = time.monotonic() + seconds, atexit.register(functools.partial(_end_with_its_children, process))
    try:
        while process.poll() is None or _has_children(process):
            if time.monotonic() > deadline:
                end()
                raise TutorError(f"{name} was ended after its timeout of {seconds:g} s")
            time.sleep(0.02)
    finally:
        atexit.unregister(end)


def _has_children(process: subprocess.Popen[bytes]) -> bool:
    if sys.platform != "win32":
        with contextlib.suppress(OSError):
            os.killpg(process.pid, 0)
            return True
    return False


def _end_with_its_children(process: subprocess.Popen[bytes]) -> None:
    with contextlib.suppress(OSError):
        if sys.platform == "win32":
            subprocess.run(["taskkill", "/t", "/f", "/pid", str(process.pid)], capture_output=True, check=False)
        else:
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
    process.wait()
