"""Sounds that are none of the words. Each is learned as a word is, and competes with them under no name."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..audio.recording import WORD_SECONDS, Recording
from ..learning.errors import TutorError
from ..learning.features.utterance import Extractor
from ..results import IgnoredSound
from ..takes.sameness import BARS, NEWEST_TAKES, sameness, sameness_to
from ..takes.take import Take, TakeOf, checked_clip, saved_take
from ..teaching import pipeline
from ..vocabulary.lexicon import Lexicon
from ..vocabulary.take_keys import NOWHERE, digest_of, key_of
from ..vocabulary.tones import are_apart, contours_of
from ..vocabulary.word import Word
from .editor import Editor
from .lessons import Saved

MOST_IGNORED = 500
_CLOSEST_WORDS = 3


def ignore(editor: Editor, recording: Recording, mistake: tuple[str, str] | None = None) -> IgnoredSound:
    take = as_take(recording, editor.extractor())

    def edit(lexicon: Lexicon, unused_keys: Iterator[int]) -> Lexicon:
        if name := _plain_word(lexicon, take.key, editor.cache.take):
            raise TutorError(f"{recording.label} is plainly the taught word {name!r}, so it cannot be ignored")
        return _with_mistakes(with_ignored(lexicon, unused_keys, [take.key], editor.cache.take), {take.key: mistake})

    lexicon = editor.change(edit, [recording], [take])
    return next(described(lexicon, sound) for sound in lexicon.ignored if take.key in sound.takes)


def _with_mistakes(lexicon: Lexicon, mistakes: Mapping[str, tuple[str, str] | None]) -> Lexicon:
    """By the keys of the sounds' takes."""
    changed = (sound for sound in lexicon.ignored if mistakes.get(sound.takes[0]) not in (None, sound.mistake))
    return lexicon.with_words(replace(sound, mistake=mistakes[sound.takes[0]]) for sound in changed)


def from_saved(editor: Editor, saved: Sequence[Saved], mistakes: Mapping[str, tuple[str, str]]) -> None:
    """Any that is plainly a word of this vocabulary is passed over. `mistakes` are by their recordings' digests."""
    extractor = editor.extractor()
    takes = [
        saved_take(key_of(each.digest, span), each, extractor) if span else as_take(each, extractor)
        for each, span, _ in saved
        if span != NOWHERE
    ]

    def edit(lexicon: Lexicon, unused_keys: Iterator[int]) -> Lexicon:
        keys = [take.key for take in takes if not _plain_word(lexicon, take.key, editor.cache.take)]
        lexicon = with_ignored(lexicon, unused_keys, keys, editor.cache.take)
        return _with_mistakes(lexicon, {key: mistakes.get(digest_of(key)) for key in keys})

    editor.change(edit, [each.recording for each in saved], takes)


def as_take(recording: Recording, extractor: Extractor) -> Take:
    """All of its sound, and not only the main word: any part of a line of talk may be what set a word off."""
    clip = checked_clip(recording, extractor)
    start, end = (row * clip.row_seconds for row in clip.endpoints.all_sound)
    if end - start > WORD_SECONDS[1]:
        raise TutorError(
            f"a sound to ignore may last {WORD_SECONDS[1]:g} s, and {recording.label} lasts {end - start:.1f} s; "
            "learn the room from it instead"
        )
    span = None if clip.endpoints.all_sound == clip.endpoints.word else (start, end)
    return saved_take(key_of(recording.digest, span), recording, extractor)


def word_of(lexicon: Lexicon, take: Take, take_of: TakeOf, bar: float | None = None) -> Word | None:
    """The word that it is, by one of the `BARS`; or else plainly, being about as like its takes as they are."""
    scores = lexicon.bank.word_scores(take.utterance.frames) if lexicon.words else np.empty(0)
    for word in (lexicon.words[at] for at in map(int, np.argsort(-scores)[:_CLOSEST_WORDS])):
        if sameness_to(word, [take], take_of).max() > (_plain_bar(word, take_of) if bar is None else bar):
            return word
    return None


def _plain_bar(word: Word, take_of: TakeOf) -> float:
    own = sameness(word.generic.tuning, list(map(take_of, word.newest(NEWEST_TAKES))))
    return max(BARS.plain, float(own[np.isfinite(own)].mean())) if len(own) > 1 else BARS.plain + BARS.lead


def _plain_word(lexicon: Lexicon, key: str, take_of: TakeOf) -> str | None:
    """A near twin may pass for a word, but not so plainly, or else its pitch gives it away."""
    if not (word := word_of(lexicon, take := take_of(key), take_of)):
        return None
    own, theirs = take.contour(), contours_of(word, lambda key: take_of(key).contour())
    return None if own is not None and all(are_apart([own], [each]) for each in theirs) and theirs else word.name


def with_ignored(lexicon: Lexicon, unused_keys: Iterator[int], takes: Sequence[str], take_of: TakeOf) -> Lexicon:
    """Those that are ignored already stay as they are."""
    new = [take for take in dict.fromkeys(takes) if not any(take in sound.takes for sound in lexicon.ignored)]
    if (count := len(lexicon.ignored) + len(new)) > MOST_IGNORED:
        raise TutorError(f"a vocabulary may ignore {MOST_IGNORED} sounds, and this would have {count}; remove some")
    for take in new:
        lexicon = pipeline.learn(lexicon, next(unused_keys), "", [take], lambda key: take_of(key).utterance)
    return lexicon


def numbered(lexicon: Lexicon, number: object) -> Word:
    if not (found := [sound for sound in lexicon.ignored if sound.key == number and not isinstance(number, bool)]):
        raise TutorError(f"no ignored sound has the number {number!r}")
    return found[0]


def described(lexicon: Lexicon, sound: Word) -> IgnoredSound:
    start, end = sound.report.spans[0]
    closest = None
    if lexicon.words:
        frames = sound.model.mixtures.state_means.repeat(2, axis=0).astype(np.float32)
        closest = lexicon.words[int(lexicon.bank.word_scores(frames).argmax())].name
    return IgnoredSound(sound.key, round(end - start, 3), closest)
