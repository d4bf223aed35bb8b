"""Between log odds, confidence and the sensitivity setting."""

from __future__ import annotations

import math

# Log odds that the full range of the sensitivity setting spans.
_SENSITIVITY_RANGE = 8.0
# Acting on a wrong word is taken to cost half as much again as asking once more.
_CAUTION = math.log(1.5)


def threshold_for(sensitivity: float) -> float:
    """What a word needs to be accepted. At the middle sensitivity that is 0.6."""
    return logistic(_CAUTION + (0.5 - sensitivity) * _SENSITIVITY_RANGE)


def sensitivity_for(confidence: float) -> float:
    """The least sensitivity at which a word of this confidence is accepted. It may lie beyond 0 or 1."""
    chance = min(max(confidence, 1e-9), 1 - 1e-9)
    return 0.5 - (math.log(chance / (1 - chance)) - _CAUTION) / _SENSITIVITY_RANGE


def logistic(log_odds: float) -> float:
    return 0.5 + 0.5 * math.tanh(log_odds / 2)
