"""Large-margin refinement of one word model while the others stand still (thesis 6.1).

A token is one take heard by its own word and by one rival; its margin is the own word's lead per frame. With the
alignments held fixed a take's score is linear in its sufficient statistics, so the optimiser never touches a frame.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import nlopt
import numpy as np

from ..arrays import Array, unit_length
from ..models.gaussians import Mixtures
from ..models.generic import GenericModel

# η of equation 6.10, for margins measured in targets.
_SHARPNESS = 4.0
_EVALUATIONS = 12
_NEIGHBOURS = 5
_USUAL_CROWDING = 0.55


@dataclass(frozen=True)
class Tokens:
    """The support tokens that involve the model being refined."""

    statistics: Array
    """(takes, components, terms): `expanded` frames summed by aligned component, in units of the target margin."""
    takes: Array
    """Each token's row of `statistics`."""
    signs: Array
    """+1 for the model's own takes, -1 for a rival's."""
    margins: Array
    """Under the starting parameters, in units of the target margin."""


class Objective:
    """A function of the shift of each mean, in standard deviations, and optionally of each log variance."""

    def __init__(self, start: Mixtures, tokens: Tokens, with_variances: bool, stiffness: float) -> None:
        self._start, self._tokens, self._with_variances = start, tokens, with_variances
        self._stiffness = stiffness / len(start.weights)
        self._deviations = np.sqrt(start.variances)
        self._statistics = tokens.statistics.reshape(len(tokens.statistics), -1)
        self.size = start.means.size * (1 + with_variances)

    def mixtures(self, steps: Array) -> Mixtures:
        shifts = steps.reshape(-1, *self._start.means.shape)
        variances = self._start.variances * np.exp(shifts[1]) if self._with_variances else self._start.variances
        return replace(self._start, means=self._start.means + shifts[0] * self._deviations, variances=variances)

    def margins(self, mixtures: Mixtures) -> Array:
        gains = self._statistics @ (mixtures.linear_form - self._start.linear_form).ravel()
        return np.asarray(self._tokens.margins + self._tokens.signs * gains[self._tokens.takes])

    def __call__(self, steps: Array) -> tuple[float, Array]:
        """The loss and its gradient."""
        mixtures, tokens = self.mixtures(steps), self._tokens
        loss, urgency = (_hinges if self._with_variances else _soft_worst)(_SHARPNESS * (1 - self.margins(mixtures)))
        take_weights = np.bincount(tokens.takes, -urgency * tokens.signs, len(self._statistics))
        weighted = (take_weights @ self._statistics).reshape(len(mixtures.weights), -1)
        squares, sums, counts = np.split(weighted, [mixtures.means.shape[1], -1], axis=1)
        gradient = [(sums - counts * mixtures.means) / mixtures.variances * self._deviations]
        if self._with_variances:
            scatter = squares - 2 * sums * mixtures.means + counts * mixtures.means**2
            gradient.append(0.5 * (scatter / mixtures.variances - counts))
        restraint = self._stiffness * steps
        return loss / _SHARPNESS + 0.5 * float(restraint @ steps), np.ravel(gradient) + restraint


def _soft_worst(shortfalls: Array) -> tuple[float, Array]:
    """Equation 6.10, with one more term that ends the pull once every margin is past the target."""
    total = float(np.logaddexp.reduce(shortfalls, initial=0.0))
    return total, np.exp(shortfalls - total)


def _hinges(shortfalls: Array) -> tuple[float, Array]:
    """Sha and Saul's mean of hinges, rounded so that L-BFGS applies."""
    losses = np.logaddexp(0, shortfalls)
    return float(losses.mean()), np.exp(shortfalls - losses) / len(shortfalls)


def crowding_offsets(means: Array, generic: GenericModel) -> Array:
    """Each Gaussian's offset, θ of equation 6.5, for a margin against speech at large. In unscaled nats.

    A state that lies where sounds are commonplace fits many words fairly well, taught or not, and draws their errors.
    A few takes cannot show that, so it is measured on the generic model's crowd.
    """
    crowding = np.sort(unit_length(means) @ generic.crowd.T)[:, -_NEIGHBOURS:].mean(axis=1)
    return np.asarray(generic.tuning.crowding_cost * (_USUAL_CROWDING - crowding) / generic.tuning.acoustic_scale)


def refined(start: Mixtures, tokens: Tokens, floor: Array | None, stiffness: float) -> Mixtures:
    """Move the means, and the variances too if given a `floor` to keep them above."""
    objective = Objective(start, tokens, floor is not None, stiffness)
    best = np.inf, np.zeros(objective.size)

    def loss(steps: Array, gradient: Array) -> float:
        nonlocal best
        value, gradient[:] = objective(steps)
        best = (value, steps.copy()) if value < best[0] else best
        return value

    optimiser = nlopt.opt(nlopt.LD_LBFGS, objective.size)
    optimiser.set_min_objective(loss)
    optimiser.set_vector_storage(4)
    optimiser.set_ftol_abs(1e-3)
    optimiser.set_maxeval(_EVALUATIONS)
    optimiser.set_exceptions_enabled(False)  # a line search that fails has still found a better point
    optimiser.optimize(best[1])
    mixtures = objective.mixtures(best[1])
    return mixtures if floor is None else mixtures.floored(floor)
