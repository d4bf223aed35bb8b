"""Makes what was just written outlast a power cut."""

from __future__ import annotations

import errno
import os
import sys
from pathlib import Path

from ..learning.errors import TutorError


def sync(path: Path) -> None:
    """A file's content, or a folder's list of names."""
    if os.name == "nt" and path.is_dir():  # Windows cannot open one, and journals its names itself
        return
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(descriptor)
        if sys.platform == "darwin":  # there a plain sync stops at the drive's cache
            import fcntl

            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # some file systems cannot sync a folder
            raise
    finally:
        os.close(descriptor)


def make_folders(folder: Path) -> None:
    missing = [path for path in (folder, *folder.parents) if not path.exists()]
    folder.mkdir(parents=True, exist_ok=True)
    for path in missing:
        sync(path.parent)


def replace_file(path: Path, data: bytes, mode: int = 0o666) -> None:
    """Whole or not at all. A link stays one, and `mode` is only for a file that is new."""
    target = path.resolve()
    partial = target.with_name(f".{target.name}.{os.getpid()}.partial")
    try:
        make_folders(target.parent)
        partial.touch(target.stat().st_mode if target.exists() else mode)
        partial.write_bytes(data)
        sync(partial)
        partial.replace(target)
    except OSError as error:
        if partial.exists():
            partial.unlink()
        raise TutorError(f"cannot write {path}: {error.strerror}") from error
