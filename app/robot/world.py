"""The robot's room, and what each order does in it. On a real robot, this is where the motors go."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Mapping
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
# Where the tutor's own things stand, and where each thing is brought. With more things than places, they share.
_SPARE_PLACES = ((0, 2), (8, 0), (2, 1), (8, 3), (0, 0), (6, 2), (3, 0), (1, 3), (7, 1), (5, 0))
_BY_THE_RUG = ((3, 3), (5, 3), (2, 3), (6, 3), (3, 2), (5, 2))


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


def _homes(things: Iterable[str]) -> dict[str, Cell]:
    return THINGS | dict(
        zip((thing for thing in things if thing not in THINGS), itertools.cycle(_SPARE_PLACES), strict=False)
    )


def furnished(scene: Scene, things: Iterable[str]) -> Scene:
    """With these things besides its first three. Those that it has stay where they are."""
    return replace(scene, things={thing: scene.things.get(thing, home) for thing, home in _homes(things).items()})


def halted(scene: Scene) -> Scene:
    """It puts down what it carries."""
    return Scene(
        scene.robot, {thing: scene.robot if thing == scene.carried else at for thing, at in scene.things.items()}
    )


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
        by_the_rug = dict(zip(scene.things, itertools.cycle(_BY_THE_RUG), strict=False))
        goals = {order.thing: by_the_rug[order.thing]} if order.move == "fetch" else _homes(scene.things)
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
