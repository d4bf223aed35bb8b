"""Tells which takes are not the word, so that they can be left out of its model."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..learning.arrays import Array
from ..learning.features.tuning import Tuning
from ..learning.matching.likeness import likeness
from ..results import Advice
from ..vocabulary.lexicon import Lexicon
from ..vocabulary.take_keys import NOWHERE, span_of
from .takes import Take

# One voice makes any two words more alike, so in its fellows' own voice a take must come this much closer to them.
_SAME_VOICE = 0.16
# A take is odd only if its likeness is under the first share of that between the best two of the rest.
_ODD_SHARE, _PLAINLY_ODD_SHARE = 0.72, 0.47
# By how much more it must be like another word than like its fellows. A true correction is rather like the other too.
_OTHER_WORD_LEAD = 0.2
_DOUBT = 0.1
# Warping hides a difference in length, so each unit of its logarithm past the second figure costs the first.
_LENGTH_COST, _FREE_LENGTH = 0.25, 0.35
_NEWEST = 3
# Sounds within this of each other are taken to be equally near.
_NEARER_DB = 6.0


class Screening(NamedTuple):
    left_out: list[int]
    advice: list[Advice]


def screened(lexicon: Lexicon, key: int, takes: Sequence[Take], take_of: Callable[[str], Take]) -> Screening:
    """`key` is that of the word in hand. A take that is only doubtful gets advice, and stays in."""
    lacking = [at for at, take in enumerate(takes) if span_of(take.key) == NOWHERE]
    advice = [Advice("odd-take", f"Sentence {at + 1} does not seem to hold the word.", at) for at in lacking]
    places = [at for at in range(len(takes)) if at not in lacking]
    if len(places) < 2:
        return Screening(lacking, advice)
    tuning, takes = lexicon.generic.tuning, [takes[at] for at in places]
    table, bars = _compared(takes, tuning)
    strays, left_out = _strays(lexicon, key, takes, table, take_of), list[int]()
    for at, place in enumerate(places):
        usual, number = np.delete(np.delete(table, at, axis=0), at, axis=1).max(), f"Take {place + 1}"
        odd = usual > tuning.unlike and table[at].max() < _ODD_SHARE * usual
        if other := strays.get(at):
            left_out.append(place)
            advice.append(Advice("odd-take", f"{number} sounds like “{other}”.", place, other))
        elif odd and (table[at] < np.clip(_PLAINLY_ODD_SHARE * usual, bars[at], bars[at] + _DOUBT)).all():
            left_out.append(place)
            advice.append(Advice("odd-take", f"{number} sounds nothing like the others.", place))
        elif odd and (table[at] < bars[at] + _DOUBT).all():
            advice.append(Advice("odd-take", f"{number} does not sound like the others. Is it another word?", place))
    if len(left_out) == len(places):  # each is some other word, and none has the better claim
        left_out, advice = [], advice[: len(lacking)]
    if not left_out and (table < bars).all():
        subject = "The two takes do not" if len(places) == 2 else "No two of the takes"
        advice.append(Advice("odd-take", f"{subject} sound like the same word.", places[-1]))
    return Screening(sorted(lacking + left_out), advice)


def told(advice: Iterable[Advice], left_out: Collection[int]) -> Iterator[Advice]:
    """A screening's advice, with what became of each take."""
    for each in advice:
        yield replace(each, message=f"{each.message[:-1]}, so it is left out.") if each.take in left_out else each


def matching(takes: Sequence[Take], tuning: Tuning) -> list[int]:
    """The takes of the word that is repeated; of several such, or of none, the loudest."""
    if not takes:
        return []
    alike, loudness = _compared(takes, tuning)[0], np.array([take.decibels for take in takes])
    alike = (alike > tuning.plainly_unlike + _DOUBT) & (np.abs(np.subtract.outer(loudness, loudness)) < 2 * _NEARER_DB)
    groups = [np.flatnonzero(row) for row in alike | np.eye(len(takes), dtype=bool)]
    groups = [group for group in groups if len(group) > 1] or groups
    levels = [np.median(loudness[group]) for group in groups]
    near = [group for group, level in zip(groups, levels, strict=True) if level >= max(levels) - _NEARER_DB]
    return [int(at) for at in max(near, key=lambda group: (len(group), loudness[group].min()))]


def _likeness(*sides: Sequence[Take]) -> Array:
    """The verifier may only raise it: it finds a drawl, or a narrow band, less alike than they are."""
    said = [[take.utterance for take in takes] for takes in sides]
    table = likeness(*said)
    if any(one.again for side in said for one in side):
        table = np.maximum(table, likeness(*([replace(one, again=None) for one in side] for side in said)))
    return table


def _compared(takes: Sequence[Take], tuning: Tuning) -> tuple[Array, Array]:
    """The likeness of each pair, with -1 for a take and itself, and the least that two takes of one word have."""
    table, voices = _likeness(takes), np.array([take.utterance.voice for take in takes])
    lengths = np.log([take.utterance.stop - take.utterance.start for take in takes])
    length_costs = _LENGTH_COST * np.maximum(np.abs(np.subtract.outer(lengths, lengths)) - _FREE_LENGTH, 0)
    table -= length_costs
    np.fill_diagonal(table, -1)
    # Only the larger of the two handicaps counts, or a teacher's own drawled take would be thrown out.
    return table, tuning.plainly_unlike + np.maximum(_SAME_VOICE * voices @ voices.T - length_costs, 0)


def _strays(
    lexicon: Lexicon, key: int, takes: Sequence[Take], table: Array, take_of: Callable[[str], Take]
) -> dict[int, str]:
    """The takes that are another word. Two such bear each other out, so each is set against the takes unlike it."""
    doubtful, strays = lexicon.generic.tuning.unlike + _DOUBT, dict[int, str]()
    others = {
        at: other
        for at, row in enumerate(table)
        if np.delete(row, at).min() < doubtful and (other := _other_word(lexicon, key, takes[at], take_of))
    }
    settled = np.isin([take.key for take in takes], lexicon.by_key[key].used if key in lexicon.by_key else [])
    for at, (name, alike) in others.items():
        rest = [n for n in range(len(takes)) if n not in others or others[n][0] != name]
        # Where most of a new word sounds like another, it is that word's twin, and the rest are the odd ones.
        outvoted = 2 * len(rest) >= len(takes) or (settled[rest].any() and not settled[at])
        if outvoted and table[at, rest].max() < min(alike - _OTHER_WORD_LEAD, doubtful):
            strays[at] = name
    return strays


def _other_word(lexicon: Lexicon, key: int, take: Take, take_of: Callable[[str], Take]) -> tuple[str, float] | None:
    """The other word that this take passes for, and its likeness to that word's takes."""
    if not (others := [at for at, word in enumerate(lexicon.words) if word.key != key]):
        return None
    word = lexicon.words[others[int(lexicon.bank.word_scores(take.utterance.frames)[others].argmax())]]
    alike = float(_likeness([take], [take_of(theirs) for theirs in word.used[-_NEWEST:]]).max())
    return (word.name, alike) if alike > lexicon.generic.tuning.alike - _DOUBT / 2 else None
