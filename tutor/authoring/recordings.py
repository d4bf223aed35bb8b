"""A folder of recordings with their transcripts, as a test of a command set."""

from __future__ import annotations

import io
import itertools
import os
import threading
from dataclasses import replace
from pathlib import Path

import soundfile

from ..api import Tutor
from ..audio.recording import TAKE_SECONDS, Audio, load
from ..commands.planning.planner import Commands
from ..learning.errors import TutorError
from ..storage.durability import replace_file
from ..storage.lists import located, table_in, text_of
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
    meanings = {text: understood(tutor.match_all(text, intents)) for text in dict(cases)}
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
    """Each text with its file."""
    if not path.is_file():
        raise TutorError(f"there is no {path}; it needs a line for each recording: its file, a tab, and what is said")
    (columns, rows), cases = table_in(path, text_of(path), any_width=True), []
    for line, cells in rows:
        named = dict(zip(columns, cells, strict=False))
        if not (file := located(path.parent, named.get("path", ""))).suffix[1:].isalnum():
            raise TutorError(f"{path}, line {line}: it needs an audio file, a tab and its text; got {cells[0][:60]!r}")
        cases.append((named.get("text") or named.get("word", ""), file))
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
