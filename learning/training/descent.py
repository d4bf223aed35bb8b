"""L-BFGS with a strong Wolfe line search (Nocedal and Wright, algorithms 7.4, 3.5 and 3.6).

SciPy has it too, but for this alone would add a quarter to a robot's install.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable

import numpy as np

from ..arrays import Array

Loss = Callable[[Array], tuple[float, Array]]
"""Gives the value and the gradient."""

_DECREASE, _CURVATURE = 1e-3, 0.9
_TRIALS = 20
_FLAT = 1e-5


def minimum(loss: Loss, point: Array, iterations: int, memory: int, tolerance: float) -> Array:
    """Stops early at a step that gains less than `tolerance`, which is relative for a loss above one."""
    value, gradient = loss(point)
    history: deque[tuple[Array, Array]] = deque(maxlen=memory)
    for _ in range(iterations):
        if np.abs(gradient).max() <= _FLAT:
            break
        if not (found := _line_search(loss, point, _direction(gradient, history), value, gradient)):
            break
        move, next_value, next_gradient = found
        history.append((move, next_gradient - gradient))
        point = point + move
        if value - next_value <= tolerance * max(abs(value), abs(next_value), 1):
            break
        value, gradient = next_value, next_gradient
    return point


def _direction(gradient: Array, history: deque[tuple[Array, Array]]) -> Array:
    """`history` holds each move, and the change of gradient that came with it."""
    if not history:
        return np.asarray(-gradient / np.linalg.norm(gradient))
    direction, shares = -gradient, []
    for move, change in reversed(history):
        shares.append(move @ direction / (move @ change))
        direction -= shares[-1] * change
    move, change = history[-1]
    direction *= move @ change / (change @ change)
    for move, change in history:
        direction += (shares.pop() - change @ direction / (move @ change)) * move
    return direction


def _line_search(
    loss: Loss, point: Array, direction: Array, value: float, gradient: Array
) -> tuple[Array, float, Array] | None:
    """A move along `direction` that lowers the loss and flattens its slope, with the value and gradient there."""
    first_slope = float(gradient @ direction)
    step, short, long = 1.0, (0.0, value, first_slope), None
    for _ in range(_TRIALS):
        there, gradient = loss(point + step * direction)
        slope = float(gradient @ direction)
        is_lower = there <= value + _DECREASE * step * first_slope
        if is_lower and abs(slope) <= -_CURVATURE * first_slope:
            return step * direction, there, gradient
        if is_lower and slope < 0:
            short = step, there, slope
        else:
            long = step, there, slope
        step = _between(short, long) if long else 5 * step
    return None


def _between(short: tuple[float, float, float], long: tuple[float, float, float]) -> float:
    """The least of the cubic through two (step, value, slope), kept off both ends."""
    (near, near_value, near_slope), (far, far_value, far_slope) = short, long
    bend = near_slope + far_slope - 3 * (far_value - near_value) / (far - near)
    root = max(bend * bend - near_slope * far_slope, 0) ** 0.5
    share = 1 - (far_slope + root - bend) / (far_slope - near_slope + 2 * root or 1)
    return near + (far - near) * (min(max(share, 0.05), 0.95) if np.isfinite(share) else 0.5)
