"""What to tell the tutor about a word's takes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

from ..results import Advice
from ..takes.sameness import BARS, sameness_to
from ..takes.take import Take, TakeOf
from ..vocabulary.lexicon import Lexicon
from ..vocabulary.names import spelled_alike
from ..vocabulary.take_keys import NOWHERE, span_of
from ..vocabulary.tones import differ_by_tone
from ..vocabulary.word import Word

_CLIPPED_SHARE = 0.01
_NOISY_DB = 15.0
ENOUGH_TAKES = 3
# With doubts about the takes, more help until there are this many.
_PLENTY_OF_TAKES = 6


def with_feedback(lexicon: Lexicon, name: str, take_of: TakeOf, found: Iterable[Advice]) -> Lexicon:
    """`found` is the advice that came up on the way."""
    word = lexicon.by_name[name]
    warnings = (*found, *faults_of(lexicon, word, take_of))
    distinct = min(len({*way.used} & {*word.recorded}) for way in lexicon.ways_of(name))
    helps = distinct < ENOUGH_TAKES or (bool(warnings) and distinct < _PLENTY_OF_TAKES)
    report = replace(word.report, warnings=warnings, another_take_would_help=helps)
    return lexicon.with_words([replace(word, report=report)])


def faults_of(lexicon: Lexicon, word: Word, take_of: TakeOf) -> Iterator[Advice]:
    for twin in sound_alikes(lexicon, word.name, take_of):
        yield Advice("sounds-like", f"“{word.name}” sounds very like “{twin}”, so the two may be confused.", None, twin)
    yield from spelling_advice(lexicon.by_name, word.name)
    for at, take in enumerate(word.recorded):
        if span_of(take) != NOWHERE:
            yield from _faults(at, take_of(take))


def spelling_advice(known: Iterable[str], name: str) -> Iterator[Advice]:
    for other in spelled_alike(known, name):
        message = f"“{other}” is already taught, and “{name}” is a separate word. To add takes, use the known spelling."
        yield Advice("spelling", message, None, other)


def sound_alikes(lexicon: Lexicon, name: str, take_of: TakeOf, bar: float = BARS.twin) -> list[str]:
    """The rivals whose takes would pass for this word's, in pitch too."""

    def alike(word: Word, other: Word) -> bool:
        across = sameness_to(other, list(map(take_of, word.newest(ENOUGH_TAKES))), take_of).mean()
        return bool(across > bar) and not differ_by_tone(word, other, lambda key: take_of(key).contour())

    pairs = ((way, lexicon.by_key.get(key)) for way in lexicon.ways_of(name) for key in way.rivals)
    others = (other.name for way, other in pairs if other and other.name not in ("", way.name) and alike(way, other))
    return list(dict.fromkeys(others))


def _faults(at: int, take: Take) -> Iterator[Advice]:
    if take.repeats > 1:
        message = f"Take {at + 1} seems to hold one word {take.repeats} times, and is learned as one long phrase."
        yield Advice("repeated", f"{message} If that is wrong, remove it and pause for longer between the words.", at)
    if take.clipped_share > _CLIPPED_SHARE:
        yield Advice("clipping", f"Take {at + 1} is too loud and distorts. Move back, or turn the input down.", at)
    if take.peak_over_noise_db < _NOISY_DB:
        yield Advice("noise", f"Take {at + 1} is noisy. Move closer, or find a quieter place.", at)
