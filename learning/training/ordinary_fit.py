"""How well ordinary speech fits a word by chance. It is measured once, when the word is taught."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, kernel
from ..models.generic import GenericModel
from ..models.word_model import WordModel


def ordinary_fit(model: WordModel, generic: GenericModel) -> float:
    """The word's best fit within a second of ordinary speech, averaged over the tenth of them where it is highest."""
    proper = model.directions[model.lead : model.states - model.tail]
    pace = model.duration[0] / len(proper)
    fits = _sliding_fits(proper @ generic.ordinary_directions, max(1, round(0.4 * pace)), max(2, round(1.5 * pace)))
    excerpts = np.arange(0, len(fits), round(1 / generic.front_end.frame_seconds))
    return float(np.sort(np.maximum.reduceat(fits, excerpts))[-1 - len(excerpts) // 10 :].mean())


@kernel
def _sliding_fits(cosines: Array, least_step: int, most_step: int) -> Array:
    """For each frame, the best mean over a path that ends there and gives each state, or row, one frame."""
    states, frames = cosines.shape
    total: Array = cosines[0].copy()
    best = np.empty(frames, cosines.dtype)
    for state in range(1, states):
        best[:] = -state
        for step in range(least_step, most_step + 1):
            behind, ahead = total[: frames - step], best[step:]
            for t in range(frames - step):
                ahead[t] = behind[t] if behind[t] > ahead[t] else ahead[t]
        for t in range(frames):
            total[t] = best[t] + cosines[state, t]
    total /= states
    return total
