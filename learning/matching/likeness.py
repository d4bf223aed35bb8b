"""How alike frames are, by the cosine between them. Unlike a likelihood, it means the same for every word."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

import numpy as np

from ..arrays import Array, kernel
from ..features.utterance import Utterance


@kernel
def warped_mean(similarity: Array) -> float:
    """The best mean along a monotonic path from corner to corner, weighing both axes equally."""
    rows, columns = similarity.shape
    total = np.full((rows + 1, columns + 1), -np.inf)
    total[0, 0] = 0.0
    for i in range(rows):
        for j in range(columns):
            here = similarity[i, j]
            total[i + 1, j + 1] = here + max(total[i, j] + here, total[i, j + 1], total[i + 1, j])
    return float(total[rows, columns] / (rows + columns))


def likeness(first: Sequence[Utterance], second: Sequence[Utterance] | None = None) -> Array:
    """(first, second): how alike the speech of each pair of takes is, from -1 to 1. By default, among `first`."""
    rows = [take.directions(take.start, take.stop) for take in first]
    if second is not None:
        columns = [take.directions(take.start, take.stop) for take in second]
        return np.array([[warped_mean(a @ b.T) for b in columns] for a in rows])
    table = np.eye(len(rows))
    for i, j in itertools.combinations(range(len(rows)), 2):
        table[i, j] = table[j, i] = warped_mean(rows[i] @ rows[j].T)
    return table
