"""Lists of recordings, as people and spreadsheets save them."""

from __future__ import annotations

import codecs
import os
import unicodedata
from pathlib import Path

from ..learning.errors import TutorError

_MOST_BYTES = 200 << 20


def text_of(path: Path, encoding: str | None = None, cure: str = "") -> str:
    try:
        if path.stat().st_size > _MOST_BYTES:
            raise TutorError(f"such a list may have {_MOST_BYTES >> 20} MB; {path} has {path.stat().st_size >> 20}")
        data = path.read_bytes()
    except OSError as error:
        raise TutorError(f"cannot read {path}: {error.strerror}") from error
    if data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        raise TutorError(f"{path} is a workbook or archive; save it as CSV UTF-8")
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif data.startswith(codecs.BOM_UTF8):
        encoding = "utf-8"
    elif not encoding and 0 in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8").replace("\ufeff", "").rstrip("\x1a\0")
    except LookupError as error:
        raise TutorError(f"there is no encoding {encoding!r}") from error
    except UnicodeDecodeError as error:
        line = 1 + data.count(b"\n", 0, error.start)
        raise TutorError(
            f"{path}, line {line}: byte {data[error.start]:#x} is not {encoding or 'UTF-8'}; save it as CSV UTF-8{cure}"
        ) from error


def located(folder: Path, name: str) -> Path:
    """Whichever spelling exists: Windows writes backslashes, and macOS decomposes accents."""
    slashed = name.replace("\\", "/")
    spellings = [
        folder / text for text in (name, unicodedata.normalize("NFC", slashed), unicodedata.normalize("NFD", slashed))
    ]
    return next((path for path in spellings if os.path.exists(path)), spellings[1]).absolute()  # noqa: PTH110
