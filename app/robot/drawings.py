"""The robot and its things. Each stands on the origin, in units of which a cell has a hundred."""

from __future__ import annotations

import functools
import math
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

_INK, _SHELL, _TRIM, _SCREEN, _GLOW = "#26304a", "#f4f7fc", "#6c9bff", "#1d2740", "#8ff3e4"
_RED, _YELLOW, _GREEN, _CLAY = "#f2695c", "#ffcf56", "#4fb477", "#d98a5b"


class Pose(NamedTuple):
    look: float
    """From -1, to the left, to 1."""
    eyes_open: float
    happy: bool
    puzzled: bool
    arms_up: float
    antenna: float | None
    """How loud the room is, from 0 to 1; None while it is not listening."""


def _ink(painter: QPainter, fill: str | None, line: str = _INK, width: float = 3) -> None:
    painter.setPen(QPen(QColor(line), width, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap))
    if fill:
        painter.setBrush(QColor(fill))
    else:
        painter.setBrush(Qt.BrushStyle.NoBrush)


def _disc(painter: QPainter, x: float, y: float, radius: float) -> None:
    painter.drawEllipse(QPointF(x, y), radius, radius)


def shadow(painter: QPainter, width: float) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(0, 0, 0, 45))
    painter.drawEllipse(QPointF(0, 0), width, width / 4.5)


def robot(painter: QPainter, pose: Pose) -> None:
    _ink(painter, _INK)
    for side in (-1, 1):
        painter.drawRoundedRect(QRectF(side * 17 - 9, -15, 18, 15), 6, 6)
        hand = QPointF(side * (39 + 6 * pose.arms_up), -24 - 50 * pose.arms_up)
        _ink(painter, _TRIM, width=5)
        painter.drawLine(QPointF(side * 24, -42), hand)
        _ink(painter, _TRIM)
        _disc(painter, hand.x(), hand.y(), 6)
        _ink(painter, _INK)
    _ink(painter, _SHELL)
    painter.drawRoundedRect(QRectF(-27, -54, 54, 44), 14, 14)
    _ink(painter, _RED, width=2)
    _disc(painter, 0, -30, 6)
    painter.save()
    painter.translate(0, -52)
    painter.rotate(-11 * pose.puzzled)
    _head(painter, pose)
    painter.restore()


def _head(painter: QPainter, pose: Pose) -> None:
    if pose.antenna is not None:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(242, 105, 92, 80))
        _disc(painter, 0, -70, 10 + 14 * pose.antenna)
    _ink(painter, _TRIM)
    painter.drawLine(QPointF(0, -52), QPointF(0, -66))
    for side in (-1, 1):
        painter.drawRoundedRect(QRectF(side * 39 - 6, -37, 12, 22), 5, 5)
    _ink(painter, _YELLOW if pose.antenna is None else _RED)
    _disc(painter, 0, -70, 6)
    _ink(painter, _SHELL)
    painter.drawRoundedRect(QRectF(-37, -53, 74, 53), 19, 19)
    _ink(painter, _SCREEN, _SCREEN)
    painter.drawRoundedRect(QRectF(-28, -44, 56, 35), 13, 13)
    for x in (7 * pose.look - 12, 7 * pose.look + 12):
        _ink(painter, None if pose.happy else _GLOW, _GLOW)
        if pose.happy:
            painter.drawArc(QRectF(x - 6, -35, 12, 14), 20 * 16, 140 * 16)
        else:
            painter.drawEllipse(QPointF(x, -30), 4, 0.3 + 5.5 * pose.eyes_open)
    _ink(painter, None, _GLOW, 2.5)
    if pose.puzzled:
        _disc(painter, 7 * pose.look, -17, 2.5)
    else:
        painter.drawArc(QRectF(7 * pose.look - 6, -24, 12, 9), 200 * 16, 140 * 16)


def cup(painter: QPainter) -> None:
    _ink(painter, None, width=5)
    painter.drawArc(QRectF(8, -33, 22, 21), -90 * 16, 180 * 16)
    _ink(painter, _YELLOW)
    painter.drawRoundedRect(QRectF(-19, -39, 38, 39), 8, 8)
    _ink(painter, _CLAY)
    painter.drawEllipse(QPointF(0, -38), 18, 5)


def ball(painter: QPainter) -> None:
    _ink(painter, _RED)
    _disc(painter, 0, -22, 22)
    _ink(painter, _SHELL, width=2)
    painter.drawEllipse(QPointF(0, -22), 8, 21.5)


def flower(painter: QPainter) -> None:
    _ink(painter, _GREEN, _GREEN, 4)
    painter.drawLine(QPointF(0, -20), QPointF(0, -52))
    painter.drawEllipse(QPointF(9, -33), 7, 2.5)
    _ink(painter, _CLAY)
    painter.drawPolygon([QPointF(-16, -23), QPointF(16, -23), QPointF(11, 0), QPointF(-11, 0)])
    _ink(painter, "#ff9fc2", width=2)
    for petal in range(6):
        _disc(painter, 11 * math.cos(petal * math.pi / 3), -58 + 11 * math.sin(petal * math.pi / 3), 7)
    _ink(painter, _YELLOW, width=2)
    _disc(painter, 0, -58, 6.5)


def _parcel(painter: QPainter, name: str) -> None:
    _ink(painter, _YELLOW)
    painter.drawRoundedRect(QRectF(-40, -42, 80, 42), 6, 6)
    font = painter.font()
    font.setPixelSize(17)
    painter.setFont(font)
    text = painter.fontMetrics().elidedText(name, Qt.TextElideMode.ElideRight, 74)
    painter.drawText(QRectF(-40, -42, 80, 42), Qt.AlignmentFlag.AlignCenter, text)


def thing(painter: QPainter, name: str) -> None:
    """One of the tutor's own is a parcel with its name on it."""
    {"cup": cup, "ball": ball, "flower": flower}.get(name, functools.partial(_parcel, name=name))(painter)
