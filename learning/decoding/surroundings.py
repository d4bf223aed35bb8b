"""How a word stands out from the sound around it, in level and in voice."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..features.cues import bands_of, power_of, voice_of
from ..sound.background import STEADY_SHARE, SWELL, steady_level

CLEAREST_DB = 35.0
# In seconds from the word's edge: where each stretch that is measured starts and ends.
_EARLIER, _BEFORE, _AFTER = (0.35, 0.9), (0.1, 0.35), (0.1, 0.26)
_VOICE_BEFORE, _VOICE_AFTER = (0.08, 0.9), (0.06, 0.26)
_EDGE_SECONDS, _SYLLABLE_SECONDS, _PAUSE_SECONDS = 0.2, 0.4, 0.3
REACH_SECONDS = 1.2
"""Nothing further before the word is looked at."""


class Surroundings(NamedTuple):
    earlier: float
    before: float
    after: float
    """Clearances, from 0, as loud as the word, to 1."""
    snr: float
    """The clearance of the steady noise, which the others mostly leave out."""
    steady: Array
    """That noise's power and hiss."""
    voice: Array
    voice_before: float
    voice_after: float
    """The cosine between the word's voice and that on either side. It fades to zero as that sound does."""


def surroundings(cues: Array, start: int, stop: int, frame_seconds: float) -> Surroundings:
    """The word has the frames `start` to `stop` of `cues`. Beyond their ends lies silence."""
    behind, ahead = cues[:start][::-1], cues[stop:]
    power, voice = float(power_of(cues[start:stop]).mean()) + 1e-12, voice_of(cues[start:stop])

    def within(side: Array, reach: tuple[float, float]) -> Array:
        return side[round(reach[0] / frame_seconds) : round(reach[1] / frame_seconds)]

    beside = bands_of(np.concatenate([within(behind, (0, REACH_SECONDS)), within(ahead, (0, _AFTER[1]))]))
    steady = steady_level(beside[beside[:, 0] > 0])  # a power of zero stands for no recording

    def clearance(level: float) -> float:
        return min(1.0, max(0.0, -10 * math.log10(level / power + 1e-9) / CLEAREST_DB))

    def level_of(heard: Array) -> tuple[float, float]:
        """All of it, and what is not steady."""
        level = float(power_of(heard).sum()) / max(1, len(heard))
        return level, max(level - SWELL * float(steady[0]), STEADY_SHARE * level)

    def likeness(heard: Array) -> float:
        level, unsteady = level_of(heard)
        return float(voice_of(heard) @ voice) * min(1.0, 4 * (1 - clearance(unsteady))) * unsteady / (level + 1e-12)

    sides = ((behind, _EARLIER), (behind, _BEFORE), (ahead, _AFTER))
    earlier, before, after = (clearance(level_of(within(*side))[1]) for side in sides)
    voices = likeness(within(behind, _VOICE_BEFORE)), likeness(within(ahead, _VOICE_AFTER))
    return Surroundings(earlier, before, after, clearance(float(steady[0])), steady, voice, *voices)


def is_isolated(spoken: Array, start: int, stop: int, frame_seconds: float) -> bool:
    """Whether no frame was `spoken` shortly before the word or right after it, but its own faint edges."""
    edge, reach = (round(seconds / frame_seconds) for seconds in (_EDGE_SECONDS, REACH_SECONDS))
    return not (spoken[max(0, start - reach) : max(0, start - edge)].any() or spoken[stop + edge :][:edge].any())


def stands_alone(spoken: Array, start: int, stop: int, frame_seconds: float) -> bool:
    """Whether the word lies between pauses, with at most a syllable joined on at either end."""
    joined, pause = (round(seconds / frame_seconds) for seconds in (_SYLLABLE_SECONDS, _PAUSE_SECONDS))
    return not (spoken[: max(0, start - joined)][-pause:].any() or spoken[stop + joined :][:pause].any())
