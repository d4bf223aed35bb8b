"""Strings of words and plain talk, as the decoder gets them, with the takes that teach those words."""

from __future__ import annotations

import collections
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
from joblib import Parallel, delayed

from ...hearing.segment import Segment
from ...learning.arrays import Array
from ...learning.features.utterance import Stretch, Utterance
from ...learning.features.verifier import Kept
from ...learning.models.generic import GenericModel
from ...learning.sound.spectrum import RATE
from ...simulation.manners import hurried, trimmed
from ...simulation.sounds import Random
from ..frames.talk import sound_of
from ..verdict.hearings import BACKGROUNDS, Home, Said
from ..verdict.material import a_home, occurrences_in, recordings_of, some_talk

# For each corpus: how many speakers and words, and the numbers of the takes. The last is heard, and the others teach.
_SAID_ALONE = {"commands": (6, 30, (0, 1, 3)), "digits": (6, 10, (10, 11, 20)), "mandarin": (4, 20, (0, 1, 3))}
_READERS, _READ_WORDS, _SHORTEST_SECONDS = 10, 50, 0.18
_STRINGS_A_SPEAKER, _MOST_WORDS, _TALK_RECORDINGS = 30, 7, 360
_CONDITIONS = ["quiet"] * 30 + list(BACKGROUNDS)


class String(NamedTuple):
    stretch: Stretch
    said: tuple[Said, ...]
    """Timed by the stretch's cues."""
    text: str = ""
    """Other words that it may hold, at unknown times."""


@dataclass
class Speaker:
    takes: dict[str, list[Utterance]] = field(default_factory=dict)
    strings: list[String] = field(default_factory=list)


class Material(NamedTuple):
    corpora: dict[str, list[Speaker]]
    talk: list[String]


def gathered(speech: Path, generic: GenericModel) -> Material:
    jobs = [delayed(_fluent)(speech, generic.to_bytes()), delayed(_talk)(speech, generic.to_bytes())]
    fluent, talk, *others = Parallel(-1)(jobs + [delayed(_hurried)(speech, generic.to_bytes(), n) for n in _SAID_ALONE])
    return Material({"fluent": fluent, **dict(zip(_SAID_ALONE, others, strict=True))}, talk)


def _hurried(speech: Path, generic: bytes, name: str) -> list[Speaker]:
    """Words that were said alone, sped up."""
    rng, (speakers, words, numbers) = np.random.default_rng(1 + list(_SAID_ALONE).index(name)), _SAID_ALONE[name]
    home, said = a_home(speech, generic, rng), collections.defaultdict[str, dict[str, list[Array]]](dict)
    for key, samples in sorted(recordings_of(speech / name, numbers), key=lambda each: each[0]):
        said[key.speaker].setdefault(key.word, []).append(samples)
    chosen = rng.permutation(sorted({word for own in said.values() for word in own}))[:words].tolist()
    people = [{word: said[who][word] for word in chosen} for who in rng.permutation(sorted(said))[:speakers]]
    return [
        _speaker(home, rng, {w: [*own[w][:-1], hurried(trimmed(own[w][-1]), rng.uniform(1.2, 1.9))] for w in own})
        for own in people
    ]


def _fluent(speech: Path, generic: bytes) -> list[Speaker]:
    """Words that are cut from read sentences. A reader's longest of each is slowed, and stands in for a take."""
    rng, said = np.random.default_rng(0), collections.defaultdict[str, dict[str, list[Array]]](dict)
    home, sounds = a_home(speech, generic, rng), dict[Path, Array]()
    for word, found in sorted(occurrences_in(speech, least_phones=2).items()):
        for script, start, seconds in sorted(found, key=lambda each: -each.seconds):
            if script.speaker.startswith("read/") and seconds >= _SHORTEST_SECONDS:
                if script.path not in sounds:
                    sounds[script.path] = sound_of(script.path)
                cut = sounds[script.path][round(start * RATE) : round((start + seconds) * RATE)]
                said[script.speaker].setdefault(word, []).append(cut)
    speakers = []
    for own in sorted(said.values(), key=len)[-_READERS:]:
        words = sorted((word for word in own if len(own[word]) > 1), key=lambda word: -len(own[word][0]))[:_READ_WORDS]
        slowed = {word: np.pad(hurried(own[word][0], 0.8), RATE // 4) for word in words}
        speakers.append(_speaker(home, rng, {w: [slowed[w], own[w][rng.integers(1, len(own[w]))]] for w in words}))
    return speakers


def _speaker(home: Home, rng: Random, said: dict[str, list[Array]]) -> Speaker:
    """The last sound of each word goes into strings."""
    speaker = Speaker({word: list(map(home.take, sounds[:-1])) for word, sounds in said.items()})
    for _ in range(_STRINGS_A_SPEAKER):
        words = rng.choice(list(said), rng.integers(2, _MOST_WORDS + 1)).tolist()
        edges = np.cumsum([RATE // 2, *(len(said[word][-1]) for word in words)]) / RATE
        samples = np.pad(np.concatenate([said[word][-1] for word in words]), RATE // 2)
        segment = Segment.of_clip(home.under(samples, str(rng.choice(_CONDITIONS))), home.extractor)
        places = [segment.frame_at(edge) for edge in edges]
        speaker.strings.append(_string(segment, tuple(Said(w, *places[at : at + 2]) for at, w in enumerate(words))))
    return speaker


def _talk(speech: Path, generic: bytes) -> list[String]:
    """Half of it is as short as a command."""
    rng, talk = np.random.default_rng(len(_SAID_ALONE) + 1), []
    home = a_home(speech, generic, rng)
    for number, script in enumerate(some_talk(speech, _TALK_RECORDINGS, rng)):
        samples = trimmed(sound_of(script.path)[: 6 * RATE])[
            : round(rng.uniform(1, 2.5) * RATE) if number % 2 else None
        ]
        talk.append(_string(Segment.of_clip(np.pad(samples, RATE // 2), home.extractor), (), script.text.lower()))
    return talk


def _string(segment: Segment, said: tuple[Said, ...], text: str = "") -> String:
    """With the verifier's frames made once for all homes."""
    stretch = segment.stretch
    kept = Kept(stretch.second_pass(0, len(stretch.frames))) if stretch.second_pass else None
    return String(stretch._replace(second_pass=kept), said, text)
