"""A word as it was heard, accepted or not."""

from __future__ import annotations

from dataclasses import dataclass

from ..results import Detection
from .confidence import Verdict
from .segment import Segment, Span

DOUBTED = 0.1
"""A refused word from this confidence up is too likely to be passed over."""
SAME_VOICE = 0.3
"""As a cosine between voices. One speaker's syllables pass it 19 times in 20."""


@dataclass(frozen=True, eq=False)
class Heard:
    word: str
    start: float
    end: float
    confidence: float
    threshold: float
    verdict: Verdict
    segment: Segment
    """The one that was decoded. For speech that was brought to a usual pace, that is not the sound as it was said."""

    @property
    def accepted(self) -> bool:
        return self.confidence >= self.threshold

    @property
    def is_no_word(self) -> bool:
        return self.verdict.steady or self.verdict.ignored

    @property
    def span(self) -> Span:
        return self.start, self.end

    @property
    def foreground_share(self) -> float:
        match = self.verdict.hypothesis.first
        return float(self.segment.foreground[match.start : match.stop].mean())

    @property
    def detection(self) -> Detection:
        return Detection(self.word, self.start, self.end, self.confidence)

    def overlaps(self, span: Span) -> bool:
        return self.start < span[1] and span[0] < self.end

    def lies_in(self, span: Span) -> bool:
        return span[0] <= (self.start + self.end) / 2 <= span[1]
