"""Short utterances with their words: real, spliced and synthetic, in made-up rooms and noise."""

from __future__ import annotations

import collections
import re
import zlib
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...learning.arrays import Array
from ...learning.sound.spectrum import HOP, RATE
from ...sets.wording import wording_of
from ...simulation import sounds
from ...written.languages import is_read_well
from ...written.letter_head import labels_of
from .. import synthetic
from ..frames.talk import Script, sound_of, table, training_noises, training_scripts

_JUDGE_SHARES = {"whole": 0.17, "foreign": 0.13, "part": 0.28, "spliced": 0.14, "synthetic": 0.28}
_HEAD_SHARES = {"whole": 0.33, "foreign": 0.25, "part": 0.2, "spliced": 0.1, "synthetic": 0.12}
_MOST_WORDS = 13
_JOINING = ("the", "to", "with", "and", "in the", "for", "a", "on")


class Utterance(NamedTuple):
    language: str
    words: list[str]
    samples: Array


class _Timed(NamedTuple):
    word: str
    start: int
    stop: int


def _words_of(text: str) -> list[str]:
    return re.findall(r"\w+(?:'\w+)?", text.lower().replace("’", "'"))


class Utterances:
    def __init__(self, speech: Path, for_the_judge: bool) -> None:
        """The judge has speakers of its own, or it would trust the letter head as if it had heard everyone before."""
        written = [each for each in training_scripts(speech) if each.text and not re.search(r"\d", each.text)]
        written = [each for each in written if labels_of(each.text) is not None]
        written = [each for each in written if is_read_well(each.language) or not for_the_judge]
        scripts = [each for each in written if (zlib.crc32(each.speaker.encode()) % 4 == 0) == for_the_judge]
        whole = [each for each in scripts if len(_words_of(each.text)) <= _MOST_WORDS or not for_the_judge]
        self._shares = _JUDGE_SHARES if for_the_judge else _HEAD_SHARES
        self._whole = {"whole": [each for each in whole if each.language == "en-us"]}
        self._whole["foreign"] = [each for each in whole if each.language != "en-us"]
        self._foreign = [each.path for each in training_scripts(speech) if each.language != "en-us"]
        self._timed: dict[Path, list[_Timed]] = collections.defaultdict(list)
        allowed = {each.path for each in scripts}
        for folder in ("english", "sentences"):
            for name, word, start, phones in table(speech / folder / "alignments.tsv"):
                if (path := speech / folder / name) in allowed:
                    rows = sum(int(phone.partition(":")[2]) for phone in phones.split())
                    self._timed[path].append(_Timed(word, int(start) * HOP, (int(start) + rows) * HOP))
        self._aligned, self._noises = list(self._timed), training_noises(speech)
        self.texts: dict[str, list[list[str]]] = collections.defaultdict(list)
        """By language."""
        for script in written:
            self.texts[_language_of(script)].append(_words_of(script.text))
        counts = collections.Counter(word for text in self.texts["en"] for word in text)
        self._content = [word for word, count in counts.items() if len(word) > 2 and 1 < count < 40]

    def drawn(self, rng: np.random.Generator) -> Utterance:
        kind, language = str(rng.choice(list(self._shares), p=list(self._shares.values()))), "en"
        if kind in self._whole:
            script = self._whole[kind][rng.integers(len(self._whole[kind]))]
            language, words, samples = _language_of(script), _words_of(script.text), sound_of(script.path)
        elif kind == "synthetic":
            words, voice = self._like_a_command(rng), str(rng.choice(synthetic.VOICES))
            samples = synthetic.say(" ".join(words), voice, rng.uniform(0.85, 1.3), rng.uniform(0.85, 1.2))
        else:
            timed, samples = self._parts(1 if kind == "part" else int(rng.integers(2, 5)), rng)
            words = [each.word for each in timed]
        return Utterance(language, words, self._in_a_scene(np.pad(samples, RATE), rng))

    def with_a_marked_word(
        self, is_foreign: bool, rng: np.random.Generator
    ) -> tuple[list[str], int, Array, tuple[int, int]]:
        """Words, the place of a long one, their sound, and where that one lies. A foreign sound may replace it."""
        timed, samples = self._parts(int(rng.integers(1, 4)), rng)
        weights = np.array([min(len(each.word), 6) for each in timed]) ** 4.0
        _, start, stop = timed[at := int(rng.choice(len(timed), p=weights / weights.sum()))]
        if is_foreign:
            talk, length = sound_of(self._foreign[rng.integers(len(self._foreign))]), int(rng.uniform(0.3, 0.8) * RATE)
            part = max((sounds.stretch_of(talk, length, rng) for _ in range(4)), key=np.std)
            part = np.pad(_faded(part) * samples[start:stop].std() / (part.std() + 1e-9), HOP)
            samples, stop = np.concatenate([samples[:start], part, samples[stop:]], dtype=np.float32), start + len(part)
        scene = self._in_a_scene(np.pad(samples, RATE), rng)
        return [each.word for each in timed], at, scene, (start + RATE, stop + RATE)

    def stray(self, rng: np.random.Generator) -> Array:
        """A clatter, or talk that is too far off to make out. A speech detector lets some of either through."""
        length = int(rng.uniform(0.9, rng.choice([1.5, 4])) * RATE)
        samples = sounds.stretch_of(self._noises[rng.integers(len(self._noises))], length, rng)
        if rng.random() < 0.6:
            talk = sounds.stretch_of(sound_of(self._aligned[rng.integers(len(self._aligned))]), length, rng)
            samples = sounds.mixed(sounds.in_a_room(talk, rng), samples, rng.uniform(-10, 10))
        return sounds.mixed(samples, sounds.machine(len(samples), rng), rng.uniform(-5, 25))

    def _parts(self, count: int, rng: np.random.Generator) -> tuple[list[_Timed], Array]:
        """Runs of one recording's words. Several make a sentence that has no sense of language to lean on."""
        path = self._aligned[rng.integers(len(self._aligned))]
        timed, sound, words, pieces = self._timed[path], sound_of(path), [], list[Array]()
        # Between two words that run together, a cut would spoil both.
        pauses = [0, *(at for at in range(1, len(timed)) if timed[at].start > timed[at - 1].stop), len(timed)]
        unused = np.ones(len(timed), bool)  # the decoder writes only once what is played twice
        for _ in range(count):
            first = int(rng.choice(pauses[:-1]) if rng.random() < 0.7 else rng.integers(len(timed)))
            stop = min(len(timed), first + int(rng.integers(1, 10 if count == 1 else 4)))
            while stop < len(timed) and len(timed[stop - 1].word) < 4:
                stop += 1
            if not unused[first:stop].all():
                continue
            unused[first:stop] = False
            piece = sound[timed[first].start : timed[stop - 1].stop + HOP]
            shift = sum(map(len, pieces)) - timed[first].start
            words += [_Timed(each.word, each.start + shift, each.stop + shift) for each in timed[first:stop]]
            pieces += [_faded(piece), np.zeros(rng.integers(RATE // 8))]
        return words, np.concatenate(pieces).astype(np.float32)

    def _like_a_command(self, rng: np.random.Generator) -> list[str]:
        parts, numbers = [], rng.choice([0.1, 0.3, 0.8])
        for at in range(rng.choice([1, 1, 1, 2, 2, 3, 4, 5, 6])):
            parts += [str(rng.choice(_JOINING))] * (at > 0 and rng.random() < 0.4)
            number = int(rng.integers(rng.choice([10, 10, 20, 100, 100, 100, 1000])))
            parts.append(
                wording_of("en").number(number, None)[0].said
                if rng.random() < numbers
                else str(rng.choice(self._content))
            )
        return _words_of(" ".join(parts))

    def _in_a_scene(self, samples: Array, rng: np.random.Generator) -> Array:
        if rng.random() < 0.3:
            samples = sounds.in_a_room(samples, rng)
        if rng.random() < 0.25:
            talk = sound_of(self._aligned[rng.integers(len(self._aligned))])
            samples = sounds.mixed(samples, sounds.stretch_of(talk, len(samples), rng), rng.uniform(17, 28))
        if rng.random() < 0.3:
            noise = sounds.stretch_of(self._noises[rng.integers(len(self._noises))], len(samples), rng)
            samples = sounds.mixed(samples, noise, rng.uniform(10, 28))
        return sounds.mixed(samples, sounds.machine(len(samples), rng), rng.uniform(10, 55))


def _faded(piece: Array) -> Array:
    return np.asarray(piece * np.minimum(1, np.minimum(np.arange(len(piece)), np.arange(len(piece))[::-1]) / HOP))


def _language_of(script: Script) -> str:
    return script.language.partition("-")[0]
