"""Reads a CSV or TSV list of recordings, as a spreadsheet saves it."""

from __future__ import annotations

import math
from pathlib import Path

from ...learning.errors import TutorError
from ...storage.lists import located, table_in, text_of
from ...vocabulary.names import clean_name, normal_form
from .corpus import Corpus, Item


def read_manifest(path: Path, encoding: str | None = None) -> Corpus:
    columns, rows = table_in(path, text_of(path, encoding, ", or name its code page, such as --encoding cp1252"))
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
    return Item(located(folder, cells["path"]), words, speaker, group, part, span)


def _seconds(cell: str) -> float:
    try:
        seconds = float(cell.replace(",", "."))
    except ValueError:
        seconds = math.nan
    if not 0 <= seconds < math.inf:
        raise TutorError(f"start and end must both be in seconds, such as 1.25; got {cell!r}")
    return seconds
