"""Everything that the simulated homes teach and hear, as frames."""

from __future__ import annotations

import collections
import functools
import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from joblib import Parallel, delayed

from ...audio.cutter import split_takes
from ...learning.arrays import Array
from ...learning.features.utterance import Extractor, Utterance
from ...learning.models.generic import GenericModel
from ...learning.sound.spectrum import RATE
from ...simulation import sounds
from ...simulation.manners import altered, trimmed
from ...simulation.sounds import Random
from ...simulation.wordless import Wordless
from ...storage.folders import audio_files
from ...verifier.files import chosen_verifier
from ..frames.talk import Script, sound_of, spotted_words, table, training_noises, training_scripts
from .hearings import BACKGROUNDS, CONDITIONS, Hearing, Home, Said

# For each corpus, the numbers of the takes that teach and of those that are heard.
CORPORA = {
    "commands": ((0, 1, 2), (3,)),
    "crowd": ((0, 1, 2), (0, 2)),
    "mandarin": ((0, 1, 2), (2, 3)),
    "digits": ((10, 11, 12, 13, 14), (20, 21, 22, 23)),
    "lexicon": ((0,), (0,)),
}
_TALK_RECORDINGS, _BACKGROUND_RECORDINGS = 2000, 150
_TALK_CONDITIONS = (*["quiet"] * 8, "room", "far", "machine", "music")
_CONDITIONS_A_TAKE = {"commands": 2, "crowd": 2, "mandarin": 2}
_MACHINES = 40
_STRINGS_A_SPEAKER = 8
_PHRASES_A_CORPUS, _SPEAKERS_A_PHRASE = 14, 3
_SENTENCES_A_WORD = 4
_ALTERED_SHARES = (0.3, 0.5)
FLUENT_SPEAKER = "in a sentence"
SENTENCES = "sentences"
"""The corpus whose takes are cut from running speech."""
WORDLESS = "wordless"
"""The corpus of sounds that are no words: synthetic ones, and household sounds that repeat."""
_MADE_SOUNDS, _SOUND_TAKES = 90, 3
_LEAST_OCCURRENCES, _MOST_OCCURRENCES = 5, 9
# How far the edges that are found in sentences stray.
_EDGE_ERROR_SECONDS = 0.05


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
    altered: dict[Key, Hearing] = field(default_factory=dict)
    """Synthetic near twins of heard takes. The corpora hold too few real ones to learn from."""


@dataclass
class Material:
    corpora: dict[str, WordCorpus]
    talk: list[Hearing]
    noises: list[Hearing]


def gathered(speech: Path, generic: GenericModel) -> Material:
    parts = [delayed(_word_corpus)(speech, generic.to_bytes(), name) for name in CORPORA]
    others = [
        delayed(job)(speech, generic.to_bytes()) for job in (_sentence_corpus, _wordless_corpus, _talk_and_noises)
    ]
    *corpora, (talk, noises) = Parallel(-1)([*parts, *others])
    return Material(dict(zip((*CORPORA, SENTENCES, WORDLESS), corpora, strict=True)), talk, noises)


def a_home(speech: Path, generic: bytes, rng: Random) -> Home:
    talk = (trimmed(sound_of(script.path)[: 8 * RATE]) for script in some_talk(speech, _BACKGROUND_RECORDINGS, rng))
    background = np.concatenate([sound / sound.std() for sound in talk])
    noises = training_noises(speech) + sounds.made_noises(30, rng)
    space = GenericModel.from_bytes(generic).space
    return Home(Extractor(space, chosen_verifier() if space.front_end.verifiable else None), background, noises, rng)


def some_talk(speech: Path, count: int, rng: Random) -> list[Script]:
    scripts = [script for script in training_scripts(speech) if script.text]
    return [scripts[at] for at in rng.permutation(len(scripts))[:count]]


