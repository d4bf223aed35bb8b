"""What to tell the tutor about a word's takes."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ..learning.arrays import Array
from ..learning.features.likeness import likeness
from ..results import Advice
from ..vocabulary.lexicon import Lexicon
from ..vocabulary.word import Word
from .takes import Take

_CLIPPED_SHARE = 0.01
_NOISY_DB = 15.0
_ENOUGH_TAKES = 3
# With doubts about the takes, more help until there are this many.
_PLENTY_OF_TAKES = 6


def with_feedback(lexicon: Lexicon, word: Word, take_of: Callable[[str], Take]) -> Word:
    takes = [take_of(digest) for digest in word.takes]
    tuning = lexicon.generic.tuning
    warnings = (
        *_odd_takes(likeness([take.utterance for take in takes]), tuning.unlike),
        *(
            Advice("sounds-like", f"“{word.name}” sounds very like “{twin}”, so the two may be confused.", None, twin)
            for twin in sound_alikes(lexicon, word, take_of)
        ),
        *_poor_sound(takes),
    )
    distinct = len(set(word.takes))
    helps = distinct < _ENOUGH_TAKES or (bool(warnings) and distinct < _PLENTY_OF_TAKES)
    return replace(word, report=replace(word.report, warnings=warnings, another_take_would_help=helps))


def _odd_takes(table: Array, unlike: float) -> Iterator[Advice]:
    """A take is odd if it is unlike the rest in itself, and clearly more so than they are among themselves."""
    if len(table) == 2 and table[0, 1] < 0.7 * unlike:
        yield Advice("odd-take", "The two takes do not sound like the same word.", 1)
    for take in range(len(table) if len(table) > 2 else 0):
        rest = np.delete(np.delete(table, take, axis=0), take, axis=1)
        usual, own = np.median(rest[np.triu_indices(len(rest), 1)]), np.median(np.delete(table[take], take))
        if own < min(unlike, 0.62 * usual):
            yield Advice("odd-take", f"Take {take + 1} does not sound like the others. Is it another word?", take)


def sound_alikes(lexicon: Lexicon, word: Word, take_of: Callable[[str], Take], share: float = 1.0) -> Iterator[str]:
    """The rivals whose takes are about as like this word's as its own are, or reach `share` of that."""

    def newest(of: Word) -> list[Take]:
        return [take_of(digest) for digest in of.takes[-5:]]

    for other in (lexicon.by_key[key] for key in word.rivals if key in lexicon.by_key):
        across = likeness([take.utterance for take in newest(word)], [take.utterance for take in newest(other)]).mean()
        within = [agreement for agreement in (word.agreement, other.agreement) if agreement is not None]
        tuning = lexicon.generic.tuning
        if across > share * np.clip(0.9 * min(within, default=1), tuning.unlike, tuning.alike):
            yield other.name


def _poor_sound(takes: list[Take]) -> Iterator[Advice]:
    for number, take in enumerate(takes):
        if take.clipped_share > _CLIPPED_SHARE:
            yield Advice(
                "clipping", f"Take {number + 1} is too loud and distorts. Move back, or turn the input down.", number
            )
        if take.peak_over_noise_db < _NOISY_DB:
            yield Advice("noise", f"Take {number + 1} is noisy. Move closer, or find a quieter place.", number)
