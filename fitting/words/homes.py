"""Simulated homes: somebody teaches or types, everybody speaks, and each of the listener's hypotheses is marked."""

from __future__ import annotations

import functools
import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from ...audio.recording import Recording
from ...hearing.confidence import network_for
from ...hearing.features import features_of
from ...hearing.networks import Language, Network, free_loop, one_word
from ...hearing.pace import retimings
from ...hearing.recognizer import Recognizer
from ...learning.arrays import Array
from ...learning.features.reader import Reader
from ...learning.models.generic import shipped_generic
from ...learning.settings import Settings
from ...learning.sound.spectrum import RATE
from ...results import Spelling
from ...simulation.manners import trimmed
from ...takes.sameness import VERIFIED
from ...takes.screening import Screening
from ...takes.spelling import Spelled, own_regret, synthetic_takes
from ...takes.take import Take
from ...teaching.ways import first_way
from ...verifier.files import chosen_reader
from ...vocabulary.lexicon import Lexicon
from ...vocabulary.templates import quoted
from .corpora import SAID_ALONE, Key, corpus_named, occurrences_in
from .scenes import BACKGROUNDS, MANNERS, Room, Scene

SCENES = {
    "teacher": 16,
    "stranger": 14,
    "teacher's other": 6,
    "untaught": 8,
    "twin": 10,
    "half": 6,
    "altered": 6,
    "longer": 6,
    "replayed": 1,
    "sentence": 6,
    "string": 5,
    "talk": 40,
    "noise": 5,
}
"""How many of each kind a home hears, if its corpus has as many."""
_SIZES = (1, 1, 1, 2, 3, 5, 5, 8, 10, 10, 10, 10, 15, 20, 20, 30, 40, 80)
_MOST_TYPED, _TALK_POOL, _NOISE_POOL = 15, 700, 120
_ADAPTED_SHARE = 0.15
_CONDITIONS = (*BACKGROUNDS, "no pause", "no pause", *MANNERS)
_Thing = TypeVar("_Thing")


class Trial(NamedTuple):
    network: str
    """The name of the one that weighs it."""
    corpus: str
    home: int
    kind: str
    condition: str
    by_teacher: bool
    share: float
    """How many scenes its own stands for, where the corpus has too few."""
    right: bool
    features: Array


def word_trials(speech: Path, front_end: str, corpus: str, typed: bool, count: int, seed: int) -> Iterator[Trial]:
    homes = _Homes(speech, front_end, corpus, typed, np.random.default_rng([seed, *corpus.encode()]))
    for number in range(count):
        yield from homes.another(1000 * seed + number)


