"""A vocabulary's recordings, out to a folder and back in."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import numpy as np
import soundfile

from .api import Tutor
from .audio.recording import TAKE_SECONDS, Recording, load
from .editing import ignoring, lessons
from .editing.lessons import Saved
from .learning.arrays import Array
from .learning.errors import TutorError
from .learning.settings import checked_number
from .results import ImportReport, TeachReport
from .storage.folders import IGNORED_FOLDER, SPELLING_FILE, audio_files, words_in
from .vocabulary.groups import clean_group
from .vocabulary.lexicon import Lexicon
from .vocabulary.names import clean_name, folder_for
from .vocabulary.take_keys import NOWHERE, Span, digest_of, span_of

# Hidden, so that `recordings_in` does not take a whole sentence for the word.
_SENTENCES = ".sentences"
# Holds an empty file by the name of each take that the tutor vouched for.
_KEPT = ".kept"
# Holds the word's own sensitivity, as text.
_SENSITIVITY = ".sensitivity"
# Beside the words' folders: the words of each group.
_GROUPS = ".groups.json"
# Among the ignored sounds: those that were mistakes in written commands, by their recordings' digests.
_MISTAKES = ".mistakes.json"


def export_recordings(tutor: Tutor, folder: str | os.PathLike[str]) -> None:
    """Write each of the tutor's takes as `<word>/<number>.wav`, losing nothing. The folder must be new or empty."""
    root, used, lexicon = Path(folder), set(), tutor._editor.current()

    def write_all(name: str, takes: Iterable[str], kept: frozenset[str]) -> None:
        for number, take in enumerate(takes, 1):
            path = root / name / f"{number:03}.wav"
            _write_take(path, tutor._editor.database.recording(take), span_of(take))
            if take in kept:
                (path.parent / _KEPT).mkdir(exist_ok=True)
                (path.parent / _KEPT / path.stem).touch()

    try:
        for name in map(folder_for, lexicon.by_name):
            os.fsencode(name)
        if root.exists() and any(root.iterdir()):
            raise TutorError(f"{root} is not empty; export into a new folder")
        for word in lexicon.by_name.values():
            name = folder_for(word.name)
            # "Cup" and "cup" are one folder on many systems; a space is dropped on import.
            while name.casefold() in used:
                name += "%20"
            used.add(name.casefold())
            write_all(name, word.recorded, word.kept)
            if word.spelling:
                (root / name).mkdir(parents=True, exist_ok=True)
                spelled = {"spelling": word.spelling.text, "language": word.spelling.language}
                (root / name / SPELLING_FILE).write_text(json.dumps(spelled, ensure_ascii=False), "utf-8")
            if word.sensitivity is not None:
                (root / name / _SENSITIVITY).write_text(f"{word.sensitivity}\n")
        write_all(IGNORED_FOLDER, (sound.takes[0] for sound in lexicon.ignored), frozenset())
        if mistakes := {digest_of(sound.takes[0]): sound.mistake for sound in lexicon.ignored if sound.mistake}:
            (root / IGNORED_FOLDER / _MISTAKES).write_text(json.dumps(mistakes, ensure_ascii=False, indent=1), "utf-8")
        if lexicon.groups:
            root.mkdir(parents=True, exist_ok=True)
            (root / _GROUPS).write_text(json.dumps(lexicon.members, ensure_ascii=False, indent=1), "utf-8")
    except UnicodeEncodeError as error:
        raise TutorError(
            f"cannot export {error.object!r}: file names here are in {error.encoding}; run with PYTHONUTF8=1"
        ) from error
    except (OSError, soundfile.LibsndfileError) as error:
        raise TutorError(f"cannot export to {root}: {error}") from error


def _write_take(path: Path, recording: Recording, span: Span | None) -> None:
    samples = recording.samples
    if span:
        _write(path.parent / _SENTENCES / path.name, samples, recording.rate)
        samples = samples[slice(*(round(seconds * recording.rate) for seconds in span))]
    if len(samples):
        _write(path, samples, recording.rate)


def _write(path: Path, samples: Array, rate: int) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    whole = np.clip(samples * 2**15, -(2**15), 2**15 - 1).astype(np.int16)
    data, subtype = (whole, "PCM_16") if np.array_equal(whole, samples * 2**15) else (samples, "FLOAT")
    with path.open("wb") as file:
        soundfile.write(file, data, rate, subtype, format="WAV")


