"""The judge's trials, heard as a listener hears them, and its fit."""

from __future__ import annotations

import functools
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...learning.arrays import pack
from ...learning.networks.whisper import FRAME
from ...learning.sound.spectrum import RATE
from ...sets.letters import letters_of
from ...sets.meanings import sense_of
from ...verifier.files import chosen_reader
from ...written import judge
from ...written.decoding import Decoding, Sound
from ...written.gaps import Spotted
from ...written.judge import DecoderFit, Evidence
from ...written.letter_head import LetterFit
from ...written.speech import AFTER, BEFORE, SpeechTrack
from ..regression import plain_fit
from ..tables import table_of
from .near_misses import SLIPS, NearMisses
from .utterances import Utterances

BATCHES, _UTTERANCES, _STRAY_SHARE, _VOICED_SHARE = 44, 100, 0.12, 0.22
_NAME = "zorble"
# In log odds. A chance is only true for some mix: half of the trials are near misses, and a robot hears fewer.
_PRIOR = 0.5
# Any other feature can only lower the confidence. Left free, the fit accepted clatters in which all of them were bad.
_DIRECTIONS = {"lead": 1, "free_cost": 0, "log_letters": 0, "has_a_gap": 0, "log_ratio": 0, "clarity": 0}


class Trial(NamedTuple):
    features: list[float]
    right: bool


_Marked = tuple[Evidence, bool]


@functools.cache
def _material(speech: Path) -> tuple[Utterances, dict[str, NearMisses]]:
    utterances = Utterances(speech, for_the_judge=True)
    return utterances, {language: NearMisses(language, texts) for language, texts in utterances.texts.items()}


def _trials(speech: Path, seed: int) -> Iterator[_Marked]:
    """One utterance is heard under a set that has its words, and under one that nearly has."""
    (utterances, near_misses), rng = _material(speech), np.random.default_rng(seed)
    if (kind := rng.random()) > 1 - _VOICED_SHARE:
        yield from _voiced_trials(utterances, near_misses["en"], rng)
        return
    if kind < _STRAY_SHARE:
        maker, words, samples = near_misses["en"], list[str](), utterances.stray(rng)
        sentences = [maker.opening(rng)]
    else:
        language, words, samples = utterances.drawn(rng)
        if not words or not (span := SpeechTrack.of_clip(samples).nearest_speech()):
            return
        samples = samples[max(0, round((span[0] - BEFORE) * RATE)) : round((span[1] + AFTER) * RATE)]
        maker, slip = near_misses[language], str(rng.choice(list(SLIPS), p=list(SLIPS.values())))
        sentences = [words, maker.slipped(words, slip, rng)]
    sound, text = Sound(chosen_reader(), samples), " ".join(words)
    for automaton in (maker.set_around(sentence, rng)._automaton for sentence in sentences):
        if judge.is_near(decoding := Decoding(sound, automaton)):
            best = decoding.forced[0].candidate
            # The right meaning in other words is no error, but it would teach that words may be left out.
            right = letters_of(best.said) == letters_of(text)
            if right or sense_of(best.row) not in map(sense_of, automaton.parse(text)):
                yield judge.evidence_of(decoding), right


def _voiced_trials(utterances: Utterances, maker: NearMisses, rng: np.random.Generator) -> Iterator[_Marked]:
    """One word is spotted, as if it had been taught by voice. If it is foreign, it must not pass for a written one."""
    is_foreign = rng.random() < 0.65
    words, at, samples, edges = utterances.with_a_marked_word(is_foreign, rng)
    if not (span := SpeechTrack.of_clip(samples).nearest_speech()):
        return
    first, last = max(0, round((span[0] - BEFORE) * RATE)), round((span[1] + AFTER) * RATE)
    if edges[0] < first or last < edges[1]:
        return
    start, stop = (max(0, round((edge - first) / FRAME + rng.normal(0, 2))) for edge in edges)
    sound, word = Sound(chosen_reader(), samples[first:last]), Spotted(_NAME, _NAME, start, stop, rng.uniform(1, 8))
    named, slip = [*words[:at], _NAME, *words[at + 1 :]], str(rng.choice(list(SLIPS), p=list(SLIPS.values())))
    cases = [(named, [word]), (maker.slipped(named, slip, rng), [word]), *[(words, [])] * is_foreign]
    for sentence, spotted in cases:
        automaton = maker.set_around(sentence, rng)._automaton
        if judge.is_near(decoding := Decoding(sound, automaton, spotted)):
            best = decoding.forced[0].candidate
            right = len(best.gaps) == 1 and letters_of(best.said) == letters_of(
                " ".join([*words[:at], *words[at + 1 :]])
            )
            if right or sense_of(best.row) not in map(sense_of, automaton.parse(" ".join(named))):
                yield judge.evidence_of(decoding), right


def sentence_trials(speech: Path, batch: int) -> Iterator[Trial]:
    for seed in range(batch * _UTTERANCES, (batch + 1) * _UTTERANCES):
        yield from (Trial([*own, *letters], right) for (own, letters), right in _trials(speech, seed) if letters)


def built_judge(speech: Path, work: Path) -> bytes:
    """And one from the decoder's evidence alone, for the scripts that the letter head does not know."""
    table = table_of(sentence_trials, speech, [(batch,) for batch in range(BATCHES)], work)
    features, right, count = table["features"], table["right"], len(DecoderFit._fields)
    directions = [_DIRECTIONS.get(name, -1) for name in (*DecoderFit._fields, *LetterFit._fields)]
    arrays = plain_fit("both", features, right, directions, _PRIOR)
    arrays |= plain_fit("decoder", features[:, :count], right, directions[:count], _PRIOR)
    return pack(arrays, {"trials": len(right), "wrong": int((~right).sum())})
