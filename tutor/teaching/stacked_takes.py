"""A word's takes end to end, for margin training, which aligns them with many models and asks for each many times."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..learning.arrays import Array
from ..learning.decoding.bank import Background
from ..learning.features.utterance import Utterance
from ..learning.models.gaussians import by_state, expanded
from ..learning.models.word_model import WordModel


class Aligned(NamedTuple):
    """Some takes under one model. The rest have an item for each take."""

    model: WordModel
    scores: Array
    """Per frame."""
    paths: list[Array]
    terms: list[Array]
    """The `expanded` frames."""

    def statistics(self, take: int) -> Array:
        """(components, terms) per frame of the take, each frame going to the best component of its state."""
        mixtures, terms = self.model.mixtures, self.terms[take]
        allowed = self.paths[take][:, None] == mixtures.owners
        if len(mixtures.weights) > mixtures.states:
            density = np.where(allowed, terms @ mixtures.linear_form.T, -np.inf)
            allowed &= density == density.max(axis=1, keepdims=True)
        return np.asarray(allowed.T @ terms / len(terms))


class StackedTakes:
    def __init__(self, takes: Iterable[Utterance], background: Background) -> None:
        frames = [take.frames for take in takes]
        self._frames, stops = np.concatenate(frames, dtype=float), np.cumsum(list(map(len, frames))).tolist()
        self._parts = [slice(stop - len(take), stop) for take, stop in zip(frames, stops, strict=True)]
        self._terms = expanded(self._frames, False)
        self._background = background.log_emission(np.concatenate(frames))
        self._scale = background.generic.tuning.acoustic_scale
        # Each holds its model, so an id cannot pass to another.
        self._aligned: dict[int, Aligned] = {}

    def under(self, model: WordModel) -> Aligned:
        if id(model) not in self._aligned:
            mixtures = model.mixtures
            terms = expanded(self._frames, True) if mixtures.full else self._terms
            lead = (by_state(terms @ mixtures.linear_form.T, mixtures.first) - self._background) * self._scale
            scores, paths = zip(*(model.align(lead[part]) for part in self._parts), strict=True)
            per_frame = np.array(scores) / list(map(len, paths))
            self._aligned[id(model)] = Aligned(model, per_frame, list(paths), [self._terms[p] for p in self._parts])
        return self._aligned[id(model)]
