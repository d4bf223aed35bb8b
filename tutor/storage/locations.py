"""Where things are kept."""

from __future__ import annotations

import os
from pathlib import Path

import platformdirs

from ..learning.errors import TutorError


def as_path(path: object, what: str) -> Path:
    if not isinstance(path, str | os.PathLike) or not os.fspath(path):
        raise TutorError(f"{what} needs a file name; got {path!r}")
    # pathlib's expanduser raises for a user with no home, and most of its tests for a path that it may not look at.
    expanded = Path(os.path.expanduser(path))  # noqa: PTH111
    try:
        expanded.exists()
    except OSError as error:
        raise TutorError(f"cannot use {expanded} for {what}: {error.strerror}") from error
    return expanded


def stamp_of(path: Path) -> tuple[int, ...] | None:
    """It changes whenever the file is written or replaced. None if there is no file to be seen."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_ino, status.st_mtime_ns, status.st_size


def default_vocabulary() -> Path:
    """The file that the commands use unless told otherwise, and the window until another has been opened."""
    return Path(os.environ.get("WORDTUTOR_VOCAB") or platformdirs.user_data_path("wordtutor") / "words.vocab")


def verifier_folder() -> Path:
    folder = os.environ.get("WORDTUTOR_VERIFIER") or platformdirs.user_data_dir("wordtutor")
    return Path(os.path.expanduser(folder))  # noqa: PTH111  (a service's user may have no home)
