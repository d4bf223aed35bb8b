"""Which words begin longer phrases, and so cannot be taken as said until a pause has run out."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import Array, kernel
from ..models.word_model import WordModel

# Anything shorter is the end of a word, and no word of its own.
LEAST_REST_SECONDS = 0.16


def phrases_begun(models: Sequence[WordModel], names: Sequence[str], frame_seconds: float, alike: float) -> Array:
    """`[word, phrase]`: whether the one begins the other, by its sound or by its name.

    Names settle it where different people taught the two, and sound where names say nothing of it.
    """
    proper = [model.directions[model.lead : model.states - model.tail] for model in models]
    first, states = np.cumsum([0, *map(len, proper)]), np.concatenate(proper)
    rests = np.array([LEAST_REST_SECONDS / frame_seconds / model.duration[0] for model in models]) * np.diff(first)
    begun = np.array([_opening_fits(word @ states.T, first, rests.astype(np.int64)) > alike for word in proper])
    spelled = [name.casefold() for name in names]
    for word, name in enumerate(spelled):
        for phrase, other in enumerate(spelled):
            begun[word, phrase] |= other.startswith(name) and not other[len(name) :][:1].isalnum()
    return np.asarray(begun & (np.array(names)[:, None] != np.array(names)))


@kernel
def _opening_fits(cosines: Array, first: Array, rests: Array) -> Array:
    """For each phrase, the best mean as the word's states go along its opening ones, leaving `rests` of them over."""
    rows, fits = len(cosines), np.full(len(rests), -1.0)
    for phrase in range(len(rests)):
        columns = min(first[phrase + 1] - first[phrase] - rests[phrase], 2 * rows)
        if 2 * columns < rows:
            continue
        total = np.full((rows + 1, columns + 1), -np.inf)
        total[0, 0] = 0.0
        for i in range(rows):
            for j in range(columns):
                here = cosines[i, first[phrase] + j]
                total[i + 1, j + 1] = here + max(total[i, j] + here, total[i, j + 1], total[i + 1, j])
        for j in range((rows + 1) // 2, columns + 1):
            fits[phrase] = max(fits[phrase], total[rows, j] / (rows + j))
    return fits
