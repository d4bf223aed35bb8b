"""The vocabulary file: one SQLite database, changed only in whole transactions. docs/vocabulary.md has the format."""

from __future__ import annotations

import contextlib
import logging
import os
import sqlite3
import threading
import time
import weakref
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from ..audio.recording import Recording
from ..learning.errors import TutorError
from ..vocabulary.take_keys import digest_of, is_synthetic
from . import copies, journals
from .durability import make_folders
from .migration import FORMAT_VERSION, rows_of, version_of
from .rows import WORDS_SCHEMA, Row, checksums_of, packed, revision_after, saved_recording, saved_rows

_APPLICATION_ID = int.from_bytes(b"WTUT", "big")
_SCHEMA = (
    "CREATE TABLE meta (name TEXT PRIMARY KEY, value NOT NULL)",
    *WORDS_SCHEMA,
    "CREATE TABLE takes (word INTEGER NOT NULL, position INTEGER NOT NULL, digest TEXT NOT NULL,"
    " PRIMARY KEY (word, position))",
    "CREATE TABLE recordings (digest TEXT PRIMARY KEY, rate INTEGER NOT NULL, type TEXT NOT NULL,"
    " samples BLOB NOT NULL)",
    f"PRAGMA application_id = {_APPLICATION_ID}",
    f"PRAGMA user_version = {FORMAT_VERSION}",
)
_LOCK_SECONDS = 30
# A copy over a network may stall for this long.
_COPYING_SECONDS = 20

Meta = Mapping[str, str | bytes | int]


