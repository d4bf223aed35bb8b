"""Words, strings and talk as a robot would hear them, with a note of what was really said."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...audio.recording import Recording
from ...hearing.segment import Segment
from ...learning.arrays import Array
from ...learning.features.utterance import Clip, Extractor
from ...learning.models.generic import shipped_generic
from ...learning.sound.endpoints import find_endpoints
from ...learning.sound.spectrum import HOP, RATE, spectrum_of
from ...simulation import manners, sounds
from ...simulation.sounds import Random
from ...takes.take import Take, saved_take
from ...verifier.files import chosen_verifier
from ...vocabulary.take_keys import key_of
from ..frames.talk import sound_of, training_noises, training_scripts
from .corpora import Occurrence, as_recorded

BACKGROUNDS = ("talk", "talk", "household", "room", "far", "clipped", "machine", "machine", "music", "narrow")
MANNERS = ("slow", "quick", "held", "stammered", "paused")
_MOSTLY_QUIET = (*["quiet"] * 20, *BACKGROUNDS)
_BACKGROUND_RECORDINGS = 150
_PAUSE, _RUN_UP = RATE // 2, 6 * RATE // 5


class Scene(NamedTuple):
    segment: Segment
    condition: str
    said: Sequence[tuple[str, float]] = ()
    """Each word, and its middle in seconds."""
    text: str = ""
    """Other words that it may hold, at unknown times."""
    speaker: str = ""


class Room:
    def __init__(self, speech: Path, front_end: str, rng: Random) -> None:
        self._rng, self._scripts = rng, [script for script in training_scripts(speech) if script.text]
        space = shipped_generic(front_end).space
        self.extractor = Extractor(space, chosen_verifier() if space.front_end.verifiable else None)
        talk = (self._some_talk()[0] for _ in range(_BACKGROUND_RECORDINGS))
        self._talk = np.concatenate([samples / samples.std() for samples in talk])
        self._noises = training_noises(speech) + sounds.made_noises(30, rng)

    def take(self, name: str, sound: Array | Occurrence) -> Take:
        if isinstance(sound, Occurrence):
            sentence = Recording(sound_of(sound.script.path), RATE)
            return saved_take(key_of(name, (sound.start, sound.end)), sentence, self.extractor)
        return Take(name, Clip(sound, *self.extractor).word().settled(), np.inf, 0.0)

    def word(self, word: str, samples: Array, condition: str, text: str = "") -> Scene:
        seconds = len(manners.trimmed(samples)) / RATE
        samples = self._in_a_manner(samples, condition)
        start, stop = np.array(find_endpoints(spectrum_of(samples), HOP / RATE).word) * HOP
        middle, lead = len(samples) / RATE - seconds / 2 if condition == "stammered" else (start + stop) / 2 / RATE, 0
        if condition == "no pause":
            samples, lead, middle = self._amid_talk(samples[start:stop]), _RUN_UP, (stop - start) / 2 / RATE
        elif condition != "quiet":
            samples, lead = np.pad(samples, (_RUN_UP, _PAUSE)), _RUN_UP
        return self._scene(samples, condition, [(word, lead / RATE + middle)], text)

    def near_twin(self, samples: Array, other: Array, is_longer: bool) -> Scene:
        """Made up with a part of another word. The corpora hold too few real ones."""
        rng, share = self._rng, self._rng.uniform(0.2, 0.45)
        if is_longer:
            twin = manners.lengthened(samples, other, rng.uniform(0.1, 0.3), rng.random() < 0.5)
        else:
            twin = manners.altered(samples, other, start := rng.integers(3) / 2 * (1 - share), start + share)
        twin = as_recorded(manners.hurried(twin, rng.uniform(1, 1.3)) if is_longer else twin, rng)
        return self.word("", twin, str(rng.choice([*_MOSTLY_QUIET, *["quiet"] * 20])))

    def string(self, words: Sequence[tuple[str, Array]], is_fluent: bool) -> Scene:
        """Words that were said alone are hurried."""
        speed, gap = self._rng.uniform(1, 1.8), self._rng.choice([0, 0, RATE // 12]) * (not is_fluent)
        parts = [
            each if is_fluent else np.pad(manners.hurried(manners.trimmed(each), speed), gap // 2) for _, each in words
        ]
        ends = _PAUSE + np.cumsum(list(map(len, parts)))
        said = [(word, (end - len(part) / 2) / RATE) for (word, _), part, end in zip(words, parts, ends, strict=True)]
        return self._scene(np.pad(np.concatenate(parts), _PAUSE), self._rng.choice(_MOSTLY_QUIET), said)

    def in_a_sentence(self, word: str, found: Occurrence) -> Scene:
        lead = _RUN_UP / RATE
        said = [(word, lead + (found.end - found.start) / 2)]
        return self._scene(found.sound(lead, 0.6), self._rng.choice(_MOSTLY_QUIET), said, found.script.text.lower())

    def talk(self) -> Scene:
        """About as much as the spotter's window holds; or a remark between pauses, which may be drawled."""
        (samples, text), rng = self._some_talk(), self._rng
        count = round(RATE * (rng.uniform(0.4, 2) if (is_a_remark := rng.random() < 0.3) else rng.uniform(2, 3.5)))
        samples = np.pad(samples, _PAUSE)[rng.integers(max(1, len(samples) + 2 * _PAUSE - count)) :][:count]
        if is_a_remark:
            samples = np.pad(manners.hurried(samples, 0.55) if rng.random() < 0.15 else samples, _PAUSE)
        return self._scene(samples + np.float32(1e-6), rng.choice(_MOSTLY_QUIET), (), text)

    def noise(self) -> Scene:
        """Half of it starts and stops, as a "shh" does."""
        rng, count = self._rng, round(self._rng.uniform(0.5, 3) * RATE)
        samples = sounds.machine(count, rng) if rng.random() < 0.2 else self._some_noise(count)
        return self._scene(np.pad(samples, _PAUSE * rng.integers(2)), "quiet")

    def under(self, samples: Array, condition: str) -> Array:
        rng, count = self._rng, len(samples)
        if condition == "talk":
            return sounds.mixed(samples, sounds.stretch_of(self._talk, count, rng), rng.uniform(8, 24))
        if condition == "household":
            return sounds.mixed(samples, self._some_noise(count), rng.uniform(6, 20))
        if condition == "machine":
            return sounds.mixed(samples, sounds.machine(count, rng), rng.triangular(-3, 0, 22))
        if condition == "music":
            return sounds.mixed(samples, sounds.tune(count, rng), rng.triangular(1, 4, 18))
        if condition in ("room", "far"):
            return (sounds.in_a_room if condition == "room" else sounds.far_off)(samples, rng)
        if condition == "narrow":
            return sounds.narrow_band(samples)
        return sounds.clipped(samples, rng) if condition == "clipped" else samples

    def _scene(self, samples: Array, condition: str, said: Sequence[tuple[str, float]] = (), text: str = "") -> Scene:
        samples = self.under(samples, condition).astype(np.float32)
        return Scene(Segment.of_clip(samples, self.extractor), str(condition), said, text)

    def _some_talk(self) -> tuple[Array, str]:
        script = self._scripts[self._rng.integers(len(self._scripts))]
        return manners.trimmed(sound_of(script.path)[: 8 * RATE]), script.text.lower() * script.language.startswith(
            "en"
        )

    def _some_noise(self, count: int) -> Array:
        return sounds.stretch_of(self._noises[self._rng.integers(len(self._noises))], count, self._rng)

    def _in_a_manner(self, samples: Array, manner: str) -> Array:
        rng = self._rng
        if manner in ("slow", "quick"):
            return manners.hurried(samples, rng.uniform(0.4, 0.7) if manner == "slow" else rng.uniform(1.3, 1.8))
        if manner == "held":
            return manners.held(samples, rng.uniform(0.3, 0.9))
        if manner == "stammered":
            return manners.stammered(samples, int(rng.integers(1, 3)))
        return manners.paused(samples, rng.uniform(0.2, 0.5)) if manner == "paused" else samples

    def _amid_talk(self, samples: Array) -> Array:
        """Now and then on one side only."""
        rng, levels = self._rng, samples.std() * 10 ** (self._rng.normal(0, 3, 2) / 20)
        levels *= np.arange(2) != rng.integers(6)
        before, after = (sounds.stretch_of(self._talk, _RUN_UP, rng) * level for level in levels)
        return np.concatenate([before, samples, after[:_PAUSE]])
