"""What to tell the tutor about a word's takes."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np

from ..learning.matching.likeness import likeness
from ..results import Advice
from ..vocabulary.lexicon import Lexicon
from ..vocabulary.names import spelled_alike
from ..vocabulary.take_keys import NOWHERE, span_of
from ..vocabulary.word import Word
from .takes import Take

_CLIPPED_SHARE = 0.01
_NOISY_DB = 15.0
ENOUGH_TAKES = 3
# With doubts about the takes, more help until there are this many.
_PLENTY_OF_TAKES = 6


def with_feedback(lexicon: Lexicon, word: Word, take_of: Callable[[str], Take], found: Iterable[Advice]) -> Word:
    """`found` is the advice that came up on the way."""
    warnings, distinct = (*found, *faults_of(lexicon, word, take_of)), len(set(word.used))
    helps = distinct < ENOUGH_TAKES or (bool(warnings) and distinct < _PLENTY_OF_TAKES)
    return replace(word, report=replace(word.report, warnings=warnings, another_take_would_help=helps))


def faults_of(lexicon: Lexicon, word: Word, take_of: Callable[[str], Take]) -> Iterator[Advice]:
    for twin in sound_alikes(lexicon, word, take_of):
        yield Advice("sounds-like", f"“{word.name}” sounds very like “{twin}”, so the two may be confused.", None, twin)
    yield from spelling_advice(lexicon.by_name, word.name)
    for at, take in enumerate(word.takes):
        if span_of(take) != NOWHERE:
            yield from _faults(at, take_of(take))


def spelling_advice(known: Iterable[str], name: str) -> Iterator[Advice]:
    for other in spelled_alike(known, name):
        message = f"“{other}” is already taught, and “{name}” is a separate word. To add takes, use the known spelling."
        yield Advice("spelling", message, None, other)


def sound_alikes(lexicon: Lexicon, word: Word, take_of: Callable[[str], Take], share: float = 1.0) -> Iterator[str]:
    """The rivals whose takes are about as like this word's as its own are, or reach `share` of that."""

    def newest(of: Word) -> list[Take]:
        return [take_of(take) for take in of.used[-5:]]

    for other in (lexicon.by_key[key] for key in word.rivals if key in lexicon.by_key):
        across = likeness([take.utterance for take in newest(word)], [take.utterance for take in newest(other)]).mean()
        within = [agreement for agreement in (word.agreement, other.agreement) if agreement is not None]
        tuning = lexicon.generic.tuning
        if across > share * np.clip(0.9 * min(within, default=1), tuning.unlike, tuning.alike):
            yield other.name


def _faults(at: int, take: Take) -> Iterator[Advice]:
    if take.repeats > 1:
        message = f"Take {at + 1} seems to hold one word {take.repeats} times, and is learned as one long phrase."
        yield Advice("repeated", f"{message} If that is wrong, remove it and pause for longer between the words.", at)
    if take.clipped_share > _CLIPPED_SHARE:
        yield Advice("clipping", f"Take {at + 1} is too loud and distorts. Move back, or turn the input down.", at)
    if take.peak_over_noise_db < _NOISY_DB:
        yield Advice("noise", f"Take {at + 1} is noisy. Move closer, or find a quieter place.", at)
