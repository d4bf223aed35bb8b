"""Simulated homes in which words are said alone: those taught, and real or made-up near twins of them."""

from __future__ import annotations

import collections
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

import jiwer
import numpy as np

from ...hearing.accepting import by_the_models
from ...hearing.networks import one_word
from ...hearing.recognizer import reading
from ...hearing.segment import Segment
from ...hearing.twins import cues_against_twins, said_alone
from ...learning.arrays import Array
from ...learning.decoding.twins import TwinCues
from ...learning.features.utterance import Utterance
from ...learning.models.generic import shipped_generic
from ...learning.settings import Settings
from ...learning.sound.spectrum import RATE
from ...simulation.manners import altered, hurried, shortened
from ...simulation.wordless import Wordless
from ...teaching import pipeline
from ...vocabulary.lexicon import Lexicon
from ..frames.talk import table
from ..verdict.hearings import BACKGROUNDS
from ..verdict.material import Key, a_home, recordings_of

FRONT_END = "embedding"
# For each corpus: the numbers of the takes that teach and then of the one that is heard, and how many homes it makes.
_CORPORA = {
    "commands": ((0, 1, 2, 3), 140),
    "crowd": ((0, 1, 2), 110),
    "mandarin": ((0, 1, 2, 3), 70),
    "digits": ((10, 11, 12, 20), 40),
}
SOURCES = ("lexicon", *_CORPORA, "wordless")
_WORDLESS_HOMES = 60
_ALTERED_SHARES, _CUT_SHARES, _PACES = (0.2, 0.35), (0.25, 0.4), (0.6, 1.6)
_Thing = TypeVar("_Thing")


class Marked(NamedTuple):
    kind: str
    """"word" if it was the word; else "twin", "altered" or "longer"."""
    circumstances: tuple[bool, int, bool]
    """Whether a teacher spoke, how many taught, and whether from a single take."""
    verified: bool
    cues: TwinCues


def marked_words(speech: Path, source: str) -> list[Marked]:
    homes = _Homes(speech, SOURCES.index(source))
    if source in _CORPORA:
        return list(homes.of_commands(source))
    return list(homes.of_the_lexicon() if source == "lexicon" else homes.of_wordless_sounds())


