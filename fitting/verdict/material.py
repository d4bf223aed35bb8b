"""Everything that the simulated homes teach and hear, as frames."""

from __future__ import annotations

import collections
import functools
import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
from joblib import Parallel, delayed

from ...learning.arrays import Array
from ...learning.features.spectrum import RATE
from ...learning.features.utterance import Utterance
from ...learning.models.generic import GenericModel
from ...vocabulary.folders import audio_files
from .. import sounds
from ..frames.talk import Script, sound_of, spotted_words, table, training_noises, training_scripts
from ..sounds import Random
from .hearings import CONDITIONS, Hearing, Home, Said, trimmed

# For each corpus, the numbers of the takes that teach and of those that are heard.
CORPORA = {
    "commands": ((0, 1, 2), (3,)),
    "crowd": ((0, 1, 2), (0, 2)),
    "mandarin": ((0, 1, 2), (2, 3)),
    "digits": ((10, 11, 12, 13, 14), (20, 21, 22, 23)),
    "lexicon": ((0,), (0,)),
}
_TALK_RECORDINGS, _BACKGROUND_RECORDINGS = 800, 150
_STRINGS_A_SPEAKER = 8
_PHRASES_A_CORPUS, _SPEAKERS_A_PHRASE = 14, 3
_SENTENCES_A_WORD = 4
FLUENT_SPEAKER = "in a sentence"


class Key(NamedTuple):
    word: str
    speaker: str
    number: int


Recordings = dict[Key, Array]


@dataclass
class WordCorpus:
    takes: dict[Key, Utterance] = field(default_factory=dict)
    heard: dict[Key, list[Hearing]] = field(default_factory=functools.partial(collections.defaultdict, list))
    strings: list[tuple[str, Hearing]] = field(default_factory=list)
    """With their speakers. They are made of takes that never teach."""
    halves: dict[str, list[str]] = field(default_factory=dict)
    """For each made-up phrase, what has only one half of it."""


@dataclass
class Material:
    corpora: dict[str, WordCorpus]
    talk: list[Hearing]
    noises: list[Hearing]


def gathered(speech: Path, generic: GenericModel) -> Material:
    parts = [delayed(_word_corpus)(speech, generic.to_bytes(), name) for name in CORPORA]
    *corpora, (talk, noises) = Parallel(-1)([*parts, delayed(_talk_and_noises)(speech, generic.to_bytes())])
    return Material(dict(zip(CORPORA, corpora, strict=True)), talk, noises)


def _home(speech: Path, generic: bytes, rng: Random) -> Home:
    talk = (trimmed(sound_of(script.path)[: 8 * RATE]) for script in _some_talk(speech, _BACKGROUND_RECORDINGS, rng))
    background = np.concatenate([sound / sound.std() for sound in talk])
    noises = training_noises(speech) + sounds.made_noises(30, rng)
    return Home(GenericModel.from_bytes(generic).space, background, noises, rng)


def _some_talk(speech: Path, count: int, rng: Random) -> list[Script]:
    scripts = [script for script in training_scripts(speech) if script.text]
    return [scripts[at] for at in rng.permutation(len(scripts))[:count]]


def _talk_and_noises(speech: Path, generic: bytes) -> tuple[list[Hearing], list[Hearing]]:
    rng = np.random.default_rng(0)
    home, rooms = _home(speech, generic, rng), itertools.cycle(["quiet", "quiet", "room"])
    talk = [
        home.other(sound_of(script.path)[: 8 * RATE], script.text.lower(), condition=next(rooms))
        for script in _some_talk(speech, _TALK_RECORDINGS, rng)
    ]
    return talk, [home.other(noise) for noise in home.noises]


def _recordings(folder: Path, numbers: tuple[int, ...] | None = None) -> Iterator[tuple[Key, Array]]:
    for path in audio_files(folder):
        speaker, number = path.stem.split("_")
        if numbers is None or int(number) in numbers:
            yield Key(path.parent.name, speaker, int(number)), sound_of(path)


def _word_corpus(speech: Path, generic: bytes, name: str) -> WordCorpus:
    rng = np.random.default_rng(1 + list(CORPORA).index(name))
    home = _home(speech, generic, rng)
    (teaching, heard), corpus = CORPORA[name], WordCorpus()
    spotted = spotted_words(speech) if name == "lexicon" else set()
    words = {key: samples for key, samples in _recordings(speech / name, teaching + heard) if key.word not in spotted}
    phrases = {} if name == "lexicon" else _phrases(words, corpus, rng)
    for key, samples in (words | phrases).items():
        if key.number in teaching and (key in words or key.word in corpus.halves):
            corpus.takes[key] = home.take(samples)
        if key.number in heard:
            conditions = ["quiet", *rng.choice(CONDITIONS, 2 if name == "commands" else 1)]
            corpus.heard[key] += [home.word(key.word, samples, str(condition)) for condition in conditions]
    for speaker in sorted({key.speaker for key in words}) if heard[-1] not in teaching else ():
        own = [key for key in words if key.speaker == speaker and key.number == heard[-1]]
        for _ in range(_STRINGS_A_SPEAKER * (4 if name == "digits" else 1)):
            keys = [own[at] for at in rng.integers(len(own), size=rng.integers(1, 7))]
            corpus.strings.append((speaker, home.string([(key.word, words[key]) for key in keys])))
    for key, samples in _recordings(speech / "crowd-other") if name == "crowd" else ():
        corpus.heard[key].append(home.word(key.word, samples, "quiet"))
    if name == "lexicon":
        _add_sentences(corpus, speech, training_scripts(speech), home)
    return corpus


def _phrases(words: Recordings, corpus: WordCorpus, rng: Random) -> Recordings:
    """Two words joined, and the same with either changed."""
    names, speakers, made = sorted({key.word for key in words}), sorted({key.speaker for key in words}), {}
    for _ in range(_PHRASES_A_CORPUS):
        a, b, c = map(str, rng.choice(names, 3, replace=False))
        corpus.halves[f"{a} {b}"] = [a, b, f"{c} {b}", f"{a} {c}"]
        chosen = rng.choice(speakers, _SPEAKERS_A_PHRASE, replace=False)
        for key in (key for key in words if key.word == a and key.speaker in chosen):
            for pair in ((a, b), (c, b), (a, c)):
                if all(key._replace(word=word) in words for word in pair):
                    parts = [trimmed(words[key._replace(word=word)]) for word in pair]
                    made[key._replace(word=" ".join(pair))] = np.pad(np.concatenate(parts), RATE // 5)
    return made


def _add_sentences(lexicon: WordCorpus, speech: Path, scripts: list[Script], home: Home) -> None:
    """The corpus's words as they come up in other people's sentences."""
    texts, words = {script.path: script.text.lower() for script in scripts}, {key.word for key in lexicon.takes}
    counts: collections.Counter[str] = collections.Counter()
    for corpus in ("english", "sentences"):
        for name, word, start, phones in table(speech / corpus / "alignments.tsv"):
            path = speech / corpus / name
            if word in words and path in texts and phones.count(" ") >= 3 and counts[word] < _SENTENCES_A_WORD:
                counts[word] += 1
                begin, seconds = int(start) / 100, sum(int(phone.split(":")[1]) for phone in phones.split()) / 100
                lead = min(begin, 0.8)
                samples = sound_of(path)[round((begin - lead) * RATE) : round((begin + seconds + 0.6) * RATE)]
                hearing = home.other(samples, texts[path], (Said(word, lead, lead + seconds),))
                lexicon.heard[Key(word, FLUENT_SPEAKER, counts[word])].append(hearing)
