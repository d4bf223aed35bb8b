"""A tile for each word, which lights up as it is heard and can be read across a room."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable

from PySide6.QtCore import QRectF, Qt, QTimer
from PySide6.QtGui import QColor, QFontMetrics, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from ..kit.theme import colours

# With more words than this, the tiles are those heard last.
_MOST_TILES = 20
_LIT_SECONDS, _FADING_SECONDS = 2.0, 1.0
_GAP, _SHAPE = 8, 2.2


class Tiles(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("The words, each lit as it is heard")
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumHeight(60)
        self.words: list[str] = []
        self._heard_at: dict[str, float] = {}
        self._fading = QTimer(self, interval=40)
        self._fading.timeout.connect(self._fade)

    @property
    def lit(self) -> list[str]:
        return [word for word in self.words if self._glow(word)]

    def show_words(self, words: Iterable[str]) -> None:
        known = list(words)
        self.words = list(dict.fromkeys([*(word for word in self.words if word in known), *known]))[:_MOST_TILES]
        self.update()

    def light(self, words: Iterable[str]) -> None:
        for word in words:
            if word not in self.words and len(self.words) == _MOST_TILES:
                self.words[self.words.index(min(self.words, key=lambda old: self._heard_at.get(old, 0)))] = word
            self._heard_at[word] = time.monotonic()
        self._fading.start()

    def _glow(self, word: str) -> float:
        age = time.monotonic() - self._heard_at.get(word, -math.inf)
        return min(1.0, max(0.0, 1 - (age - _LIT_SECONDS) / _FADING_SECONDS))

    def _fade(self) -> None:
        self.update()
        if not self.lit:
            self._fading.stop()

    def paintEvent(self, event: QPaintEvent) -> None:
        if not (count := len(self.words)):
            return
        width, height = self.width() + _GAP, self.height() + _GAP
        across = max(range(1, count + 1), key=lambda n: min(width / n / _SHAPE, height / math.ceil(count / n)))
        wide, high = width / across, height / math.ceil(count / across)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for at, word in enumerate(self.words):
                self._draw(painter, QRectF(at % across * wide, at // across * high, wide - _GAP, high - _GAP), word)

    def _draw(self, painter: QPainter, tile: QRectF, word: str) -> None:
        theme, glow, font, room = colours(), self._glow(word), self.font(), 0.88 * tile.width()
        light = QColor(theme.accent)
        light.setAlphaF(glow)
        painter.setPen(QColor(theme.line))
        for colour in (QColor(theme.card), light):
            painter.setBrush(colour)
            painter.drawRoundedRect(tile.adjusted(0.5, 0.5, -0.5, -0.5), 12, 12)
        font.setBold(True)
        font.setPixelSize(size := max(12, round(min(0.42 * tile.height(), 0.22 * tile.width()))))
        font.setPixelSize(max(12, min(size, int(size * room / max(1, QFontMetrics(font).horizontalAdvance(word))))))
        painter.setFont(font)
        painter.setPen(QColor(theme.on_accent if glow > 0.5 else theme.muted))
        text = QFontMetrics(font).elidedText(word, Qt.TextElideMode.ElideRight, round(0.96 * tile.width()))
        painter.drawText(tile, Qt.AlignmentFlag.AlignCenter, text)