class Database:
    def __init__(self, path: Path | None, new_meta: Meta) -> None:
        """Opens `path`, or memory for None. `new_meta` is written only if there is no vocabulary yet."""
        self.path, self._lock = path, threading.RLock()
        self._label = str(path) if path else "the vocabulary"
        if path and path.is_dir():
            raise TutorError(f"{path} is a folder; a vocabulary is one file")
        self.file, self._closed, self._rolled_back = path and path.absolute(), False, False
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
            if self.file:
                self._refuse_other_files(self.file)
                self._rolled_back = journals.will_be_replayed(self.file)
            signature = self._signature()
            db = sqlite3.connect(self.file or ":memory:", _LOCK_SECONDS, isolation_level=None, check_same_thread=False)
            self._release, self._db, self._seen = weakref.finalize(self, db.close), db, signature
            # A commit deletes the journal, and only this level syncs that deletion.
            db.execute("PRAGMA synchronous = EXTRA")
            db.execute("PRAGMA secure_delete = ON")  # or a forgotten word's sound stays in the free pages
            db.execute("PRAGMA fullfsync = ON")  # on macOS a plain sync stops at the drive's cache

    def close(self) -> None:
        self._closed = True
        self._release()

    def _signature(self) -> tuple[int, ...] | None:
        try:
            status = self.file.stat() if self.file else None
        except OSError:
            return None
        # A connection must not be carried across a fork.
        return status and (status.st_dev, status.st_ino, status.st_mtime_ns, os.getpid(), status.st_size)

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
        return TutorError(f"{self._label} is damaged ({detail}); {self._outcome}")

    @property
    def _outcome(self) -> str:
        undone = "a change that was cut short has been undone from its journal, and nothing else was touched"
        return undone if self._rolled_back else "it has been left as it is"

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
            now, keys = self.revision(), checksums_of(db)
            try:
                if version_of(db) == FORMAT_VERSION:
                    rows = saved_rows(db, (key for key, checksum in keys.items() if known.get(key) != checksum))
                else:
                    rows = rows_of(db)
                    keys = {row.key: row.checksum for row in rows}
            except ValueError as error:
                raise self.damaged(error) from error
            if max(keys, default=0) > now:
                raise self.damaged("a word is newer than the file")
            if db.execute("SELECT 1 FROM takes WHERE word NOT IN (SELECT key FROM words)").fetchone():
                raise self.damaged("it holds takes of a word that is missing")
            return now, keys, rows

    def recording(self, take: str) -> Recording:
        with self._transaction() as db:
            if recording := saved_recording(db, digest_of(take)):
                return recording
        raise self.damaged(f"the take {digest_of(take)} is missing or fails its checksum")

    def whole_recordings(self, takes: Iterable[str]) -> list[Recording]:
        """For an undo. One that is damaged is passed over, or its word could never be removed."""
        with self._transaction() as db:
            return [recording for take in takes if (recording := saved_recording(db, digest_of(take)))]

    def commit(
        self, after: int, rows: Sequence[Row], removed: Sequence[int], recordings: Sequence[Recording], meta: Meta
    ) -> bool:
        """Save one change, as `revision_after`. False, with nothing saved, if another change came first."""
        sounds = [(recording.digest, recording.rate, *packed(recording)) for recording in recordings]
        with self._lock:
            if self.file and self._signature() is None:
                raise TutorError(f"{self._label} has been moved or deleted, so the change was not made")
            if self._signature() != self._seen or not self._write(after, rows, removed, sounds, meta):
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
        sounds: list[tuple[str, int, str, bytes]],
        meta: Meta,
    ) -> bool:
        with self._transaction("IMMEDIATE") as db:
            if self.revision() != after:
                return False
            if self.is_old():
                self._migrate(db)
            dropped, revision = set[str](), revision_after(after, rows)
            for key in (*removed, *(row.key for row in rows)):
                dropped.update(digest for (digest,) in db.execute("SELECT digest FROM takes WHERE word = ?", (key,)))
                db.execute("DELETE FROM takes WHERE word = ?", (key,))
                db.execute("DELETE FROM words WHERE key = ?", (key,))
            for row in rows:
                row.insert_into(db)
                db.executemany(
                    "INSERT INTO takes VALUES (?, ?, ?)", [(row.key, *take) for take in enumerate(row.takes)]
                )
            db.executemany("INSERT OR REPLACE INTO recordings VALUES (?, ?, ?, ?)", sounds)
            if dropped := dropped - {take for row in rows for take in row.takes}:
                used = {digest_of(take) for (take,) in db.execute("SELECT digest FROM takes")}
                unused = {digest_of(take) for take in dropped} - used
                db.executemany("DELETE FROM recordings WHERE digest = ?", [(digest,) for digest in unused])
                if self.file and (said := unused & {digest_of(take) for take in dropped if not is_synthetic(take)}):
                    copies.purge_old(self.file, said)
            db.executemany("INSERT OR REPLACE INTO meta VALUES (?, ?)", {**meta, "revision": revision}.items())
        return True

    def is_old(self) -> bool:
        """Whether it has an earlier format. The next change migrates it."""
        with self._lock, self._translated():
            return version_of(self._db) < FORMAT_VERSION

    def _migrate(self, db: sqlite3.Connection) -> None:
        """Within a change's transaction, so another connection still reads the file as it was."""
        assert self.file
        with contextlib.closing(sqlite3.connect(self.file, _LOCK_SECONDS)) as old:
            copy = copies.keep_old(old, self.file, version_of(db))
        rows = rows_of(db)
        for statement in ("DROP TABLE words", *WORDS_SCHEMA, f"PRAGMA user_version = {FORMAT_VERSION}"):
            db.execute(statement)
        for row in rows:
            row.insert_into(db)
        logging.getLogger("wordtutor").warning(
            "Earlier releases cannot read %s once it is upgraded, so the old file is kept as %s.", self.path, copy
        )

    def copy_to(self, path: Path) -> None:
        """The copy appears whole or not at all."""
        if path.exists():
            raise TutorError(f"{path} already exists; choose another name")
        with self._lock:
            copies.write(self._db, path, self.file)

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
            raise TutorError(f"{self._label} is a database but not a wordtutor vocabulary; {self._outcome}")
        if (version := version_of(self._db)) > FORMAT_VERSION:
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
            # By SQLite's own messages, since Python 3.10 gives no error codes.
            problems = {
                "file is not a database": f"is not a wordtutor vocabulary; {self._outcome}",
                "readonly database": "is read-only, or its folder is, so the change was not made",
                "disk is full": "could not be saved because the disk is full; the change was not made",
                "disk I/O error": f"could not be read or saved ({error}; is the disk full?); nothing was changed",
                "database is locked": f"was locked by another program for {_LOCK_SECONDS} s; nothing was changed",
                "unable to open": "cannot be opened: check that you may read it and write to its folder",
            }
            problem = next((problem for message, problem in problems.items() if message in str(error)), None)
            raise TutorError(f"{self._label} {problem}") if problem else self.damaged(error) from error
        except (OSError, ValueError) as error:
            raise TutorError(f"cannot open {self._label}: {error}") from error
