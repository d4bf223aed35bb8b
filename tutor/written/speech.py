"""Where the nearest speaker's speech lies in a stream. Each moment is heard once."""

from __future__ import annotations

import collections

import numpy as np

from ..learning.arrays import Array
from ..learning.networks.speech_detector import CHUNK, SpeechDetector
from ..learning.sound.activity import widened
from ..learning.sound.endpoints import sounds_in
from ..learning.sound.spectrum import RATE

STEP = CHUNK / RATE
BEFORE, AFTER = 0.3, 0.5
"""The seconds of sound that are decoded around the speech. With less after it, soft endings are cut."""
LONGEST_CLIP = 28.0
"""Whisper has places for 30 s."""
# The detector is unsure of a soft ending, and of a short first word as in "no stop". So beside speech, less will do.
_LIKELY, _POSSIBLE = 0.4, 0.15
# Talk behind the speaker is speech to the detector too. So speech counts only within so much of the loudest near it.
_NEAR_DB, _PEAK_SECONDS = 14.0, 3.0
# The detector misses faint speech, so its sound is brought up towards this level, by no more than this gain.
_LEVEL, _MOST_GAIN = 0.1, 100.0
_LEAST_SECONDS = 0.09


class SpeechTrack:
    def __init__(self, start: float, kept_seconds: float) -> None:
        self._detector, self._waiting, self._end = SpeechDetector(), np.empty(0, np.float32), start
        self._levels = collections.deque[float](maxlen=round(_PEAK_SECONDS / STEP))
        self._chunks = collections.deque[tuple[float, float]](maxlen=round(kept_seconds / STEP))
        """The power of each, and the chance that it is speech."""

    @staticmethod
    def of_clip(samples: Array) -> SpeechTrack:
        (track := SpeechTrack(0, len(samples) / RATE + 1)).feed(np.pad(samples, (0, 2 * CHUNK)))
        return track

    def feed(self, samples: Array) -> bool:
        """Whether they held any."""
        found = False
        sound = np.concatenate([self._waiting, samples], dtype=np.float32)
        whole, self._waiting = np.split(sound, [len(sound) // CHUNK * CHUNK])
        chunks = whole.reshape(-1, CHUNK)
        chunks = chunks - chunks.mean(axis=1, keepdims=True)
        for chunk, level in zip(chunks, np.sqrt(np.square(chunks).mean(axis=1)).tolist(), strict=True):
            self._levels.append(level)
            chance = level and self._detector(chunk * min(_MOST_GAIN, _LEVEL / max(self._levels)))
            self._chunks.append((level**2, chance))
            self._end += STEP
            found |= chance > _LIKELY
        return found

    def mark(self, start: float, end: float) -> None:
        """A taught word was spotted there. That may be a whistle or a click, which is no speech to the detector."""
        origin = self._end - len(self._chunks) * STEP
        for at in range(max(0, round((start - origin) / STEP)), min(round((end - origin) / STEP), len(self._chunks))):
            self._chunks[at] = self._chunks[at][0], 1.0

    def nearest_speech(self) -> tuple[float, float] | None:
        """Of a clip that is one utterance: from the first of it to the last."""
        return next(iter(self.utterances(0, np.inf, self._end)), None)

    def utterances(self, since: float, pause: float, peak_seconds: float = _PEAK_SECONDS) -> list[tuple[float, float]]:
        origin, (power, chance) = self._end - len(self._chunks) * STEP, np.reshape(self._chunks, (-1, 2)).T
        likely, possible = (_smoothed(power * (chance > least)) for least in (_LIKELY, _POSSIBLE))
        floor = widened(likely, round(peak_seconds / STEP)) * 10 ** (-_NEAR_DB / 10)
        floor[: max(0, round((since - origin) / STEP))] = np.inf
        near = likely > floor
        runs = sounds_in((possible > floor) & widened(near, round(AFTER / STEP)), pause / STEP)
        spoken = ((a, b) for a, b in runs if near[a:b].sum() * STEP > _LEAST_SECONDS)
        return [(round(origin + a * STEP, 3), round(origin + b * STEP, 3)) for a, b in spoken]


def _smoothed(power: Array) -> Array:
    return np.convolve(power, np.ones(3) / 3, "same") if len(power) > 2 else power
