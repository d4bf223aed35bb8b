"""The robot's room, and what each order does in it. On a real robot, this is where the motors go."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

Cell = tuple[int, int]
"""Across from the left, and down from the back wall."""

ACROSS, DEEP = 9, 4
RUG: Cell = (4, 3)
DIRECTIONS: dict[str, Cell] = {"left": (-1, 0), "right": (1, 0), "up": (0, -1), "down": (0, 1)}
TRICKS = ("fetch", "tidy", "dance")
NUMBERS = {"two": 2, "three": 3}
THINGS: dict[str, Cell] = {"cup": (1, 0), "ball": (7, 2), "flower": (6, 0)}
_BY_THE_RUG = dict(zip(THINGS, ((3, 3), (5, 3), (2, 3)), strict=True))


class Order(NamedTuple):
    move: str
    """A direction, a trick, or "visit"."""
    times: int = 1
    thing: str = ""


@dataclass(frozen=True)
class Scene:
    robot: Cell = (4, 1)
    things: Mapping[str, Cell] = field(default_factory=THINGS.copy)
    carried: str = ""
    gesture: Literal["", "bump", "dance", "cheer"] = ""


def obeying(scene: Scene, order: Order) -> Iterator[Scene]:
    """Each moment of it, in turn."""
    scene = replace(scene, gesture="")
    if order.move in DIRECTIONS:
        for _ in range(order.times):
            x, y = (at + step for at, step in zip(scene.robot, DIRECTIONS[order.move], strict=True))
            if not (0 <= x < ACROSS and 0 <= y < DEEP):
                yield replace(scene, gesture="bump")
                return
            yield (scene := replace(scene, robot=(x, y)))
    elif order.move == "dance":
        yield from [replace(scene, gesture="dance")] * 4
    elif order.move == "visit":
        yield from (steps := _walk(scene, scene.things[order.thing]))
        yield replace(steps[-1], gesture="cheer")
    else:
        goals = {order.thing: _BY_THE_RUG[order.thing]} if order.move == "fetch" else THINGS
        for thing in (thing for thing in goals if scene.things[thing] != goals[thing]):
            yield from (steps := _walk(scene, scene.things[thing]))
            yield from (steps := _walk(replace(steps[-1], carried=thing), goals[thing]))
            yield (scene := replace(steps[-1], carried="", things={**scene.things, thing: goals[thing]}))
        yield from (steps := _walk(scene, RUG))
        yield replace(steps[-1], gesture="cheer")


def _walk(scene: Scene, goal: Cell) -> list[Scene]:
    """From where it stands, a cell at a time."""
    steps = [scene]
    while (here := steps[-1].robot) != goal:
        x, y = (at + (to > at) - (to < at) for at, to in zip(here, goal, strict=True))
        steps.append(replace(scene, robot=(x, y)))
    return steps
