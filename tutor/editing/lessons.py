"""Changes to a word's takes: more of it alone, sentences that hold it, a spelling, and takes dropped or vouched for."""

from __future__ import annotations

import collections
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, Literal, NamedTuple

from ..audio.recording import TAKE_SECONDS, Audio, Recording, load
from ..learning.errors import TutorError
from ..learning.matching.stretches import Sentence
from ..learning.settings import checked_number
from ..results import Advice, Spelling, TeachReport
from ..takes.sentences import doubt_about, word_in
from ..takes.spelling import Spelled, check_readable, synthetic_takes
from ..takes.take import Take, checked_clip, new_takes, saved_take
from ..teaching.ways import Stage, learned
from ..vocabulary.lexicon import Lexicon
from ..vocabulary.take_keys import NOWHERE, Span, digest_of, key_of, span_of
from ..vocabulary.word import Word
from .editor import Editor

MOST_TAKES = 200
SENTENCE_SECONDS = 30
# Of other words' sentences, which show what is only a carrier phrase.
_MOST_WORDS_ELSEWHERE, _SENTENCES_A_WORD = 4, 4
_MOST_GUIDES = 3

_Choice = tuple[Sequence[int], Sequence[str]]
"""The places of the takes to drop, and the keys of those that the tutor vouches for."""


class Saved(NamedTuple):
    """A take as it was exported, or any file of a folder."""

    recording: Recording
    span: Span | None
    kept: bool


def from_takes(
    editor: Editor, name: str, audios: Iterable[Audio], stage: Stage, spelling: Spelling | None = None
) -> TeachReport:
    """A `spelling` replaces the word's."""
    new: list[tuple[Recording, Take]] = []
    splits: list[tuple[str, int, int]] = []
    for number, audio in enumerate(_as_list(audios, name, "takes"), 1):
        stage("features")
        recording = load(audio, TAKE_SECONDS, f"take {number} of {name!r}")
        if len(parts := new_takes(recording, editor.extractor())) > 1:
            splits.append((f"Recording {number}", len(new), len(parts)))
        new += parts
    synthetic = synthetic_takes(spelling, editor.extractor()) if spelling else []

    def edit(lexicon: Lexicon, unused_keys: Iterator[int]) -> Lexicon:
        known = lexicon.by_name.get(name)
        old = known.recorded if known else ()
        _check_count(name, len(old) + len(new))
        advice = [
            Advice("repeated", f"{label} held the word {count} times, so it was split into takes.", len(old) + first)
            for label, first, count in splits
        ]
        takes = [*old, *(take.key for _, take in new)]
        lexicon, spelled = _respelled(lexicon, spelling, synthetic)
        return _learned(editor, lexicon, unused_keys, name, takes, stage=stage, advice=advice, spelled=spelled)

    recordings, frames = zip(*new, *synthetic, strict=True)
    return editor.change(edit, recordings, frames).by_name[name].tutors_report


def from_spelling(editor: Editor, name: str, spelling: Spelling, stage: Stage) -> TeachReport:
    """A known word keeps its takes."""
    stage("features")
    if not ((old := editor.current().by_name.get(name)) and old.recorded):
        check_readable(spelling)
    synthetic = synthetic_takes(spelling, editor.extractor())

    def edit(lexicon: Lexicon, unused_keys: Iterator[int]) -> Lexicon:
        takes = known.recorded if (known := lexicon.by_name.get(name)) else ()
        lexicon, spelled = _respelled(lexicon, spelling, synthetic)
        return _learned(editor, lexicon, unused_keys, name, takes, stage=stage, spelled=spelled)

    recordings, frames = zip(*synthetic, strict=True)
    return editor.change(edit, recordings, frames).by_name[name].tutors_report


