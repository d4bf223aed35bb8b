"""Reads a CSV or TSV list of recordings, as a spreadsheet saves it."""

from __future__ import annotations

import codecs
import csv
import io
import math
import os
import re
import unicodedata
from pathlib import Path

from ...audio.files import SUFFIXES
from ...learning.errors import TutorError
from ...vocabulary.names import clean_name, normal_form
from .corpus import Corpus, Item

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
_MOST_BYTES = 200 << 20
_TITLE_ROWS = 20

_Row = tuple[int, list[str]]


def read_manifest(path: Path, encoding: str | None = None) -> Corpus:
    columns, rows = _table(path, text_of(path, encoding))
    items = []
    for line, cells in rows:
        try:
            if any(cells[len(columns) :]):
                raise TutorError(
                    f"it has {len(cells)} cells and the header has {len(columns)}; quote a cell that holds a comma"
                )
            items.append(
                _item(path.parent, {name: cell for name, cell in zip(columns, cells, strict=False) if name}, columns)
            )
        except TutorError as error:
            raise TutorError(f"{path}, line {line}: {error}") from error
    if not items:
        raise TutorError(f"{path} lists no recordings")
    corpus = Corpus("manifest", list(dict.fromkeys(items)))
    if repeats := len(items) - len(corpus.items):
        corpus.warnings.append(f"{path} repeats {repeats} of its rows; each is used once")
    return corpus


def text_of(path: Path, encoding: str | None) -> str:
    try:
        if path.stat().st_size > _MOST_BYTES:
            raise TutorError(f"a manifest may have {_MOST_BYTES >> 20} MB; {path} has {path.stat().st_size >> 20}")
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
            f"{path}, line {line}: byte {data[error.start]:#x} is not {encoding or 'UTF-8'}; "
            "save it as CSV UTF-8, or name its code page, such as --encoding cp1252"
        ) from error


def _table(path: Path, text: str) -> tuple[list[str], list[_Row]]:
    """The meaning of each column, and the rows under the header. The delimiter is the one that reveals a header."""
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
        if rows and len(rows[0][1]) == 2 and os.path.splitext(rows[0][1][0])[1].lower() in SUFFIXES:  # noqa: PTH122
            bare = rows
    if bare:
        return ["path", "text"], bare
    raise TutorError(
        f"{path} needs a header row with the columns path, word (or text) and speaker; it starts {text[:60]!r}"
    )


def _item(folder: Path, cells: dict[str, str], columns: list[str]) -> Item:
    if not cells.get("path") or not cells["path"].isprintable():
        raise TutorError(f"the path must be one line of text; got {cells.get('path', '')!r}")
    words = tuple(map(clean_name, [cells["word"]] if cells.get("word") else cells.get("text", "").split()))
    if not words:
        raise TutorError(f"no word is given for {cells['path']!r}")
    if "speaker" in columns and not cells.get("speaker"):
        raise TutorError(f"no speaker is given for {cells['path']!r}")
    part = cells.get("part", "").lower().removesuffix("ing")
    if part not in ("", "train", "test"):
        raise TutorError(f"the part must be train or test; got {cells['part']!r}")
    span = (
        (_seconds(cells.get("start", "")), _seconds(cells.get("end", "")))
        if cells.get("start") or cells.get("end")
        else None
    )
    if span and span[0] >= span[1]:
        raise TutorError(f"the start, {span[0]:g} s, must come before the end, {span[1]:g} s")
    speaker, group = (normal_form(cells.get(name, "")).casefold() for name in ("speaker", "group"))
    return Item(_located(folder, cells["path"]), words, speaker, group, part, span)


def _seconds(cell: str) -> float:
    try:
        seconds = float(cell.replace(",", "."))
    except ValueError:
        seconds = math.nan
    if not 0 <= seconds < math.inf:
        raise TutorError(f"start and end must both be in seconds, such as 1.25; got {cell!r}")
    return seconds


def _located(folder: Path, name: str) -> Path:
    """Whichever spelling exists: Windows writes backslashes, and macOS decomposes accents."""
    slashed = name.replace("\\", "/")
    spellings = [
        folder / text for text in (name, unicodedata.normalize("NFC", slashed), unicodedata.normalize("NFD", slashed))
    ]
    return next((path for path in spellings if os.path.exists(path)), spellings[1]).absolute()  # noqa: PTH110
