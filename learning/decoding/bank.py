"""All word models side by side, so that one matrix product scores every state."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..models.gaussians import Mixtures, by_state, expanded
from ..models.generic import GenericModel
from ..models.word_model import WordModel
from .grammar import Grammar, Slot
from .token_passing import Search

# In frames. Scoring so many at a time bounds the memory for a long recording.
BLOCK = 500


@dataclass(frozen=True)
class Background:
    """What a frame is when it is no taught word: silence or, at a cost, the filler of generic speech."""

    generic: GenericModel
    silence: Mixtures
    other_speech_cost: float

    @cached_property
    def _linear_form(self) -> Array:
        form = np.concatenate([self.silence.linear_form, self.generic.speech.linear_form])
        form[len(self.silence.weights) :, -1] -= self.other_speech_cost / self.generic.tuning.acoustic_scale
        return form.astype(np.float32)

    def log_emission(self, frames: Array) -> Array:
        """(frames, 1): the density of the best component."""
        return np.asarray((expanded(frames, False) @ self._linear_form.T).max(axis=1, keepdims=True))

    def log_ratios(self, mixtures: Mixtures, frames: Array) -> Array:
        """(frames, states): scaled log likelihood ratios."""
        ratios = mixtures.log_emission(frames) - self.log_emission(frames)
        return np.asarray(ratios * self.generic.tuning.acoustic_scale)


class Bank:
    """Word `w` has the states `first[w]` up to `first[w + 1]`."""

    def __init__(self, models: Sequence[WordModel], background: Background) -> None:
        self.models, self.background = models, background
        self.first = np.cumsum([0, *(model.states for model in models)])
        self.core = np.array([(at + m.lead, at + m.states - m.tail) for at, m in zip(self.first, models, strict=False)])
        """(words, 2): the states of each word proper."""
        self.durations = np.array([model.duration for model in models])
        self.arrivals = np.full((max(model.moves.shape[1] for model in models), self.first[-1]), -np.inf, np.float32)
        """`[k, s]` is the log probability of coming to state `s` from `s - k`."""
        for at, model in zip(self.first, models, strict=False):
            self.arrivals[: model.moves.shape[1], at : at + model.states] = model.log_arrivals
        self._full = any(model.mixtures.full for model in models)
        mixtures = [model.mixtures.as_full() if self._full else model.mixtures for model in models]
        self._components = np.concatenate([[0], np.cumsum(np.concatenate([part.sizes for part in mixtures]))])
        self._linear_form = np.concatenate([part.linear_form for part in mixtures], dtype=np.float32)

    def against(self, background: Background) -> Bank:
        """The same words, sharing their arrays, against another background."""
        other = copy.copy(self)
        other.background = background
        return other

    def log_ratios(self, frames: Array) -> Array:
        """(frames, states): each state's scaled log likelihood ratio to the background."""
        emission = by_state(expanded(frames, self._full) @ self._linear_form.T, self._components)
        emission -= self.background.log_emission(frames)
        emission *= self.background.generic.tuning.acoustic_scale
        return emission

    def word_scores(self, frames: Array, block: int = BLOCK) -> Array:
        """Each word's Viterbi score for being the one word in `frames`, with background around it."""
        search = Search(self, self._each_alone, 0)
        for at in range(0, len(frames), block):
            search.feed(self.log_ratios(frames[at : at + block]))
        return search.node_scores[1:]

    def closest_states(self, directions: Array, left_out: Sequence[int]) -> Array:
        """For each frame at unit length, its best cosine to a state of any word that is not left out; at least 0."""
        cosines = directions @ self._directions
        for word in left_out:
            cosines[:, self.first[word] : self.first[word + 1]] = 0
        return np.asarray(cosines.max(axis=1, initial=0))

    @cached_property
    def _directions(self) -> Array:
        return np.concatenate([model.directions for model in self.models]).T.copy()

    @cached_property
    def _each_alone(self) -> Grammar:
        return Grammar(tuple(Slot(word, {0: 0.0}, word + 1) for word in range(len(self.models))), {})
