"""Chooses which words margin training moves when a word is taught, and against which rivals (thesis 6.2)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..learning.arrays import Array
from ..learning.features.utterance import Utterance
from ..learning.training import margin
from ..results import Margin
from ..vocabulary.lexicon import Lexicon
from ..vocabulary.word import Word
from .stacked_takes import Aligned, StackedTakes

# The newest takes of a word that are weighed, which bounds the work however often it has been taught.
_MOST_TAKES = 10
# ν of equation 6.1, in targets.
_SUPPORT_LIMIT = 2.0


class Refinement:
    def __init__(self, lexicon: Lexicon, new: Word, frames_of: Callable[[str], Utterance]) -> None:
        self._lexicon, self._new, self._frames_of = lexicon, new.key, frames_of
        self._settings, self._tuning = lexicon.settings, lexicon.generic.tuning
        self._words = lexicon.by_key | {new.key: new}
        self._said: dict[int, StackedTakes] = {}

    def run(self, checkpoint: Callable[[], None]) -> tuple[dict[int, Word], tuple[Margin, ...]]:
        """The words that changed, the new one among them, and the margins between it and its rivals."""
        competing_only = not self._words[self._new].name and self._settings.margin_rivals == "words"
        neighbours = [] if competing_only else self._neighbours()
        pairs = [pair for other in neighbours for pair in ((self._new, other), (other, self._new))]
        for word, other in pairs:
            self._add_rival(word, other, min(self._least_margin(word, other), self._least_margin(other, word)))
        selected = {} if self._settings.margin == "none" else self._selected(neighbours)
        for key, scaling in selected.items():
            self._restart(key, scaling)
        before = {pair: self._least_margin(*pair) for pair in pairs}
        for key in selected:
            checkpoint()
            self._refine(self._words[key])
        names = {key: self._words[key].name for key in (self._new, *neighbours)}
        named = [(a, b) for a, b in pairs if names[a] and names[b]]
        margins = tuple(Margin(names[a], names[b], before[a, b], self._least_margin(a, b)) for a, b in named)
        return {key: self._words[key] for key in names}, margins

    def _takes(self, key: int) -> tuple[str, ...]:
        return self._words[key].used[-_MOST_TAKES:]

    def _neighbours(self) -> list[int]:
        """The N-best other words for the new word's takes. Its own other ways are no rivals."""
        lexicon, name = self._lexicon, self._words[self._new].name
        with_ignored = self._settings.margin_rivals == "all" and name
        rivals = (*lexicon.words, *lexicon.ignored) if with_ignored else lexicon.words
        frames, scores = [self._frames_of(digest).frames for digest in self._takes(self._new)], dict[int, float]()
        if rivals:
            bank = lexicon.search_bank if with_ignored else lexicon.bank
            means = np.mean([bank.word_scores(take) / len(take) for take in frames], axis=0)
            scores = {word.key: mean for word, mean in zip(rivals, means, strict=True) if word.name != name}
        keys = sorted(scores, key=lambda key: -scores[key])[: self._settings.n_best]
        return [
            key
            for key in keys
            if np.isfinite([self._least_margin(key, self._new), self._least_margin(self._new, key)]).all()
        ]

    def _heard(self, listener: int, speaker: int) -> Aligned:
        """The takes of one word under the model of another."""
        if speaker not in self._said:
            self._said[speaker] = StackedTakes(map(self._frames_of, self._takes(speaker)), self._lexicon.background)
        return self._said[speaker].under(self._words[listener].refined)

    def _scores(self, listener: int, speaker: int) -> Array:
        return self._heard(listener, speaker).scores

    def _least_margin(self, key: int, rival: int) -> float:
        return float((self._scores(key, key) - self._scores(rival, key)).min())

    def _add_rival(self, key: int, rival: int, least_margin: float) -> None:
        word = self._words[key]
        rivals = {other: lead for other, lead in (word.rivals | {rival: least_margin}).items() if other in self._words}
        closest = sorted(rivals, key=rivals.__getitem__)[: self._settings.n_best]
        self._words[key] = replace(word, rivals={other: rivals[other] for other in closest})

    def _selected(self, neighbours: list[int]) -> dict[int, float]:
        """The words to refine, in order, each with its scaling factor."""
        factor = self._settings.scaling_factor
        if self._settings.selection == "last":
            return {self._new: factor}
        overlaps = {key: self._overlaps(key) for key in (self._new, *neighbours)}
        # A word taught under earlier settings may have full covariances, which the optimiser does not move.
        movable = [key for key in neighbours if not self._words[key].trained.mixtures.full]
        chosen = [self._new, *(key for key in movable if self._new in overlaps[key])]
        # The thesis's 1.2, 1.1 and 1: the fewer words a model reaches already, the more it is widened.
        return {
            key: 1 + (factor - 1) * (2 if not overlaps[key] else 1 if len(overlaps[key]) <= 2 else 0) for key in chosen
        }

    def _overlaps(self, key: int) -> list[int]:
        """The rivals with a take that this word scores within the confidence interval of its own takes."""
        own = self._scores(key, key)
        # A few takes, scored by the model made from them, agree far better than new ones will: hence the target.
        lowest = own.mean() - max(own.std(), self._tuning.margin_target)
        return [rival for rival in self._words[key].rivals if self._scores(key, rival).max() >= lowest]

    def _restart(self, key: int, scaling: float) -> None:
        """Go back to the re-estimated model, and widen that."""
        word, trained = self._words[key], self._words[key].trained.mixtures
        start = replace(trained, variances=trained.variances * scaling)
        if self._settings.background == "broad":
            start = start.offset(margin.crowding_offsets(start.means, self._lexicon.generic))
        self._words[key] = replace(word, refined=replace(word.trained, mixtures=start))

    def _refine(self, word: Word) -> None:
        if tokens := self._support_tokens(word):
            floor = word.floor if self._settings.margin == "means-variances" else None
            mixtures = margin.refined(word.refined.mixtures, tokens, floor, self._tuning.margin_stiffness)
            self._words[word.key] = replace(word, refined=replace(word.trained, mixtures=mixtures))

    def _support_tokens(self, word: Word) -> margin.Tokens | None:
        """Equation 6.1. A misheard take is left out: it is a slip or a twin, and chasing it would spoil the model."""
        rows: dict[tuple[int, int], int] = {}
        tokens = []
        for rival in word.rivals:
            for speaker, other, sign in ((word.key, rival, 1), (rival, word.key, -1)):
                leads = (self._scores(speaker, speaker) - self._scores(other, speaker)) / self._tuning.margin_target
                for take, lead in enumerate(leads):
                    if 0 <= lead <= _SUPPORT_LIMIT:
                        tokens.append((rows.setdefault((speaker, take), len(rows)), sign, lead))
        if not tokens:
            return None
        unit = self._tuning.acoustic_scale / self._tuning.margin_target
        statistics = [unit * self._heard(word.key, speaker).statistics(take) for speaker, take in rows]
        takes, signs, margins = map(np.array, zip(*tokens, strict=True))
        return margin.Tokens(np.array(statistics), takes, signs, margins)
