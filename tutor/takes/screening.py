"""Tells which takes are not the word, so that they can be left out of its model, and which are another way of it."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..learning.arrays import Array
from ..results import Advice
from ..vocabulary.lexicon import Lexicon
from ..vocabulary.take_keys import NOWHERE, span_of
from .grouping import Groups, ways_among
from .sameness import BARS, sameness, sameness_to
from .take import Take, TakeOf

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
    takes = [takes[at] for at in places]
    table = sameness(lexicon.generic.tuning, takes)
    strays, left_out = _strays(lexicon, name, takes, table, take_of), list[int]()
    vouched_for = np.array([take.key in kept for take in takes])
    for at in np.flatnonzero(~vouched_for).tolist():
        the_rest_agree = np.delete(np.delete(table, at, axis=0), at, axis=1).max() > BARS.same_word
        place, number = places[at], f"Take {places[at] + 1}"
        if other := strays.get(at):
            left_out.append(place)
            advice.append(Advice("odd-take", f"{number} sounds like “{other}”.", place, other))
        elif the_rest_agree and table[at].max() < BARS.other_word:
            left_out.append(place)
            advice.append(Advice("odd-take", f"{number} sounds nothing like the others.", place))
        elif table[at].max() < BARS.doubtful <= table.max():
            advice.append(Advice("odd-take", f"{number} does not sound like the others. Is it another word?", place))
    if len(left_out) == len(places):  # each is some other word, and none has the better claim
        left_out, advice = [], advice[: len(lacking)]
    if not left_out and table.max() < BARS.doubtful and not vouched_for.all():
        subject = "The two takes do not" if len(places) == 2 else "No two of the takes"
        advice.append(Advice("odd-take", f"{subject} sound like the same word.", places[-1]))
    used = [at for at, place in enumerate(places) if place not in left_out]
    in_sentences = np.array([span_of(takes[at].key) is not None for at in used])
    groups = ways_among(table[np.ix_(used, used)], in_sentences, vouched_for[used])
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


def matching(lexicon: Lexicon, takes: Sequence[Take], heard_as: Mapping[int, str], take_of: TakeOf) -> list[int]:
    """The takes of the word that is repeated; of several such, or of none, the loudest.

    One that is `heard_as` a taught word counts only once another shows it to be a near twin, and not that word.
    """
    table, loudness = sameness(lexicon.generic.tuning, takes), np.array([take.decibels for take in takes])
    new = np.ones(len(takes), bool)
    for at, name in heard_as.items():
        to_it = max(sameness_to(way, [takes[at]], take_of).max() for way in lexicon.ways_of(name))
        new[at] = table[at].max() > max(to_it + BARS.lead, BARS.convincing)
    alike = ((table > BARS.doubtful) | np.eye(len(takes), dtype=bool)) & new
    as_near = np.abs(np.subtract.outer(loudness, loudness)) < 2 * _NEARER_DB
    if not (groups := [_cluster(np.flatnonzero(row), alike) for row in (alike & as_near)[new]]):
        return []
    groups = [group for group in groups if len(group) > 1] or groups
    levels = [np.median(loudness[group]) for group in groups]
    near = [group for group, level in zip(groups, levels, strict=True) if level >= max(levels) - _NEARER_DB]
    return [int(at) for at in max(near, key=lambda group: (len(group), loudness[group].min()))]


def _cluster(group: Array, alike: Array) -> Array:
    """Those of the group that are like most of it. Chance makes chains, but seldom a cluster."""
    return np.asarray(group[2 * alike[np.ix_(group, group)].sum(axis=1) > len(group) + (len(group) > 2)])


def _strays(lexicon: Lexicon, own: str, takes: Sequence[Take], table: Array, take_of: TakeOf) -> dict[int, str]:
    """The takes that are another word. Two such bear each other out, so each is set against the takes unlike it."""
    others = {
        at: other
        for at, row in enumerate(table)
        if np.delete(row, at).min() < BARS.same_word and (other := _other_word(lexicon, own, takes[at], take_of))
    }
    known, strays = lexicon.by_name.get(own), dict[int, str]()
    settled = np.isin([take.key for take in takes], known.used_in_any_way if known else [])
    for at, (name, to_it) in others.items():
        rest = [n for n in range(len(takes)) if n not in others or others[n][0] != name]
        # Where most of a new word sounds like another, it is that word's twin, and the rest are the odd ones.
        outvoted = 2 * len(rest) >= len(takes) or (settled[rest].any() and not settled[at])
        # A true correction is rather like the other word too.
        if outvoted and table[at, rest].max() < min(to_it - 2 * BARS.lead, BARS.same_word):
            strays[at] = name
    return strays


def _other_word(lexicon: Lexicon, own: str, take: Take, take_of: TakeOf) -> tuple[str, float] | None:
    """The other word that this take passes for, and its sameness to that word's takes."""
    if not (others := [at for at, word in enumerate(lexicon.words) if word.name != own]):
        return None
    word = lexicon.words[others[int(lexicon.bank.word_scores(take.utterance.frames)[others].argmax())]]
    to_it = float(sameness_to(word, [take], take_of).max())
    return (word.name, to_it) if to_it > BARS.twin else None
