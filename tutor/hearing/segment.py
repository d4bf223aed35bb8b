"""A stretch of sound that is to be decoded, with what lies around it. A clip is one segment."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..learning.arrays import Array
from ..learning.decoding.match import Match
from ..learning.decoding.surroundings import REACH_SECONDS
from ..learning.features.cues import cues_of, power_of
from ..learning.features.utterance import Clip, Extractor, Stretch
from ..learning.sound.activity import ACTIVITY, active
from ..learning.sound.endpoints import Endpoints, find_endpoints, sounds_in
from ..learning.sound.pacing import Pacing
from ..learning.sound.spectrum import RATE

Span = tuple[float, float]
"""In seconds from the start of the audio or stream."""


@dataclass(frozen=True)
class Segmenting:
    """All in seconds."""

    pause: float = 0.3
    """Ends an utterance. A stop's closure is shorter, and a word is given this long after it ends."""
    phrase_pause: float = 0.85
    """The longest within a taught phrase. The faint edges of its words count too, which leaves about 0.6 s."""
    sentence_pause: float = 2.0
    """The longest within a sentence of a grammar."""
    margin: float = 0.2
    """On either side of a word, for its faint edges."""
    longest: float = 12.0
    """An utterance that goes on for longer is decoded in parts."""
    spotting_step: float = 0.2
    """The spotter runs this often. The network costs a third less than it would at every block."""


SEGMENTING = Segmenting()
_SPEECH_DB = 4.0


