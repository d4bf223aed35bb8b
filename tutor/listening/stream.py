"""What every listener shares: sound in blocks, muting, the segmenter, and a vocabulary that may change."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ..audio.blocks import Blocks, Resampler
from ..hearing.recognizer import Recognizer
from ..hearing.segment import SEGMENTING, Segment, Span
from ..learning.arrays import Array
from ..learning.settings import checked_number
from ..learning.sound.spectrum import RATE
from .segmenter import Segmenter


class Stream:
    def __init__(
        self, current: Callable[[], Recognizer], rate: int, sensitivity: float, wanted: Container[str] | None = None
    ) -> None:
        self._current, self._blocks, self.sensitivity = current, Blocks(rate), sensitivity
        self.muted = False
        """While true, all that is fed counts as silence. Any thread may set it."""
        self._seconds = 0.0
        self._block_is_muted, self._wanted, self._recognizer = False, wanted, current()
        self._resampler, self._segmenter = Resampler(self._blocks.rate), Segmenter(self._recognizer.lexicon, wanted)

    @property
    def sensitivity(self) -> float:
        """From 0, which misses more, to 1, which raises more false alarms. It may be changed while listening."""
        return self._sensitivity

    @sensitivity.setter
    def sensitivity(self, value: float) -> None:
        self._sensitivity = checked_number("sensitivity", value, 0, 1)

    def _each_block(self, samples: Any) -> Iterator[Array]:
        """At 16 kHz. Silence keeps the clock running, and a block counts as muted if any of it was."""
        muted, blocks = bool(self.muted), self._blocks.feed(samples)
        silenced = len(blocks) if muted else int(self._block_is_muted)
        self._block_is_muted = muted or (self._block_is_muted and not blocks)
        for at, block in enumerate(blocks):
            self._seconds += len(block) / self._blocks.rate
            self._follow()
            yield self._resampler.feed(block * (at >= silenced))

    def _follow(self) -> None:
        old, self._recognizer = self._recognizer.lexicon, replace(self._current(), sensitivity=self._sensitivity)
        if self._recognizer.lexicon is not old:
            self._segmenter.use(self._recognizer.lexicon)

    def _tail(self) -> Array:
        """What a stream that ended now would have beyond its last block."""
        self._recognizer = replace(self._recognizer, sensitivity=self._sensitivity)
        return self._resampler.held_back(self._blocks.remainder() * (not self._block_is_muted))

    def _segment(self, window: Span, since: float, tail: Array | None = None) -> Segment | None:
        """With the sound from `since` on. None if too little of the window is left."""
        samples, origin = self._segmenter.sound_since(since)
        samples = samples if tail is None else np.concatenate([samples, tail], dtype=np.float32)
        start, end = max(window[0], origin), min(window[1], origin + len(samples) / RATE)
        enough = end - start >= SEGMENTING.margin / 2
        return (
            Segment(samples, self._recognizer.extractor, (start, end), origin, goes_on=tail is None) if enough else None
        )
