"""Computes a corpus's frames once and keeps them on disk, where every worker can read them."""

from __future__ import annotations

import functools
import hashlib
import itertools
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..audio.recording import RECORDING_SECONDS, load
from ..learning.arrays import Array, pack, unpack
from ..learning.errors import TutorError
from ..learning.features.frontend import VERIFIER
from ..learning.features.space import FeatureSpace
from ..learning.features.utterance import Clip, Utterance
from ..learning.features.verifier import Kept, shifted
from ..learning.models.generic import GenericModel, shipped_generic
from ..verifier.files import chosen_verifier
from . import discrete
from .conditions import in_condition
from .corpora.corpus import Item

_FILES_PER_CHUNK = 100


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]


def signature(paths: Iterable[Path]) -> str:
    """Changes when any of the files does."""
    stats = [(path, os.path.exists(path) and path.stat()) for path in paths]  # noqa: PTH110
    return digest([(str(path), stat and (stat.st_size, stat.st_mtime_ns)) for path, stat in stats])


def write_whole(path: Path, data: bytes) -> None:
    """An interruption leaves no half-written file."""
    partial = path.with_name(f"{path.name}.{os.getpid()}.partial")
    partial.write_bytes(data)
    partial.replace(path)


@functools.lru_cache(8)
def generic_at(path: Path) -> GenericModel:
    return GenericModel.from_bytes(path.read_bytes())


@dataclass(frozen=True)
class Chunk:
    """The frames of some items, in one file."""

    path: Path
    items: tuple[Item, ...]
    generic: Path | None
    """None for the discrete method's features."""
    condition: str
    verifier: Path | None
    """Its folder, if the frames are to be heard again."""

    def compute(self) -> None:
        space = generic_at(self.generic).space if self.generic else discrete.SPACE
        if alone := space.front_end.name == VERIFIER:  # it only knows the places of the small network's frames
            space = shipped_generic("embedding").space
        verifier = chosen_verifier(self.verifier) if self.verifier else None
        arrays, places, problems = dict[str, Array](), {}, {}
        for path, numbered in itertools.groupby(enumerate(self.items), lambda pair: pair[1].path):
            try:
                clip = Clip(in_condition(load(path, RECORDING_SECONDS).resampled(), self.condition), space, verifier)
            except TutorError as error:
                problems[str(path)] = str(error)
                continue
            whole = functools.cache(clip.whole)
            for number, item in numbered:
                utterance = (
                    _segment(whole(), item.span, space)
                    if item.span
                    else whole()
                    if len(item.words) > 1
                    else clip.word()
                )
                if len(utterance.frames):
                    if alone:
                        utterance = utterance.verified
                    elif verifier:
                        arrays[f"again{number}"] = utterance.verified.frames
                    arrays |= {str(number): utterance.frames, f"cues{number}": utterance.cues}
                    places[str(number)] = utterance.start, utterance.stop, utterance.offset
                else:
                    problems[f"{path} {item.span}"] = "the segment lies outside the recording"
        write_whole(self.path, pack(arrays, {"places": places, "problems": problems}))

    def outcome(self) -> tuple[list[Item], dict[str, str]]:
        """The items that have frames, and why the others have none."""
        facts = unpack(self.path.read_bytes())[1]
        return [self.items[int(number)] for number in facts["places"]], facts["problems"]


def _segment(whole: Utterance, span: tuple[float, float], space: FeatureSpace) -> Utterance:
    start, stop = (round(min(at, RECORDING_SECONDS) / space.front_end.frame_seconds) for at in span)
    frames, cues = (rows[whole.start : whole.stop][start : max(stop, start + 1)] for rows in (whole.frames, whole.cues))
    return Utterance(frames, 0, len(frames), start, cues, shifted(whole.second_pass, whole.start + start))


def chunks_of(
    items: list[Item], folder: Path, version: str, generic: Path | None, condition: str, verifier: Path | None
) -> Iterator[Chunk]:
    by_file = [
        list(same) for _, same in itertools.groupby(sorted(items, key=lambda item: item.path), lambda item: item.path)
    ]
    for at in range(0, len(by_file), _FILES_PER_CHUNK):
        some = tuple(item for same in by_file[at : at + _FILES_PER_CHUNK] for item in same)
        name = digest(
            version,
            generic and generic.name,
            condition,
            some,
            signature(item.path for item in some),
            verifier and shipped_generic(VERIFIER).fingerprint,
        )
        yield Chunk(folder / f"{name}.frames", some, generic, condition, verifier)


Place = tuple[Path, int]
"""A chunk's file, and an item's number in it."""


@functools.lru_cache(128)
def _chunk_at(path: Path) -> dict[int, Utterance]:
    arrays, facts = unpack(path.read_bytes())

    def second_pass(number: str) -> Kept | None:
        return Kept(arrays[f"again{number}"]) if f"again{number}" in arrays else None

    return {
        int(number): Utterance(
            np.asarray(arrays[number]), start, stop, offset, arrays[f"cues{number}"], second_pass(number)
        )
        for number, (start, stop, offset) in facts["places"].items()
    }


def frames_at(place: Place) -> Utterance:
    return _chunk_at(place[0])[place[1]]
