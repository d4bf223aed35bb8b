"""The room, in motion. It plays each scene that it is given, one after another."""

from __future__ import annotations

import collections
import math
import time
from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, QTimer
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen, QTransform
from PySide6.QtWidgets import QSizePolicy, QWidget

from ..core.sound import Samples
from ..kit.theme import DARK, colours
from . import drawings
from .state import Robot
from .world import ACROSS, DEEP, RUG, Scene

_STEP_SECONDS, _GESTURE_SECONDS = 0.28, 0.45
# A cell is a hundred wide and seen aslant, under a wall that the robot's head fits against.
_ROW, _WALL = 56, 118
_ROOM = QRectF(0, 0, 100 * ACROSS, _WALL + _ROW * DEEP + 8)
# The wall, two tiles, the rug and the sky: by day and by night.
_DAY = "#e3ecfb", "#f7ead4", "#f0dfc2", "#f6b8a8", "#bfe3ff"
_NIGHT = "#4a5782", "#7d7480", "#746b78", "#b0707a", "#1b2447"


def _place(cell: tuple[float, float]) -> QPointF:
    return QPointF(100 * cell[0] + 50, _WALL + _ROW * (cell[1] + 0.62))


class Stage(QWidget):
    def __init__(self, robot: Robot, pick: Callable[[str], None]) -> None:
        super().__init__()
        self._robot, self._pick = robot, pick
        self.setAccessibleName("The robot's room")
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumHeight(120)
        self._before = self._scene = robot.scene
        self._coming: collections.deque[Scene] = collections.deque()
        self._began = self._level = 0.0
        self._frames = QTimer(self, interval=33)
        self._frames.timeout.connect(self._advance)
        robot.moved.subscribe(self._coming.append)
        robot.interrupted.subscribe(self._coming.clear)

    def showEvent(self, event: object) -> None:
        self._frames.start()

    def hideEvent(self, event: object) -> None:
        self._frames.stop()

    def hear(self, chunk: Samples, rate: int) -> None:
        self._level = max(self._level, float(np.clip(1 + np.log10(chunk.std() + 1e-6) / 2.5, 0, 1)))

    @property
    def _progress(self) -> float:
        return min(1.0, (time.monotonic() - self._began) / (_GESTURE_SECONDS if self._scene.gesture else _STEP_SECONDS))

    def _advance(self) -> None:
        if self._coming and self._progress == 1:
            self._before, self._scene, self._began = self._scene, self._coming.popleft(), time.monotonic()
            self._robot.shown, (across, down) = self._scene, self._scene.robot
            self.setAccessibleDescription(f"The robot is in column {across + 1} and row {down + 1}")
        self._level *= 0.88
        self.update()

    def _view(self) -> QTransform:
        scale = min(self.width() / _ROOM.width(), self.height() / _ROOM.height())
        left, top = (self.width() - scale * _ROOM.width()) / 2, (self.height() - scale * _ROOM.height()) / 2
        return QTransform().translate(left, top).scale(scale, scale)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point = self._view().inverted()[0].map(event.position())
        for thing, cell in self._scene.things.items():
            if QRectF(-40, -75, 80, 90).contains(point - _place(cell)):
                self._pick(thing)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setTransform(self._view())
            self._draw_room(painter)
            scene, share = self._scene, self._progress
            across, down = (a + (b - a) * share for a, b in zip(self._before.robot, scene.robot, strict=True))
            standing = {thing: _place(cell) for thing, cell in scene.things.items() if thing != scene.carried}
            for name, place in sorted(
                [*standing.items(), ("", _place((across, down - 0.05)))], key=lambda at: at[1].y()
            ):
                painter.save()
                painter.translate(place)
                drawings.shadow(painter, 24 if name else 36)
                drawings.thing(painter, name) if name else self._draw_robot(painter)
                painter.restore()

    def _draw_room(self, painter: QPainter) -> None:
        wall, light, dark, rug, sky = map(QColor, _NIGHT if colours() is DARK else _DAY)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(wall)
        painter.drawRoundedRect(_ROOM, 14, 14)
        for across, down in np.ndindex(ACROSS, DEEP):
            tile = QRectF(100 * across, _WALL + _ROW * down, 100.5, _ROW + 0.5)
            painter.fillRect(tile, dark if (across + down) % 2 else light)
        painter.setBrush(rug)
        painter.drawEllipse(_place(RUG) - QPointF(0, 7), 68, 23)
        painter.setBrush(sky)
        painter.drawRoundedRect(window := QRectF(255, 20, 110, 72), 8, 8)
        painter.setBrush(QColor("#ffe08a"))
        painter.drawEllipse(QPointF(338, 40), 10, 10)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.setPen(QPen(light, 5))
        painter.drawRoundedRect(window, 8, 8)
        painter.drawLine(QPointF(310, 20), QPointF(310, 92))

    def _draw_robot(self, painter: QPainter) -> None:
        now, scene, share, robot = time.monotonic(), self._scene, self._progress, self._robot
        gesture, swing = scene.gesture if share < 1 else "", math.sin(math.pi * share)
        heading = (scene.robot[0] - self._before.robot[0]) * (share < 1)
        hop = {"cheer": 22 * swing, "dance": 10 * swing}.get(gesture, 1.5 + 1.5 * math.sin(2.5 * now))
        sway = {"dance": 16 * math.sin(2 * math.pi * share), "bump": 9 * math.sin(4 * math.pi * share) * (1 - share)}
        painter.translate(0, -hop)
        painter.rotate(sway.get(gesture, 5 * heading))
        happy = gesture in ("cheer", "dance")
        pose = drawings.Pose(
            look=heading or 0.4 * math.sin(0.6 * now),
            eyes_open=0 if now % 3.7 < 0.12 or gesture == "bump" else 1,
            happy=happy,
            puzzled=robot.question is not None and not robot.recording,
            arms_up=0.35 if scene.carried else swing * happy,
            antenna=self._level if robot.listening or robot.recording else None,
        )
        drawings.robot(painter, pose)
        if scene.carried:
            painter.translate(50, -38)
            painter.scale(0.75, 0.75)
            drawings.thing(painter, scene.carried)
