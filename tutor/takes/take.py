"""Checks a take and finds the word in it."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..audio.recording import WORD_SECONDS, Recording
from ..learning.arrays import Array
from ..learning.errors import TutorError
from ..learning.features.cues import power_of
from ..learning.features.utterance import Clip, Extractor, Utterance
from ..learning.matching.repetitions import Repetitions, repetitions_in
from ..learning.sound.endpoints import ROOMY_SECONDS
from ..vocabulary.take_keys import Span, span_of

# Of a sentence, on either side of its word: all that the word's frames can see.
_CONTEXT_SECONDS = 0.3
# Talk behind a take does as much harm as steady noise that is this much louder.
_TALK_DB = 5.0


@dataclass(frozen=True)
class Take:
    key: str
    utterance: Utterance
    peak_over_noise_db: float
    """Infinite if the take is trimmed too tightly to show its noise."""
    clipped_share: float
    repeats: int = 1
    """How many times it seems to hold one word."""
    contour: Callable[[], Array | None] = lambda: None
    """Gives that of its pitch, once it is in the cache. Few takes are ever asked for it."""

    @property
    def decibels(self) -> float:
        said = self.utterance
        return float(10 * np.log10(power_of(said.cues[said.start : said.stop]).mean() + 1e-12))


TakeOf = Callable[[str], Take]
"""Gives the take with a key."""


def checked_clip(recording: Recording, extractor: Extractor) -> Clip:
    clip = Clip(recording.resampled(), *extractor)
    if clip.silent:
        raise TutorError(f"{recording.label} is silent: its peak is {np.ptp(recording.samples) / 2:.1g} of full scale")
    if clip.endpoints.steady:
        raise TutorError(
            f"{recording.label} holds only steady noise or a tone, no word: "
            f"it varies by {clip.endpoints.change_db:.1f} dB"
        )
    return clip


def new_takes(recording: Recording, extractor: Extractor) -> list[tuple[Recording, Take]]:
    """One take, or several if the recording plainly holds its word several times. Together they are all of it."""
    clip = checked_clip(recording, extractor)
    repetitions = repetitions_in(clip, extractor.space.front_end)
    if not repetitions.plain:
        seconds = np.ptp(clip.endpoints.word) * clip.row_seconds
        if not WORD_SECONDS[0] <= seconds <= WORD_SECONDS[1]:
            raise TutorError(
                f"a word must last from {WORD_SECONDS[0]} to {WORD_SECONDS[1]:g} s; "
                f"the sound in {recording.label} lasts {seconds:.2f} s"
            )
        return [(recording, _whole(recording, clip, repetitions))]
    edges = [0, *(round(seconds * recording.rate) for seconds in repetitions.cuts), len(recording.samples)]
    parts = [replace(recording, samples=recording.samples[a:b]) for a, b in itertools.pairwise(edges)]
    return [(part, saved_take(part.digest, part, extractor)) for part in parts]


def saved_take(key: str, recording: Recording, extractor: Extractor) -> Take:
    """It is not checked again: a stricter release must not lose a word that an earlier one accepted."""
    if (span := span_of(key)) is None:
        clip = Clip(recording.resampled(), *extractor)
        return replace(_whole(recording, clip, repetitions_in(clip, extractor.space.front_end)), key=key)
    return _within(key, recording, span, extractor)


def _whole(recording: Recording, clip: Clip, repetitions: Repetitions) -> Take:
    has_margin = len(clip.spectrum) * clip.row_seconds >= ROOMY_SECONDS
    clipped = _clipped_seconds(recording) / (np.ptp(clip.endpoints.word) * clip.row_seconds)
    clearance = (
        min(clip.endpoints.peak_over_noise_db, clip.endpoints.background_db - _TALK_DB) if has_margin else np.inf
    )
    return Take(recording.digest, clip.word().settled(), clearance, clipped, 1 + len(repetitions.cuts))


def _within(key: str, sentence: Recording, span: Span, extractor: Extractor) -> Take:
    frame_seconds = extractor.space.front_end.frame_seconds
    skipped = int(max(0, span[0] - _CONTEXT_SECONDS) / frame_seconds)
    first, last = (round(at * sentence.rate) for at in (skipped * frame_seconds, span[1] + _CONTEXT_SECONDS))
    near = replace(sentence, samples=sentence.samples[first:last])
    clip = Clip(near.resampled(), *extractor)
    start, stop = (round((at - skipped * frame_seconds) / clip.row_seconds) for at in span)
    word = clip.part(start, max(stop, start + extractor.space.front_end.rows_per_frame))
    clipped = _clipped_seconds(near) * near.rate / len(near.samples)
    return Take(key, replace(word, offset=word.offset + skipped), np.inf, clipped)


def _clipped_seconds(recording: Recording) -> float:
    samples = recording.samples
    at_a_rail = (samples >= samples.max() * 0.999) | (samples <= samples.min() * 0.999)
    return float((at_a_rail[1:] & at_a_rail[:-1]).sum() / recording.rate)
