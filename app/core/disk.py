"""A quick look at whether a file has changed."""

from __future__ import annotations

from pathlib import Path


def stamp_of(path: Path) -> tuple[int, ...]:
    """Empty if there is no file to be seen."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return ()
    return status.st_ino, status.st_mtime_ns, status.st_size
