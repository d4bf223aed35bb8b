"""Words and recordings as the vocabulary file holds them, each with its checksum."""

from __future__ import annotations

import contextlib
import sqlite3
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..audio.recording import Recording
from ..vocabulary.word import Word

_SAMPLE_SCALES = {"<i2": 2**15, "<f4": 1}
WORDS_SCHEMA = (
    "CREATE TABLE words (key INTEGER PRIMARY KEY, kind TEXT NOT NULL CHECK (kind IN ('word', 'ignored')),"
    " name TEXT NOT NULL, way INTEGER NOT NULL, fingerprint TEXT NOT NULL, checksum INTEGER NOT NULL,"
    " model BLOB NOT NULL)",
    "CREATE UNIQUE INDEX ways ON words (name, way) WHERE kind = 'word'",
)


@dataclass(frozen=True)
class Row:
    key: int
    kind: str
    name: str
    way: int
    takes: tuple[str, ...]
    fingerprint: str
    model: bytes

    @staticmethod
    def of(word: Word) -> Row:
        kind = "word" if word.name else "ignored"
        return Row(word.key, kind, word.name, word.way, word.takes, word.generic.fingerprint, word.to_bytes())

    @cached_property
    def checksum(self) -> int:
        described = "\n".join(map(str, (self.key, self.kind, self.name, self.way, self.fingerprint, *self.takes)))
        return zlib.crc32(self.model, zlib.crc32(described.encode()))

    def insert_into(self, db: sqlite3.Connection) -> None:
        values = self.key, self.kind, self.name, self.way, self.fingerprint, self.checksum, self.model
        db.execute("INSERT INTO words VALUES (?, ?, ?, ?, ?, ?, ?)", values)


def revision_after(revision: int, rows: Sequence[Row]) -> int:
    """No key is above the revision, so any number above it is a key that was never used."""
    return max([revision + 1, *(row.key for row in rows)])


def takes_of(db: sqlite3.Connection, key: int) -> tuple[str, ...]:
    return tuple(take for (take,) in db.execute("SELECT digest FROM takes WHERE word = ? ORDER BY position", (key,)))


def saved_rows(db: sqlite3.Connection, keys: Iterable[int] | None = None) -> list[Row]:
    """By default all. Raises ValueError if one is damaged."""
    rows, query = [], "SELECT kind, name, way, fingerprint, checksum, model FROM words WHERE key = ?"
    for key in checksums_of(db) if keys is None else keys:
        kind, name, way, fingerprint, checksum, model = db.execute(query, (key,)).fetchone()
        rows.append(row := Row(key, kind, name, way, takes_of(db, key), fingerprint, model))
        if (
            not (isinstance(model, bytes) and isinstance(name, str) and isinstance(way, int))
            or checksum != row.checksum
        ):
            raise ValueError(f"the word {name!r} fails its checksum")
    return rows


def checksums_of(db: sqlite3.Connection) -> dict[int, int]:
    return dict(db.execute("SELECT key, checksum FROM words ORDER BY key"))


def saved_recording(db: sqlite3.Connection, digest: str) -> Recording | None:
    """None if it is missing or damaged."""
    found = db.execute("SELECT rate, type, samples FROM recordings WHERE digest = ?", (digest,)).fetchone()
    with contextlib.suppress(TypeError, ValueError, KeyError, zlib.error):
        rate, kind, data = found
        scale = np.float32(_SAMPLE_SCALES[kind])
        recording = Recording(np.frombuffer(zlib.decompress(data), kind) / scale, rate, "a saved take")
        return recording if recording.digest == digest else None
    return None


def packed(recording: Recording) -> tuple[str, bytes]:
    """As 16-bit integers if that loses nothing, which is so for most files."""
    whole = np.clip(recording.samples * 2**15, -(2**15), 2**15 - 1).astype("<i2")
    if (whole / np.float32(2**15)).tobytes() == recording.samples.tobytes():
        return "<i2", zlib.compress(whole.tobytes(), 1)
    return "<f4", zlib.compress(recording.samples.astype("<f4").tobytes(), 1)
