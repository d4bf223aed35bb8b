"""Carries out one action. Each of these blocks, and raises TutorError if it fails."""

from __future__ import annotations

import http.client
import json
import os
import re
import subprocess
import tempfile
import urllib.error
import urllib.parse
import urllib.request
from collections.abc import Mapping, Sequence
from pathlib import Path

from ..learning.errors import TutorError
from .action import Action

PATIENCE_SECONDS = 10.0
_LAST_BYTES = 300


def _placeholders(action: Action, words: Sequence[str], slots: Mapping[str, str]) -> dict[str, Sequence[str]]:
    """A slot that was not said is empty text, so that the arguments after it keep their places."""
    filled: dict[str, Sequence[str]] = {f"{{{slot}}}": [slots.get(slot, "")] for slot in action.slots}
    return filled | {"{word}": [" ".join(words)], "{words}": words}


def run(action: Action, words: Sequence[str], slots: Mapping[str, str], folder: Path) -> None:
    """In the actions file's folder, and never through a shell."""
    given = _placeholders(action, words, slots)
    arguments = [each for part in action.run[1:] for each in given.get(part, [part])]
    program = os.path.expanduser(action.run[0])  # noqa: PTH111  (pathlib's would drop a leading ./)
    quiet = subprocess.DEVNULL
    try:
        # A file and not a pipe, which a program that it starts in turn would hold open.
        with tempfile.TemporaryFile() as errors:
            code = subprocess.run(
                [program, *arguments], stdin=quiet, stdout=quiet, stderr=errors, cwd=folder, timeout=action.timeout
            ).returncode
            errors.seek(max(0, errors.seek(0, 2) - _LAST_BYTES))
            last = errors.read().decode(errors="replace").strip().splitlines()[-1:]
    except subprocess.TimeoutExpired as error:
        raise TutorError(f"{program} was ended after its timeout of {action.timeout:g} s") from error
    except (OSError, ValueError) as error:
        raise TutorError(f"cannot run {program}: {getattr(error, 'strerror', error)}") from error
    if code:
        raise TutorError(": ".join([f"{program} failed with the code {code}", *last]))


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """Only the address that the user gave is called."""

    def redirect_request(self, *_: object, **__: object) -> None:
        return None


def call(action: Action, words: Sequence[str], slots: Mapping[str, str]) -> None:
    given, seconds = _placeholders(action, words, slots), action.timeout or PATIENCE_SECONDS
    marks = "|".join(map(re.escape, given))
    parts = urllib.parse.urlsplit(
        re.sub(marks, lambda mark: urllib.parse.quote(" ".join(given[mark[0]]), ""), action.url)
    )
    said = {"word": " ".join(words), "words": list(words), **({"slots": dict(slots)} if action.slots else {})}
    body = None if action.method == "GET" else json.dumps(said).encode()
    path, query = (urllib.parse.quote(part, "%/:=&?+@,;~!$'()*") for part in (parts.path, parts.query))
    address = parts._replace(path=path, query=query).geturl()
    request = urllib.request.Request(address, body, {"Content-Type": "application/json"}, method=action.method)
    # Messages name only the host: the rest of a webhook's address is its secret.
    try:
        urllib.request.build_opener(_NoRedirects).open(request, timeout=seconds).close()
    except urllib.error.HTTPError as error:
        error.close()
        raise TutorError(f"{parts.hostname} answered {error.code} {error.reason}") from error
    except (OSError, http.client.HTTPException, ValueError) as error:
        raise TutorError(f"{parts.hostname} did not answer: {getattr(error, 'reason', error)}") from error
