"""Lists of recordings, as people and spreadsheets save them."""

from __future__ import annotations

import codecs
import csv
import io
import os
import re
import unicodedata
from pathlib import Path

from ..audio.files import SUFFIXES
from ..learning.errors import TutorError

_MOST_BYTES = 200 << 20
_COLUMNS = {
    "path": ("path", "file", "filename", "filepath", "audio", "wav", "recording"),
    "word": ("word", "label"),
    "text": ("text", "words", "transcript", "transcription", "sentence"),
    "speaker": ("speaker", "speakerid", "spk", "talker"),
    "group": ("group", "gender", "sex", "voice"),
    "part": ("part", "split", "set"),
    "start": ("start", "begin"),
    "end": ("end", "stop"),
}
_MEANINGS = {spelling: column for column, spellings in _COLUMNS.items() for spelling in spellings}
_TITLE_ROWS = 20

_Row = tuple[int, list[str]]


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


def table_in(path: Path, text: str, any_width: bool = False) -> tuple[list[str], list[_Row]]:
    """The meaning of each column, and the rows under the header. The delimiter is the one that reveals a header.

    With none, the columns are the path and the text; of `any_width`, the rest are passed over.
    """
    bare: list[_Row] = []
    for delimiter in "\t,;|":
        reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=delimiter != "\t")
        try:
            rows = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
        except csv.Error as error:
            raise TutorError(f"{path}, line {reader.line_num}: {error}") from error
        rows = [(line, cells) for line, cells in rows if any(cells)]
        for at, (line, header) in enumerate(rows[:_TITLE_ROWS]):
            columns = [_MEANINGS.get(re.sub(r"\(.*\)|[\W_]", "", cell.lower()), "") for cell in header]
            if "path" in columns and ("word" in columns or "text" in columns):
                if twice := sorted({name for name in columns if name and columns.count(name) > 1}):
                    raise TutorError(f"{path}, line {line}: two columns both mean {twice[0]!r}; rename one")
                return columns, [row for row in rows[at + 1 :] if row[1] != header]
        if rows and (any_width or len(rows[0][1]) == 2) and Path(rows[0][1][0]).suffix.lower() in SUFFIXES:
            bare = bare or rows
    if bare:
        return ["path", "text"], bare
    raise TutorError(
        f"{path} needs a header row with the columns path, word (or text) and speaker, or else a file, a tab and its "
        f"text on each line; it starts {text[:60]!r}"
    )


def located(folder: Path, name: str) -> Path:
    """Whichever spelling exists: Windows writes backslashes, and macOS decomposes accents."""
    slashed = name.replace("\\", "/")
    spellings = [
        folder / text for text in (name, unicodedata.normalize("NFC", slashed), unicodedata.normalize("NFD", slashed))
    ]
    return next((path for path in spellings if os.path.exists(path)), spellings[1]).absolute()  # noqa: PTH110
