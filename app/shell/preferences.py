"""What the window remembers between runs."""

from __future__ import annotations

import math
from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings

_RECENT_FILES = 8


class Preferences:
    def __init__(self, settings: QSettings) -> None:
        self._settings = settings

    def text(self, name: str, default: str = "") -> str:
        value = self._settings.value(name)
        return value if isinstance(value, str) else default

    def save(self, name: str, value: str | QByteArray) -> None:
        self._settings.setValue(name, value)
        self._settings.sync()

    @property
    def geometry(self) -> QByteArray:
        value = self._settings.value("geometry")
        return value if isinstance(value, QByteArray) else QByteArray()

    @property
    def sensitivity(self) -> float:
        try:
            value = float(self.text("sensitivity"))
        except ValueError:
            value = math.nan
        return value if 0 <= value <= 1 else 0.5

    @property
    def recent(self) -> list[Path]:
        return [Path(line) for line in self.text("recent").splitlines() if Path(line).is_file()]

    def remember(self, path: Path) -> None:
        paths = list(dict.fromkeys([path.absolute(), *self.recent]))[:_RECENT_FILES]
        self.save("recent", "\n".join(map(str, paths)))
