"""Words and recordings as the vocabulary file holds them, each with its checksum."""

from __future__ import annotations

import contextlib
import sqlite3
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..audio.recording import Recording
from ..vocabulary.take_keys import is_synthetic
from ..vocabulary.word import Word

_SAMPLE_SCALES = {"<i2": 2**15, "<f4": 1}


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

    @property
    def format_version(self) -> int:
        """The least that can hold it. A file rises no further, so that a robot with an earlier release can read it."""
        return 4 if any(map(is_synthetic, self.takes)) else 3 if self.name != self.word else 2

    @cached_property
    def checksum(self) -> int:
        described = "\n".join(map(str, (self.key, self.name, self.fingerprint, *self.takes)))
        return zlib.crc32(self.model, zlib.crc32(described.encode()))


def revision_after(revision: int, rows: Sequence[Row]) -> int:
    """No key is above the revision, so any number above it is a key that was never used."""
    return max([revision + 1, *(row.key for row in rows)])


def saved_row(db: sqlite3.Connection, key: int, revision: int) -> Row:
    """Raises ValueError if it is damaged."""
    query = "SELECT name, fingerprint, checksum, model FROM words WHERE key = ?"
    name, fingerprint, checksum, model = db.execute(query, (key,)).fetchone()
    takes = tuple(take for (take,) in db.execute("SELECT digest FROM takes WHERE word = ? ORDER BY position", (key,)))
    row = Row(key, name, takes, fingerprint, model)
    if not isinstance(model, bytes) or not isinstance(name, str) or checksum != row.checksum or key > revision:
        raise ValueError(f"the word {name!r} fails its checksum")
    return row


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
