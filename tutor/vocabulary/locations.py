"""Where things are kept."""

from __future__ import annotations

import os
from pathlib import Path

import platformdirs

from ..learning.errors import TutorError


def as_path(path: object, what: str) -> Path:
    if not isinstance(path, str | os.PathLike) or not os.fspath(path):
        raise TutorError(f"{what} needs a file name; got {path!r}")
    return Path(path).expanduser()


def default_vocabulary() -> Path:
    """The file that the commands use unless told otherwise, and the window until another has been opened."""
    return Path(os.environ.get("WORDTUTOR_VOCAB") or platformdirs.user_data_path("wordtutor") / "words.vocab")


def verifier_folder() -> Path:
    return Path(os.environ.get("WORDTUTOR_VERIFIER") or platformdirs.user_data_path("wordtutor")).expanduser()
