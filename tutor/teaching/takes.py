"""Checks a take and finds the word in it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..audio.recording import WORD_SECONDS, Recording
from ..learning.errors import TutorError
from ..learning.features.endpoints import ROOMY_SECONDS
from ..learning.features.space import FeatureSpace
from ..learning.features.utterance import Clip, Utterance


@dataclass(frozen=True)
class Take:
    utterance: Utterance
    peak_over_noise_db: float
    """Infinite if the take is trimmed too tightly to show its noise."""
    clipped_share: float


def analyse(recording: Recording, space: FeatureSpace, check: bool) -> Take:
    """A saved take is not checked again: a stricter release must not lose a word that an earlier one accepted."""
    clip = Clip(recording.resampled(), space)
    start, stop = clip.endpoints.word
    seconds = (stop - start) * clip.row_seconds
    if check and clip.silent:
        raise TutorError(f"{recording.label} is silent: its peak is {np.ptp(recording.samples) / 2:.1g} of full scale")
    if check and clip.endpoints.steady:
        raise TutorError(
            f"{recording.label} holds only steady noise or a tone, no word: "
            f"it varies by {clip.endpoints.change_db:.1f} dB"
        )
    if check and not WORD_SECONDS[0] <= seconds <= WORD_SECONDS[1]:
        raise TutorError(
            f"a word must last from {WORD_SECONDS[0]} to {WORD_SECONDS[1]:g} s; "
            f"the sound in {recording.label} lasts {seconds:.2f} s"
        )
    samples = recording.samples
    at_a_rail = (samples >= samples.max() * 0.999) | (samples <= samples.min() * 0.999)
    flat_tops = (at_a_rail[1:] & at_a_rail[:-1]).sum()
    has_margin = len(clip.spectrum) * clip.row_seconds >= ROOMY_SECONDS
    return Take(
        clip.word(), clip.endpoints.peak_over_noise_db if has_margin else np.inf, flat_tops / (seconds * recording.rate)
    )
