"""Finds the ways in which a word's takes say it: groups that are each alike, and unlike one another."""

from __future__ import annotations

import numpy as np

from ..learning.arrays import Array
from .sameness import BARS

Groups = tuple[tuple[int, ...], ...]


def ways_among(sameness: Array, in_sentences: Array, vouched_for: Array) -> Groups:
    """By their oldest takes. Groups are merged by average linkage, until no two are the same word.

    A take with no fellow is a way only if it is vouched for. Sentences were searched for one sound, and so are one.
    """
    sameness = np.where(np.isfinite(sameness), sameness, 0)
    groups = [[at] for at in np.flatnonzero(~in_sentences).tolist()]
    groups += [np.flatnonzero(in_sentences).tolist()] * bool(in_sentences.any())
    while len(groups) > 1:
        shares = np.zeros((len(groups), len(sameness)))
        for row, group in zip(shares, groups, strict=True):
            row[group] = 1 / len(group)
        own = np.array([_agreement(sameness, group) for group in groups])
        gains = shares @ sameness @ shares.T - np.minimum(BARS.one_way, np.add.outer(own, own) / 2 - BARS.two_ways)
        gains[np.tril_indices(len(groups))] = -np.inf
        if gains.max() < 0:
            break
        first, second = divmod(int(gains.argmax()), len(groups))
        groups[first] += groups.pop(second)
    ways = [group for group in groups if len(group) > 1 or vouched_for[group].any()] or groups[:1]
    for (lone,) in [group for group in groups if group not in ways]:
        ways[int(np.argmax([sameness[lone, way].mean() for way in ways]))].append(lone)
    return tuple(sorted(tuple(sorted(way)) for way in ways))


def _agreement(sameness: Array, group: list[int]) -> float:
    pairs = sameness[np.ix_(group, group)][np.triu_indices(len(group), 1)]
    return float(pairs.mean()) if len(pairs) else BARS.convincing
