"""Words to teach and to hear: recorded alone, cut from sentences, or made up from those."""

from __future__ import annotations

import collections
import functools
import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...learning.arrays import Array
from ...learning.sound.spectrum import RATE
from ...simulation import sounds
from ...simulation.manners import hurried, trimmed
from ...simulation.sounds import Random
from ...simulation.wordless import Wordless
from ...storage.folders import audio_files
from ..frames.talk import Script, sound_of, spotted_words, table, training_scripts

SAID_ALONE = {
    "commands": ((0, 1, 2), (3,)),
    "crowd": ((0, 1, 2), (0, 1, 2)),
    "mandarin": ((0, 1, 2), (2, 3)),
    "digits": ((10, 11, 12, 13, 14), (20, 21, 22, 23)),
    "lexicon": ((0,), (0,)),
}
"""The numbers of the takes that teach, and of those that are heard. No home hears a take that taught it."""
_PHRASES = 14
_READERS, _READ_WORDS, _SHORTEST_SECONDS = 10, 50, 0.18
_LEAST_OCCURRENCES, _MOST_OCCURRENCES, _WORDLESS_SOUNDS = 5, 7, 90


class Key(NamedTuple):
    word: str
    speaker: str
    number: int


class Occurrence(NamedTuple):
    script: Script
    start: float
    end: float

    def sound(self, before: float = 0.0, after: float = 0.0) -> Array:
        samples = np.pad(_sentence(self.script.path), round(before * RATE))
        return samples[round(self.start * RATE) : round((before + self.end + after) * RATE)]


@dataclass
class Corpus:
    teaching: dict[Key, Array | Occurrence] = field(default_factory=dict)
    heard: dict[Key, Array] = field(default_factory=dict)
    near: dict[str, list[str]] = field(default_factory=dict)
    """For some words, those that are nearly the same."""
    sources: dict[Key, Occurrence] = field(default_factory=dict)
    """Where takes were cut from."""
    same_sound: dict[str, str] = field(default_factory=dict)
    """Words that it would be no error to hear for one."""
    is_fluent: bool = False
    """Whether what is heard was cut from sentences, and so is heard only in strings."""


def corpus_named(name: str, speech: Path, rng: Random) -> Corpus:
    if name in SAID_ALONE:
        return _said_alone(name, speech, rng)
    if name == "wordless":
        return _wordless(rng)
    return _readers(speech, rng) if name == "readers" else _from_sentences(speech, rng, cut_out=name == "passing")


def recordings_of(folder: Path, numbers: tuple[int, ...]) -> Iterator[tuple[Key, Array]]:
    for path in audio_files(folder):
        speaker, number = path.stem.split("_")
        if int(number) in numbers:
            yield Key(path.parent.name.replace(" ", ""), speaker, int(number)), sound_of(path)


@functools.cache
def occurrences_in(speech: Path) -> dict[str, list[Occurrence]]:
    """Of each word that is long enough to be taught, in the running speech that may be trained on."""
    scripts, found = {script.path: script for script in training_scripts(speech)}, collections.defaultdict(list)
    for corpus in ("english", "sentences"):
        for name, word, start, phones in table(speech / corpus / "alignments.tsv"):
            seconds = sum(int(phone.split(":")[1]) for phone in phones.split()) / 100
            if (script := scripts.get(speech / corpus / name)) and seconds >= _SHORTEST_SECONDS and word.isalpha():
                found[word].append(Occurrence(script, int(start) / 100, int(start) / 100 + seconds))
    return dict(sorted(found.items()))


_sentence = functools.lru_cache(500)(sound_of)


def _said_alone(name: str, speech: Path, rng: Random) -> Corpus:
    (teaching, heard), corpus, spotted = SAID_ALONE[name], Corpus(), spotted_words(speech)
    said = {key: each for key, each in recordings_of(speech / name, teaching + heard) if key.word not in spotted}
    if name == "lexicon":
        _add_real_twins(corpus, speech)
    else:
        said |= _phrases(said, corpus, heard[-1], rng)
    corpus.teaching = {k: each for k, each in said.items() if k.number in teaching and "+" not in k.word}
    corpus.heard = {key: samples for key, samples in said.items() if key.number in heard}
    corpus.heard |= recordings_of(speech / "crowd-other", (0,)) if name == "crowd" else ()
    return corpus


