"""The running speech that the networks may train on, laid end to end."""

from __future__ import annotations

import collections
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import ndimage

from ...audio.recording import RECORDING_SECONDS, load
from ...learning.arrays import Array
from ...learning.errors import TutorError
from ...learning.sound.endpoints import decibels
from ...learning.sound.spectrum import HOP, spectrum_of
from ...storage.folders import audio_files

_DIGITS = {"zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"}
_MARGIN_ROWS = 20
_CLOSURE_ROWS = 15


@dataclass(frozen=True)
class Script:
    """What is known of a recording."""

    path: Path
    speaker: str
    language: str = ""
    text: str = ""


@dataclass(frozen=True)
class Talk:
    """Recording `n` has the 10 ms rows `first[n]` up to `first[n + 1]`. Each starts on a whole frame."""

    scripts: list[Script]
    samples: Array
    first: Array
    trimmed: Array
    """Rows of silence cut from the start of each recording."""
    energy: Array
    """Of each row, in decibels."""
    spoken: Array
    """Whether each row lies within speech."""

    def sound(self, start: int, stop: int) -> Array:
        return self.samples[start * HOP : stop * HOP].astype(np.float32)

    @staticmethod
    def of(scripts: list[Script], sounds: Iterator[Array]) -> Talk:
        samples, trimmed, energies, spoken = zip(*map(_trimmed, sounds), strict=True)
        first = np.cumsum([0, *map(len, energies)])
        parts = np.concatenate(samples), first, np.array(trimmed), np.concatenate(energies), np.concatenate(spoken)
        return Talk(scripts, *parts)


def _trimmed(samples: Array) -> tuple[Array, int, Array, Array]:
    energy = decibels(spectrum_of(samples))[: len(samples) // HOP]
    peak, noise = energy.max(), np.quantile(energy, 0.05)
    loud = energy > max(peak - 38, min(noise + 8, peak - 18))
    spoken = loud | ndimage.binary_closing(loud, np.ones(_CLOSURE_ROWS))
    rows = np.flatnonzero(loud)
    start, stop = max(0, rows[0] - _MARGIN_ROWS) // 2 * 2, min(len(energy), rows[-1] + _MARGIN_ROWS) // 2 * 2
    kept = samples[start * HOP : stop * HOP] / (np.abs(samples).max() + 1e-9)
    return kept.astype(np.float16), int(start), energy[start:stop].astype(np.float32), spoken[start:stop]


def table(path: Path) -> list[list[str]]:
    if not path.is_file():
        raise TutorError(f"{path} is missing; docs/figures.md lists the corpora that fitting needs")
    return [line.split("\t") for line in path.read_text(encoding="utf-8").splitlines()]


def sound_of(path: Path) -> Array:
    return load(path, RECORDING_SECONDS).resampled()


def training_scripts(speech: Path) -> list[Script]:
    """No recording that a figure is measured on is among them."""
    scripts = [Script(path, f"read/{path.stem.split('-')[0]}") for path in audio_files(speech / "unlabelled")]
    for name, text, speaker in table(speech / "english/transcripts.tsv"):
        scripts.append(Script(speech / "english" / name, speaker, "en-us", text))
    for name, text, speaker in table(speech / "languages/transcripts.tsv"):
        scripts.append(Script(speech / "languages" / name, speaker, name.split("_")[0].split("-")[0], text))
    for name, text, speaker, _ in table(speech / "learners/transcripts.tsv"):
        if not set(text.split()) <= _DIGITS:
            scripts.append(Script(speech / "learners" / name, f"learner/{speaker}", "en-us", text))
    sentences, spotted = table(speech / "sentences/transcripts.tsv"), spotted_words(speech)
    for name, text, speaker in sentences:
        if spotted.isdisjoint(text.split()):
            scripts.append(Script(speech / "sentences" / name, f"read/{speaker}", "en-us", text))
    return scripts


def spotted_words(speech: Path) -> set[str]:
    """The words that are listened for in sentences. Neither they nor their sentences train anything."""
    texts = [set(text.split()) for _, text, _ in table(speech / "sentences/transcripts.tsv")]
    sentences_with = collections.Counter(word for text in texts for word in text)
    long_words = (word for word, phones in table(speech / "lexicon/phones.tsv") if phones.count(" ") >= 4)
    return {word for word in long_words if sentences_with[word] > 2}


def training_noises(speech: Path) -> list[Array]:
    """Every second household sound; the others are left for measuring."""
    sounds = map(sound_of, audio_files(speech / "household")[1::2])
    return [sound for sound in sounds if sound.std() > 1e-3]
