"""Sounds that are none of the words. Each is learned as a word is, and competes with them under no name."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ..audio.recording import WORD_SECONDS, Recording
from ..learning.errors import TutorError
from ..learning.features.utterance import Ears
from ..learning.matching.likeness import likeness
from ..results import IgnoredSound
from ..vocabulary.lexicon import Lexicon
from ..vocabulary.take_keys import NOWHERE, key_of
from ..vocabulary.word import Word
from . import pipeline
from .editor import Editor
from .grouping import USUAL_AGREEMENT
from .lessons import Saved
from .takes import Take, TakeOf, checked_clip, saved_take

MOST_IGNORED = 500
_CLOSEST_WORDS, _NEWEST_TAKES = 3, 5
# A sound is plainly a word if its likeness to the takes passes the first of these by the second's share of their own.
_PLAIN, _AGREEMENT_SHARE, _SAME_RECORDING = 0.38, 0.5, 0.95


def ignore(editor: Editor, recording: Recording) -> IgnoredSound:
    take = as_take(recording, editor.ears())

    def edit(lexicon: Lexicon, unused_keys: Iterator[int]) -> Lexicon:
        if name := plain_word(lexicon, take, editor.shelf.take):
            raise TutorError(f"{recording.label} is plainly the taught word {name!r}, so it cannot be ignored")
        return with_ignored(lexicon, unused_keys, [take.key], editor.shelf.take)

    lexicon = editor.change(edit, [recording], [take])
    return next(described(lexicon, sound) for sound in lexicon.ignored if take.key in sound.takes)


def from_saved(editor: Editor, saved: Sequence[Saved]) -> None:
    """Any that is plainly a word of this vocabulary is passed over."""
    ears = editor.ears()
    takes = [
        saved_take(key_of(each.digest, span), each, ears) if span else as_take(each, ears)
        for each, span, _ in saved
        if span != NOWHERE
    ]

    def edit(lexicon: Lexicon, unused_keys: Iterator[int]) -> Lexicon:
        keys = [take.key for take in takes if not plain_word(lexicon, take, editor.shelf.take)]
        return with_ignored(lexicon, unused_keys, keys, editor.shelf.take)

    editor.change(edit, [each.recording for each in saved], takes)


def as_take(recording: Recording, ears: Ears) -> Take:
    """All of its sound, and not only the main word: any part of a line of talk may be what set a word off."""
    clip = checked_clip(recording, ears)
    start, end = (row * clip.row_seconds for row in clip.endpoints.all_sound)
    if end - start > WORD_SECONDS[1]:
        raise TutorError(
            f"a sound to ignore may last {WORD_SECONDS[1]:g} s, and {recording.label} lasts {end - start:.1f} s; "
            "learn the room from it instead"
        )
    span = None if clip.endpoints.all_sound == clip.endpoints.word else (start, end)
    return saved_take(key_of(recording.digest, span), recording, ears)


def plain_word(lexicon: Lexicon, take: Take, take_of: TakeOf) -> str | None:
    """The word whose takes it is about as like as they are to one another. A twin may pass for a word, but not so."""
    scores = lexicon.bank.word_scores(take.utterance.frames) if lexicon.words else np.empty(0)
    for word in (lexicon.words[at] for at in map(int, np.argsort(-scores)[:_CLOSEST_WORDS])):
        alike = likeness([take.utterance], [take_of(own).utterance for own in word.newest(_NEWEST_TAKES)])
        agreement = max(word.agreement or USUAL_AGREEMENT, lexicon.generic.tuning.alike)
        if alike.mean() > _PLAIN + _AGREEMENT_SHARE * agreement or alike.max() > _SAME_RECORDING:
            return word.name
    return None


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
