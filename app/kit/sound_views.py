"""Waveforms, the level meter and the scrolling spectrogram."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from wordtutor import Detection

from ..core import pictures
from ..core.sound import Samples, Sound
from .theme import colours

_BAR_PIXELS = 4


class _View(QWidget):
    def __init__(self, name: str, height: int) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setMinimumHeight(height)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform)
            self.draw(painter)

    def draw(self, painter: QPainter) -> None:
        raise NotImplementedError

    def draw_bars(self, painter: QPainter, heights: Samples, colour: str, height: float) -> None:
        painter.setPen(QPen(QColor(colour), 2.4, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap))
        reaches = (0.1 + heights * (height / 2 - 2)).tolist()
        painter.drawLines(
            [
                QLineF(2 + _BAR_PIXELS * at, height / 2 - r, 2 + _BAR_PIXELS * at, height / 2 + r)
                for at, r in enumerate(reaches)
            ]
        )


class Waveform(_View):
    """`span`, in seconds, is marked and the rest is faint."""

    def __init__(self, sound: Sound, span: tuple[float, float] | None) -> None:
        super().__init__("Waveform", 44)
        self._sound, self.span = sound, span
        if span:
            self.setAccessibleDescription("The word lies from {:.1f} to {:.1f} seconds".format(*span))

    def draw(self, painter: QPainter) -> None:
        (samples, rate), theme = self._sound, colours()
        heights = pictures.peaks(samples, max(1, self.width() // _BAR_PIXELS))
        heights /= max(heights.max(), 1e-6)
        if self.span:
            self.draw_bars(painter, heights, theme.muted, self.height())
            left, right = (self.width() * at * rate / len(samples) for at in self.span)
            painter.setClipRect(QRectF(left, 0, right - left, self.height()))
            painter.fillRect(self.rect(), QColor(theme.tint))
        self.draw_bars(painter, heights, theme.accent, self.height())


class LevelMeter(_View):
    """The microphone's peak, over 60 dB. It turns red at full scale."""

    def __init__(self, name: str = "Microphone level", height: int = 6) -> None:
        super().__init__(name, height)
        self.setMinimumWidth(80)
        self.clear()

    def clear(self) -> None:
        self.level = 0.0
        self.update()

    def add(self, chunk: Samples, rate: int) -> None:
        self.level = max(float(np.clip(1 + np.log10(np.abs(chunk).max() + 1e-6) / 3, 0, 1)), self.level - 0.08)
        self.update()

    def draw(self, painter: QPainter) -> None:
        theme = colours()
        painter.setPen(Qt.PenStyle.NoPen)
        for share, colour in ((1, theme.line), (self.level, theme.recording if self.level > 0.98 else theme.accent)):
            painter.setBrush(QColor(colour))
            painter.drawRoundedRect(QRectF(0, self.height() - 6, share * self.width(), 6), 3, 3)


class LiveWaveform(LevelMeter):
    """The last few seconds, over the level."""

    def __init__(self) -> None:
        super().__init__("Microphone level and waveform", 60)

    def clear(self) -> None:
        self._peaks, self._live = np.zeros(1000), False
        super().clear()

    def add(self, chunk: Samples, rate: int) -> None:
        self._peaks, self._live = np.concatenate([self._peaks[4:], pictures.peaks(chunk, 4)]), True
        super().add(chunk, rate)

    def draw(self, painter: QPainter) -> None:
        shown, theme = self._peaks[-(self.width() // _BAR_PIXELS) :], colours()
        self.draw_bars(
            painter, shown / max(shown.max(), 0.05), theme.accent if self._live else theme.line, self.height() - 14
        )
        super().draw(painter)


class LiveSpectrogram(_View):
    SECONDS = 8

    def __init__(self) -> None:
        super().__init__("Live spectrogram, with the words heard", 70)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.clear()

    def clear(self) -> None:
        self._decibels = np.full((self.SECONDS * pictures.COLUMNS_PER_SECOND, pictures.BANDS), -120.0)
        self._now, self._seconds = 0.0, float(self.SECONDS)
        self.marks: list[Detection] = []
        self.update()

    def add(self, chunk: Samples, rate: int) -> None:
        columns = pictures.spectrogram(chunk, rate)
        self._decibels, self._now = (
            np.concatenate([self._decibels[len(columns) :], columns]),
            self._now + len(chunk) / rate,
        )
        self.marks = [mark for mark in self.marks if mark.end > self._now - self.SECONDS]
        self.update()

    def show_whole(self, sound: Sound, marks: Iterable[Detection]) -> None:
        """A long recording is shown only in part."""
        samples, rate = sound[0][: self.SECONDS * sound[1]], sound[1]
        self._decibels, self.marks = pictures.spectrogram(samples, rate), list(marks)
        self._now = self._seconds = len(samples) / rate
        self.update()

    def mark(self, detection: Detection) -> None:
        self.marks.append(detection)

    def draw(self, painter: QPainter) -> None:
        theme, top = colours(), self.fontMetrics().height() + 8
        if not self._now:
            painter.setPen(QColor(theme.muted))
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, "What I hear is drawn here.")
            return
        strength = np.clip(1 + (self._decibels - max(self._decibels.max(), -40)) / 55, 0, 1).T[::-1, :, None]
        quiet, loud = (np.array(QColor(colour).getRgb()) for colour in (theme.card, theme.accent))
        pixels = np.ascontiguousarray(quiet + strength * (loud - quiet), np.uint8)
        image = QImage(pixels.data, pixels.shape[1], pixels.shape[0], QImage.Format.Format_RGBA8888)
        painter.drawImage(QRectF(0, top, self.width(), self.height() - top), image)
        for mark in self.marks:
            left, right = (self.width() * (1 + (at - self._now) / self._seconds) for at in (mark.start, mark.end))
            painter.setPen(QPen(QColor(theme.warning), 1.5))
            painter.drawRoundedRect(QRectF(left, top, right - left, self.height() - top - 1), 4, 4)
            painter.setPen(QColor(theme.text))
            painter.drawText(QRectF((left + right) / 2 - 200, 0, 400, top), Qt.AlignmentFlag.AlignCenter, mark.word)