def _phrases(said: dict[Key, Array], corpus: Corpus, heard: int, rng: Random) -> dict[Key, Array]:
    """Two words joined; and to be heard, the same with either changed."""
    words, made = sorted({key.word for key in said}), {}
    for a, b, c in (rng.choice(words, 3, replace=False).tolist() for _ in range(_PHRASES)):
        corpus.near[f"{a} {b}"] = [a, b, f"{c}+{b}", f"{a}+{c}"]
        for key, (first, joint, last) in itertools.product(said, ((a, " ", b), (c, "+", b), (a, "+", c))):
            if key.word == first and (second := key._replace(word=last)) in said and (joint == " " or key[2] == heard):
                made[key._replace(word=first + joint + last)] = np.append(trimmed(said[key]), trimmed(said[second]))
    return {key: as_recorded(samples, rng) for key, samples in made.items()}


def _add_real_twins(corpus: Corpus, speech: Path) -> None:
    """Words a phone apart; and for typing, the words within others. The pairs that are scored as longer are not."""
    phones, sharing = dict(table(speech / "lexicon/phones.tsv")), collections.defaultdict(list)
    for word, text in phones.items():
        own = text.split()
        for at in range(len(own) + 1):
            sharing[(*own[:at], "?", *own[at + 1 :])].append(word)
            sharing[(*own[:at], "?", *own[at:])].append(word)
    for word, other in dict.fromkeys(pair for words in sharing.values() for pair in itertools.permutations(words, 2)):
        if f" {phones[word]} " not in f" {phones[other]} ":
            corpus.near.setdefault(word, []).append(other)
    for word, other in itertools.permutations(phones, 2):
        if f" {phones[word]} " in f" {phones[other]} ":
            corpus.same_sound[other] = f"{corpus.same_sound.get(other, '')} {word}"
    for word, other in itertools.product(sorted(occurrences_in(speech).keys() - phones.keys()), phones):
        if 2 < len(word) < len(other) - 1 and (other.startswith(word) or other.endswith(word)):
            corpus.near.setdefault(word, []).append(other)


def as_recorded(samples: Array, rng: Random) -> Array:
    padded = np.pad(samples, RATE // 4)
    return np.asarray(padded + rng.normal(0, 10 ** rng.uniform(-3, -2) * samples.std(), len(padded)), np.float32)


def _readers(speech: Path, rng: Random) -> Corpus:
    """A reader's longest of each word is slowed, and stands in for a take that was said alone."""
    said, corpus = collections.defaultdict[str, dict[str, list[Occurrence]]](dict), Corpus(is_fluent=True)
    for word, found in occurrences_in(speech).items():
        for each in sorted(found, key=lambda each: each.start - each.end):
            said[each.script.speaker].setdefault(word, []).append(each)
    for speaker in sorted(said, key=lambda speaker: len(said[speaker]))[-_READERS:]:
        repeated = [(word, found) for word, found in said[speaker].items() if len(found) > 1]
        for word, (longest, *rest) in sorted(repeated, key=lambda each: each[1][0].start - each[1][0].end)[
            :_READ_WORDS
        ]:
            corpus.teaching[key := Key(word, speaker, 0)] = as_recorded(hurried(longest.sound(), 0.8), rng)
            corpus.sources[key], corpus.heard[Key(word, speaker, 1)] = longest, rest[rng.integers(len(rest))].sound()
    return corpus


def _from_sentences(speech: Path, rng: Random, cut_out: bool) -> Corpus:
    """A take is found in its sentence, or `cut_out` as in passing. Its edges stray, as those of a real one do."""
    corpus, spotted = Corpus(is_fluent=True), spotted_words(speech)
    for word, found in occurrences_in(speech).items():
        seconds = np.mean([each.end - each.start for each in found])
        if len(found) >= _LEAST_OCCURRENCES and word not in spotted and seconds > 0.32:
            for number, at in enumerate(rng.permutation(len(found) - 1)[:_MOST_OCCURRENCES]):
                start, end = np.maximum(found[at][1:] + rng.normal(0, 0.04, 2), 0)
                take, key = Occurrence(found[at].script, start, max(end, start + 0.2)), Key(word, str(number), 0)
                corpus.teaching[key], corpus.sources[key] = take.sound(0.05, 0.05) if cut_out else take, found[at]
    return corpus


def _wordless(rng: Random) -> Corpus:
    """Clicks, whistles and held sounds. To frames made for speech, all such sounds are rather alike."""
    corpus = Corpus()
    for number in range(_WORDLESS_SOUNDS):
        sound, echoes = Wordless.drawn(rng), rng.random() < 0.5
        for key in (Key(f"sound{number}", "maker", at) for at in range(6)):
            dry = np.pad(sound.made(rng), RATE // 8)
            samples = as_recorded(sounds.in_a_room(dry, np.random.default_rng(number)) if echoes else dry, rng)
            (corpus.teaching if key.number < 3 else corpus.heard)[key] = samples
    return corpus
