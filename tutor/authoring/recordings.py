"""A folder of recordings with their transcripts, as a test of a command set."""

from __future__ import annotations

import csv
import io
import itertools
import os
import threading
from dataclasses import replace
from pathlib import Path

import soundfile

from ..api import Tutor
from ..audio.files import SUFFIXES
from ..audio.recording import TAKE_SECONDS, Audio, load
from ..commands.planning.planner import Commands
from ..learning.errors import TutorError
from ..storage.durability import replace_file
from ..storage.lists import located, text_of
from ..storage.locations import as_path
from .trials import Progress, Trial, in_turn, understood

TRANSCRIPTS = "transcripts.tsv"
_Path = str | os.PathLike[str]


def score_recordings(
    tutor: Tutor,
    intents: Commands,
    folder: _Path,
    *,
    sensitivity: float = 0.5,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
) -> list[Trial]:
    """One for each line of the folder's transcripts.tsv. Text that is no command must be refused."""
    trials, cases = [], _listed(as_path(folder, "the recordings") / TRANSCRIPTS)
    meanings = {text: understood(tutor.match_all(text, intents)) for text, _ in cases}
    for text, file in in_turn(cases, progress, cancel):
        try:
            sound = load(file, TAKE_SECONDS)
        except TutorError as error:  # one bad file does not stop the rest
            trials.append(Trial(text, meanings[text], (), file, f"{error}."))
            continue
        heard = tutor.understand_all((sound.samples, sound.rate), intents, sensitivity=sensitivity)
        trial = Trial(text, meanings[text], tuple(heard), file)
        trials.append(trial if trial.right else replace(trial, cure=_cure_for(trial)))
    return trials


def _cure_for(trial: Trial) -> str:
    if not trial.meant:
        return "If it should be obeyed, add that wording. If not, reword the command that it is taken for."
    if trial.wrong:
        return "Reword one of the two, or teach the word that differs by voice."
    return "Teach the word that is misheard by voice."


def _listed(path: Path) -> list[tuple[str, Path]]:
    """Each text with its file. A heading, and any further column, is passed over."""
    if not path.is_file():
        raise TutorError(f"there is no {path}; it needs a line for each recording: its file, a tab, and what is said")
    cases = []
    for number, line in enumerate(text_of(path).splitlines(), 1):
        try:
            file, *rest = (cell.strip() for cell in next(csv.reader([line], delimiter="\t")) or [""])
        except csv.Error as error:
            raise TutorError(f"{path}, line {number}: {error}") from error
        if Path(file).suffix.lower() in SUFFIXES or (file and os.path.isfile(located(path.parent, file))):  # noqa: PTH113
            cases.append((rest[0] if rest else "", located(path.parent, file)))
        elif (file or any(rest)) and not file.startswith("#") and (cases or not rest):
            raise TutorError(f"{path}, line {number}: it needs an audio file, a tab and its text; got {line[:60]!r}")
    if not cases:
        raise TutorError(f"{path} lists no recordings; each line is a file, a tab, and what is said")
    return cases


def keep_recording(folder: _Path, audio: Audio, text: str) -> Path:
    """Saves it there as a test, and gives its file. Only its owner may read that."""
    if not isinstance(text, str):
        raise TutorError(f"what was said must be text; got {text!r}")
    place, sound, data = as_path(folder, "the recordings"), load(audio, TAKE_SECONDS), io.BytesIO()
    old = text_of(place / TRANSCRIPTS).splitlines() if (place / TRANSCRIPTS).exists() else []
    names = (place / f"{number:03}.wav" for number in itertools.count(len(old) + 1))
    soundfile.write(data, sound.samples, sound.rate, "FLOAT", format="WAV")
    replace_file(file := next(path for path in names if not path.exists()), data.getvalue(), 0o600)
    # A spreadsheet would take some openings for a formula, and a leading space is not read.
    said = " " * text.lstrip().startswith(("=", "+", "-", "@", '"')) + " ".join(text.split())
    replace_file(place / TRANSCRIPTS, "\n".join([*old, f"{file.name}\t{said}", ""]).encode())
    return file
