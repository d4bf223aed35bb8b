"""The verdict: the chance that a stretch of sound is the word that fits it best, and not something never taught."""

from __future__ import annotations

import functools
import math
import typing
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ... import assets
from ..arrays import Array, unpack
from ..networks.layers import Layers

Setting = Literal["isolated", "string", "embedded"]
"""What is known of the speech around a word: that there is none, that it is taught words, or nothing."""
SETTINGS: tuple[Setting, ...] = typing.get_args(Setting)
SECOND = "second"
"""The verdict on what the verifier has heard again. A first verdict goes by the name of its front end."""

# Log odds that the full range of the sensitivity setting spans.
_SENSITIVITY_RANGE = 8.0
# Acting on a wrong word is taken to cost half as much again as asking once more.
_CAUTION = math.log(1.5)


@dataclass(frozen=True, eq=False)
class Verdict:
    network: Layers
    """From the evidence and the setting to log odds."""
    bounds: Array
    """(2, evidence): the range it was fitted on, beyond which it would only guess."""

    def log_odds(self, evidence: Sequence[float] | Array, setting: Setting) -> Array:
        """For one piece of evidence, or for each row of many."""
        within = np.clip(np.asarray(evidence, np.float32), *self.bounds)
        flags = np.broadcast_to([setting == name for name in SETTINGS], (*within.shape[:-1], len(SETTINGS)))
        return self.network(np.concatenate([within, flags], axis=-1))[..., 0]


@functools.cache
def shipped_verdict(name: str) -> Verdict:
    arrays = unpack((assets.FOLDER / f"verdict-{name}.safetensors").read_bytes())[0]
    return Verdict(Layers.from_arrays(arrays, "verdict"), arrays["verdict.bounds"])


def threshold_for(sensitivity: float) -> float:
    """What a word needs to be accepted. At the middle sensitivity that is 0.6."""
    return logistic(_CAUTION + (0.5 - sensitivity) * _SENSITIVITY_RANGE)


def sensitivity_for(confidence: float) -> float:
    """The least sensitivity at which a word of this confidence is accepted. It may lie beyond 0 or 1."""
    chance = min(max(confidence, 1e-9), 1 - 1e-9)
    return 0.5 - (math.log(chance / (1 - chance)) - _CAUTION) / _SENSITIVITY_RANGE


def logistic(log_odds: float) -> float:
    return 0.5 + 0.5 * math.tanh(log_odds / 2)
