"""Notices, in a stream, the sounds that stand between pauses and in which no word was heard."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from ..learning.arrays import Array
from ..learning.sound.lulls import LONGEST_PAUSE_SECONDS, Lulls

# By then the spotter has had its say.
_ENDED_SECONDS = 0.5
# A pause that may well lie between two commands.
_APART_SECONDS = 0.3
_SHORTEST_SECONDS = 0.3


class LoneSound(NamedTuple):
    starts: list[float]
    """In seconds: where it begins, and then where its last part does, if a pause sets that apart."""
    end: float
    final: bool
    """Whether the pause after it is too long for a phrase to go on. Each is told of before that, and again then."""


@dataclass
class LoneSounds:
    lulls: Lulls
    start: int = 0
    last_part: int = 0

    def feed(self, power: Array, fed: int) -> list[LoneSound]:
        """`fed` counts the stream's frames up to the last of these."""
        before, step, ended = self.lulls.quiet_frames, self.lulls.frame_seconds, []
        self.lulls, counts = self.lulls.after(power)
        early, late = round(_ENDED_SECONDS / step), round(LONGEST_PAUSE_SECONDS / step) + 1
        for frame, count in enumerate(counts.tolist(), fed - len(power)):
            if not count and before * step >= _APART_SECONDS:
                self.last_part = frame - 1
                self.start = self.last_part if before >= late else self.start
            elif count in (early, late):
                end, starts = (frame + 1 - count) * step, sorted({self.start * step, self.last_part * step})
                if starts := [start for start in starts if end - start > _SHORTEST_SECONDS]:
                    ended.append(LoneSound(starts, end, count == late))
            before = count
        return ended
