"""Copies of a vocabulary's file. Each appears whole or not at all, and is as private as the file."""

from __future__ import annotations

import contextlib
import glob
import itertools
import logging
import os
import re
import sqlite3
from collections.abc import Collection
from pathlib import Path

from ..learning.errors import TutorError
from ..vocabulary.take_keys import digest_of
from .durability import sync


def write(source: sqlite3.Connection, path: Path, original: Path | None) -> None:
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        mode = original.stat().st_mode & 0o666 if original and original.exists() else 0o666
        partial.touch(mode | 0o600)
        with contextlib.closing(sqlite3.connect(partial)) as target:
            source.backup(target)
        sync(partial)
        partial.replace(path)
        sync(path.absolute().parent)
    except (sqlite3.Error, OSError) as error:
        with contextlib.suppress(OSError):
            partial.unlink()
        raise TutorError(f"cannot write {path}: {error}") from error


def keep_old(old: sqlite3.Connection, file: Path, version: int) -> Path:
    """Before an upgrade, with the file locked. One that is tried again finds the copy that it made before."""
    with contextlib.suppress(OSError):
        for left_over in file.parent.glob(f".{glob.escape(file.name)}.format-*.partial*"):
            left_over.unlink()
    names = (file.with_name(f"{file.name}.format-{version}{f'.{n}' * (n > 1)}") for n in itertools.count(1))
    copy = next(path for path in names if not path.exists() or _holds_the_same(path, old))
    if not copy.exists():
        write(old, copy, file)
    return copy


def _holds_the_same(path: Path, old: sqlite3.Connection) -> bool:
    queries = ("SELECT key, checksum FROM words ORDER BY key", "SELECT name, value FROM meta ORDER BY name")
    try:
        with contextlib.closing(sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True)) as kept:
            return all(kept.execute(query).fetchall() == old.execute(query).fetchall() for query in queries)
    except sqlite3.Error:
        return False


def purge_old(file: Path, digests: Collection[str]) -> None:
    """Takes these recordings out of the copies that upgrades have kept, with the words that are made of them."""
    name = re.compile(rf"{re.escape(file.name)}\.format-\d+(\.\d+)?")
    for copy in (path for path in file.parent.glob(f"{glob.escape(file.name)}.*") if name.fullmatch(path.name)):
        try:
            with contextlib.closing(sqlite3.connect(copy)) as db:
                _purge(db, digests)
        except sqlite3.Error as error:
            logging.getLogger("wordtutor").warning("%s may still hold what was just deleted: %s.", copy, error)


def _purge(db: sqlite3.Connection, digests: Collection[str]) -> None:
    names = dict(db.execute("SELECT key, name FROM words"))
    takes = [(key, digest_of(take)) for key, take in db.execute("SELECT word, digest FROM takes")]
    # In their formats each way of a word is a row, whose name is the word's and a tab. A sound to ignore has no word.
    word_of = {key: name.partition("\t")[0] or name for key, name in names.items()}
    if words := {word_of[key] for key, digest in takes if digest in digests}:
        keys = [(key,) for key in names if word_of[key] in words]
        kept = {digest for key, digest in takes if word_of[key] not in words}
        db.execute("PRAGMA secure_delete = ON")
        with db:
            db.executemany("DELETE FROM words WHERE key = ?", keys)
            db.executemany("DELETE FROM takes WHERE word = ?", keys)
            db.executemany("DELETE FROM recordings WHERE digest = ?", [(d,) for _, d in takes if d not in kept])
