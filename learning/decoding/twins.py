"""What tells a word said alone from its near twin: speech that is joined on, or one sound that fits far worse."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..features.cues import bands_of, power_of, voice_of
from .evidence import MEASURING, Match, lowest_mean
from .surroundings import CLEAREST_DB


@dataclass(frozen=True)
class Twins:
    """A change to any of these needs the twin verdicts refitted."""

    sound_frames: int = 5
    """One speech sound lasts about this long."""
    faintest_db: float = -32.0
    over_noise_db: float = 8.0
    """Sound beside the word counts from the first, against the word, or from the second above the noise."""
    slack: float = 0.1
    """As a cosine. A word's own edges fit this much worse than its best part."""


TWINS = Twins()


class TwinCues(NamedTuple):
    log_odds: float
    """The verdict's."""
    joined: float
    """As log(1 + frames): the audible sound beside the word, each frame by how little it is like the word's edge."""
    voice_beside: float
    """How like the word's voice that sound is. A radio's is not."""
    weakest_sound: float
    best_fit: float
    unevenness: float
    """The standard deviation of the fit along the word. A strange voice lowers all of it, and a twin one part."""
    snr: float
    clear_before: float
    clear_after: float
    narrow: float
    """Noise, echo and a narrow band also make a fit uneven."""
    log_frames: float
    household: float
    one_voice: float
    agreement: float
    """Between its takes, in voice and in sound. A word that many voices say alike leaves little room for an accent."""


def twin_cues(
    matches: Sequence[Match], log_odds: float, cues: Array, frames: float, one_voice: float, agreement: float
) -> TwinCues:
    """`matches` are by each network, the small one first. `frames` is how long the word was taught."""
    first, reach, evidence = matches[0], MEASURING.beside_frames, matches[0].evidence
    places = np.arange(first.start - reach, first.stop + reach)
    by_frame = np.mean([each.frame_fits.take(places - each.start + reach, mode="clip") for each in matches], axis=0)
    inside, along = by_frame[reach:-reach], np.mean([each.fits for each in matches], axis=0)
    near, word = cues.take(places, axis=0, mode="clip"), cues[first.start : first.stop]
    decibels = 10 * np.log10(bands_of(near).sum(axis=1) / (power_of(word).mean() + 1e-12) + 1e-9)
    floor = max(TWINS.faintest_db, TWINS.over_noise_db - CLEAREST_DB * evidence.snr)
    misfit = np.clip((decibels - floor) / 10, 0, 1) * np.maximum(np.quantile(inside, 0.8) - by_frame - TWINS.slack, 0)
    misfit[reach:-reach] = 0
    return TwinCues(
        log_odds=log_odds,
        joined=math.log1p(misfit.sum()),
        voice_beside=float(voice_of(near * misfit[:, None]) @ voice_of(word)) * min(1.0, float(misfit.sum())),
        weakest_sound=lowest_mean(inside, TWINS.sound_frames),
        best_fit=float(np.sort(along)[-len(along) // 3 :].mean()),
        unevenness=float(along.std()),
        snr=evidence.snr,
        clear_before=evidence.clear_before,
        clear_after=evidence.clear_after,
        narrow=float(first.narrow),
        log_frames=math.log(frames),
        household=evidence.household,
        one_voice=one_voice,
        agreement=agreement,
    )
