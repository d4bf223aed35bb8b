"""Proposes where taught words may lie in a stream, by the small network alone."""

from __future__ import annotations

from collections.abc import Container

import numpy as np

from ..hearing.decoding import is_plausible
from ..hearing.segment import SEGMENTING, Span
from ..learning.arrays import Array
from ..learning.decoding.grammar import uniform_loop
from ..learning.decoding.match import matched
from ..learning.decoding.surroundings import REACH_SECONDS
from ..learning.decoding.token_passing import Arc, Search
from ..learning.features.cues import no_cues
from ..learning.features.utterance import Stretch
from ..learning.sound.level import LevelStream
from ..vocabulary.lexicon import Lexicon


class Spotter:
    """The decoder's search, run as the frames come. Those lag the sound by the front end's lookahead."""

    def __init__(self, lexicon: Lexicon, start: float, wanted: Container[str] | None) -> None:
        self._wanted, front_end = wanted, lexicon.generic.front_end
        self._step, self._level, self._network = front_end.frame_seconds, LevelStream(), front_end.stream()
        self._frames: Array = np.empty((0, lexicon.generic.space.dimensions), np.float32)
        self._cues = no_cues(front_end.lookahead)
        self._first = round(start / self._step) - front_end.lookahead
        """The number in the stream of the first frame and cue that are kept."""
        self.settled, self.in_word = start, False
        """The best path holds no unfinished word before this time; and whether one starts then."""
        self.use(lexicon)

    def use(self, lexicon: Lexicon) -> None:
        """The last second is searched again, so that a word that is half said is not lost."""
        self._lexicon, self._judged = lexicon, set[Arc]()
        self._searched = self._search_start = self._first + max(0, len(self._frames) - round(1 / self._step))
        if lexicon.words:
            self._bank = lexicon.bank.against(lexicon.filler)
            self._search = Search(self._bank, uniform_loop(range(len(lexicon.words))), lexicon.generic.tuning.word_cost)

    def feed(self, spectrum: Array, cues: Array) -> list[tuple[str, Span]]:
        """The plausible words that have just ended."""
        frames = self._lexicon.generic.space(self._network.feed(self._level.feed(spectrum)))
        old = max(0, len(self._frames) - round((SEGMENTING.longest + REACH_SECONDS) / self._step))
        self._frames, self._cues = np.vstack([self._frames[old:], frames]), np.vstack([self._cues[old:], cues])
        self._first += old
        self._search.feed(self._bank.log_ratios(self._frames[self._searched - self._first :]))
        self._search.forget(self._searched - self._search_start - round(SEGMENTING.longest / 2 / self._step))
        self._searched = self._first + len(self._frames)
        path, unfinished = self._search.partial()
        self.in_word = unfinished is not None and self._is_wanted(unfinished.word)
        self.settled = (self._search_start + unfinished.start if unfinished else self._searched) * self._step
        if unfinished and not self.in_word:
            self.settled = np.inf  # a wake word need not wait for the command that has begun
        new = [arc for arc in path if self._is_wanted(arc.word) and not self._was_judged(arc)]
        self._judged = set(path)
        spans = ((arc.word, self._search_start + arc.start, self._search_start + arc.stop) for arc in new)
        plausible = (span for span in spans if self._is_plausible(*span))
        return [(self._lexicon.words[word].name, (a * self._step, b * self._step)) for word, a, b in plausible]

    def _was_judged(self, arc: Arc) -> bool:
        """A word's edges move by a frame or two as more is heard, and it need not be judged again for that."""
        return any(word == arc.word and abs(a - arc.start) + abs(b - arc.stop) <= 3 for word, a, b in self._judged)

    def _is_wanted(self, word: int) -> bool:
        return self._wanted is None or self._lexicon.words[word].name in self._wanted

    def _is_plausible(self, word: int, start: int, stop: int) -> bool:
        context = self._lexicon.generic.front_end.context
        stretch = Stretch(self._frames, self._cues, 0).part(start - self._first - context, stop - self._first + context)
        match = matched(self._lexicon.bank, word, self._lexicon.words[word].levels, stretch, 0)
        return is_plausible(self._lexicon, word, match.fit)
