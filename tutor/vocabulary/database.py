"""The vocabulary file: one SQLite database, changed only in whole transactions. docs/vocabulary.md has the format."""

from __future__ import annotations

import contextlib
import itertools
import logging
import os
import sqlite3
import threading
import time
import weakref
import zlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from ..audio.recording import Recording
from ..learning.errors import TutorError
from .durability import make_folders, sync
from .take_keys import digest_of
from .word import Word

FORMAT_VERSION = 3
# A file that has only words of one way stays at this, so that a robot with the release before can still read it.
_PLAIN_FORMAT = 2
_APPLICATION_ID = int.from_bytes(b"WTUT")
_SCHEMA = (
    "CREATE TABLE meta (name TEXT PRIMARY KEY, value NOT NULL)",
    "CREATE TABLE words (key INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, revision INTEGER NOT NULL,"
    " fingerprint TEXT NOT NULL, checksum INTEGER NOT NULL, model BLOB NOT NULL)",
    "CREATE TABLE takes (word INTEGER NOT NULL, position INTEGER NOT NULL, digest TEXT NOT NULL,"
    " PRIMARY KEY (word, position))",
    "CREATE TABLE recordings (digest TEXT PRIMARY KEY, rate INTEGER NOT NULL, type TEXT NOT NULL,"
    " samples BLOB NOT NULL)",
    f"PRAGMA application_id = {_APPLICATION_ID}",
    f"PRAGMA user_version = {FORMAT_VERSION}",
)
_SAMPLE_SCALES = {"<i2": 2**15, "<f4": 1}
_LOCK_SECONDS = 30
# A copy over a network may stall for this long.
_COPYING_SECONDS = 20

Meta = Mapping[str, str | bytes | int]


@dataclass(frozen=True)
class Row:
    key: int
    name: str
    """Unique, and so with a tab and a number for a further way, or for a sound to ignore."""
    takes: tuple[str, ...]
    fingerprint: str
    model: bytes

    @staticmethod
    def of(word: Word) -> Row:
        name = f"{word.name}\t{word.way or word.key}" if word.way or not word.name else word.name
        return Row(word.key, name, word.takes, word.generic.fingerprint, word.to_bytes())

    @property
    def word(self) -> str:
        return self.name.partition("\t")[0]

    @property
    def way(self) -> int:
        return int(self.name.partition("\t")[2] or 0) if self.word else 0

    @cached_property
    def checksum(self) -> int:
        described = "\n".join(map(str, (self.key, self.name, self.fingerprint, *self.takes)))
        return zlib.crc32(self.model, zlib.crc32(described.encode()))


def revision_after(revision: int, rows: Sequence[Row]) -> int:
    """No key is above the revision, so any number above it is a key that was never used."""
    return max([revision + 1, *(row.key for row in rows)])


