"""Keeps a journal that a crash left behind from being replayed into another file.

SQLite pairs the two by name alone ("How To Corrupt An SQLite Database File", 1.4). A file that is whole needs no
journal, whichever file that was written for.
"""

from __future__ import annotations

import contextlib
import logging
import sqlite3
from pathlib import Path

from ..vocabulary.take_keys import digest_of
from .durability import sync
from .migration import rows_of
from .rows import saved_recording


def will_be_replayed(file: Path) -> bool:
    """Whether the next read will undo a change that was cut short. A journal that is not needed is removed."""
    file = file.resolve()
    journal = file.with_name(f"{file.name}-journal")
    if not (left := _stamp(journal)) or not _is_abandoned(file):
        return False
    if not _is_whole(file):
        return True
    if _stamp(journal) == left:  # and no other process has dealt with it, and begun a change of its own
        journal.unlink(missing_ok=True)
        sync(file.parent)
        logging.getLogger("wordtutor").warning("%s is whole, so the journal that a crash left is discarded.", file)
    return False


def _stamp(journal: Path) -> tuple[int, int] | None:
    try:
        status = journal.stat()
    except OSError:
        return None
    return status.st_ino, status.st_mtime_ns


def _is_abandoned(file: Path) -> bool:
    """A connection that may only read refuses such a journal. One whose writer is alive it passes over or waits for."""
    try:
        with contextlib.closing(sqlite3.connect(f"{file.as_uri()}?mode=ro", 0, uri=True)) as db:
            db.execute("PRAGMA user_version")
    except sqlite3.Error as error:
        return "readonly database" in str(error)
    return False


def _is_whole(file: Path) -> bool:
    """As it lies on the disk: every page, word and recording."""
    try:
        with contextlib.closing(sqlite3.connect(f"{file.as_uri()}?immutable=1", uri=True)) as db:
            if db.execute("PRAGMA integrity_check(1)").fetchone()[0] != "ok":
                return False
            (revision,) = db.execute("SELECT value FROM meta WHERE name = 'revision'").fetchone()
            rows = rows_of(db)
            if any(row.key > revision for row in rows):
                return False
            takes = [take for row in rows for take in row.takes]
            (count,) = db.execute("SELECT count(*) FROM takes").fetchone()
            return count == len(takes) and all(saved_recording(db, digest) for digest in set(map(digest_of, takes)))
    except (sqlite3.Error, ValueError, TypeError):
        return False
