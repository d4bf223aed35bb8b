"""One taught word, as the engine holds it."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

from .learning.arrays import Array
from .learning.gaussians import Statistics
from .learning.word_model import WordModel
from .results import TeachReport


@dataclass(frozen=True, eq=False)
class Word:
    key: int
    """Never reused and unchanged by renaming."""
    name: str
    takes: tuple[str, ...]
    """The digests of its recordings."""
    trained: WordModel
    """As re-estimated. Margin training always starts from this, so its widening cannot pile up."""
    refined: WordModel
    counts: Array
    floor: Array
    silence: Statistics
    agreement: float | None
    """The mean likeness between its takes; None with one take."""
    report: TeachReport
    rivals: dict[int, float] = field(default_factory=dict)
    """The keys of the words it is closest to, with the least margin against each."""

    @cached_property
    def model(self) -> WordModel:
        """What recognition uses."""
        return self.refined