class Database:
    def __init__(self, path: Path | None, new_meta: Meta) -> None:
        """Opens `path`, or memory for None. `new_meta` is written only if there is no vocabulary yet."""
        self.path, self._lock = path, threading.RLock()
        self._label = str(path) if path else "the vocabulary"
        if path and path.is_dir():
            raise TutorError(f"{path} is a folder; a vocabulary is one file")
        self._file, self._closed = path and path.absolute(), False
        if path:
            with self._translated():
                make_folders(path.absolute().parent)
        self._connect()
        if self._is_blank():
            with self._transaction("IMMEDIATE") as db:
                if self._is_blank():  # unless another process got here first
                    for statement in _SCHEMA:
                        db.execute(statement)
                    db.executemany("INSERT INTO meta VALUES (?, ?)", {**new_meta, "revision": 0}.items())
            self._seen = self._signature()
        with self._transaction() as db:
            self._check_format()
            if (verdict := db.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
                raise self.damaged(" ".join(str(verdict).split()))

    def _connect(self) -> None:
        with self._translated():
            if self._file:
                self._refuse_other_files(self._file)
            signature = self._signature()
            db = sqlite3.connect(self._file or ":memory:", _LOCK_SECONDS, isolation_level=None, check_same_thread=False)
            self._release, self._db, self._seen = weakref.finalize(self, db.close), db, signature
            # A commit deletes the journal, and only this level syncs that deletion.
            db.execute("PRAGMA synchronous = EXTRA")

    def close(self) -> None:
        self._closed = True
        self._release()

    def _signature(self) -> tuple[int, ...] | None:
        try:
            status = self._file.stat() if self._file else None
        except OSError:
            return None
        return status and (status.st_dev, status.st_ino, status.st_mtime_ns, status.st_size)

    def follow(self) -> bool:
        """Whether other hands have changed or replaced the file. If so, it is opened afresh by its name."""
        with self._lock:
            signature = self._signature()
            # A missing or empty file is one that is still being put in place.
            if self._closed or signature is None or signature == self._seen or not signature[-1]:
                return False
            release = self._release
            self._connect()
            release()
            return True

    def is_being_written(self) -> bool:
        """Whether the file has changed so lately that a fault in it may only be a copy that is not finished."""
        signature = None if self._closed else self._signature()
        return signature is not None and abs(time.time() - signature[2] / 1e9) < _COPYING_SECONDS

    def damaged(self, detail: object) -> TutorError:
        return TutorError(f"{self._label} is damaged ({detail}); it has been left as it is")

    def meta(self) -> Meta:
        with self._transaction() as db:
            return dict(db.execute("SELECT name, value FROM meta"))

    def revision(self) -> int:
        """Rises with every change, by any process."""
        with self._lock, self._translated():
            found = self._db.execute("SELECT value FROM meta WHERE name = 'revision'").fetchone()
        if not found or not isinstance(found[0], int) or not 0 <= found[0] < 2**62:
            raise self.damaged("no revision number")
        return found[0]

    def changes_from(self, known: Mapping[int, int]) -> tuple[int, dict[int, int], list[Row]]:
        """The present revision, the checksum of each word by key, and the words whose checksums are not `known`."""
        with self._transaction() as db:
            self._check_format()
            now, rows = self.revision(), []
            keys = dict(db.execute("SELECT key, checksum FROM words ORDER BY key"))
            query = "SELECT key, name, fingerprint, checksum, model FROM words WHERE key = ?"
            for changed in (key for key, checksum in keys.items() if known.get(key) != checksum):
                key, name, fingerprint, checksum, model = db.execute(query, (changed,)).fetchone()
                takes = tuple(
                    d for (d,) in db.execute("SELECT digest FROM takes WHERE word = ? ORDER BY position", (key,))
                )
                row = Row(key, name, takes, fingerprint, model)
                if not isinstance(model, bytes) or not isinstance(name, str) or checksum != row.checksum or key > now:
                    raise self.damaged(f"the word {name!r} fails its checksum")
                rows.append(row)
            if db.execute("SELECT 1 FROM takes WHERE word NOT IN (SELECT key FROM words)").fetchone():
                raise self.damaged("it holds takes of a word that is missing")
            return now, keys, rows

    def recording(self, take: str) -> Recording:
        digest = digest_of(take)
        with self._transaction() as db:
            found = db.execute("SELECT rate, type, samples FROM recordings WHERE digest = ?", (digest,)).fetchone()
        with contextlib.suppress(TypeError, ValueError, KeyError, zlib.error):
            rate, kind, packed = found
            scale = np.float32(_SAMPLE_SCALES[kind])
            recording = Recording(np.frombuffer(zlib.decompress(packed), kind) / scale, rate, "a saved take")
            if recording.digest == digest:
                return recording
        raise self.damaged(f"the take {digest} is missing or fails its checksum")

    def commit(
        self, after: int, rows: Sequence[Row], removed: Sequence[int], recordings: Sequence[Recording], meta: Meta
    ) -> bool:
        """Save one change, as `revision_after`. False, with nothing saved, if another change came first."""
        packed = [(recording.digest, recording.rate, *_packed(recording)) for recording in recordings]
        with self._lock:
            if self._file and self._signature() is None:
                raise TutorError(f"{self._label} has been moved or deleted, so the change was not made")
            if self._signature() != self._seen or not self._write(after, rows, removed, packed, meta):
                return False
            # Only the time and size are our own doing. Another file in its place must still be noticed.
            if (now := self._signature()) and self._seen and now[:2] == self._seen[:2]:
                self._seen = now
        return True

    def _write(
        self,
        after: int,
        rows: Sequence[Row],
        removed: Sequence[int],
        packed: list[tuple[str, int, str, bytes]],
        meta: Meta,
    ) -> bool:
        with self._transaction("IMMEDIATE") as db:
            if self.revision() != after:
                return False
            needed = FORMAT_VERSION if any(row.name != row.word for row in rows) else _PLAIN_FORMAT
            if (version := self._pragma("user_version")) < needed:
                # An earlier release would lose adaptation, or report a sound to ignore; this makes it refuse the file.
                db.execute(f"PRAGMA user_version = {needed}")
                self._keep_old_file(version)
            dropped, revision = set[str](), revision_after(after, rows)
            for key in (*removed, *(row.key for row in rows)):
                dropped.update(digest for (digest,) in db.execute("SELECT digest FROM takes WHERE word = ?", (key,)))
                db.execute("DELETE FROM takes WHERE word = ?", (key,))
                db.execute("DELETE FROM words WHERE key = ?", (key,))
            for row in rows:
                values = row.key, row.name, revision, row.fingerprint, row.checksum, row.model
                db.execute("INSERT INTO words VALUES (?, ?, ?, ?, ?, ?)", values)
                db.executemany(
                    "INSERT INTO takes VALUES (?, ?, ?)", [(row.key, *take) for take in enumerate(row.takes)]
                )
            db.executemany("INSERT OR REPLACE INTO recordings VALUES (?, ?, ?, ?)", packed)
            if dropped := dropped - {take for row in rows for take in row.takes}:
                used = {digest_of(take) for (take,) in db.execute("SELECT digest FROM takes")}
                unused = {digest_of(take) for take in dropped} - used
                db.executemany("DELETE FROM recordings WHERE digest = ?", [(digest,) for digest in unused])
            db.executemany("INSERT OR REPLACE INTO meta VALUES (?, ?)", {**meta, "revision": revision}.items())
        return True

    def _keep_old_file(self, version: int) -> None:
        """Called within the upgrade's transaction, so another connection still reads the file as it was."""
        assert self._file
        names = (f"{self._file.name}.format-{version}{f'.{n}' * (n > 1)}" for n in itertools.count(1))
        copy = next(path for path in map(self._file.with_name, names) if not path.exists())
        with contextlib.closing(sqlite3.connect(self._file, _LOCK_SECONDS)) as old:
            _copy(old, copy)
        logging.getLogger("wordtutor").warning(
            "Earlier releases cannot read %s once it is upgraded, so the old file is kept as %s.", self.path, copy
        )

    def copy_to(self, path: Path) -> None:
        """The copy appears whole or not at all."""
        if path.exists():
            raise TutorError(f"{path} already exists; choose another name")
        with self._lock:
            _copy(self._db, path)

    @staticmethod
    def _refuse_other_files(path: Path) -> None:
        # SQLite takes a file of one byte for an empty database. The file is not opened here: closing it would drop
        # the locks that this process holds on it.
        if path.exists() and (not path.is_file() or path.stat().st_size == 1):
            raise TutorError(f"{path} is not a wordtutor vocabulary; it has been left as it is")

    def _is_blank(self) -> bool:
        with self._lock, self._translated():
            return not self._db.execute("SELECT 1 FROM sqlite_master").fetchone() and not self._pragma("application_id")

    def _pragma(self, name: str) -> int:
        return int(self._db.execute(f"PRAGMA {name}").fetchone()[0])

    def _check_format(self) -> None:
        if self._pragma("application_id") != _APPLICATION_ID:
            raise TutorError(f"{self._label} is a database but not a wordtutor vocabulary; it has been left as it is")
        if (version := self._pragma("user_version")) > FORMAT_VERSION:
            raise TutorError(
                f"{self._label} has format {version}, from a newer release; this one reads up to {FORMAT_VERSION}. "
                "Upgrade wordtutor to open it"
            )

    @contextlib.contextmanager
    def _transaction(self, kind: str = "DEFERRED") -> Iterator[sqlite3.Connection]:
        with self._lock, self._translated():
            self._db.execute(f"BEGIN {kind}")
            try:
                yield self._db
                self._db.execute("COMMIT")
            finally:
                if self._db.in_transaction:
                    self._db.execute("ROLLBACK")

    @contextlib.contextmanager
    def _translated(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.ProgrammingError as error:
            raise TutorError(f"{self._label} has been closed") from error
        except (sqlite3.Error, UnicodeDecodeError) as error:
            kind = getattr(error, "sqlite_errorcode", 0) & 0xFF
            problems = {
                sqlite3.SQLITE_NOTADB: "is not a wordtutor vocabulary; it has been left as it is",
                sqlite3.SQLITE_READONLY: "is read-only, or its folder is, so the change was not made",
                sqlite3.SQLITE_FULL: "could not be saved because the disk is full; the change was not made",
                sqlite3.SQLITE_IOERR: f"could not be read or saved ({error}; is the disk full?); nothing was changed",
                sqlite3.SQLITE_BUSY: f"was locked by another program for {_LOCK_SECONDS} s; nothing was changed",
                sqlite3.SQLITE_CANTOPEN: "cannot be opened: check that you may read it and write to its folder",
            }
            raise TutorError(f"{self._label} {problems[kind]}") if kind in problems else self.damaged(error) from error
        except (OSError, ValueError) as error:
            raise TutorError(f"cannot open {self._label}: {error}") from error


def _copy(source: sqlite3.Connection, path: Path) -> None:
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        with contextlib.closing(sqlite3.connect(partial)) as target:
            source.backup(target)
        sync(partial)
        partial.replace(path)
        sync(path.absolute().parent)
    except (sqlite3.Error, OSError) as error:
        with contextlib.suppress(OSError):
            partial.unlink()
        raise TutorError(f"cannot write {path}: {error}") from error


def _packed(recording: Recording) -> tuple[str, bytes]:
    """As 16-bit integers if that loses nothing, which is so for most files."""
    whole = np.clip(recording.samples * 2**15, -(2**15), 2**15 - 1).astype("<i2")
    if (whole / np.float32(2**15)).tobytes() == recording.samples.tobytes():
        return "<i2", zlib.compress(whole.tobytes(), 1)
    return "<f4", zlib.compress(recording.samples.astype("<f4").tobytes(), 1)
