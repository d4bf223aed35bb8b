"""From a clip's samples to the frames that models see."""

from __future__ import annotations

import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Array, unit_length
from ..sound.endpoints import Endpoints, find_endpoints
from ..sound.level import levelled, loudness
from ..sound.spectrum import RATE, spectrum_of
from .cues import cues_of, levels_of, no_cues, voice_of
from .space import FeatureSpace
from .verifier import Kept, SecondPass, Verifier, joined, shifted

# Sound further than this from the speech is dropped: it costs time, and only tells of the room.
_KEPT_SECONDS = 0.12
# Frames beyond a word's context, for the silence model.
_SILENCE_FRAMES = 3
# Those, and the context.
_VERIFIED_FRAMES = 6


class Stretch(NamedTuple):
    """Some frames, with the cues of their surroundings too: `cues[at]` is that of `frames[0]`."""

    frames: Array
    cues: Array
    at: int
    second_pass: SecondPass | None = None

    def part(self, start: int, stop: int) -> Stretch:
        """Those of its frames that lie between two places among the cues."""
        first = max(0, start - self.at)
        return Stretch(
            self.frames[first : stop - self.at], self.cues, self.at + first, shifted(self.second_pass, first)
        )

    def verified(self, start: int, stop: int) -> Stretch:
        """The verifier's frames for a part of this. It may reach beyond `frames`, as far as the cues do."""
        assert self.second_pass
        start, stop = max(start, -self.at), min(stop, len(self.cues) - self.at)
        return Stretch(self.second_pass(start, stop), self.cues, self.at + start)


class Extractor(NamedTuple):
    """What turns sound into frames."""

    space: FeatureSpace
    verifier: Verifier | None = None


@dataclass(frozen=True)
class Utterance:
    frames: Array
    """(frames, dimensions)"""
    start: int
    stop: int
    """The frames of the speech itself."""
    offset: int
    """Where `frames[0]` lies in the clip, in frames; negative if before its start."""
    cues: Array
    """One for each frame."""
    second_pass: SecondPass | None = None

    @cached_property
    def verified(self) -> Utterance:
        """The speech and a little on either side, in the verifier's frames."""
        first = max(0, self.start - _VERIFIED_FRAMES)
        frames = self.stretch().verified(first, self.stop + _VERIFIED_FRAMES).frames
        cues = self.cues[first:][: len(frames)]
        return Utterance(frames, self.start - first, self.stop - first, self.offset + first, cues)

    def settled(self) -> Utterance:
        """With the verifier's frames made now, so that its samples need not be kept."""
        return (
            replace(self, second_pass=Kept(self.verified.frames, self.verified.offset - self.offset))
            if self.second_pass
            else self
        )

    def directions(self, start: int, stop: int) -> Array:
        """These frames at unit length, by both networks if it has both."""
        frames = self.frames[start:stop]
        return joined(frames, self.second_pass(start, start + len(frames))) if self.second_pass else unit_length(frames)

    @cached_property
    def precise(self) -> Array:
        """The frames in double precision, for training."""
        return self.frames.astype(float)

    def stretch(self, start: int = 0, stop: int | None = None) -> Stretch:
        return Stretch(self.frames[start:stop], self.cues, start, shifted(self.second_pass, start))

    @cached_property
    def voice(self) -> Array:
        return voice_of(self.cues[self.start : self.stop])

    @property
    def levels(self) -> Array:
        return levels_of(self.cues, slice(self.start, self.stop))

    def spoken(self, context: int = 0) -> Array:
        """The speech and `context` frames either side, in double precision."""
        return self.precise[max(0, self.start - context) : self.stop + context]


class Clip:
    """A clip's spectrum, and where its speech is."""

    def __init__(self, samples: Array, space: FeatureSpace, verifier: Verifier | None = None) -> None:
        """`samples` are mono at 16 kHz."""
        self.samples, self._space, self._verifier = samples, space, verifier
        self.row_seconds = space.front_end.hop / RATE
        self.spectrum = spectrum_of(samples, space.front_end.hop)

    @cached_property
    def endpoints(self) -> Endpoints:
        return find_endpoints(self.spectrum, self.row_seconds)

    def word(self) -> Utterance:
        """The one word or phrase of a take."""
        return self.between(*self.endpoints.word)

    def all_sound(self) -> Utterance:
        """From the first sound to the last."""
        return self.between(*self.endpoints.all_sound)

    def whole(self) -> Utterance:
        return self.between(0, len(self.spectrum))

    def part(self, start_row: int, stop_row: int) -> Utterance:
        """A word within running speech. It keeps the frames it has there, but silence takes its neighbours' place."""
        amid, alone = self.between(start_row, stop_row), copy.copy(self)
        alone.spectrum = np.zeros_like(self.spectrum)
        alone.spectrum[start_row:stop_row] = self.spectrum[start_row:stop_row]
        start, stop = (row * self._space.front_end.hop for row in (start_row, stop_row))
        alone.samples = np.pad(self.samples[start:stop], (start, 0))
        word = alone.between(start_row, stop_row).settled()
        word.frames[word.start : word.stop] = amid.frames[amid.start : amid.stop]
        if isinstance(word.second_pass, Kept):
            word.second_pass.frames[word.start : word.stop] = amid.verified.frames[amid.start : amid.stop]
        return word

    @property
    def silent(self) -> bool:
        """Whether nothing rises above the last bit or two of 16-bit audio."""
        return bool(loudness(self.spectrum).max() < 2e-3)

    def between(self, start_row: int, stop_row: int) -> Utterance:
        front_end = self._space.front_end
        step, margin = front_end.rows_per_frame, front_end.context + _SILENCE_FRAMES
        kept = round(_KEPT_SECONDS / front_end.frame_seconds)
        start, stop = start_row // step, -(-stop_row // step)
        cut = max(0, start - kept)
        rows = levelled(self.spectrum[cut * step : (stop + kept) * step])
        raw = front_end.extract(rows, start - cut - margin, stop - cut + margin)
        cues, first = no_cues(len(raw)), max(0, start - margin)
        heard = cues_of(self.spectrum[first * step : (stop + margin) * step], step)
        cues[first - (start - margin) :][: len(heard)] = heard
        second_pass = (
            self._verifier.hearing(self.samples, (start - margin) * step * front_end.hop) if self._verifier else None
        )
        return Utterance(self._space(raw), margin, margin + stop - start, start - margin, cues, second_pass)