def from_sentences(
    editor: Editor, name: str, audios: Iterable[Audio], stage: Stage, spelling: Spelling | None = None
) -> TeachReport:
    """The word's earlier sentences are searched afresh with the new ones, which may show its edges better."""
    cache, new = editor.cache, list[Recording]()
    for number, audio in enumerate(_as_list(audios, name, "sentences"), 1):
        stage("features")
        new.append(load(audio, SENTENCE_SECONDS, f"sentence {number} of {name!r}"))
        cache.sentence(new[-1].digest, checked_clip(new[-1], editor.extractor()))
    synthetic = synthetic_takes(spelling, editor.extractor()) if spelling else []

    def edit(lexicon: Lexicon, unused_keys: Iterator[int]) -> Lexicon:
        known = lexicon.by_name.get(name)
        takes = [*(known.recorded if known else ()), *(key_of(recording.digest, NOWHERE) for recording in new)]
        _check_count(name, len(takes))
        digests = list(dict.fromkeys(digest_of(take) for take in takes if span_of(take)))
        guides = [take for take in (known.newest(MOST_TAKES) if known else ()) if not span_of(take)][-_MOST_GUIDES:]
        if len(digests) + len(guides) < 2:
            raise TutorError(f"{name!r} needs two or more different sentences, to find what they share")
        alone = [cache.as_sentence(cache.take(take).utterance) for take in guides]
        sentences = list(map(cache.sentence, digests))
        found = word_in(lexicon, name, sentences, alone, _elsewhere(editor, lexicon, name, digests))
        spans = dict(zip(digests, found.spans, strict=True))
        takes = [key_of(digest_of(take), spans[digest_of(take)]) if span_of(take) else take for take in takes]
        stretches = [cache.take(key_of(*each)) for each in spans.items() if each[1] != NOWHERE]
        doubts = [] if guides or found.advice else doubt_about(name, stretches, sentences, lexicon.generic.tuning)
        advice, (lexicon, spelled) = [*found.advice, *doubts], _respelled(lexicon, spelling, synthetic)
        return _learned(editor, lexicon, unused_keys, name, takes, stage=stage, advice=advice, spelled=spelled)

    recordings = [*new, *(recording for recording, _ in synthetic)]
    return editor.change(edit, recordings, [take for _, take in synthetic]).by_name[name].tutors_report


def _learned(
    editor: Editor, lexicon: Lexicon, unused_keys: Iterator[int], name: str, takes: Sequence[str], **options: Any
) -> Lexicon:
    return learned(lexicon, unused_keys, name, takes, editor.cache.take, regret_of=editor.regret_of, **options)


def _respelled(
    lexicon: Lexicon, spelling: Spelling | None, synthetic: Sequence[tuple[Recording, Take]]
) -> tuple[Lexicon, Spelled | Literal["as-before"]]:
    """A vocabulary takes its language from its first spelling."""
    if not spelling:
        return lexicon, "as-before"
    return replace(lexicon, language=lexicon.language or spelling.language), Spelled(
        spelling, [take.key for _, take in synthetic]
    )


def from_saved(editor: Editor, name: str, saved: Sequence[Saved]) -> TeachReport | None:
    """None if the word has them all already."""
    _check_count(name, len(saved))
    new: list[tuple[Recording, Take, bool]] = []
    for recording, span, kept in saved:
        if span:
            new.append((recording, saved_take(key_of(recording.digest, span), recording, editor.extractor()), kept))
        else:
            new += [(*part, kept) for part in new_takes(recording, editor.extractor())]
    changed: list[str] = []

    def edit(lexicon: Lexicon, unused_keys: Iterator[int]) -> Lexicon:
        old = lexicon.by_name[name].recorded if name in lexicon.by_name else ()
        unmatched, takes = collections.Counter(map(digest_of, old)), list(old)
        for recording, take, _ in new:
            unmatched[recording.digest] -= 1
            takes += [take.key] * (unmatched[recording.digest] < 0)
        changed[:] = takes[len(old) :]
        _check_count(name, len(takes))
        kept = [take.key for _, take, vouched_for in new if vouched_for]
        return _learned(editor, lexicon, unused_keys, name, takes, vouched_for=kept) if changed else lexicon

    lexicon = editor.change(edit, [recording for recording, *_ in new], [take for _, take, _ in new])
    return lexicon.by_name[name].tutors_report if changed else None


