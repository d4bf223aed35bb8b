"""Reads the words of formats 1 to 4 as those of today's. Their other tables are the same.

A word whose frames have changed since is relearned afterwards, by `editing.upgrade`.
"""

from __future__ import annotations

import sqlite3
import zlib
from typing import Any

import numpy as np

from ..learning.arrays import pack, unpack
from ..vocabulary.take_keys import is_synthetic
from .rows import Row, saved_rows, takes_of

FORMAT_VERSION = 5
# In format 4, so many real takes left no synthetic one in a model.
_PLENTY_OF_TAKES = 6


def version_of(db: sqlite3.Connection) -> int:
    return int(db.execute("PRAGMA user_version").fetchone()[0])


def rows_of(db: sqlite3.Connection) -> list[Row]:
    """Of a file of any format. Raises ValueError if one is damaged."""
    if version_of(db) == FORMAT_VERSION:
        return saved_rows(db)
    found = db.execute("SELECT key, name, fingerprint, checksum, model FROM words ORDER BY key").fetchall()
    return [_migrated(takes_of(db, each[0]), *each) for each in found]


def _migrated(takes: tuple[str, ...], key: int, name: str, fingerprint: str, checksum: int, model: bytes) -> Row:
    """A further way had a tab and its number after its name, and a sound to ignore had only a tab and its key."""
    described = "\n".join(map(str, (key, name, fingerprint, *takes))).encode()
    if not isinstance(model, bytes) or checksum != zlib.crc32(model, zlib.crc32(described)):
        raise ValueError(f"the word {name!r} fails its checksum")
    word, _, way = str(name).partition("\t")
    try:
        model = _with_a_whole_report(model, takes)
    except (KeyError, TypeError) as error:
        raise ValueError(f"the old model of {word!r} cannot be read: {error}") from error
    return Row(key, "word" if word else "ignored", word, int(way or 0) if word else 0, takes, fingerprint, model)


def _with_a_whole_report(model: bytes, takes: tuple[str, ...]) -> bytes:
    """A word's only way was not saved, and in format 2 nothing was of a take that was left out."""
    arrays, facts = unpack(model)
    report: dict[str, Any] = facts["report"]
    used = [at for at in range(report["takes"]) if at not in report.get("left_out", ())]
    if len(report["decoded"]) == len(used):
        decoded = dict(zip(used, report["decoded"], strict=True))
        report["decoded"] = [decoded.get(at, []) for at in range(report["takes"])]
    if "spelling" in facts:
        real = sum(not is_synthetic(takes[at]) for at in used)
        used = used[: max(real, _PLENTY_OF_TAKES * facts["spelling"][2])]
    report.setdefault("ways", [used])
    if "second" in arrays:
        arrays["second"] = np.frombuffer(_with_a_whole_report(arrays["second"].tobytes(), takes), np.uint8)
    return pack(arrays, facts)
