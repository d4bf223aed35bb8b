"""Decides which of the stretches that some sentences share is the new word, or says why it cannot."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..learning.arrays import Array, unit_length
from ..learning.errors import TutorError
from ..learning.features.tuning import Tuning
from ..learning.features.verifier import joined, partners
from ..learning.matching.stretches import (
    SHORTEST_STEPS,
    STEP_TICKS,
    TICK_SECONDS,
    Sentence,
    Shared,
    located,
    shared_stretches,
    steps_within,
)
from ..learning.models.generic import GenericModel
from ..learning.sound.endpoints import sounds_in
from ..results import Advice
from ..vocabulary.lexicon import Lexicon
from ..vocabulary.take_keys import NOWHERE, Span
from ..vocabulary.word import Word
from .sameness import BARS, sameness
from .take import Take

# Unrelated sentences share something by chance, and the fewer they are the more.
_EVIDENCE_EACH, _EVIDENCE_BESIDES = 0.32, -1.3
# What they share by chance agrees loosely, is made of commonplace sounds, or is in only two of them.
_PER_AGREEMENT, _PER_CROWDING, _ONLY_TWO = 0.93, -3.13, -0.29
_LIKE_ITS_TAKES = 0.35
# Two stretches are equally likely if their evidence differs by less than the first for each sentence, and their
# credibility by less than the second.
_TIE, _AS_CREDIBLE = 0.07, 0.2
# After a shared opening, a second stretch this strong may well be the word.
_STRONG = 0.7
_ROUNDS, _WEIGHED, _CLOSEST_WORDS, _MOST_SYLLABLE_STEPS = 4, 3, 3, 10
# A taught word is taken to be in a stretch from this far above the tuning's `unlike`.
_TAUGHT_MARGIN = 0.1
_EDGE_TICKS = 4
_OPENING_SECONDS, _LONG_SECONDS = 0.2, 0.9
# Any long sentences share some common word, and any two may share a stretch by chance.
_SHORT_SENTENCE_SECONDS, _ENOUGH_SHORT, _ENOUGH_LONG = 4.0, 3, 5
_CURE = "say it in a sentence whose other words are different"


class Found(NamedTuple):
    spans: list[Span]
    advice: list[Advice]


def word_in(
    lexicon: Lexicon,
    name: str,
    sentences: Sequence[Sentence],
    alone: Sequence[Sentence],
    elsewhere: Sequence[Sequence[Sentence]],
) -> Found:
    """`alone` are the word's takes said on their own, and `elsewhere` holds some sentences of each other word."""
    everything, known = [*alone, *sentences], set[str]()
    if alone:
        stretches = [s for s in shared_stretches(everything, lexicon.generic.tuning) if _is_the_word(s, len(alone))]
    else:
        stretches = _new_stretches(lexicon, name, everything, elsewhere, known)
    if not stretches:
        if alone:
            raise TutorError(f"found {name!r}, as it was taught, in none of the sentences; say it more clearly")
        shared = f"only {' and '.join(sorted(known))}" if known else "no word"
        raise TutorError(f"the sentences for {name!r} share {shared}; each must hold {name!r}, said clearly")
    best, *rest = stretches
    opens = not alone and _opens(best, everything)
    for rival in rest if not alone else ():
        tied = rival.evidence > best.evidence - _TIE * (len(everything) - 1) and rival.holders >= best.holders
        tied &= _credibility(rival, lexicon.generic) > _credibility(best, lexicon.generic) - _AS_CREDIBLE
        if tied or (opens and rival.strength > _STRONG and rival.holders >= best.holders - 1):
            raise TutorError(f"{_both(best, rival, everything)}, and either could be {name!r}; {_CURE}")
    spans = [_span(sentence, path) for sentence, path in zip(sentences, best.paths[len(alone) :], strict=True)]
    if opens and (seconds := len(best.pattern) * STEP_TICKS * TICK_SECONDS) > _LONG_SECONDS:
        message = f"Every sentence opens with the same {seconds:.1f} s, and all of that was learned."
        return Found(spans, [Advice("same-opening", f"{message} If “{name}” is shorter, {_CURE}.")])
    return Found(spans, [])


def doubt_about(name: str, takes: Sequence[Take], sentences: Sequence[Sentence], tuning: Tuning) -> list[Advice]:
    """For a word that is known from these stretches alone. Nothing shows that what they share is what was meant."""
    seconds = np.median([sentence.sounding.sum() for sentence in sentences]) * TICK_SECONDS
    enough = _ENOUGH_SHORT if seconds < _SHORT_SENTENCE_SECONDS else _ENOUGH_LONG
    if len(takes) >= enough and np.median(sameness(tuning, takes)[np.triu_indices(len(takes), 1)]) > BARS.convincing:
        return []
    cure = f"Play the stretch that was found. If it is “{name}”, say that once alone; if not, forget it."
    return [Advice("unconfirmed", f"These sentences may share something else by chance. {cure}")]


def _new_stretches(
    lexicon: Lexicon, name: str, sentences: list[Sentence], elsewhere: Sequence[Sequence[Sentence]], known: set[str]
) -> list[Shared]:
    """Best first. While the best holds something old, that is barred and the search is run again."""
    fallback: list[Shared] = []
    for turn in range(_ROUNDS):
        rated = [(_credibility(s, lexicon.generic), s) for s in shared_stretches(sentences, lexicon.generic.tuning)]
        found = [stretch for rating, stretch in sorted(rated, key=lambda pair: -pair[0]) if rating > 0][:_WEIGHED]
        old = [_old_steps(lexicon, name, stretch, elsewhere, known) for stretch in found]
        if not found or not old[0].any() or turn == _ROUNDS - 1:
            return [stretch for stretch, steps in zip(found, old, strict=True) if steps.mean() < 0.5] or fallback
        # If the rest of it is no word by itself, the old part was only one of the word's own syllables.
        if (
            not fallback
            and old[0].sum() < _MOST_SYLLABLE_STEPS
            and old[0].mean() < 0.6
            and not _opens(found[0], sentences)
        ):
            fallback = found[:1]
        sentences = [_barred(*pair, old[0]) for pair in zip(sentences, found[0].paths, strict=True)]
    return fallback


