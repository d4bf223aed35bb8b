"""Says why a sound was refused, in terms that a tutor can act on."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..learning.decoding.surroundings import CLEAREST_DB
from ..learning.decoding.thresholds import threshold_for
from ..learning.sound.spectrum import RATE
from ..results import Cause, Refusal
from ..vocabulary.lexicon import Lexicon
from .confidence import fitted_log_odds, network_for
from .features import Neighbours
from .heard import DOUBTED, SAME_VOICE, Heard
from .segment import SEGMENTING, Segment


@dataclass(frozen=True)
class Diagnosing:
    """These only name a cause. They refuse nothing."""

    quiet_peak: float = 0.003
    """Of full scale. Below this, 16 bits leave a word's weak sounds no room."""
    clipped_share: float = 0.04
    """Of the samples, within a fifth of the peak. Clean speech has a tenth as many there."""
    noisy_db: float = 12.0
    """The word over the sound around it. Misses climb from here down."""
    close_margin: float = 0.3
    """Over the next word, in nats a frame."""
    joined_seconds: float = 0.3
    """A longer word has no more than this beside the one that it holds."""
    uneven_fit: float = 0.3
    """From a word's best third to its worst, as cosines."""


DIAGNOSING = Diagnosing()


def refusal_of(lexicon: Lexicon, heard: Heard) -> Refusal:
    rivals = [at for at, word in enumerate(lexicon.words) if word.name != heard.word]
    rival = max(rivals, key=heard.verdict.scores.__getitem__, default=None)
    cause = _cause(lexicon, heard, rival)
    other = lexicon.words[rival].name if rival is not None and cause == "too-like-another" else None
    sound = lexicon.ignored[heard.verdict.scores[len(lexicon.words) :].argmax()].key if cause == "ignored" else None
    return Refusal(heard.word, heard.start, heard.end, heard.confidence, heard.threshold, cause, other, sound)


def _cause(lexicon: Lexicon, heard: Heard, rival: int | None) -> Cause:
    segment, (hypothesis, features, scores, _, ignored, steady) = heard.segment, heard.verdict
    fit, scene, alike = features.first, features.scene, lexicon.generic.tuning.alike
    first, last = (round((at - segment.origin) * RATE) for at in (heard.start, heard.end))
    sizes = np.abs(segment.samples[first:last] - segment.samples.mean())
    beside = CLEAREST_DB * np.array([scene.clear_before, scene.clear_after]) < DIAGNOSING.noisy_db
    own_voice = np.array([scene.voice_before, scene.voice_after]) > SAME_VOICE
    margin = np.inf if rival is None else scores[hypothesis.word] - scores[rival]
    is_like_another = margin < DIAGNOSING.close_margin and fit.whole > alike
    is_a_part = fit.strongest_third > max(alike, fit.weakest_third + DIAGNOSING.uneven_fit)
    signs: dict[Cause, object] = {
        "outside-grammar": heard.accepted,
        "too-quiet": np.ptp(segment.samples) / 2 < DIAGNOSING.quiet_peak,
        "no-speech": steady or segment.is_steady((heard.start, heard.end)),
        "ignored": ignored and fit.strongest_third > alike,
        "strict": heard.confidence >= threshold_for(0.5),
        "near-twin": not (is_like_another or is_a_part) and _is_a_near_twin(lexicon, heard),
        "clipped": (sizes > 0.8 * sizes.max(initial=0)).sum() > DIAGNOSING.clipped_share * len(sizes),
        "too-noisy": CLEAREST_DB * scene.snr < DIAGNOSING.noisy_db or (beside.any() and not own_voice.any()),
        "amid-speech": beside.any(),
        "too-like-another": is_like_another,
        "only-part": is_a_part,
    }
    return next((cause for cause, shown in signs.items() if shown), "like-nothing")


def _is_a_near_twin(lexicon: Lexicon, heard: Heard) -> bool:
    """Whether it stood alone, and would have passed with nothing joined on and no sound that fits far worse."""
    (hypothesis, features, *_), shape = heard.verdict, heard.verdict.features.shape
    even = shape._replace(dip=0, weakest_sound=shape.best_fit, unevenness=0, joined=0, voice_joined=0, extra_hiss=0)
    mended = features._replace(shape=even, neighbours=Neighbours())
    stood_alone = features.neighbours.unexplained < DIAGNOSING.joined_seconds and features.scene.snr > 0.5
    return (
        stood_alone
        and shape.best_fit > lexicon.generic.tuning.alike
        and fitted_log_odds(network_for(lexicon, hypothesis), mended) > 0
    )


def near_misses(lexicon: Lexicon, segment: Segment, heard: Sequence[Heard], given: Sequence[Heard]) -> list[Refusal]:
    """The refused words that came near, and the closest word to each short sound that stood between pauses."""
    near = [each for each in heard if each not in given and each.confidence >= DOUBTED]
    for sound in segment.sounds:
        within = [each for each in heard if each.overlaps(sound)]
        short = sound[1] - sound[0] < lexicon.seconds.max() + SEGMENTING.phrase_pause
        if short and within and not any(each in near or each.accepted for each in within):
            near.append(max(within, key=lambda each: each.confidence))
    refusals = (refusal_of(lexicon, each) for each in sorted(near, key=lambda each: each.start))
    return [refusal for refusal in refusals if refusal.cause != "no-speech"]
