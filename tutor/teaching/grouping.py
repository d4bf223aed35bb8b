"""Finds the ways in which a word's takes say it: groups that are each alike, and unlike one another."""

from __future__ import annotations

import numpy as np

from ..learning.arrays import Array
from ..learning.features.tuning import Tuning

Groups = tuple[tuple[int, ...], ...]

# Two groups are one way if they are this much more alike than is plainly unlike, and the second figure more again in
# the very same voice, which makes any two words more alike.
_ONE_WAY, _SAME_VOICE = 0.09, 0.36
USUAL_AGREEMENT = 0.83
"""The likeness between one person's takes of a word."""
# Groups that agree less within themselves, as those of several voices do, are excused this share of the difference.
_AGREEMENT_SHARE = 0.45


def ways_among(likeness: Array, voices: Array, in_sentences: Array, vouched_for: Array, tuning: Tuning) -> Groups:
    """By their oldest takes. `likeness` and the cosine between the `voices` are given for each pair of takes.

    A take with no fellow is a way only if it is vouched for. Sentences were searched for one sound, and so are one.
    """
    bars = tuning.plainly_unlike + _ONE_WAY + _SAME_VOICE * np.maximum(voices, 0) ** 2
    groups = [[at] for at in np.flatnonzero(~in_sentences).tolist()]
    groups += [np.flatnonzero(in_sentences).tolist()] * bool(in_sentences.any())
    agreements = [_agreement(likeness, group) for group in groups]
    while len(groups) > 1:
        shares = np.zeros((len(groups), len(likeness)))
        for row, group in zip(shares, groups, strict=True):
            row[group] = 1 / len(group)
        above_usual = np.add.outer(agreements, agreements) / 2 - USUAL_AGREEMENT
        gains = shares @ (likeness - bars) @ shares.T - _AGREEMENT_SHARE * above_usual
        gains[np.tril_indices(len(groups))] = -np.inf
        if gains.max() < 0:
            break
        first, second = divmod(int(gains.argmax()), len(groups))
        groups[first] += groups.pop(second)
        agreements[first] = _agreement(likeness, groups[first])
        del agreements[second]
    ways = [group for group in groups if len(group) > 1 or vouched_for[group].any()] or groups[:1]
    for (lone,) in [group for group in groups if group not in ways]:
        ways[int(np.argmax([likeness[lone, way].mean() for way in ways]))].append(lone)
    return tuple(sorted(tuple(sorted(way)) for way in ways))


def _agreement(likeness: Array, group: list[int]) -> float:
    pairs = likeness[np.ix_(group, group)][np.triu_indices(len(group), 1)]
    return float(pairs.mean()) if len(pairs) else USUAL_AGREEMENT