def _is_the_word(stretch: Shared, alone: int) -> bool:
    """The first so many sentences are the word's takes."""
    held = np.array([path is not None for path in stretch.paths])
    return bool(held[:alone].any() and held[alone:].any() and stretch.strength > _LIKE_ITS_TAKES)


def _credibility(stretch: Shared, generic: GenericModel) -> float:
    """Above zero, it is no chance likeness."""
    if 2 * stretch.holders <= (sentences := len(stretch.paths)):
        return -np.inf
    sounding = stretch.pattern.any(axis=1)
    crowding = (unit_length(stretch.pattern[sounding, : generic.space.dimensions]) @ generic.crowd.T).max(axis=1).mean()
    evidence = stretch.evidence + _PER_AGREEMENT * stretch.agreement[sounding].mean() + _PER_CROWDING * crowding
    evidence += _ONLY_TWO * (stretch.holders == 2 < sentences)
    return float(evidence - _EVIDENCE_EACH * (sentences - 1) - _EVIDENCE_BESIDES)


def _old_steps(
    lexicon: Lexicon, name: str, stretch: Shared, elsewhere: Sequence[Sequence[Sentence]], known: set[str]
) -> Array:
    """Whether each step is a taught word, or common in other words' sentences. What it is goes into `known`."""
    pattern, tuning = stretch.pattern, lexicon.generic.tuning
    old = np.zeros(len(pattern), bool)
    ticks = pattern.repeat(STEP_TICKS, axis=0)
    for word in _closest_words(lexicon, name, ticks):
        model = word.model
        proper = _directions(lexicon, word)[model.lead : model.states - model.tail]
        steps = max(
            2, round(0.8 * model.duration[0] * lexicon.generic.front_end.frame_seconds / TICK_SECONDS / STEP_TICKS)
        )
        path, fit = located(proper[np.linspace(0, len(proper) - 1, steps).round().astype(int)], ticks)
        if fit > tuning.unlike + _TAUGHT_MARGIN:
            old[path[0] // STEP_TICKS : path[-1] // STEP_TICKS + 1] = True
            known.add(f"the taught word {word.name!r}")
    counts = [np.sum([steps_within(stretch, sentence, tuning.par) for sentence in some], axis=0) for some in elsewhere]
    common = np.sum([np.zeros(len(pattern)), *counts], axis=0) >= max(3, 0.3 * sum(map(len, elsewhere)))
    for count, some in zip(counts, elsewhere, strict=True):
        common |= count > max(1, len(some) / 2)
    if (common & ~old).any():
        known.add("speech that other words' sentences have too")
    return np.asarray(old | common)


def _directions(lexicon: Lexicon, word: Word) -> Array:
    """The word's states, as ticks are."""
    if not (lexicon.verifying and word.verified):
        return word.model.directions
    again = word.verified.model
    return joined(word.model.directions, again.directions[partners(word.model.states, again.states)])


def _closest_words(lexicon: Lexicon, name: str, ticks: Array) -> list[Word]:
    if not lexicon.words:
        return []
    frames = ticks[:, : lexicon.generic.space.dimensions].repeat(
        max(1, round(TICK_SECONDS / lexicon.generic.front_end.frame_seconds)), axis=0
    )
    scores = lexicon.bank.word_scores((unit_length(frames) * np.sqrt(frames.shape[1])).astype(np.float32))
    return [word for at in np.argsort(-scores)[:_CLOSEST_WORDS] if (word := lexicon.words[at]).name != name]


def _barred(sentence: Sentence, path: Array | None, steps: Array) -> Sentence:
    for start, stop in sounds_in(steps, 0):
        if path is not None:
            # What is left beside it would be its own faint edge, if it is too short for a word.
            first = path[start] if start >= SHORTEST_STEPS else max(0, path[0] - _EDGE_TICKS)
            last = path[stop - 1] if len(steps) - stop >= SHORTEST_STEPS else path[-1] + _EDGE_TICKS
            sentence = sentence.without(first, last + 1)
    return sentence


def _opens(stretch: Shared, sentences: Sequence[Sentence]) -> bool:
    before = [s.sounding[: path[0]].sum() for s, path in zip(sentences, stretch.paths, strict=True) if path is not None]
    return bool(np.quantile(before, 0.75) * TICK_SECONDS < _OPENING_SECONDS)


def _span(sentence: Sentence, path: Array | None) -> Span:
    return NOWHERE if path is None else (sentence.seconds(path[0]), sentence.seconds(path[-1] + STEP_TICKS))


def _both(one: Shared, other: Shared, sentences: Sequence[Sentence]) -> str:
    at = next(at for at in range(len(sentences)) if one.paths[at] is not None and other.paths[at] is not None)
    first, second = (
        "{:.1f} to {:.1f} s".format(*span) for span in sorted(_span(sentences[at], s.paths[at]) for s in (one, other))
    )
    return f"the sentences share two stretches, from {first} and from {second} in sentence {at + 1}"
