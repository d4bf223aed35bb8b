"""The multiple sequence alignment of thesis 5.2.3, which merges the takes' state sequences into one."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence

import numpy as np

from ..learning.arrays import Array, kernel


def without_repeats(states: Iterable[int]) -> list[int]:
    return [int(state) for state, _ in itertools.groupby(states)]


def with_tokens(sequence: Sequence[int], states: int) -> Array:
    """The sequence between a start token, numbered `states`, and an end token, numbered `states + 1`."""
    return np.array([states, *sequence, states + 1])


def cost_matrix(sequences: Sequence[Sequence[int]], states: int) -> Array:
    """Equation 5.5: `[i, j]` is the probability that state `j` is followed by state `i`. Tokens included."""
    counts = np.zeros((states + 2, states + 2))
    for sequence in sequences:
        marked = with_tokens(sequence, states)
        np.add.at(counts, (marked[1:], marked[:-1]), 1)
    return np.asarray(counts / np.maximum(counts.sum(axis=0), 1))


@kernel
def similarity_grid(first: Array, second: Array, costs: Array) -> Array:
    """Equations 5.6 and 5.7. Row `i + 1` stands for `first[i]`, column `j + 1` for `second[j]`."""
    grid = np.zeros((len(first) + 1, len(second) + 1))
    for j in range(len(second)):
        for i in range(len(first)):
            match = 1.0 if first[i] == second[j] else costs[second[j], first[i]]
            grid[i + 1, j + 1] = max(grid[i + 1, j], grid[i, j]) + match
    return grid


def merge_pair(first: Array, second: Array, costs: Array) -> list[int]:
    """Walk forwards through the grid's column maxima. Takes sequences with tokens; returns one without."""
    grid, merged = similarity_grid(first, second, costs)[1:, 1:], list[int]()
    i, last = 1, len(first) - 1
    for j in range(1, len(second)):
        column = grid[:, j]
        if j == 1 and column.max() < 2 and len(second) > 3:
            i = min(i + 1, last)  # the sequences open differently, so neither opening is trusted
            continue
        peaks = np.flatnonzero(column == column.max())
        peak = last if j == len(second) - 1 else int(peaks[np.abs(peaks - i).argmin()])
        if peak >= i:
            merged.extend(first[i : peak + 1])
            i = min(peak + 1, last)
        merged.append(second[j])
    return without_repeats(state for state in merged if state < len(costs) - 2)


def merge_all(sequences: Sequence[Sequence[int]], costs: Array) -> list[int]:
    """Merge the two least similar sequences, over and over, until one is left."""
    states = len(costs) - 2
    waiting = {number: with_tokens(sequence, states) for number, sequence in enumerate(sequences)}
    similarity: dict[tuple[int, int], float] = {}
    while len(waiting) > 1:
        pairs = list(itertools.permutations(waiting, 2))
        for a, b in pairs:
            if (a, b) not in similarity:
                similarity[a, b] = similarity_grid(waiting[a], waiting[b], costs)[-1, -1]
        a, b = min(pairs, key=similarity.__getitem__)
        # A path through the grid can wait on a row but not pass one by, so the shorter sequence gets the rows.
        a, b = sorted((a, b), key=lambda number: len(waiting[number]))
        number = max(waiting) + 1
        waiting[number] = with_tokens(merge_pair(waiting.pop(a), waiting.pop(b), costs), states)
    return [int(state) for state in next(iter(waiting.values()))[1:-1]]


def in_order_of_appearance(sequences: Sequence[Sequence[int]], common_only: bool) -> list[int]:
    """The union or intersection of the sequences' states, ordered by their mean relative position."""
    positions: dict[int, list[float]] = {}
    for sequence in sequences:
        for at, state in enumerate(sequence):
            positions.setdefault(state, []).append((at + 0.5) / len(sequence))
    ordered = sorted(positions, key=lambda state: float(np.mean(positions[state])))
    common = [state for state in ordered if all(state in sequence for sequence in sequences)]
    return common if common_only and common else ordered
