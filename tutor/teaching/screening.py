"""Tells which takes are not the word, so that they can be left out of its model, and which are another way of it."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..learning.arrays import Array
from ..learning.features.tuning import Tuning
from ..learning.matching.likeness import likeness
from ..results import Advice
from ..vocabulary.lexicon import Lexicon
from ..vocabulary.take_keys import NOWHERE, span_of
from .grouping import Groups, ways_among
from .takes import Take, TakeOf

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
    ways: Groups
    """Of all the other takes."""


def screened(lexicon: Lexicon, name: str, takes: Sequence[Take], take_of: TakeOf, kept: Collection[str]) -> Screening:
    """A take that is only doubtful gets advice, and stays in. One that is `kept` is above doubt."""
    lacking = [at for at, take in enumerate(takes) if span_of(take.key) == NOWHERE]
    advice = [Advice("odd-take", f"Sentence {at + 1} does not seem to hold the word.", at) for at in lacking]
    places = [at for at in range(len(takes)) if at not in lacking]
    if len(places) < 2:
        return Screening(lacking, advice, (tuple(places),))
    tuning, takes = lexicon.generic.tuning, [takes[at] for at in places]
    table, bars, alike, voices = _compared(takes, tuning)
    strays, left_out = _strays(lexicon, name, takes, table, take_of), list[int]()
    vouched_for = np.array([take.key in kept for take in takes])
    for at in np.flatnonzero(~vouched_for).tolist():
        usual, place = np.delete(np.delete(table, at, axis=0), at, axis=1).max(), places[at]
        odd, number = usual > tuning.unlike and table[at].max() < _ODD_SHARE * usual, f"Take {place + 1}"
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
    if not left_out and (table < bars).all() and not vouched_for.all():
        subject = "The two takes do not" if len(places) == 2 else "No two of the takes"
        advice.append(Advice("odd-take", f"{subject} sound like the same word.", places[-1]))
    used = [at for at, place in enumerate(places) if place not in left_out]
    among, in_sentences = np.ix_(used, used), np.array([span_of(takes[at].key) is not None for at in used])
    groups = ways_among(alike[among], voices[among], in_sentences, vouched_for[used], tuning)
    ways = tuple(tuple(places[used[at]] for at in group) for group in groups)
    return Screening(sorted(lacking + left_out), advice, ways)


def told(found: Screening, takes: Sequence[str], kept: Collection[str]) -> list[Advice]:
    """A screening's advice, with what became of each take, and on the ways that nobody has vouched for."""
    advice = [
        replace(each, message=f"{each.message[:-1]}, so it is left out.") if each.take in found.left_out else each
        for each in found.advice
    ]
    doubted = [way for way in found.ways if not any(takes[at] in kept for at in way)]
    for way in doubted[len(doubted) == len(found.ways) :]:
        *first, last = (str(at + 1) for at in way)
        subject = f"Takes {', '.join(first)} and {last} sound" if first else f"Take {last} sounds"
        cure = "Keep both ways if that is meant, or drop one."
        advice.append(Advice("two-ways", f"{subject} like a different word from the rest. {cure}", way[0]))
    return advice


def matching(takes: Sequence[Take], tuning: Tuning) -> list[int]:
    """The takes of the word that is repeated; of several such, or of none, the loudest."""
    if not takes:
        return []
    alike, loudness = _compared(takes, tuning).table, np.array([take.decibels for take in takes])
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


class _Comparison(NamedTuple):
    table: Array
    """The likeness of each pair, less a cost for their difference in length, and -1 for a take and itself."""
    bars: Array
    """The least that two takes of one word have."""
    alike: Array
    """The likeness without regard to length, in which speakers differ more than words do."""
    voices: Array
    """The cosine between their voices."""


def _compared(takes: Sequence[Take], tuning: Tuning) -> _Comparison:
    alike, voices = _likeness(takes), np.array([take.utterance.voice for take in takes])
    lengths = np.log([take.utterance.stop - take.utterance.start for take in takes])
    length_costs = _LENGTH_COST * np.maximum(np.abs(np.subtract.outer(lengths, lengths)) - _FREE_LENGTH, 0)
    table, voices = alike - length_costs, voices @ voices.T
    np.fill_diagonal(table, -1)
    # Only the larger of the two handicaps counts, or a teacher's own drawled take would be thrown out.
    return _Comparison(table, tuning.plainly_unlike + np.maximum(_SAME_VOICE * voices - length_costs, 0), alike, voices)


def _strays(lexicon: Lexicon, own: str, takes: Sequence[Take], table: Array, take_of: TakeOf) -> dict[int, str]:
    """The takes that are another word. Two such bear each other out, so each is set against the takes unlike it."""
    doubtful, strays = lexicon.generic.tuning.unlike + _DOUBT, dict[int, str]()
    others = {
        at: other
        for at, row in enumerate(table)
        if np.delete(row, at).min() < doubtful and (other := _other_word(lexicon, own, takes[at], take_of))
    }
    known = lexicon.by_name.get(own)
    settled = np.isin([take.key for take in takes], known.used_in_any_way if known else [])
    for at, (name, alike) in others.items():
        rest = [n for n in range(len(takes)) if n not in others or others[n][0] != name]
        # Where most of a new word sounds like another, it is that word's twin, and the rest are the odd ones.
        outvoted = 2 * len(rest) >= len(takes) or (settled[rest].any() and not settled[at])
        if outvoted and table[at, rest].max() < min(alike - _OTHER_WORD_LEAD, doubtful):
            strays[at] = name
    return strays


def _other_word(lexicon: Lexicon, own: str, take: Take, take_of: TakeOf) -> tuple[str, float] | None:
    """The other word that this take passes for, and its likeness to that word's takes."""
    if not (others := [at for at, word in enumerate(lexicon.words) if word.name != own]):
        return None
    word = lexicon.words[others[int(lexicon.bank.word_scores(take.utterance.frames)[others].argmax())]]
    alike = float(_likeness([take], [take_of(theirs) for theirs in word.newest(_NEWEST)]).max())
    return (word.name, alike) if alike > lexicon.generic.tuning.alike - _DOUBT / 2 else None
