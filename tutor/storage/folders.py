"""Vocabularies as folders of recordings: one folder a word."""

from __future__ import annotations

import os
from collections.abc import Iterator
from pathlib import Path

from ..audio.files import SUFFIXES
from ..audio.recording import RECORDING_SECONDS, load
from ..learning.arrays import Array
from ..learning.errors import TutorError
from ..vocabulary.names import name_for

IGNORED_FOLDER = "_ignored"
"""No word's folder starts with an underscore."""
SPELLING_FILE = ".spelling.json"
"""In a word's folder."""


def is_visible(path: Path) -> bool:
    """Not one of the files that macOS, editors and archivers leave about."""
    return not path.name.startswith(".") and path.name != "__MACOSX"


def audio_files(folder: Path) -> list[Path]:
    """Those in `folder` and below it, in a fixed order."""
    if not folder.is_dir():
        raise TutorError(f"{folder} is not a folder")
    found, seen = [], set()
    for parent, folders, files in os.walk(folder, followlinks=True):
        seen.add(os.path.realpath(parent))
        folders[:] = [
            name for name in folders if is_visible(Path(name)) and os.path.realpath(Path(parent, name)) not in seen
        ]
        found += [path for name in files if is_visible(path := Path(parent, name)) and path.suffix.lower() in SUFFIXES]
    return sorted(found)


def speech_in(folder: Path) -> Iterator[Array]:
    """Each recording under `folder`, at 16 kHz."""
    if not (paths := audio_files(folder)):
        raise TutorError(f"{folder} holds no audio files")
    return (load(path, RECORDING_SECONDS).resampled() for path in paths)


def recordings_in(folder: str | os.PathLike[str]) -> dict[str, list[Path]]:
    """The takes of each word in a folder laid out as `<word>/<any name>`, ready for `Tutor.teach`."""
    if not (words := _takes_in(Path(folder))):
        raise _no_words_in(Path(folder))
    return words


def _takes_in(root: Path) -> dict[str, list[Path]]:
    words = dict[str, list[Path]]()
    for path in audio_files(root):
        top, *below = path.relative_to(root).parts
        if below and top != IGNORED_FOLDER:
            words.setdefault(name_for(top), []).append(path)
    return words


def words_in(root: Path) -> dict[str, tuple[list[Path], Path | None]]:
    """The takes of each word in an exported folder, and its spelling's file."""
    takes = _takes_in(root)
    spellings = {name_for(path.parent.name): path for path in sorted(root.glob(f"*/{SPELLING_FILE}"))}
    if not takes and not spellings and not (root / IGNORED_FOLDER).is_dir():
        raise _no_words_in(root)
    return {word: (takes.get(word, []), spellings.get(word)) for word in (*takes, *spellings)}


def _no_words_in(root: Path) -> TutorError:
    return TutorError(f"{root} has no folders with audio files in them; give each word a folder of its takes")
