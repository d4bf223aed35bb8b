"""A TOML file that people edit. Its errors name their lines."""

from __future__ import annotations

import codecs
import difflib
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import tomlkit
from tomlkit.exceptions import ParseError, TOMLKitError

from ..learning.errors import TutorError

_TWICE = "already exists"


def decoded(path: Path, data: bytes) -> str:
    try:
        return data.decode("utf-16" if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        raise TutorError(f"{path}, line {line}: this is not UTF-8; save the file as that") from error


class TomlFile:
    """One that is missing is empty."""

    def __init__(self, path: Path, data: bytes | None = None) -> None:
        """`data` stands for what is on the disk."""
        self._path = path
        try:
            data = data if data is not None else path.read_bytes() if path.exists() else b""
        except (OSError, ValueError) as error:
            raise TutorError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from error
        # Some editors end their lines with a lone CR, and word processors put in spaces that do not break.
        text = re.sub(r"\r\n?", "\n", decoded(path, data)).rstrip("\x1a")
        self._lines = [re.sub(r"^\s+|\s+$", lambda found: " " * len(found[0]), line) for line in text.split("\n")]
        try:
            self.document = tomlkit.parse("\n".join(self._lines))
        except TOMLKitError as error:
            line = error.line if isinstance(error, ParseError) and _TWICE not in str(error) else self._first_bad_line()
            raise self._error(line, f"{str(error).split(' at line ')[0]}{self._hint(line)}") from error

    def _first_bad_line(self) -> int:
        """The library does not say where a name is given twice."""
        for count in range(1, len(self._lines)):
            try:
                tomlkit.parse("\n".join(self._lines[:count]))
            except TOMLKitError as error:
                if _TWICE in str(error):
                    return count
        return len(self._lines)

    def _hint(self, line: int) -> str:
        text = self._lines[min(line, len(self._lines)) - 1]
        if re.search("[“”‘’]", text):
            return '; use straight quotes, as in "next"'
        return "; put a Windows path in 'single quotes'" if "\\" in text else ""

    def _error(self, line: int, problem: object) -> TutorError:
        return TutorError(f"{self._path}, line {line}: {problem}")

    def _line_of(self, field: str, first: int = 0) -> int:
        """Of the field, from the line after `first` on; or else that line."""
        named = re.compile(rf"""(^|[{{,])\s*\[*\s*["']?{re.escape(field)}["']?\s*[=\].]""")
        return 1 + next((at for at in range(first, len(self._lines)) if field and named.search(self._lines[at])), first)

    def _refuse_unknown(self, names: Iterable[str], known: Sequence[str], first: int = 0) -> None:
        for name in (name for name in names if name not in known):
            close = difflib.get_close_matches(name.lower(), known, 1)
            hint = f"did you mean {close[0]!r}?" if close else f"there are {', '.join(known)}"
            raise self._error(self._line_of(name, first), f"{name!r} means nothing here; {hint}")
