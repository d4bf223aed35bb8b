"""Hears a string of taught words, and judges whether it was one."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..learning.arrays import Array
from ..learning.decoding.confidence import logistic
from ..learning.decoding.evidence import Visit
from ..learning.decoding.grammar import Grammar
from ..learning.decoding.token_passing import Segment, decode
from ..learning.features.cues import power_of
from ..learning.features.utterance import Utterance
from ..learning.features.verifier import Kept
from ..learning.sound.level import running_median
from ..results import Detection
from ..vocabulary.lexicon import Lexicon
from .weighing import SecondHearing, is_ignored, log_odds, string_chance, visit

# Sound that stays this far below the loudest within a few seconds is the room's, not the speaker's.
_FAINT_DB = 16.0
_SYLLABLE_SECONDS, _SENTENCE_SECONDS = 0.2, 3.0


def segments(lexicon: Lexicon, utterance: Utterance, grammar: Grammar) -> list[Segment]:
    tuning, settings, bank = lexicon.generic.tuning, lexicon.settings, lexicon.string_bank
    costs = tuning.word_cost - tuning.state_reward * np.diff(bank.first)
    frames = utterance.frames
    if lexicon.verifying:
        frames = np.hstack([frames, utterance.stretch().reheard(0, len(frames)).frames])
    return decode(bank, grammar, frames, costs, settings.duration_weight, settings.beam)[1]


def visits(lexicon: Lexicon, utterance: Utterance, grammar: Grammar) -> list[tuple[int, Visit]]:
    """Each word of the best sentence, and where it lies in the utterance."""
    found = []
    for word, start, stop in segments(lexicon, utterance, grammar):
        within = visit(lexicon, word, heard := utterance.stretch(start, stop))
        if lexicon.verifying:
            within = SecondHearing(lexicon, heard, 0, stop - start).of(word, within)
        found.append((word, within._replace(start=start + within.start, stop=start + within.stop)))
    return found


def transcribe(
    lexicon: Lexicon, utterance: Utterance, grammar: Grammar, seconds: float, least: float | None
) -> list[Detection]:
    """`seconds` is the length of the audio. With a `least` confidence, a string that falls short of it is dropped."""
    utterance = utterance.settled()
    found = visits(lexicon, utterance if least is None else foreground(lexicon, utterance), grammar)
    if len(meant := [(index, word) for index, word in found if not is_ignored(word)]) < len(found):
        found = meant if grammar.accepts([index for index, _ in meant]) else []
    odds = [log_odds(lexicon, word, "string") for _, word in found]
    if least is not None and found:
        unheard = unexplained(lexicon, utterance, [word for _, word in found])
        if string_chance(lexicon, odds, unheard) < least:
            return []
    detections = []
    for (index, word), its_odds in zip(found, odds, strict=True):
        times = (utterance.offset + np.array([word.start, word.stop])) * lexicon.generic.front_end.frame_seconds
        start, end = np.clip(times, 0, seconds).round(3).tolist()
        detections.append(Detection(lexicon.words[index].name, start, end, logistic(its_odds)))
    return detections


def foreground(lexicon: Lexicon, utterance: Utterance) -> Utterance:
    """With silence in place of faint sound, which the decoder would turn into words."""
    silence = lexicon.generic.silence.state_means[0].astype(np.float32)
    near = _loud(lexicon, utterance, _SYLLABLE_SECONDS)
    again = None
    if lexicon.verifying:
        frames, quiet = utterance.stretch().reheard(0, len(near)).frames, lexicon.verified.generic.silence
        again = Kept(np.where(near[:, None], frames, quiet.state_means[0].astype(np.float32)))
    return replace(utterance, frames=np.where(near[:, None], utterance.frames, silence), again=again)


def unexplained(lexicon: Lexicon, utterance: Utterance, words: list[Visit]) -> float:
    """The share of the loud frames that lie outside the words."""
    loud = _loud(lexicon, utterance, 0)
    return 1 - sum(int(loud[word.start : word.stop].sum()) for word in words) / max(1, int(loud.sum()))


def _loud(lexicon: Lexicon, utterance: Utterance, within_seconds: float) -> Array:
    power = running_median(power_of(utterance.cues).astype(float), 5)

    def peak(seconds: float) -> Array:
        reach = round(seconds / lexicon.generic.front_end.frame_seconds)
        return np.asarray(sliding_window_view(np.pad(power, reach), 2 * reach + 1).max(axis=1))

    return np.asarray(peak(within_seconds) > peak(_SENTENCE_SECONDS) * 10 ** (-_FAINT_DB / 10))