def without_take(editor: Editor, name: str, index: int) -> TeachReport:
    return _relearned(editor, name, lambda word: ([_place(word, "take", index, len(word.recorded))], ()))


def without_way(editor: Editor, name: str, index: int) -> TeachReport:
    def chosen(word: Word) -> _Choice:
        if len(ways := word.tutors_report.ways) == 1:
            raise TutorError(f"{word.name!r} is said in only one way; forget the word instead")
        return ways[_place(word, "way", index, len(ways))], ()

    return _relearned(editor, name, chosen)


def with_ways_kept(editor: Editor, name: str, take: int | None) -> TeachReport:
    def chosen(word: Word) -> _Choice:
        more = [] if take is None else [word.takes[_place(word, "take", take, len(word.recorded))]]
        if any(span_of(key) == NOWHERE for key in more):
            raise TutorError(f"{word.name!r} was not found in that sentence, so there is nothing to keep")
        return (), [*word.used_in_any_way, *more]

    return _relearned(editor, name, chosen)


def _relearned(editor: Editor, name: str, chosen: Callable[[Word], _Choice]) -> TeachReport:
    def edit(lexicon: Lexicon, unused_keys: Iterator[int]) -> Lexicon:
        dropped, kept = chosen(known := lexicon.named(name))
        rest = [take for at, take in enumerate(known.recorded) if at not in dropped]
        if not known.spelling and all(span_of(take) == NOWHERE for take in rest):
            raise TutorError(f"that is the only take of {known.name!r}; forget the word instead")
        return _learned(editor, lexicon, unused_keys, known.name, rest, vouched_for=kept)

    return editor.change(edit).named(name).tutors_report


def without_spelling(editor: Editor, name: str) -> TeachReport:
    def edit(lexicon: Lexicon, unused_keys: Iterator[int]) -> Lexicon:
        if not (known := lexicon.named(name)).used_in_any_way:
            raise TutorError(f"{known.name!r} is known only by its spelling; forget the word instead")
        return _learned(editor, lexicon, unused_keys, known.name, known.recorded, spelled=None)

    return editor.change(edit).named(name).tutors_report


def _place(word: Word, kind: str, index: int, count: int) -> int:
    if not count:
        raise TutorError(f"{word.name!r} is typed, and has no takes")
    return int(checked_number(f"the index of a {kind} of {word.name!r}", index, 0, count - 1, whole=True))


def _elsewhere(editor: Editor, lexicon: Lexicon, name: str, own: list[str]) -> list[list[Sentence]]:
    """One sentence may teach several words, and then says nothing against either."""
    others = (
        [take for take in word.takes if span_of(take) and digest_of(take) not in own][-_SENTENCES_A_WORD:]
        for word in lexicon.by_name.values()
        if word.name != name
    )
    return [list(map(editor.cache.sentence, some)) for some in [*filter(None, others)][-_MOST_WORDS_ELSEWHERE:]]


def as_audio_list(audios: Iterable[Audio], what: str) -> list[Audio]:
    one_pair = isinstance(audios, tuple) and len(audios) == 2 and isinstance(audios[1], int | float)
    if one_pair or isinstance(audios, str | os.PathLike) or not isinstance(audios, Iterable):
        raise TutorError(f"{what} must be a list, such as [audio]; got one {type(audios).__name__}")
    return list(audios)


def _as_list(audios: Iterable[Audio], name: str, kind: str) -> list[Audio]:
    listed = as_audio_list(audios, f"the {kind} of {name!r}")
    _check_count(name, len(listed))
    return listed


def _check_count(name: str, takes: int) -> None:
    if not 1 <= takes <= MOST_TAKES:
        raise TutorError(f"a word needs from 1 to {MOST_TAKES} takes; {name!r} would have {takes}")
