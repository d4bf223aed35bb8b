"""Fits the confidence weights by logistic regression, on made-up words in synthetic voices and on unlabelled talk.

No scored word or speaker is used.
"""

from __future__ import annotations

import itertools
import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soxr
from joblib import Parallel, delayed
from scipy import signal
from sklearn.linear_model import LogisticRegression

from ..hearing.listener import LiveFeatures
from ..hearing.recognition import grammar_for, segments, visit
from ..learning.arrays import Array
from ..learning.decoding.confidence import Evidence
from ..learning.decoding.spotting import Spotter
from ..learning.features.frontend import SHIPPED
from ..learning.features.spectrum import RATE
from ..learning.features.utterance import Clip
from ..learning.models.generic import shipped_generic
from ..learning.settings import Settings
from ..teaching import pipeline
from ..vocabulary.folders import speech_in
from ..vocabulary.lexicon import Lexicon
from . import synthetic

# Each of the synthesiser's voices, with a longer and a shorter vocal tract.
_VOICES = list(itertools.product(synthetic.VOICES, (0.92, 1.08)))
_WORDS, _TAKES, _TRIALS = 60, 4, 160
_SIZES = (1, 3, 10, 20, 30)
# The share of speakers who are not the tutor, when one person taught. It sets how wary such words are.
_STRANGERS = 0.15

Sounds = dict[tuple[int, int, int], Array]
"""By word, voice and take."""
Rows = list[tuple[Evidence, bool]]


