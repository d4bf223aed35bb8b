"""Words, strings and talk as a robot would hear them, with a note of what was really said."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...audio.recording import Recording
from ...learning.arrays import Array
from ...learning.features.cues import cues_of, no_cues
from ...learning.features.utterance import Clip, Extractor, Utterance
from ...learning.features.verifier import Kept, Verifier
from ...learning.networks.whisper import FRAME
from ...learning.sound.endpoints import find_endpoints
from ...learning.sound.level import LevelStream
from ...learning.sound.spectrum import HOP, RATE, spectrum_of
from ...simulation import sounds
from ...simulation.manners import hurried, trimmed
from ...simulation.sounds import Random
from ...takes.take import saved_take
from ...vocabulary.take_keys import key_of

BACKGROUNDS = ("talk", "talk", "household", "room", "far", "clipped", "machine", "machine", "music", "narrow")
CONDITIONS = (*BACKGROUNDS, "no pause", "no pause")
_PAUSE = RATE // 2
# A machine or a tune has been going for a while.
_RUN_UP = 3 * RATE // 2
_BESIDE = 9


class Said(NamedTuple):
    word: str
    start: float
    end: float
    """In seconds."""


@dataclass(frozen=True)
class Hearing:
    utterance: Utterance
    said: tuple[Said, ...] = ()
    condition: str = "quiet"
    text: str = ""
    """Other words that it may hold, at unknown times."""
    samples: Array | None = None
    """Of talk. The verifier has to hear each proposal by itself, as a listener's does: it then fits better."""
    speaker: str | None = None
    """Of a word or phrase from a word corpus."""

    def heard_by(self, verifier: Verifier | None) -> Hearing:
        if verifier is None or self.samples is None:
            return self
        return replace(
            self, utterance=replace(self.utterance, second_pass=verifier.hearing(self.samples.astype(np.float32)))
        )


class Home:
    def __init__(self, extractor: Extractor, talk: Array, noises: Sequence[Array], rng: Random) -> None:
        self.extractor, self._talk, self.noises, self._rng = extractor, talk, noises, rng

    def take(self, samples: Array) -> Utterance:
        return Clip(samples, *self.extractor).word().settled()

    def part(self, sentence: Array, start: float, stop: float) -> Utterance:
        """The take of a word that lies between these seconds."""
        recording = Recording(sentence, RATE)
        return saved_take(key_of("", (max(0, start), max(stop, start + 0.16))), recording, self.extractor).utterance

    def word(self, word: str, samples: Array, condition: str) -> Hearing:
        start, stop = np.array(find_endpoints(spectrum_of(samples), HOP / RATE).word) * HOP
        if condition == "no pause":
            samples, start, stop = self._amid_talk(samples[start:stop])
        else:
            before = _RUN_UP if condition in ("machine", "music") else _PAUSE
            samples = self.under(np.pad(samples, (before, _PAUSE)), condition)
            start, stop = start + before, stop + before
        said = (Said(word, start / RATE, stop / RATE),)
        return Hearing(_settled(self._either_way(samples), said), said, condition)

    def string(self, words: Sequence[tuple[str, Array]]) -> Hearing:
        """Words said alone, hurried and joined up."""
        speed, condition = self._rng.uniform(1, 1.7), str(self._rng.choice(["quiet"] * 10 + list(BACKGROUNDS)))
        parts = [hurried(trimmed(samples), speed) for _, samples in words]
        edges = (_PAUSE + np.cumsum([0, *map(len, parts)])) / RATE
        samples = self.under(np.pad(np.concatenate(parts), _PAUSE), condition)
        said = tuple(Said(word, *edges[at : at + 2]) for at, (word, _) in enumerate(words))
        return Hearing(Clip(samples, *self.extractor).whole().settled(), said, condition)

    def other(self, samples: Array, text: str = "", said: tuple[Said, ...] = (), condition: str = "quiet") -> Hearing:
        return Hearing(_settled(self._live(self.under(samples, condition)), said), said, condition, text)

    def talk(self, samples: Array, text: str, condition: str) -> Hearing:
        samples = self.under(samples, condition)
        return Hearing(replace(self._live(samples), second_pass=None), (), condition, text, samples.astype(np.float16))

    def under(self, samples: Array, condition: str) -> Array:
        rng, count = self._rng, len(samples)
        if condition == "talk":
            return sounds.mixed(samples, sounds.stretch_of(self._talk, count, rng), rng.uniform(9, 25))
        if condition == "household":
            noise = sounds.stretch_of(self.noises[int(rng.integers(len(self.noises)))], count, rng)
            return sounds.mixed(samples, noise, rng.uniform(6, 20))
        if condition == "machine":
            return sounds.mixed(samples, sounds.machine(count, rng), rng.triangular(-3, 0, 22))
        if condition == "music":
            return sounds.mixed(samples, sounds.tune(count, rng), rng.triangular(1, 4, 18))
        if condition in ("room", "far"):
            return (sounds.in_a_room if condition == "room" else sounds.far_off)(samples, rng)
        if condition == "narrow":
            return sounds.narrow_band(samples)
        return sounds.clipped(samples, rng) if condition == "clipped" else samples

    def _amid_talk(self, samples: Array) -> tuple[Array, int, int]:
        """Now and then on one side only."""
        rng, quiet_side = self._rng, self._rng.integers(6)
        before, after = (
            sounds.stretch_of(self._talk, 2 * _PAUSE, rng)
            * samples.std()
            * 10 ** (rng.normal(0, 3) / 20)
            * (side != quiet_side)
            for side in (0, 1)
        )
        return np.concatenate([before, samples, after], dtype=np.float32), len(before), len(before) + len(samples)

    def _either_way(self, samples: Array) -> Utterance:
        return Clip(samples, *self.extractor).all_sound() if self._rng.random() < 0.5 else self._live(samples)

    def _live(self, samples: Array) -> Utterance:
        """The frames that a listener would get, made in one go."""
        front_end, level = self.extractor.space.front_end, LevelStream()
        spectrum = spectrum_of(samples, front_end.hop)
        rows = np.concatenate([level.feed(spectrum[at : at + 10]) for at in range(0, len(spectrum), 10)])
        cues = np.concatenate([cues_of(spectrum, front_end.rows_per_frame), no_cues(front_end.context)])
        second_pass = self.extractor.verifier.hearing(samples) if self.extractor.verifier else None
        return Utterance(
            self.extractor.space(front_end.extract(rows, 0, len(cues))), 0, len(cues), 0, cues, second_pass
        )


def _settled(utterance: Utterance, said: tuple[Said, ...]) -> Utterance:
    """With the verifier's frames made once for all homes: around the word, as a proposal of it would have them."""
    if not (said and utterance.second_pass):
        return utterance.settled()
    start, stop = (round(seconds * RATE / FRAME) - utterance.offset for seconds in (said[0].start, said[0].end))
    return replace(utterance, second_pass=Kept(utterance.second_pass(start - _BESIDE, stop + _BESIDE), start - _BESIDE))
