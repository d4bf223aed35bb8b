"""Hears taught words in a live stream, amid anything else."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from ..audio.blocks import Blocks, Resampler
from ..learning.arrays import Array
from ..learning.decoding.confidence import least_confidence
from ..learning.decoding.spotting import Spotter
from ..learning.errors import TutorError
from ..learning.features.cues import power_of
from ..learning.features.utterance import Ears
from ..learning.forking import fork_safe
from ..learning.settings import checked_number
from ..learning.sound.spectrum import RATE
from ..results import Detection
from ..vocabulary.lexicon import Lexicon
from .judging import Judge, Stream
from .recognition import indices_of, parsed
from .run_filter import RunFilter, Spotted
from .sentence_filter import SentenceFilter

_MARGIN_SECONDS = 0.15


@fork_safe
class Listener:
    """Made by `Tutor.listener`. Feed it from one thread at a time."""

    def __init__(
        self,
        current: Callable[[], Lexicon],
        ears: Callable[[Lexicon], Ears],
        rate: int,
        words: Iterable[str] | None,
        grammar: str | None,
        sensitivity: float,
    ) -> None:
        self._current, self._ears, self._lexicon = current, ears, current()
        self._blocks = Blocks(rate)
        self._resampler, self._stream = Resampler(self._blocks.rate), Stream.of(ears(self._lexicon))
        self.sensitivity = sensitivity
        self.muted = False
        """While true, all that is fed counts as silence. Any thread may set it."""
        self._block_is_muted = False
        self._allowed: set[str] | None = None
        self._filter: RunFilter | SentenceFilter = RunFilter()
        if words is not None and grammar is not None:
            raise TutorError("a grammar says which words may be said; give it without words")
        if words is not None:
            self._allowed = {self._lexicon.words[index].name for index in indices_of(self._lexicon, words)}
        if grammar is not None:
            self._filter = SentenceFilter(
                parsed(self._lexicon, grammar), self._lexicon.places, self._lexicon.seconds_of
            )
        self._follow(self._lexicon)

    @property
    def sensitivity(self) -> float:
        """From 0, which misses more, to 1, which raises more false alarms. It may be changed while listening."""
        return self._sensitivity

    @sensitivity.setter
    def sensitivity(self, value: float) -> None:
        self._sensitivity = checked_number("sensitivity", value, 0, 1)

    def feed(self, samples: Any) -> list[Detection]:
        """The words that these samples complete, timed from the start of the stream."""
        detections: list[Detection] = []
        for block in self._audible(samples):
            if (lexicon := self._current()) is not self._lexicon:
                self._follow(lexicon)
            frames, cues = self._stream.features.feed(self._resampler.feed(block))
            self._stream.ration.earn(len(frames))
            spotted = self._spotted(self._stream, frames, cues, last=False)
            detections += self._passed_on(spotted, self._stream.seconds(self._stream.fed))
        return detections

    def flush(self) -> list[Detection]:
        """The words still in hand. Feeding may go on afterwards, and no word comes out twice."""
        stream = self._stream.fork()
        remainder = self._blocks.remainder() * (not self._block_is_muted)
        frames, cues = stream.features.drain(self._resampler.held_back(remainder))
        return self._passed_on(self._spotted(stream, frames, cues, last=True), None)

    def sound_of(self, found: Detection) -> tuple[Array, int]:
        """The `(samples, rate)` of a detection, to be played, taught or ignored. Only the last 15 seconds are kept."""
        if not isinstance(found, Detection):
            raise TutorError(f"sound_of takes one of this listener's detections; got {type(found).__name__}")
        now, (samples, age) = self._stream.now, self._stream.features.latest()
        edges = found.start - _MARGIN_SECONDS, found.end + _MARGIN_SECONDS
        first, last = (max(0, round((at - now + age) * RATE)) for at in edges)
        return samples[first:last].copy(), RATE

    def _audible(self, samples: Any) -> list[Array]:
        """Silence keeps the clock running. A block counts as muted if any of it was."""
        muted, blocks = bool(self.muted), self._blocks.feed(samples)
        silenced = len(blocks) if muted else int(self._block_is_muted)
        self._block_is_muted = muted or (self._block_is_muted and not blocks)
        return [block * (at >= silenced) for at, block in enumerate(blocks)]

    def _follow(self, lexicon: Lexicon) -> None:
        if lexicon.generic is not self._lexicon.generic:  # the file was replaced by one with other frames
            self._stream = Stream.of(self._ears(lexicon), self._stream.now)
        self._lexicon, stream = lexicon, self._stream
        stream.features.ears = self._ears(lexicon)
        if not lexicon.words:
            stream.spotter = None
        elif stream.spotter:
            stream.spotter.use(lexicon.spotting_bank, lexicon.begun)
        else:
            stream.spotter = Spotter(lexicon.spotting_bank, lexicon.begun, stream.fed)

    def _spotted(self, stream: Stream, frames: Array, cues: Array, last: bool) -> list[Spotted]:
        """The words that are sure enough for the filter to weigh."""
        stream.fed += len(frames)
        lone_sounds = stream.lone_sounds.feed(power_of(cues), stream.fed)
        if not stream.spotter:
            return []
        least, in_sentences = least_confidence(self._sensitivity), isinstance(self._filter, SentenceFilter)
        judge = Judge(self._lexicon, stream, least, in_sentences)
        stream.spotter.feed(frames, cues, judge, last)
        for sound in lone_sounds:
            judge.hear_again(sound._replace(final=True) if last else sound)
        return judge.spotted

    def _passed_on(self, spotted: list[Spotted], now: float | None) -> list[Detection]:
        least = least_confidence(self._sensitivity)
        if isinstance(self._filter, SentenceFilter):
            passed = self._filter.feed([word.found for word in spotted], now, least)
        else:
            passed = self._filter.feed(spotted, least)
        return [found for found in passed if self._allowed is None or found.word in self._allowed]