class _Homes:
    def __init__(self, speech: Path, seed: int) -> None:
        self._speech, self._rng, self._generic = speech, np.random.default_rng(seed), shipped_generic(FRONT_END)
        self._home = a_home(speech, self._generic.to_bytes(), self._rng)
        self._sounds: dict[Key, Array] = {}
        self._takes: dict[str, Utterance] = {}
        self._segments: dict[tuple[Key, bool], Segment] = {}

    def of_the_lexicon(self) -> Iterator[Marked]:
        """Real twins, one phone apart. Words that hold the taught one are left out, as they are scored."""
        self._sounds, said = dict(recordings_of(self._speech / "lexicon")), collections.defaultdict(list)
        phones = dict(table(self._speech / "lexicon/phones.tsv"))
        for key in self._sounds:
            said[key.word].append(key)
        for word, own in phones.items():
            twins = [key for other, theirs in phones.items() if _is_a_twin(own, theirs) for key in said[other]]
            lessons = [[key] for key in said[word][:3]] if twins or len(said[word]) > 1 else []
            several = len(said[word]) > 2 or (twins and len(said[word]) > 1)
            for takes in lessons + [said[word][-2:], said[word][-3:]][: bool(several) * (1 + (len(said[word]) > 3))]:
                lexicon = self._taught({word: takes})
                yield from self._heard(lexicon, takes, [key for key in said[word] if key not in takes], "word", 0.6)
                yield from self._heard(lexicon, takes, twins, "twin", 0.25)

    def of_commands(self, corpus: str) -> Iterator[Marked]:
        (numbers, count), rng = _CORPORA[corpus], self._rng
        self._sounds = dict(recordings_of(self._speech / corpus, numbers))
        real = list(self._sounds)
        words, speakers = sorted({key.word for key in real}), sorted({key.speaker for key in real})
        for _ in range(count):
            teachers = self._some(speakers, 1 if rng.random() < 0.6 else 3)
            each = numbers[:-1][: rng.choice([1, 2, 3, 3]) if len(teachers) == 1 else 1]
            chosen = self._some(words, int(rng.choice([1, 1, 3, 10, 20])))
            lessons = {w: [k for k in real if k.word == w and k.speaker in teachers and k[2] in each] for w in chosen}
            if not (lessons := {word: takes for word, takes in lessons.items() if takes}):
                continue
            lexicon, takes = self._taught(lessons), next(iter(lessons.values()))
            unused = [key for key in real if key.number == numbers[-1] or key.speaker not in teachers]
            own, strangers = (
                self._some([k for k in unused if k.word in lessons and (k.speaker in teachers) == taught], most)
                for taught, most in ((True, 8), (False, 12))
            )
            paced = [self._made(key, hurried(self._sounds[key], rng.uniform(*_PACES))) for key in own[:1]]
            yield from self._heard(lexicon, takes, own + strangers + paced, "word", 0.6)
            yield from self._heard(lexicon, takes, [self._altered(k, real) for k in own[:2] + strangers[:2]], "altered")
            for key in own[:1] + strangers[:1]:  # the start or the end of it is taught, and all of it said
                share = rng.uniform(*_CUT_SHARES)
                start, stop = (share, 1.0) if rng.random() < 0.5 else (0.0, 1 - share)
                cut = [self._made(take, shortened(self._sounds[take], start, stop)) for take in lessons[key.word]]
                yield from self._heard(self._taught({"part": cut}), cut, [key], "longer")

    def of_wordless_sounds(self) -> Iterator[Marked]:
        """These have no twins, and must not be taken for one."""
        for number in range(_WORDLESS_HOMES):
            sound = Wordless.drawn(self._rng)
            keys = [self._made(Key(str(number), "", 0), sound.made(self._rng)) for _ in range(6)]
            takes = keys[: self._rng.integers(1, 4)]
            yield from self._heard(self._taught({str(number): takes}), takes, keys[3:], "word")

    def _some(self, things: Sequence[_Thing], count: int) -> list[_Thing]:
        return [things[at] for at in self._rng.permutation(len(things))[:count]]

    def _made(self, like: Key, samples: Array) -> Key:
        padded, key = np.pad(samples, RATE // 5), like._replace(number=-len(self._sounds) - 1)
        self._sounds[key] = (padded + self._rng.normal(0, 2e-3 * samples.std(), len(padded))).astype(np.float32)
        return key

    def _altered(self, key: Key, real: Iterable[Key]) -> Key:
        (other,) = self._some([each for each in real if each.speaker == key.speaker and each.word != key.word], 1)
        share = self._rng.uniform(*_ALTERED_SHARES)
        start = self._rng.integers(3) / 2 * (1 - share)
        return self._made(key, altered(self._sounds[key], self._sounds[other], start, start + share))

    def _taught(self, lessons: Mapping[str, Sequence[Key]]) -> Lexicon:
        lexicon = Lexicon(self._generic, Settings(), verifying=True)
        for place, (word, keys) in enumerate(lessons.items()):
            for key in (key for key in keys if str(key) not in self._takes):
                self._takes[str(key)] = self._home.take(self._sounds[key])
            lexicon = pipeline.learn(lexicon, place, word, list(map(str, keys)), self._takes.__getitem__)
        return lexicon

    def _segment(self, key: Key, as_recorded: bool) -> Segment:
        if (key, as_recorded) not in self._segments:
            samples = self._sounds[key]
            if not as_recorded:
                samples = self._home.under(np.pad(samples, (RATE, RATE // 2)), str(self._rng.choice(BACKGROUNDS)))
            self._segments[key, as_recorded] = Segment.of_clip(samples, self._home.extractor)
        return self._segments[key, as_recorded]

    def _heard(
        self, lexicon: Lexicon, takes: Collection[Key], keys: Iterable[Key], kind: str, noisy_share: float = 0.0
    ) -> Iterator[Marked]:
        teachers = {take.speaker for take in takes}
        for key in keys:
            circumstances = key.speaker in teachers, min(len(teachers), 2), len(takes) == 1
            for as_recorded in [True, False][: 1 + (self._rng.random() < noisy_share)]:
                segment = self._segment(key, as_recorded)
                for side in (lexicon, lexicon.quick):
                    bins = reading(side, segment.stretch, one_word(side))
                    ((best, log_odds, _),) = by_the_models(side, bins, segment.cues, False)
                    is_as_marked = kind != "word" or side.words[best.word].name == key.word
                    if is_as_marked and said_alone(side, [(best, log_odds)], segment.cues)[0]:
                        cues = cues_against_twins(side, best, log_odds, segment.cues)
                        yield Marked(kind, circumstances, bool(best.second), cues)


def _is_a_twin(phones: str, other: str) -> bool:
    if abs(phones.count(" ") - other.count(" ")) > 1 or f" {phones} " in f" {other} ":
        return False
    edits = jiwer.process_words(phones, other)
    return edits.substitutions + edits.insertions + edits.deletions == 1