def _talk_and_noises(speech: Path, generic: bytes) -> tuple[list[Hearing], list[Hearing]]:
    rng = np.random.default_rng(0)
    home, rooms = a_home(speech, generic, rng), itertools.cycle(_TALK_CONDITIONS)
    talk = [
        home.talk(sound_of(script.path)[: 8 * RATE], script.text.lower(), next(rooms))
        for script in some_talk(speech, _TALK_RECORDINGS, rng)
    ]
    # Half of them start and stop, as a "shh" does.
    gates = [np.arange(5 * RATE) / RATE / rng.uniform(1, 2.5) % 1 < (1 if at % 2 else 0.4) for at in range(_MACHINES)]
    machines = [sounds.machine(5 * RATE, rng) * np.roll(gate, RATE // 2) for gate in gates]
    return talk, [home.other(noise, f"noise {at}.") for at, noise in enumerate((*home.noises, *machines))]


def _wordless_corpus(speech: Path, generic: bytes) -> WordCorpus:
    rng, corpus = np.random.default_rng(len(CORPORA) + 2), WordCorpus()
    home = a_home(speech, generic, rng)
    # Named as the text of their own recordings, so that they are no false alarms there.
    said = {
        f"noise {at}.": [take for take, _ in split_takes((noise, RATE), 0.15)]
        for at, noise in enumerate(training_noises(speech))
    }
    for number in range(_MADE_SOUNDS):
        sound, hiss, echoes = Wordless.drawn(rng), 10 ** rng.uniform(-4.2, -2.7), rng.random() < 0.5
        dry = (np.pad(sound.made(rng), RATE // 3) for _ in range(2 * _SOUND_TAKES))
        heard = (sounds.in_a_room(take, np.random.default_rng(number)) if echoes else take for take in dry)
        said[f"made {number}"] = [take + rng.normal(0, hiss, len(take)).astype(np.float32) for take in heard]
    for word, takes in said.items():
        for number, samples in enumerate(takes[: 2 * _SOUND_TAKES] if len(takes) > _SOUND_TAKES else ()):
            if number < _SOUND_TAKES:
                corpus.takes[Key(word, "", number)] = home.take(samples)
            else:
                conditions = ("quiet", "quiet", str(rng.choice(["talk", "room", "machine", "clipped"])))
                corpus.heard[Key(word, "", number)] += [home.word(word, samples, condition) for condition in conditions]
    return corpus


def recordings_of(folder: Path, numbers: tuple[int, ...] | None = None) -> Iterator[tuple[Key, Array]]:
    for path in audio_files(folder):
        speaker, number = path.stem.split("_")
        if numbers is None or int(number) in numbers:
            yield Key(path.parent.name, speaker, int(number)), sound_of(path)


def _word_corpus(speech: Path, generic: bytes, name: str) -> WordCorpus:
    rng = np.random.default_rng(1 + list(CORPORA).index(name))
    home = a_home(speech, generic, rng)
    (teaching, heard), corpus = CORPORA[name], WordCorpus()
    spotted = spotted_words(speech) if name == "lexicon" else set()
    words = {key: samples for key, samples in recordings_of(speech / name, teaching + heard) if key.word not in spotted}
    phrases = {} if name == "lexicon" else _phrases(words, corpus, rng)
    for key, samples in (words | phrases).items():
        if key.number in teaching and (key in words or key.word in corpus.halves):
            corpus.takes[key] = home.take(samples)
        if key.number in heard:
            conditions = ["quiet", *rng.choice(CONDITIONS, _CONDITIONS_A_TAKE.get(name, 1), replace=False)]
            hearings = (home.word(key.word, samples, str(condition)) for condition in conditions)
            corpus.heard[key] += [replace(hearing, speaker=key.speaker) for hearing in hearings]
    for speaker in sorted({key.speaker for key in words}) if heard[-1] not in teaching else ():
        own = [key for key in words if key.speaker == speaker and key.number == heard[-1]]
        for _ in range(_STRINGS_A_SPEAKER * (4 if name == "digits" else 1)):
            keys = [own[at] for at in rng.integers(len(own), size=rng.integers(1, 7))]
            corpus.strings.append((speaker, home.string([(key.word, words[key]) for key in keys])))
    for key, samples in recordings_of(speech / "crowd-other") if name == "crowd" else ():
        corpus.heard[key].append(replace(home.word(key.word, samples, "quiet"), speaker=key.speaker))
    if name == "lexicon":
        _add_sentences(corpus, speech, home)
    else:
        _add_twins(corpus, {key: samples for key, samples in words.items() if key.number == heard[-1]}, home, rng)
    return corpus


def _add_twins(corpus: WordCorpus, words: Recordings, home: Home, rng: Random) -> None:
    """The start, middle or end of each comes from another word by the same speaker."""
    for key, samples in words.items():
        if others := [other for other in words if other.speaker == key.speaker and other.word != key.word]:
            other, share = words[others[rng.integers(len(others))]], rng.uniform(*_ALTERED_SHARES)
            start = rng.integers(3) / 2 * (1 - share)
            twin = altered(samples, other, start, start + share)
            corpus.altered[key] = home.word("", np.pad(twin, RATE // 5), "quiet")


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


class _Occurrence(NamedTuple):
    script: Script
    start: float
    seconds: float

    def heard(self, word: str, home: Home, condition: str = "quiet") -> Hearing:
        lead = min(self.start, 0.8)
        samples = sound_of(self.script.path)[round((self.start - lead) * RATE) :][
            : round((lead + self.seconds + 0.6) * RATE)
        ]
        return home.other(samples, self.script.text.lower(), (Said(word, lead, lead + self.seconds),), condition)


def occurrences_in(speech: Path, least_phones: int = 4) -> dict[str, list[_Occurrence]]:
    """Of each word of so many phones or more, in the running speech that may be trained on."""
    scripts, found = {script.path: script for script in training_scripts(speech)}, collections.defaultdict(list)
    for corpus in ("english", "sentences"):
        for name, word, start, phones in table(speech / corpus / "alignments.tsv"):
            if (script := scripts.get(speech / corpus / name)) and len(phones.split()) >= least_phones:
                seconds = sum(int(phone.split(":")[1]) for phone in phones.split()) / 100
                found[word].append(_Occurrence(script, int(start) / 100, seconds))
    return found


def _add_sentences(lexicon: WordCorpus, speech: Path, home: Home) -> None:
    """The corpus's words as they come up in other people's sentences."""
    occurrences = occurrences_in(speech)
    for word in sorted({key.word for key in lexicon.takes} & set(occurrences)):
        for number, occurrence in enumerate(occurrences[word][:_SENTENCES_A_WORD], 1):
            lexicon.heard[Key(word, FLUENT_SPEAKER, number)].append(occurrence.heard(word, home))


def _sentence_corpus(speech: Path, generic: bytes) -> WordCorpus:
    """Words that are taught from some sentences, and heard in others or said alone."""
    rng, corpus = np.random.default_rng(len(CORPORA) + 1), WordCorpus()
    home, spotted = a_home(speech, generic, rng), spotted_words(speech)
    for word, occurrences in sorted(occurrences_in(speech).items()):
        if len(occurrences) < _LEAST_OCCURRENCES or word in spotted or np.mean([o.seconds for o in occurrences]) < 0.3:
            continue
        for number, at in enumerate(rng.permutation(len(occurrences))[:_MOST_OCCURRENCES]):
            script, start, seconds = occurrence = occurrences[at]
            key, edges = Key(word, script.speaker, number), start + np.array([0, seconds])
            corpus.takes[key] = home.part(sound_of(script.path), *(edges + rng.normal(0, _EDGE_ERROR_SECONDS, 2)))
            corpus.heard[key].append(occurrence.heard(word, home, str(rng.choice(["quiet"] * 10 + list(BACKGROUNDS)))))
        for key, samples in recordings_of(speech / "lexicon" / word) if (speech / "lexicon" / word).is_dir() else ():
            corpus.heard[key].append(home.word(word, samples, "quiet"))
    return corpus