def import_recordings(
    tutor: Tutor, folder: str | os.PathLike[str], *, progress: Callable[[str, float], None] | None = None
) -> ImportReport:
    """Teach what the vocabulary lacks of a folder with a folder for each word. One word's fault stops no other.

    `progress` is given each word as it begins, and the share of them that are done.
    """
    root, editor = Path(folder), tutor._editor
    words, taught, problems = words_in(root), dict[str, TeachReport](), dict[str, str]()
    for done, (word, (files, spelling)) in enumerate(words.items()):
        if progress:
            progress(word, done / len(words))
        try:
            if files and (report := lessons.from_saved(editor, word, list(_saved(files)))):
                taught[word] = report
            if spelling and word not in tutor.spellings:
                taught[word] = tutor.teach_typed(word, *_saved_spelling(spelling))
            if word not in tutor.sensitivities and (path := (spelling or files[0]).with_name(_SENSITIVITY)).exists():
                tutor.set_sensitivity(word, _saved_sensitivity(path))
        except TutorError as error:
            problems[word] = str(error)
    known = len(editor.current().ignored)
    try:
        if (root / IGNORED_FOLDER).is_dir():
            mistakes = _saved_mistakes(root / IGNORED_FOLDER / _MISTAKES)
            ignoring.from_saved(editor, list(_saved(audio_files(root / IGNORED_FOLDER))), mistakes)
    except TutorError as error:
        problems[IGNORED_FOLDER] = str(error)
    try:
        if (root / _GROUPS).exists():
            _join_groups(tutor, root / _GROUPS)
    except TutorError as error:
        problems[_GROUPS] = str(error)
    unchanged = tuple(word for word in words if word not in (*problems, *taught))
    return ImportReport(tuple(taught.values()), unchanged, len(editor.current().ignored) - known, problems)


def _join_groups(tutor: Tutor, path: Path) -> None:
    """A group keeps the words that it has, and one that was not taught is left out."""
    try:
        saved = {
            clean_group(group): list(map(clean_name, words)) for group, words in json.loads(path.read_bytes()).items()
        }
    except (OSError, ValueError, TypeError, AttributeError) as error:
        raise TutorError(f"{path} should hold a JSON object with a list of words for each group: {error}") from error

    def edit(lexicon: Lexicon, _: Iterator[int]) -> Lexicon:
        for group, words in saved.items():
            taught = (word for word in words if word in lexicon.by_name)
            lexicon = lexicon.with_group(group, [*lexicon.members.get(group, ()), *taught])
        return lexicon

    tutor._editor.change(edit)


def _saved_spelling(path: Path) -> tuple[str, str]:
    """The language, and the text."""
    try:
        saved = json.loads(path.read_bytes())
        return saved["language"], saved["spelling"]
    except (OSError, ValueError, TypeError, KeyError) as error:
        raise TutorError(f"{path} should hold a JSON object with a spelling and a language: {error}") from error


def _saved_mistakes(path: Path) -> dict[str, tuple[str, str]]:
    try:
        saved = json.loads(path.read_bytes()) if path.exists() else {}
        return {digest: (str(word), str(heard)) for digest, (word, heard) in saved.items()}
    except (OSError, ValueError, TypeError, AttributeError) as error:
        raise TutorError(f"{path} should hold a JSON object with a pair of texts for each sound: {error}") from error


def _saved_sensitivity(path: Path) -> float:
    try:
        return checked_number(f"the sensitivity in {path}", float(path.read_text("utf-8-sig")), 0, 1)
    except (OSError, ValueError) as error:
        raise TutorError(f"{path} should hold a number from 0 to 1: {error}") from error


def _saved(files: list[Path]) -> Iterator[Saved]:
    """The takes that `_write_take` made these of, with the sentences that lacked the word."""
    folders = {file.parent / _SENTENCES for file in files}
    sentences = {each.parent / path.name: path for each in folders if each.is_dir() for path in audio_files(each)}
    for file in sorted({*files, *sentences}):
        word = load(file, TAKE_SECONDS) if file in files else None
        whole = load(sentences[file], TAKE_SECONDS) if file in sentences else None
        span = (_place_in(whole, word) if word else NOWHERE) if whole else None
        if recording := whole if span else word:
            yield Saved(recording, span, (file.parent / _KEPT / file.stem).exists())


def _place_in(whole: Recording, part: Recording) -> Span | None:
    """None if the part has been edited, and so is a take of its own."""
    at = whole.samples.tobytes().find(part.samples.tobytes()) // whole.samples.itemsize
    return (at / whole.rate, (at + len(part.samples)) / whole.rate) if at >= 0 and whole.rate == part.rate else None
