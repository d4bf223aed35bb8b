"""All word models side by side, so that one matrix product scores every state."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array, kernel
from ..features.verifier import partners
from ..models.gaussians import Mixtures, by_state, expanded
from ..models.generic import GenericModel
from ..models.recursions import log
from ..models.word_model import WordModel

# The verifier's frames take in their neighbours, so within a string a word taught alone fits them less well. They count
# for less there than the small network's, and get so many nats a frame, or silence would swallow short words.
_SHARE_IN_STRINGS, _FLUENT_ALLOWANCE = 0.4, 2.5


@dataclass(frozen=True)
class Background:
    """What a frame is when it is no taught word: silence or, at a cost, other speech."""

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

    def lead_of(self, mixtures: Mixtures, frames: Array) -> Array:
        """(frames, states): scaled log likelihood ratios."""
        lead = mixtures.log_emission(frames) - self.log_emission(frames)
        return np.asarray(lead * self.generic.tuning.acoustic_scale)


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

    def inner_states(self, frames: int) -> Array:
        """For each state, whether the word proper usually goes on for about so many frames on both sides of it."""
        sizes, states = np.diff(self.first), np.arange(self.first[-1])
        reach = 0.75 * frames * np.diff(self.core)[:, 0] / self.durations[:, 0]
        first, stop = np.repeat(self.core[:, 0] + reach - 1, sizes), np.repeat(self.core[:, 1] - reach, sizes)
        return np.asarray((states >= first) & (states < stop))

    def lead(self, frames: Array) -> Array:
        """(frames, states): each state's scaled log likelihood ratio to the background."""
        emission = by_state(expanded(frames, self._full) @ self._linear_form.T, self._components)
        emission -= self.background.log_emission(frames)
        emission *= self.background.generic.tuning.acoustic_scale
        return emission

    def word_scores(self, frames: Array, block: int = 500) -> Array:
        """Each word's Viterbi score for being the one word in `frames`, with background around it."""
        tokens, best = np.full((2, self.first[-1]), -np.inf, np.float32)
        for at in range(0, len(frames), block):
            _best_visits(self.lead(frames[at : at + block]), self.arrivals, self._entries, tokens, best)
        return np.maximum.reduceat(best + self._exits, self.first[:-1])

    def scores_within(self, frames: Array) -> Array:
        """As `word_scores`, for frames cut from a longer sound: a word may be under way at either end of them."""
        tokens, best = np.full((2, self.first[-1]), -np.inf, np.float32)
        tokens[:] = 0
        _best_visits(self.lead(frames), self.arrivals, self._entries, tokens, best)
        return np.maximum.reduceat(np.maximum(best + self._exits, tokens), self.first[:-1])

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
    def _entries(self) -> Array:
        return log(np.arange(self.first[-1]) <= np.repeat(self.core[:, 0], np.diff(self.first))).astype(np.float32)

    @cached_property
    def _exits(self) -> Array:
        return log(np.arange(self.first[-1]) >= np.repeat(self.core[:, 1] - 1, np.diff(self.first)))


class PairedBank(Bank):
    """The first bank's words, heard by both networks. A frame is the small network's with the verifier's after it."""

    def __init__(self, first: Bank, second: Bank) -> None:
        vars(self).update(vars(first))
        self._second, self._width = second, first.background.generic.space.dimensions
        words = zip(first.models, second.models, second.first, strict=False)
        self._partners = np.concatenate([at + partners(model.states, again.states) for model, again, at in words])

    def lead(self, frames: Array) -> Array:
        first, second = np.split(frames, [self._width], axis=1)
        again = self._second.lead(second)[:, self._partners] + _FLUENT_ALLOWANCE
        return np.asarray((1 - _SHARE_IN_STRINGS) * super().lead(first) + _SHARE_IN_STRINGS * again)


@kernel
def _best_visits(lead: Array, arrivals: Array, entries: Array, tokens: Array, best: Array) -> None:
    """Viterbi without paths, as flat loops that vectorise. `best` keeps the top score each state has held."""
    states = len(tokens)
    arriving = np.empty_like(tokens)
    for t in range(len(lead)):
        for s in range(states):
            arriving[s] = entries[s]
        for k in range(min(len(arrivals), states)):
            behind, cost, ahead = tokens[: states - k], arrivals[k, k:], arriving[k:]
            for s in range(states - k):
                score = behind[s] + cost[s]
                ahead[s] = score if score > ahead[s] else ahead[s]
        for s in range(states):
            score = arriving[s] + lead[t, s]
            tokens[s] = score
            best[s] = score if score > best[s] else best[s]
