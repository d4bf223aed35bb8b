"""The ways of teaching a word: from takes of it alone, and from sentences that hold it."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable

from ..audio.recording import TAKE_SECONDS, Audio, Recording, load
from ..learning.errors import TutorError
from ..learning.matching.stretches import Sentence
from ..results import Advice, TeachReport
from ..vocabulary.lexicon import Lexicon
from ..vocabulary.take_keys import NOWHERE, digest_of, key_of, span_of
from .editor import Editor
from .sentences import word_in
from .takes import Take, checked_clip, new_takes

MOST_TAKES = 200
SENTENCE_SECONDS = 30
# Of other words' sentences, which show what is only a carrier phrase.
_MOST_WORDS_ELSEWHERE, _SENTENCES_A_WORD = 4, 4
_MOST_GUIDES = 3

Stage = Callable[[str], None]


def from_takes(editor: Editor, name: str, audios: Iterable[Audio], stage: Stage) -> TeachReport:
    new: list[tuple[Recording, Take]] = []
    splits: list[tuple[str, int, int]] = []
    for number, audio in enumerate(_as_list(audios, name, "takes"), 1):
        stage("features")
        recording = load(audio, TAKE_SECONDS, f"take {number} of {name!r}")
        if len(parts := new_takes(recording, editor.ears())) > 1:
            splits.append((f"Recording {number}", len(new), len(parts)))
        new += parts

    def edit(lexicon: Lexicon, unused_key: int) -> Lexicon:
        known = lexicon.by_name.get(name)
        old = known.takes if known else ()
        _check_count(name, len(old) + len(new))
        advice = [
            Advice("repeated", f"{label} held the word {count} times, so it was split into takes.", len(old) + first)
            for label, first, count in splits
        ]
        takes = [*old, *(take.key for _, take in new)]
        return editor.learned(lexicon, known.key if known else unused_key, name, takes, stage, advice)

    return editor.change(edit, [recording for recording, _ in new], [take for _, take in new]).by_name[name].report


def from_sentences(editor: Editor, name: str, audios: Iterable[Audio], stage: Stage) -> TeachReport:
    """The word's earlier sentences are searched afresh with the new ones, which may show its edges better."""
    shelf, new = editor.shelf, list[Recording]()
    for number, audio in enumerate(_as_list(audios, name, "sentences"), 1):
        stage("features")
        new.append(load(audio, SENTENCE_SECONDS, f"sentence {number} of {name!r}"))
        shelf.sentence(new[-1].digest, checked_clip(new[-1], editor.ears()))

    def edit(lexicon: Lexicon, unused_key: int) -> Lexicon:
        known = lexicon.by_name.get(name)
        takes = [*(known.takes if known else ()), *(key_of(recording.digest, NOWHERE) for recording in new)]
        _check_count(name, len(takes))
        digests = list(dict.fromkeys(digest_of(take) for take in takes if span_of(take)))
        guides = [take for take in (known.used if known else ()) if not span_of(take)][-_MOST_GUIDES:]
        if len(digests) + len(guides) < 2:
            raise TutorError(f"{name!r} needs two or more different sentences, to find what they share")
        alone = [shelf.as_sentence(shelf.take(take).utterance) for take in guides]
        found = word_in(
            lexicon, name, list(map(shelf.sentence, digests)), alone, _elsewhere(editor, lexicon, name, digests)
        )
        spans = dict(zip(digests, found.spans, strict=True))
        takes = [key_of(digest_of(take), spans[digest_of(take)]) if span_of(take) else take for take in takes]
        return editor.learned(lexicon, known.key if known else unused_key, name, takes, stage, found.advice)

    return editor.change(edit, new).by_name[name].report


def _elsewhere(editor: Editor, lexicon: Lexicon, name: str, own: list[str]) -> list[list[Sentence]]:
    """One sentence may teach several words, and then says nothing against either."""
    others = (
        [take for take in word.takes if span_of(take) and digest_of(take) not in own][-_SENTENCES_A_WORD:]
        for word in lexicon.words
        if word.name != name
    )
    return [list(map(editor.shelf.sentence, some)) for some in [*filter(None, others)][-_MOST_WORDS_ELSEWHERE:]]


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
