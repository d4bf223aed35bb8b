"""Vocabularies as folders of recordings: one folder a word."""

from __future__ import annotations

import os
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import soundfile

from ..audio.files import SUFFIXES
from ..audio.recording import RECORDING_SECONDS, load
from ..learning.arrays import Array
from ..learning.errors import TutorError
from .names import folder_for, name_for

if TYPE_CHECKING:
    from ..api import Tutor

# Hidden, so that an import does not take a whole sentence for the word.
_SENTENCES = ".sentences"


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
    root, words = Path(folder), dict[str, list[Path]]()
    for path in audio_files(root):
        top, *below = path.relative_to(root).parts
        if below:
            words.setdefault(name_for(top), []).append(path)
    if not words:
        raise TutorError(f"{root} has no folders with audio files in them; give each word a folder of its takes")
    return words


def export_recordings(tutor: Tutor, folder: str | os.PathLike[str]) -> None:
    """Write every take as `<word>/<number>.wav`, losing nothing. The folder must be new or empty."""
    root, used = Path(folder), set()
    try:
        if root.exists() and any(root.iterdir()):
            raise TutorError(f"{root} is not empty; export into a new folder")
        for word in tutor.words:
            name = folder_for(word)
            # "Cup" and "cup" are one folder on many systems; a space is dropped on import.
            while name.casefold() in used:
                name += "%20"
            used.add(name.casefold())
            report = tutor.report(word)
            for at, (samples, rate) in enumerate(tutor.takes(word)):
                file = f"{at + 1:03}.wav"
                if at in report.sentences:
                    _write(root / name / _SENTENCES / file, samples, rate)
                    samples = samples[slice(*(round(seconds * rate) for seconds in report.spans[at]))]
                if len(samples):
                    _write(root / name / file, samples, rate)
    except (OSError, soundfile.LibsndfileError) as error:
        raise TutorError(f"cannot export to {root}: {error}") from error


def _write(path: Path, samples: Array, rate: int) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    whole = np.clip(samples * 2**15, -(2**15), 2**15 - 1).astype(np.int16)
    data, subtype = (whole, "PCM_16") if np.array_equal(whole, samples * 2**15) else (samples, "FLOAT")
    soundfile.write(path, data, rate, subtype)
