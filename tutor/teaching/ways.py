"""Learns a word from all of its takes: screens them, and gives each way of saying it a chain of states."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Literal

from ..results import Advice
from ..takes.screening import Screening, screened, told
from ..takes.spelling import RegretOf, Spelled, fit_of, still_needed
from ..takes.take import TakeOf
from ..vocabulary.lexicon import Lexicon
from ..vocabulary.word import Word
from . import pipeline
from .feedback import with_feedback

Stage = Callable[[str], None]


def learned(
    lexicon: Lexicon,
    unused_keys: Iterator[int],
    name: str,
    takes: Sequence[str],
    take_of: TakeOf,
    stage: Stage = lambda name: None,
    advice: Sequence[Advice] = (),
    vouched_for: Sequence[str] = (),
    spelled: Spelled | Literal["as-before"] | None = "as-before",
    regret_of: RegretOf = lambda spelling, takes: None,
) -> Lexicon:
    """`takes` are the tutor's. `advice` goes into the report, with whatever they call for."""
    old = lexicon.ways_of(name) if name in lexicon.by_name else []
    if spelled == "as-before":
        spelled = Spelled(old[0].spelling, old[0].takes[len(old[0].recorded) :]) if old and old[0].spelling else None
    kept = frozenset(takes) & {*vouched_for, *(old[0].kept if old else ())}
    found = screened(lexicon, name, list(map(take_of, takes)), take_of, kept)
    groups = [[takes[at] for at in way] for way in found.ways]
    # The first way keeps the word's key, and so its place among the words. A way keeps what it has adapted to.
    spare = iter([word.key for word in old])
    keys = [next(spare, None) or next(unused_keys) for _ in groups]
    heirs = list(_handed_down(old, keys, groups))
    lexicon = lexicon.with_words(heirs).without(word for word in old if word.key not in {heir.key for heir in heirs})
    lexicon = first_way(lexicon, keys[0], name, takes, kept, found, take_of, stage, spelled, regret_of)
    for way, (key, group) in list(enumerate(zip(keys, groups, strict=True)))[1:]:
        lexicon = pipeline.learn(lexicon, key, name, group, lambda take: take_of(take).utterance, stage, way=way)
    return with_feedback(lexicon, name, take_of, [*advice, *told(found, takes, kept)])


def _handed_down(old: list[Word], keys: list[int], groups: list[list[str]]) -> Iterator[Word]:
    """In each new way's place, the old one that most of its takes were in. Only a further way may have none."""
    left = list(old)
    for way, (key, group) in enumerate(zip(keys, groups, strict=True)):
        before = max(left, key=lambda word: len(set(word.used) & set(group)), default=None)
        if before and (not way or set(before.used) & set(group)):
            left.remove(before)
            yield replace(before.moved(key, before.name), way=way, sensitivity=old[0].sensitivity)


def first_way(
    lexicon: Lexicon,
    key: int,
    name: str,
    takes: Sequence[str],
    kept: frozenset[str],
    found: Screening,
    take_of: TakeOf,
    stage: Stage = lambda name: None,
    spelled: Spelled | None = None,
    regret_of: RegretOf = lambda spelling, takes: None,
) -> Lexicon:
    """It holds all of the word's takes, the report on them, and the spelling."""
    spelling, regret = None, None
    if spelled:
        real, synthetic = [take_of(takes[at]) for at in found.ways[0]], list(map(take_of, spelled.takes))
        fits, regret = fit_of(spelled.spelling, synthetic, real, lexicon.generic.tuning, regret_of)
        spelling = replace(spelled.spelling, fits=fits)
        used = range(len(takes), len(takes) + spelling.fits * still_needed(len(synthetic), len(real)))
        takes, found = [*takes, *spelled.takes], found._replace(ways=((*found.ways[0], *used), *found.ways[1:]))
    others = [at for at in range(len(takes)) if at not in found.ways[0]]
    lexicon = pipeline.learn(lexicon, key, name, takes, lambda take: take_of(take).utterance, stage, others)
    word = lexicon.by_key[key]
    report = replace(word.report, left_out=tuple(found.left_out), ways=found.ways)
    return lexicon.with_words([replace(word, kept=kept, report=report, spelling=spelling, own_regret=regret)])
