"""The one place where a word gets its confidence: the chance that it was said, and not something never taught."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from .. import assets
from ..learning.arrays import Array, unpack
from ..learning.networks.layers import Layers
from ..takes.sameness import VERIFIED
from ..vocabulary.lexicon import Lexicon
from .decoding import Bin, Hypothesis
from .features import Features

# In log odds for each nat a frame. The network weighs a word against all that is untaught, and not against its rivals.
_SCORE_WEIGHT, _RIVAL_SLOPE = 4.0, 3.0
# Likewise against the closest ignored sound; and at a tie. That has one take, and so fits less well than a word does.
_IGNORED_SLOPE, _IGNORED_TIE = 6.0, -1.0
_HOPELESS, _SURE = -6.0, 4.5


class Verdict(NamedTuple):
    hypothesis: Hypothesis
    features: Features
    scores: Array
    """Those of its bin."""
    log_odds: float
    ignored: bool
    """Whether a sound to ignore explains it better."""
    steady: bool
    """Whether it was found in a tone or steady noise, and so is no word."""


class Classifier(NamedTuple):
    """It names what a hypothesis was: a teacher's word, a stranger's, a near twin, talk, and so on."""

    layers: Layers
    bounds: Array
    """The range of the features that it was fitted on, beyond which it would only guess."""
    right: Array
    """For each class, whether that is the word."""

    def log_odds(self, rows: Sequence[Sequence[float]] | Array) -> Array:
        logits = self.layers(np.minimum(np.maximum(np.asarray(rows, np.float32), self.bounds[0]), self.bounds[1]))
        chances = np.exp(logits - logits.max(axis=1, keepdims=True), dtype=float) + 1e-30
        return np.asarray(np.log(chances @ self.right / (chances @ ~self.right)))


@functools.cache
def shipped_classifier(name: str) -> Classifier:
    arrays = unpack((assets.FOLDER / "confidence.safetensors").read_bytes())[0]
    return Classifier(Layers.from_arrays(arrays, name), arrays[f"{name}.bounds"], arrays["right"].astype(bool))


def network_for(lexicon: Lexicon, hypothesis: Hypothesis) -> str:
    return VERIFIED if len(hypothesis.matches(lexicon)) > 1 else lexicon.generic.tuning.confidence


def fitted_log_odds(name: str, features: Features) -> float:
    return float(shipped_classifier(name).log_odds([features.row])[0])


def verdict_on(
    lexicon: Lexicon,
    found: Bin,
    features: Sequence[Features],
    is_a_take: Callable[[Hypothesis], bool] = lambda _: False,
    is_steady: Callable[[Hypothesis], bool] = lambda _: False,
) -> Verdict:
    """On the bin's likeliest hypothesis. A take is its word, though a model of unlike takes fits it poorly."""
    hypotheses, scores = found
    odds = [fitted_log_odds(network_for(lexicon, h), own) for h, own in zip(hypotheses, features, strict=True)]
    merits = odds + _SCORE_WEIGHT * scores[[each.word for each in hypotheses]]
    ranked, names = np.argsort(-merits, kind="stable").tolist(), [lexicon.words[each.word].name for each in hypotheses]
    hypothesis, others = hypotheses[best := ranked[0]], scores[len(lexicon.words) :].max(initial=-np.inf)
    over_ignored = _IGNORED_SLOPE * (scores[hypothesis.word] - others) + _IGNORED_TIE
    over_rivals = [_RIVAL_SLOPE * (merits[best] - merits[at]) for at in ranked if names[at] != names[best]]
    steady = odds[best] > _HOPELESS and is_steady(hypothesis)
    log_odds = -np.inf if steady else -float(np.logaddexp.reduce(np.negative([odds[best], over_ignored, *over_rivals])))
    for at in ranked if log_odds < _SURE or len(ranked) > 1 else ():
        if is_a_take(hypotheses[at]):
            return Verdict(hypotheses[at], features[at], scores, max(odds[at], _SURE), False, False)
    return Verdict(hypothesis, features[best], scores, log_odds, bool(over_ignored < 0), steady)
