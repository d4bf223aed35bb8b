"""Fits the verdict to the marked guesses of many homes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import torch
from scipy.special import expit
from sklearn.linear_model import LogisticRegression
from torch import Tensor, nn
from torch.nn import functional

from ...learning.arrays import Array
from ...learning.decoding.confidence import SETTINGS, Verdict, string_terms
from ...learning.decoding.evidence import Evidence
from ...learning.networks.layers import Layers
from ..optimising import minimise
from .trials import CLIP_TURNS, STREAM_TURNS, Guess, Outcome

# The home that the confidence is true for: how much each kind of hearing counts, against the numbers in a trial.
KIND_WEIGHTS = {"own": 2.0, "stranger": 1.35, "fluent": 3.8, "string": 0.4, "untaught string": 0.3}
# In quiet a near miss can be told from the word, so there the verdict is held to it.
QUIET_WEIGHTS = {"own untaught": 14.0, "twin": 11.0, "untaught": 1.5}
# A teacher who is heard through noise, echo or distortion is mostly giving a command.
_DEGRADED_OWN_WEIGHT = 4.3
# One take cannot show how its teacher varies, so holding it to near misses would turn the teacher away. These factors
# apply in full at one take, and not at all from three.
_FEW_TAKES_WEIGHTS = {"own": 3.0, "own untaught": 0.3, "twin": 0.2, "untaught": 1.45}
# A word with four takes or more is seldom missed, and so can afford to be stricter.
_WELL_TAUGHT_CAUTION = 1.4
# A listener hears far more talk and noise than a trial has time for, and a transcription far less. A word that is
# taught from sentences is one that its user expects to say in them.
SETTING_WEIGHTS = {
    ("stream", "talk"): 18.0,
    ("stream", "noise"): 60.0,
    ("stream", "stranger"): 1.8,
    ("stream", "sentence"): 14.0,
    ("string", "talk"): 0.2,
    ("string", "noise"): 0.2,
}
# The verdict may only rise (1) or fall (-1) with these, which keeps it sane on speech unlike any it was fitted on.
_FITS = [name for name in Evidence._fields if "fit" in name] + ["weakest_third", "weakest_sound", "opening", "ending"]
_FAULTS = (
    "dip",
    "beaten",
    "worst_beaten",
    "beaten_dip",
    "ordinary",
    "contour",
    "hiss_lacking",
    "hiss_extra",
    "hiss_contour",
)
_DIRECTIONS = dict.fromkeys((*_FITS, "lead"), 1) | dict.fromkeys(_FAULTS, -1)
_HIDDEN, _STEPS, _ROUGH_STEPS, _BATCH, _DECAY = 128, 9000, 1000, 1024, 0.1
# Networks from different starts disagree where the guesses are few, so several are averaged.
_NETWORKS = 4


def weight_of(guess: Guess) -> float:
    weight = KIND_WEIGHTS.get(guess.kind, 1.0) * SETTING_WEIGHTS.get((guess.setting, guess.kind), 1.0)
    if guess.setting == "clip":
        weight *= 2 / CLIP_TURNS if guess.kind != "replayed" else 2  # the two settings then count about alike
    elif guess.setting == "stream" and guess.kind not in ("talk", "noise", "string", "replayed"):
        weight /= STREAM_TURNS
    if guess.kind == "untaught" and guess.evidence.per_take < 1 / 3.5:
        weight *= _WELL_TAUGHT_CAUTION
    if guess.condition == "quiet" and guess.kind in _FEW_TAKES_WEIGHTS:
        weight *= _FEW_TAKES_WEIGHTS[guess.kind] ** max(0.0, 1.5 * guess.evidence.per_take - 0.5)
    if guess.condition == "quiet":
        return weight * QUIET_WEIGHTS.get(guess.kind, 1.0)
    return weight * (_DEGRADED_OWN_WEIGHT if guess.kind == "own" and guess.condition != "no pause" else 1.0)


class _Monotone(nn.Module):  # type: ignore[misc]
    """One hidden layer. Half of its units speak for the word and half against."""

    def __init__(self) -> None:
        super().__init__()
        directions = [_DIRECTIONS.get(name, 0) for name in (*Evidence._fields, *SETTINGS)]
        self._sides = torch.tensor([1.0, -1.0]).repeat(_HIDDEN // 2)
        self._signs = torch.outer(torch.tensor(directions).float(), self._sides)
        self.inner, self.inner_bias = (
            nn.Parameter(0.15 * torch.randn(self._signs.shape)),
            nn.Parameter(torch.zeros(_HIDDEN)),
        )
        self.outer, self.outer_bias = nn.Parameter(torch.full((_HIDDEN,), 0.2)), nn.Parameter(torch.zeros(1))

    def parts(self) -> tuple[Tensor, Tensor, Tensor, Tensor]:
        inner = torch.where(self._signs == 0, self.inner, self.inner.abs() * self._signs)
        return inner, (self.outer.abs() * self._sides)[:, None], self.inner_bias, self.outer_bias

    def forward(self, inputs: Tensor) -> Tensor:
        inner, outer, inner_bias, outer_bias = self.parts()
        return (functional.relu(inputs @ inner + inner_bias) @ outer + outer_bias)[:, 0]


def fitted(outcomes: Sequence[Outcome]) -> Verdict:
    guesses = [guess for outcome in outcomes for guess in outcome.guesses]
    evidence, weights = (
        np.array([guess.evidence for guess in guesses]),
        np.array([weight_of(guess) for guess in guesses]),
    )
    bounds = np.quantile(evidence, [0.0005, 0.9999], axis=0).astype(np.float32)
    flags = np.array([guess.setting for guess in guesses])[:, None] == np.array(SETTINGS)
    inputs, right = np.column_stack([np.clip(evidence, *bounds), flags]), np.array([guess.right for guess in guesses])
    inputs = inputs.astype(np.float32)
    # Nearly all guesses are plain cases. A rough fit finds the others, which are then drawn more often.
    rough = _network(inputs, right, weights, weights * np.where(right, 4, 1), _ROUGH_STEPS, 0)(inputs)[:, 0]
    doubt = np.abs(right - expit(rough)) + 0.003
    network = _mean_of(
        [_network(inputs, right, weights, weights * doubt**0.5, _STEPS, seed) for seed in range(_NETWORKS)]
    )
    words_only = Verdict(network, bounds, np.empty(0))
    strings = [string for outcome in outcomes for string in outcome.strings]
    terms = [string_terms(words_only.log_odds(np.array(s.words), "string"), s.unexplained) for s in strings]
    # A string of taught words with one misheard is neither what should be refused nor what should be passed.
    counted = [float(string.right or string.kind != "string") for string in strings]
    line = LogisticRegression(fit_intercept=False, C=10, max_iter=1000).fit(terms, [s.right for s in strings], counted)
    return Verdict(network, bounds, line.coef_[0])


def _mean_of(networks: list[Layers]) -> Layers:
    """One wider network, whose log odds are the mean of theirs."""
    inner, outer = zip(*(network.weights for network in networks), strict=True)
    inner_bias, outer_bias = zip(*(network.biases for network in networks), strict=True)
    weights = np.hstack(inner), np.vstack(outer) / len(networks)
    return Layers(weights, (np.concatenate(inner_bias), np.mean(outer_bias, axis=0)))


def _network(inputs: Array, right: Array, weights: Array, interest: Array, steps: int, seed: int) -> Layers:
    """Guesses are drawn by their `interest`, and counted so that each still has its weight."""
    torch.manual_seed(seed)
    mean, deviation = inputs.mean(axis=0), inputs.std(axis=0) + 1e-6
    counts = weights / interest * interest.sum() / weights[right].sum()
    standard, truth, counted = (torch.tensor(part).float() for part in ((inputs - mean) / deviation, right, counts))
    drawn = np.random.default_rng(seed).choice(len(right), (steps, _BATCH), p=interest / interest.sum())
    network, batches = _Monotone(), iter(torch.from_numpy(drawn))

    def loss() -> Tensor:
        rows = next(batches)
        return functional.binary_cross_entropy_with_logits(network(standard[rows]), truth[rows], counted[rows])

    minimise(network, loss, steps, 1e-2, _DECAY)
    parts = [part.detach().numpy().copy() for part in network.parts()]
    return Layers(tuple(parts[:2]), tuple(parts[2:])).taking_raw(mean, deviation)
