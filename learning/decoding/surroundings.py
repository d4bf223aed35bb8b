"""How a word stands out from the sound around it, in level and in voice."""

from __future__ import annotations

import math
from typing import NamedTuple

from ..arrays import Array
from ..features.cues import power_of, voice_of

CLEAREST_DB = 35.0
# From the word's edge to where each stretch starts and ends, in seconds.
_BEFORE, _AFTER, _EARLIER = (0.1, 0.35), (0.1, 0.26), (0.35, 0.9)
_VOICE_BEFORE, _VOICE_AFTER = (0.08, 0.9), (0.06, 0.26)


class Surroundings(NamedTuple):
    earlier: float
    before: float
    after: float
    """Clearances, from 0, as loud as the word, to 1."""
    voice: Array
    voice_before: float
    voice_after: float
    """The cosine between the word's voice and that on either side. It fades to zero as that sound does."""


def surroundings(cues: Array, start: int, stop: int, frame_seconds: float) -> Surroundings:
    """The word has the frames `start` to `stop` of `cues`. Beyond their ends lies silence."""
    behind, ahead = cues[:start][::-1], cues[stop:]
    power, voice = float(power_of(cues[start:stop]).mean()) + 1e-12, voice_of(cues[start:stop])

    def within(side: Array, reach: tuple[float, float]) -> Array:
        near, far = round(reach[0] / frame_seconds), round(reach[1] / frame_seconds)
        # A stream with little lookahead has not heard so far ahead yet, and its newest frames stand in.
        return side[min(near, max(0, len(side) - 2)) if side is ahead else near : far]

    def clearance(heard: Array) -> float:
        share = float(power_of(heard).sum()) / max(1, len(heard)) / power
        return min(1.0, max(0.0, -10 * math.log10(share + 1e-9) / CLEAREST_DB))

    def likeness(heard: Array) -> float:
        return float(voice_of(heard) @ voice) * min(1.0, 4 * (1 - clearance(heard)))

    sides = ((behind, _EARLIER), (behind, _BEFORE), (ahead, _AFTER))
    earlier, before, after = (clearance(within(*side)) for side in sides)
    voices = likeness(within(behind, _VOICE_BEFORE)), likeness(within(ahead, _VOICE_AFTER))
    return Surroundings(earlier, before, after, voice, *voices)