def _recorded(text: str, voice: int, seed: tuple[int, ...]) -> Array:
    """A synthesiser repeats itself exactly, so pace, pitch, formants and stress are varied. Each voice has its room."""
    rng, room = np.random.default_rng(seed), np.random.default_rng(voice)
    said = synthetic.say(text, _VOICES[voice][0], rng.uniform(0.85, 1.4), rng.uniform(0.85, 1.2))
    said = np.pad(soxr.resample(said, RATE * _VOICES[voice][1] * rng.uniform(0.96, 1.04), RATE), RATE // 5)
    said *= 10 ** (np.interp(np.arange(len(said)), np.linspace(0, len(said), 12), rng.normal(0, 4, 12)) / 20)
    echo = rng.normal(size=RATE // 3) * np.exp(-np.arange(RATE // 3) / RATE * 6.9 / room.uniform(0.1, 0.5))
    said += signal.fftconvolve(said, echo / np.linalg.norm(echo))[: len(said)] * room.uniform(0.1, 0.6)
    noise = signal.lfilter([1], [1, -rng.uniform(0.3, 0.95)], rng.normal(size=len(said)))
    return np.asarray(0.1 * (said / said.std() + noise / noise.std() * 10 ** (-rng.uniform(12, 40) / 20)), np.float32)


def _trial(front_end: str, sounds: Sounds, talk: Array, seed: int) -> tuple[Rows, Rows, Rows]:
    """One vocabulary, from one voice or several, hearing taught and untaught words alone and amid talk."""
    rng, generic = np.random.default_rng(seed), shipped_generic(front_end)
    size, words, voices = (
        _SIZES[seed % len(_SIZES)],
        rng.permutation(_WORDS).tolist(),
        rng.permutation(len(_VOICES)).tolist(),
    )
    if one_voice := rng.random() < 0.6:
        takes = [(voices[0], take) for take in range(rng.integers(1, _TAKES))]
    else:
        takes = [(voice, 0) for voice in voices[1 : rng.integers(3, 7)]]
    lexicon = Lexicon(generic, Settings())
    frames = {
        f"{word}/{v}/{t}": Clip(sounds[word, v, t], generic.space).word() for word in words[:size] for v, t in takes
    }
    for place, word in enumerate(words[:size]):
        lexicon = pipeline.learn(lexicon, place, str(word), [f"{word}/{v}/{t}" for v, t in takes], frames.__getitem__)
    said = [*rng.integers(size, size=12), *rng.integers(size, _WORDS, size=18)]
    speakers = [rng.choice(voices[1:]) if one_voice and rng.random() < _STRANGERS else voices[0] for _ in said]
    clips = [sounds[words[place], speaker, _TAKES - 1] for place, speaker in zip(said, speakers, strict=True)]
    alone = []
    for place, clip in zip(said, clips, strict=True):
        heard = Clip(clip, generic.space).all_sound().frames
        scores = lexicon.bank.word_scores(heard)
        alone.append((visit(lexicon, int(scores.argmax()), heard, scores).evidence, scores.argmax() == place))
    return (
        alone,
        list(_in_a_string(lexicon, said[:12], clips[:12])),
        list(_amid_talk(lexicon, talk, said[:16], clips[:16])),
    )


def _in_a_string(lexicon: Lexicon, said: list[int], clips: list[Array]) -> Iterator[tuple[Evidence, bool]]:
    """Each word that the decoder finds when the clips are joined without pauses."""
    space = lexicon.generic.space
    spans = [np.array(Clip(clip, space).endpoints.word) * space.front_end.hop for clip in clips]
    parts = [clip[start:stop] for clip, (start, stop) in zip(clips, spans, strict=True)]
    string, ends = Clip(np.concatenate(parts), space).whole(), np.cumsum([len(part) for part in parts])[:-1]
    for word, start, stop in segments(lexicon, string, grammar_for(lexicon)):
        middle = (string.offset + (start + stop) / 2) * space.front_end.frame_seconds * RATE
        yield visit(lexicon, word, string.frames[start:stop]).evidence, said[np.searchsorted(ends, middle)] == word


def _amid_talk(lexicon: Lexicon, talk: Array, said: list[int], clips: list[Array]) -> Iterator[tuple[Evidence, bool]]:
    """For each word said, the spotter's best proposal of it; and every proposal that is wrong."""
    front_end, features = lexicon.generic.front_end, LiveFeatures.of(lexicon.generic.space)
    proposals: list[tuple[int, float, Evidence]] = []

    def note(word: int, first_frame: int, frames: Array, second_look: bool) -> None:
        found = visit(lexicon, word, frames)
        middle = first_frame + (found.start + found.stop) / 2 - front_end.lookahead
        proposals.append((word, middle * front_end.frame_seconds * RATE, found.evidence))

    parts = [part for pair in zip(np.array_split(talk, len(clips)), clips, strict=True) for part in pair]
    stream, edges = np.concatenate([*parts, np.zeros(RATE)]), np.cumsum([len(part) for part in parts]).reshape(-1, 2)
    spotter: Spotter[None] = Spotter(lexicon.spotting_bank, note)
    for at in range(0, len(stream), RATE // 10):
        spotter.feed(features.feed(stream[at : at + RATE // 10]))
    for place, (start, stop) in zip(said, edges, strict=True):
        right = [found for found in proposals if found[0] == place and start <= found[1] < stop]
        proposals = [found for found in proposals if found not in right]
        if right:
            yield max((evidence for _, _, evidence in right), key=lambda evidence: evidence.weakest), True
    yield from ((evidence, False) for _, _, evidence in proposals)


def _fitted(rows: Rows) -> dict[str, float]:
    fit = LogisticRegression(C=30, max_iter=5000).fit([evidence for evidence, _ in rows], [right for _, right in rows])
    return dict(
        zip((*Evidence._fields, "constant"), np.round([*fit.coef_[0], *fit.intercept_], 2).tolist(), strict=True)
    )


def fit_confidence(unlabelled: Path, out: Path) -> None:
    rng = np.random.default_rng(0)
    words, keys = (
        synthetic.made_up_words(_WORDS, rng),
        list(itertools.product(range(_WORDS), range(len(_VOICES)), range(_TAKES))),
    )
    sounds = dict(
        zip(
            keys,
            Parallel(-1, prefer="threads")(delayed(_recorded)(words[key[0]], key[1], key) for key in keys),
            strict=True,
        )
    )
    talk, fits = np.concatenate(list(speech_in(unlabelled))), {}
    starts = rng.integers(len(talk) - 40 * RATE, size=_TRIALS)
    for front_end in SHIPPED:
        trials = [_trial(front_end, sounds, talk[at : at + 40 * RATE], seed) for seed, at in enumerate(starts)]
        fits[front_end] = {
            setting: _fitted([row for rows in part for row in rows])
            for setting, part in zip(("clip", "string", "stream"), zip(*trials, strict=True), strict=True)
        }
    out.write_text(json.dumps(fits, indent=1) + "\n")