class _Homes:
    def __init__(self, speech: Path, front_end: str, name: str, typed: bool, rng: np.random.Generator) -> None:
        self._name, self._typed, self._rng, self._generic = name, typed, rng, shipped_generic(front_end)
        self._corpus, self._room = corpus_named(name, speech, rng), Room(speech, front_end, rng)
        self._occurrences = {} if name in ("commands", "mandarin") else occurrences_in(speech)
        self._takes: dict[str, Take] = {}
        self._recordings: dict[str, Recording] = {}
        # Each is made when it is first heard, and kept for the later homes.
        self._take, self._spelled = functools.cache(self._new_take), functools.cache(self._new_spelled)
        self._word = functools.cache(self._new_word)
        self._talk, self._noise = (
            functools.cache(lambda _, make=f: make()) for f in (self._room.talk, self._room.noise)
        )

    def _some(self, things: Iterable[_Thing], count: int = 1) -> list[_Thing]:
        listed = list(things)
        return [listed[at] for at in self._rng.permutation(len(listed))[:count]]

    def another(self, home: int) -> Iterator[Trial]:
        lessons, lexicon = self._lessons(), Lexicon(self._generic, Settings(), verifying=bool(self._room.extractor[1]))
        reader = chosen_reader() if self._typed and lexicon.verifying and self._rng.random() < 0.85 else None
        for place, (word, keys) in enumerate(lessons.items()):
            takes, spelled = [self._take(key).key for key in keys], self._spelled(word) if self._typed else None
            regret_of = functools.partial(self._own_regret, reader)
            found, take_of = Screening([], [], (tuple(range(len(takes))),)), self._takes.__getitem__
            lexicon = first_way(
                lexicon, place, word, takes, frozenset(), found, take_of, spelled=spelled, regret_of=regret_of
            )
        for word, examples in self._examples(lessons).items():
            for key in examples:
                lexicon = lexicon.with_words([lexicon.by_name[word].adapted_to(self._take(key).utterance)])
            lessons[word] += examples
        both = Recognizer(lexicon, self._room.extractor, reader=reader)
        recognizers = [both, *[replace(both, lexicon=lexicon.quick, reader=None)] * lexicon.verifying]
        for kind, scenes in self._scenes(lexicon, lessons).items():
            for scene, network in scenes:
                for name, right, features in (row for each in recognizers for row in _marked(each, scene, network)):
                    share = min(3, SCENES[kind] / len({id(scene) for scene, _ in scenes}))
                    by_teacher = any(key.speaker == scene.speaker for keys in lessons.values() for key in keys)
                    yield Trial(name, self._name, home, kind, scene.condition, by_teacher, share, right, features)

    def _examples(self, lessons: dict[str, list[Key]]) -> dict[str, list[Key]]:
        """In some homes the words adapt to one more person, who then counts as a teacher."""
        teachers, said = {key.speaker for keys in lessons.values() for key in keys}, self._corpus.teaching
        is_adapted = self._name in SAID_ALONE and self._name != "lexicon" and self._rng.random() < _ADAPTED_SHARE
        others, count = (
            self._some(sorted({key.speaker for key in said} - teachers), is_adapted),
            self._rng.integers(1, 3),
        )
        return {word: [key for key in said if key.word == word and key.speaker in others][:count] for word in lessons}

    def _own_regret(self, reader: Reader | None, spelling: Spelling, takes: Sequence[Take]) -> float | None:
        return own_regret(reader, spelling, takes, self._recordings.__getitem__) if reader else None

    def _new_take(self, key: Key) -> Take:
        take = self._room.take(" ".join(map(str, key)), sound := self._corpus.teaching[key])
        if isinstance(sound, np.ndarray):
            self._recordings[take.key] = Recording(sound, RATE)
        return self._takes.setdefault(take.key, take)

    def _new_spelled(self, word: str) -> Spelled:
        spelling = Spelling(word, "en")
        takes = {take.key: take for _, take in synthetic_takes(spelling, self._room.extractor)}
        self._takes |= takes
        return Spelled(spelling, list(takes))

    def _new_word(self, key: Key, variant: int) -> Scene:
        condition, corpus = str(self._rng.choice(_CONDITIONS)) if variant else "quiet", self._corpus
        scene = self._room.word(key.word, corpus.heard[key], condition, corpus.same_sound.get(key.word, ""))
        return scene._replace(speaker=key.speaker)

    def _lessons(self) -> dict[str, list[Key]]:
        """The takes of each word: mostly from one person, sometimes from several. A typed word may have none."""
        rng, corpus = self._rng, self._corpus
        is_alone = self._name != "sentences" and rng.random() < 0.7
        count = int(rng.choice([1, 1, 2, 3, 3, 3, 5] if is_alone else [2, 3, 3, 5, 10]))
        speakers = sorted({key.speaker for key in corpus.teaching})
        teachers = self._some(speakers, 1 if is_alone else max(1, min(count, len(speakers) - 1)))
        said: dict[str, list[Key]] = {}
        for key in sorted((key for key in corpus.teaching if key.speaker in teachers), key=lambda key: key.number):
            said.setdefault(key.word, []).append(key)
        if self._typed and rng.random() < 0.6:
            said = {word: [] for word in sorted({*(key.word for key in corpus.heard), *corpus.near})}
        if self._name == "lexicon" and rng.random() < 0.3:  # few of its words are also said in sentences
            said = {word: keys for word, keys in said.items() if word in self._occurrences}
        elsewhere = {key.word for key in corpus.heard if key.speaker not in teachers or not said.get(key.word)}
        lessons, size = dict[str, list[Key]](), min(rng.choice(_SIZES), _MOST_TYPED if self._typed else np.inf)
        for phrase in self._some((word for word in said if " " in word), not self._typed and rng.random() < 0.4):
            lessons[phrase] = said[phrase][:count]
        barred = {part for phrase in lessons for part in corpus.near[phrase]}
        for word in self._some((word for word in said if word.isalnum() and word not in barred), len(said)):
            can_be_heard = self._name != "lexicon" or word in elsewhere or (word in corpus.near and rng.random() < 0.3)
            if len(lessons) < size and can_be_heard:
                lessons[word] = said[word][:count]
        return lessons

    def _scenes(self, lexicon: Lexicon, lessons: dict[str, list[Key]]) -> dict[str, list[tuple[Scene, Network]]]:
        rng, corpus, used = self._rng, self._corpus, {key for keys in lessons.values() for key in keys}
        loop, single, teachers = free_loop(lexicon), one_word(lexicon), {key.speaker for key in used}
        scenes: dict[str, list[tuple[Scene, Network]]] = {kind: [] for kind in SCENES}
        for kind, keys in (pools := self._pools(lexicon, teachers, used)).items():
            for key, variant in self._some(((key, n) for key in keys for n in (0, 0, 1, 2)), SCENES[kind]):
                scenes[kind].append((self._word(key, variant), single if rng.random() < 0.5 else loop))
        for kind, number in itertools.product(("altered", "longer"), range(SCENES["altered"])):
            for key in self._some(pools.get("teacher" if number % 3 else "stranger", ())):
                (other,) = self._some(each for each in corpus.heard if each.speaker == key.speaker)
                if other.word != key.word and self._name != "wordless":
                    twin = self._room.near_twin(corpus.heard[key], corpus.heard[other], kind == "longer")
                    scenes[kind].append((twin._replace(speaker=key.speaker), single if number % 2 else loop))
        takes = ((key.word, take) for key in sorted(used) if isinstance(take := corpus.teaching[key], np.ndarray))
        for word, take in self._some(takes):
            scenes["replayed"].append((self._room.word(word, take, "quiet"), single))
        sources = [corpus.sources.get(key) for key in used]
        found = (
            (word, each) for word in lessons for each in self._occurrences.get(word, ())[-6:] if each not in sources
        )
        for each in self._some(found, SCENES["sentence"] * (1 + 2 * (corpus.is_fluent or self._name == "lexicon"))):
            scenes["sentence"].append((self._room.in_a_sentence(*each), loop._replace(in_a_slot=True)))
        for _ in range(SCENES["string"]):
            scenes["string"] += self._string(lexicon, teachers, used)
        for number, at in enumerate(self._some(range(_TALK_POOL), SCENES["talk"])):
            talk = self._talk(at)
            scenes["talk"].append((talk, loop._replace(in_a_slot=number < 8) if number % 8 else single))
            if number < 4:
                scenes["talk"].append((talk, self._template(lexicon, [""] * int(rng.integers(2, 5)))))
        for at in self._some(range(_NOISE_POOL), SCENES["noise"] * (1 + 5 * (self._name == "wordless"))):
            scenes["noise"].append((self._noise(at), single if at % 2 else loop))
        return scenes

    def _pools(self, lexicon: Lexicon, teachers: set[str], used: set[Key]) -> dict[str, list[Key]]:
        corpus, pools = self._corpus, dict[str, list[Key]]()
        near = {other: word for word in lexicon.by_name for other in corpus.near.get(word, ())}
        near |= dict.fromkeys(self._closest(lexicon, teachers), "")
        for key in (key for key in corpus.heard if key not in used and not corpus.is_fluent):
            own = key.speaker in teachers
            if key.word in lexicon.by_name:
                kind = "teacher" if own else "stranger"
            elif word := near.get(key.word):
                kind = "half" if " " in word else "longer" if word in key.word else "twin"
            else:
                kind = "twin" if key.word in near else "teacher's other" if own else "untaught"
                kind *= key.word.isalnum()
            # A teacher's voice makes a near miss hardest.
            if kind and (own or kind not in ("twin", "half") or self._name == "lexicon" or self._rng.random() < 0.06):
                pools.setdefault(kind, []).append(key)
        if "teacher" not in pools:  # or a teacher's voice would seem always wrong in such a home
            return {kind: [key for key in keys if key.speaker not in teachers] for kind, keys in pools.items()}
        return pools

    def _closest(self, lexicon: Lexicon, teachers: set[str]) -> list[str]:
        """The untaught words that come closest to taught ones, in a teacher's voice."""
        if self._corpus.is_fluent or self._name == "lexicon":
            return []
        keys = (key for key in self._corpus.teaching if key.speaker in teachers and key.word.isalnum())
        others, bank = {key.word: key for key in keys if key.word not in lexicon.by_name}, lexicon.bank
        frames = {word: self._take(key).utterance.frames for word, key in others.items()}
        fits = {word: (bank.word_scores(each) / bank.durations[:, 0]).max() for word, each in frames.items()}
        return sorted(fits, key=lambda word: -fits[word])[: min(3, 1 + len(fits) // 10)]

    def _string(self, lexicon: Lexicon, teachers: set[str], used: set[Key]) -> list[tuple[Scene, Network]]:
        """Of taught words, or with some or nearly all of them untaught. It is heard freely, and under a template."""
        rng, corpus = self._rng, self._corpus
        keys = [key for key in corpus.heard if key not in used and key.word.isalnum()]
        speakers = {key.speaker for key in keys if key.word in lexicon.by_name}
        for speaker in self._some(
            sorted(speakers & teachers if speakers & teachers and rng.random() < 0.6 else speakers)
        ):
            own, share = [key for key in keys if key.speaker == speaker], rng.choice([1, 1, 0.7, 0.7, 0.2])
            taught, others = ([key for key in own if (key.word in lexicon.by_name) == side] for side in (True, False))
            said = [
                self._some(taught if rng.random() < share else others or taught)[0] for _ in range(rng.integers(2, 7))
            ]
            words = [(key.word, corpus.heard[key]) for key in said]
            if not corpus.is_fluent and rng.random() < 0.2:  # the speaker breaks a word off
                whole = trimmed(words[at := int(rng.integers(len(words)))][1])
                words[at] = "", np.pad(whole[: round(rng.uniform(0.3, 0.45) * len(whole))], RATE // 8)
            scene = self._room.string(words, corpus.is_fluent)
            template = self._template(lexicon, [key.word for key in said])
            return [(scene, free_loop(lexicon)._replace(in_a_slot=True)), (scene, template)]
        return []

    def _template(self, lexicon: Lexicon, words: Sequence[str]) -> Network:
        """Each untaught word's place has a choice of taught ones, as some of the others' have."""
        counts = (int(self._rng.integers(word not in lexicon.by_name, 4)) for word in words)
        choices = (
            [word] * (word in lexicon.by_name) + self._some(lexicon.by_name, n)
            for word, n in zip(words, counts, strict=True)
        )
        return Language(lexicon, grammar=" ".join(f"({' | '.join(map(quoted, each))})" for each in choices)).network(
            lexicon
        )


def _marked(recognizer: Recognizer, scene: Scene, network: Network) -> Iterator[tuple[str, bool, Array]]:
    """Every pass that the listener might make. What is heard `in_a_slot` is weighed as free speech too."""
    lexicon, free = recognizer.lexicon, network._replace(in_a_slot=False)
    for segment, own in ((scene.segment, network), *retimings(lexicon, scene.segment, free, [])):
        bins = recognizer.bins(segment, own)
        for setting in [own, free][: 1 + own.in_a_slot]:
            for (hypotheses, _), rows in zip(
                bins, features_of(lexicon, bins, segment.cues, setting, segment.squeezed), strict=True
            ):
                for hypothesis, features in zip(hypotheses, rows, strict=True):
                    word, (start, end) = lexicon.words[hypothesis.word].name, segment.said_span_of(hypothesis.first)
                    right = any(said == word and start <= middle <= end for said, middle in scene.said)
                    is_known = right or not re.search(rf"\b{re.escape(word)}s?\b", scene.text)
                    if is_known and ((name := network_for(lexicon, hypothesis)) == VERIFIED) == lexicon.verifying:
                        yield name, right, np.array(features.row, np.float32)