@dataclass(frozen=True, eq=False)
class Segment:
    samples: Array
    """Mono at 16 kHz. Those outside the window only tell of the surroundings."""
    extractor: Extractor
    window: Span
    origin: float = 0.0
    """When the samples start."""
    trimmed: bool = True
    """Whether only the nearest speaker's part of the window is decoded."""
    pacing: Pacing | None = None
    """How the samples were brought to a usual pace, if they were."""
    goes_on: bool = False
    """Whether it is of a stream that has not ended."""

    @staticmethod
    def of_clip(samples: Array, extractor: Extractor, trimmed: bool = True) -> Segment:
        return Segment(samples, extractor, (0.0, len(samples) / RATE), 0.0, trimmed)

    @cached_property
    def clip(self) -> Clip:
        return Clip(self.samples, *self.extractor)

    @property
    def step(self) -> float:
        return self.extractor.space.front_end.frame_seconds

    @cached_property
    def cues(self) -> Array:
        """With no recording on either side. Digital silence counts as none, so padding a clip changes nothing."""
        cues = cues_of(self.clip.spectrum, self.extractor.space.front_end.rows_per_frame)
        return np.pad(cues * (power_of(cues) > 1e-11)[:, None], ((round(REACH_SECONDS / self.step),) * 2, (0, 0)))

    def frame_at(self, seconds: float) -> int:
        """A place among the cues."""
        return round((seconds - self.origin) / self.step) + round(REACH_SECONDS / self.step)

    def seconds_at(self, frame: int) -> float:
        seconds = (frame - self.frame_at(self.origin)) * self.step
        return round(self.origin + min(max(seconds, 0), len(self.samples) / RATE), 3)

    def span_of(self, match: Match) -> Span:
        return self.seconds_at(match.start), self.seconds_at(match.stop)

    def said_span_of(self, match: Match) -> Span:
        """Before any retiming."""
        (start, end), origin, pacing = self.span_of(match), self.origin, self.pacing
        if pacing:
            start, end = (round(origin + pacing.said_at(at - origin), 3) for at in (start, end))
            start = min(start, round(end - pacing.said_seconds, 3)) if pacing.stammered else start
        return start, end

    @property
    def squeezed(self) -> float:
        return math.log(self.pacing.said_seconds / self.pacing.seconds) if self.pacing else 0.0

    def sound_in(self, span: Span, margin: float = SEGMENTING.margin) -> tuple[Array, int]:
        first, last = (max(0, round((at - self.origin) * RATE)) for at in (span[0] - margin, span[1] + margin))
        return self.samples[first:last].copy(), RATE

    @cached_property
    def foreground(self) -> Array:
        """For each of the cues, whether it is the nearest speaker's."""
        return active(power_of(self.cues), self.step, ACTIVITY.foreground_db)

    @cached_property
    def sounds(self) -> list[Span]:
        """What stands between pauses, wholly within the window."""
        runs = sounds_in(active(power_of(self.cues), self.step, ACTIVITY.audible_db), SEGMENTING.pause / self.step)
        first, last = self.frame_at(self.window[0]), self.frame_at(self.window[1])
        return [(self.seconds_at(a), self.seconds_at(b)) for a, b in runs if first <= a and b <= last]

    @property
    def is_cut_short(self) -> bool:
        """Whether the speech goes on to the end of the window."""
        return bool(self.foreground[self.frame_at(self.window[1] - SEGMENTING.margin) :].any())

    @property
    def likely_cues(self) -> Array:
        """Speech that a stream's window cuts short is taken to go on, or it would seem a syllable that is joined on."""
        if not (self.goes_on and self.is_cut_short):
            return self.cues
        end = len(self.cues) - self.frame_at(self.origin)
        last = self.cues[end - round(SEGMENTING.margin / self.step) : end]
        return np.concatenate([self.cues[:end], np.resize(last, self.cues[end:].shape)])

    @cached_property
    def stretch(self) -> Stretch:
        """The frames to decode."""
        first, last = self._rows(self.window)
        if self.trimmed:
            within = power_of(self.cues)[self.frame_at(self.window[0]) : self.frame_at(self.window[1])]
            near = np.flatnonzero(active(within, self.step, ACTIVITY.foreground_db)) * self.step + self.window[0]
            if near.size:
                start, stop = self._rows((near[0] - SEGMENTING.pause, near[-1] + SEGMENTING.pause))
                offset, endpoints = self._recorded
                first, last = max(start, offset + endpoints.all_sound[0]), min(stop, offset + endpoints.all_sound[1])
        speech = self.clip.between(min(first, last - 1), last)
        second_pass = speech.second_pass and functools.lru_cache(4)(speech.second_pass)  # it may be decoded twice
        return Stretch(speech.frames, self.cues, self.frame_at(self.origin) + speech.offset, second_pass)

    @cached_property
    def word_frames(self) -> Array:
        """Those that it would give as a take."""
        (offset, endpoints), rows = self._recorded, self.extractor.space.front_end.rows_per_frame
        start, stop = (offset + row for row in endpoints.word)
        first = self.frame_at(self.origin)
        return self.stretch.part(first + start // rows, first - (-stop // rows)).frames

    @cached_property
    def _recorded(self) -> tuple[int, Endpoints]:
        """The window's first row that is not digital silence, and the endpoints from there."""
        first, last = self._rows(self.window)
        rows = np.flatnonzero(self.clip.spectrum[first:last].any(axis=1))
        first, last = (first + int(rows[0]), first + int(rows[-1]) + 1) if rows.size else (first, last)
        return first, find_endpoints(self.clip.spectrum[first:last], self.clip.row_seconds)

    def is_steady(self, span: Span) -> bool:
        """Whether the sound there is a tone, or noise that does not both start and stop. Both can pass for vowels."""
        (start, end), beyond, within = span, 2 * SEGMENTING.margin, 0.03
        (offset, endpoints), (first, last) = self._recorded, self._rows((start - beyond, end + beyond))
        if (
            endpoints.change_db > _SPEECH_DB
            and first <= offset + endpoints.phrase[0] < offset + endpoints.phrase[1] <= last
        ):
            return False  # all of the sound lies there, and it is known to change
        sides = (self._rows(side) for side in ((start - beyond, end - within), (start + within, end + beyond)))
        return any(find_endpoints(self.clip.spectrum[a:b], self.clip.row_seconds).steady for a, b in sides)

    def _rows(self, span: Span) -> tuple[int, int]:
        """At least one."""
        first, last = (round((at - self.origin) / self.clip.row_seconds) for at in span)
        first = min(max(first, 0), len(self.clip.spectrum) - 1)
        return first, min(max(last, first + 1), len(self.clip.spectrum))
