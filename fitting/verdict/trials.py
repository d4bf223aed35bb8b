"""One simulated home: somebody teaches, everybody speaks, and each of the engine's guesses is marked."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, TypeVar

import numpy as np

from ...hearing.decoding import Bin, decode
from ...hearing.networks import Network, free_loop, one_word
from ...hearing.recognizer import by_itself
from ...learning.decoding import grammar as grammars
from ...learning.decoding.confidence import Setting
from ...learning.decoding.context import Speech
from ...learning.decoding.evidence import Match
from ...learning.features.utterance import Utterance
from ...learning.features.verifier import shifted
from ...learning.models.generic import GenericModel
from ...learning.settings import Settings
from ...teaching import pipeline
from ...verifier.files import chosen_verifier
from ...vocabulary.lexicon import Lexicon
from ...vocabulary.take_keys import key_of
from .hearings import Hearing, Said
from .material import FLUENT_SPEAKER, SENTENCES, WORDLESS, Key, Material

_CORPUS_TURNS = ("commands", "crowd", "mandarin", "lexicon", "commands", "crowd", "digits", "lexicon", "commands")
_SIZES = (1, 1, 1, 2, 3, 5, 5, 8, 10, 10, 10, 10, 15, 20, 20, 20, 30, 40, 60, 200)
_HEARINGS = {
    "own": 16,
    "stranger": 18,
    "fluent": 14,
    "own untaught": 8,
    "untaught": 10,
    "twin": 6,
    "half": 12,
    "sentence": 24,
}
# Each turn draws so many of each kind. A clip costs far less to judge than a stream, which gets only the first turn.
_TURNS = 3
_TALK_RECORDINGS, _NOISES, _STRINGS = 16, 4, 5
_ALTERED_CLIPS, _ALTERED_STREAMS = 12, 4
NEAR_MISSES = ("own untaught", "twin")
Decoded = Literal["clip", "stream", "string"]
"""As one word, as any words amid filler, or as taught words and nothing else."""
_Thing = TypeVar("_Thing")


class Guess(NamedTuple):
    decoded: Decoded
    setting: Setting
    kind: str
    """What was really heard: a key of _HEARINGS, or one of the other kinds in `Trial.run`."""
    condition: str
    right: bool
    first: Match
    second: Match | None = None
    """On the verifier's frames."""
    by_sole_teacher: bool = False
    """Whether it is a word or phrase from the one person who taught them all."""


@dataclass
class Outcome:
    corpus: str
    guesses: list[Guess] = field(default_factory=list)

    def even_handed(self) -> Outcome:
        """Without near misses if no teacher had a take to spare, or words like these would seem always wrong."""
        if any(guess.kind == "own" and guess.right for guess in self.guesses):
            return self
        return replace(self, guesses=[guess for guess in self.guesses if guess.kind not in NEAR_MISSES])


class Trial:
    _noises = _NOISES

    def __init__(self, material: Material, generic: GenericModel, seed: int) -> None:
        self._material, self._rng = material, np.random.default_rng(seed)
        self._outcome = Outcome(self._corpus_name(seed))
        self._corpus = material.corpora[self._outcome.corpus]
        self._teachers, self._used, self._lexicon = (
            set[str](),
            set[Key](),
            Lexicon(generic, Settings(), verifying=generic.front_end.verifiable),
        )
        takes = {self._take_key(key): take for key, take in self._corpus.takes.items()}
        for place, (word, keys) in enumerate(self._lessons().items()):
            self._lexicon = pipeline.learn(
                self._lexicon, place, word, list(map(self._take_key, keys)), takes.__getitem__
            )
            self._used |= set(keys)
        # The verifier changes which words contend for a clip, so each verdict is given its own.
        self._lexicons = [self._lexicon, self._lexicon.quick][: 1 + self._lexicon.verifying]

    def _corpus_name(self, seed: int) -> str:
        return _CORPUS_TURNS[seed % len(_CORPUS_TURNS)]

    def _take_key(self, key: Key) -> str:
        return str(key)

    def _some(self, things: Sequence[_Thing], count: int) -> list[_Thing]:
        return [things[at] for at in self._rng.permutation(len(things))[:count]]

    def _lessons(self) -> dict[str, list[Key]]:
        """The takes of each word: mostly from one person, sometimes from several."""
        rng, corpus = self._rng, self._corpus
        phrases = self._some([key for key in corpus.takes if key.word in corpus.halves], int(rng.random() < 0.4))
        speakers = self._some(sorted({key.speaker for key in corpus.takes}), 11)[2:]  # some stay strangers
        count = (
            int(rng.choice([1, 1, 2, 3, 3, 3, 5])) if (alone := rng.random() < 0.72) else int(rng.choice([2, 3, 5, 10]))
        )
        self._teachers = {key.speaker for key in phrases} | set(speakers[len(phrases) : 1 if alone else count])
        said: dict[str, list[Key]] = {}
        for key in sorted((key for key in corpus.takes if key.speaker in self._teachers), key=lambda key: key.number):
            said.setdefault(key.word, []).append(key)
        barred = {half for key in phrases for half in corpus.halves[key.word]} | set(corpus.halves)
        elsewhere = {key.word for key in corpus.heard if key.speaker not in self._teachers}
        words = [word for word in said if word in elsewhere and word not in barred]
        words = [key.word for key in phrases] + self._some(words, len(words))
        return {word: said[word][:count] for word in words[: rng.choice(_SIZES)]}

    def run(self) -> Outcome:
        for kind, hearings in self._pools().items():
            for turn in range(_TURNS):
                for hearing in self._some(hearings, _HEARINGS[kind]):
                    self._recognise(kind, hearing)
                    if not turn:
                        self._listen(kind, hearing)
        for hearing in self._replayed():
            self._recognise("replayed", hearing)
            self._listen("replayed", hearing)
        for hearing in self._some([hearing for _, hearing in self._corpus.strings], _STRINGS):
            self._listen("string", hearing)
        taught = [h for _, h in self._corpus.strings if all(said.word in self._lexicon.by_name for said in h.said)]
        for hearing in self._some(taught, 2 * _STRINGS) + self._some([h for _, h in self._corpus.strings], 3):
            self._transcribe("string", hearing)
        verifier = chosen_verifier() if self._lexicon.verifying else None
        for kind, hearings, count in (
            ("talk", self._material.talk, _TALK_RECORDINGS),
            ("noise", self._material.noises, self._noises),
        ):
            for number, hearing in enumerate(each.heard_by(verifier) for each in self._some(hearings, count)):
                self._listen(kind, hearing)
                self._recognise(kind, excerpt := self._excerpt(hearing))
                if number < 3:
                    self._transcribe(kind, replace(excerpt, utterance=excerpt.utterance.settled()))
        # A teacher's own talk holds many a word by chance, and fits far better than the radio does.
        own = [hearing for speaker, hearing in self._corpus.strings if speaker in self._teachers]
        for hearing in self._some([hearing for hearing in own if len(hearing.said) > 1], 2 * _STRINGS):
            self._recognise("own string", hearing)
        for number, hearing in enumerate(self._some(self._altered(), _ALTERED_CLIPS)):
            self._recognise("altered", hearing)
            if number < _ALTERED_STREAMS:
                self._listen("altered", hearing)
        return self._outcome.even_handed()

    def _altered(self) -> list[Hearing]:
        return [
            hearing
            for key, hearing in self._corpus.altered.items()
            if key.word in self._lexicon.by_name and key.speaker in self._teachers and key not in self._used
        ]

    def _pools(self) -> dict[str, list[Hearing]]:
        names, kinds = self._lexicon.by_name, {kind: list[Hearing]() for kind in _HEARINGS}
        halves, twins = {half for word in names for half in self._corpus.halves.get(word, ())}, self._twins()
        for key, hearings in self._corpus.heard.items():
            own = key.speaker in self._teachers
            if key.word in names:
                kind = "own" if own else "fluent" if key.speaker == FLUENT_SPEAKER else "stranger"
            elif key.word in halves or key.word in twins:
                kind = "half" if key.word in halves else "twin"
            else:
                kind = "" if " " in key.word or key.speaker == FLUENT_SPEAKER else "own untaught" if own else "untaught"
            # Halves and twins are mostly said by a teacher, whose voice makes them hardest.
            if kind and key not in self._used and (own or kind not in ("half", "twin") or self._rng.random() < 0.08):
                kinds[kind] += hearings
        kinds["own"] *= 2  # a few words are each said more often, or a small vocabulary would be doubted for its size
        return kinds

    def _replayed(self) -> list[Hearing]:
        """The takes themselves fit better than any new sound does, and the verdict must know that end too."""
        keys = self._some(sorted(self._used), 2)
        return [Hearing(self._corpus.takes[key], (Said(key.word, -np.inf, np.inf),)) for key in keys]

    def _twins(self) -> set[str]:
        """The untaught words that come closest to taught ones, in a teacher's voice."""
        takes = {
            key.word: take
            for key, take in self._corpus.takes.items()
            if key.speaker in self._teachers and key.word not in self._lexicon.by_name and " " not in key.word
        }
        bank = self._lexicon.bank
        fits = {word: (bank.word_scores(take.frames) / bank.durations[:, 0]).max() for word, take in takes.items()}
        return set(sorted(fits, key=fits.__getitem__)[::-1][: min(3, 1 + len(fits) // 10)])

    def _excerpt(self, hearing: Hearing) -> Hearing:
        whole = hearing.utterance
        count = round(self._rng.uniform(0.5, 3) / self._lexicon.generic.front_end.frame_seconds)
        start = int(self._rng.integers(max(1, len(whole.frames) - count)))
        frames, cues = whole.frames[start : start + count], whole.cues[start : start + count]
        return Hearing(
            Utterance(frames, 0, len(frames), 0, cues, shifted(whole.second_pass, start)),
            (),
            hearing.condition,
            hearing.text,
        )

    def _seconds(self, utterance: Utterance, frame: float) -> float:
        return (utterance.offset + frame) * self._lexicon.generic.front_end.frame_seconds

    def _mark(self, decoded: Decoded, kind: str, hearing: Hearing, bins: Sequence[Bin]) -> None:
        speech = Speech(hearing.utterance.cues, self._lexicon.generic.front_end.frame_seconds)
        for word, first, second, *_ in (hypothesis for each in bins for hypothesis in each.hypotheses):
            name, middle = (
                self._lexicon.words[word].name,
                self._seconds(hearing.utterance, (first.start + first.stop) / 2),
            )
            right = any(said.word == name and said.start <= middle <= said.end for said in hearing.said)
            if right or name not in hearing.text:
                setting: Setting = "string" if decoded == "string" else speech.setting_of(first)
                sole = {hearing.speaker} == self._teachers
                self._outcome.guesses.append(
                    Guess(decoded, setting, kind, hearing.condition, right, first, second, sole)
                )

    def _recognise(self, kind: str, hearing: Hearing) -> None:
        for lexicon in self._lexicons:
            self._mark("clip", kind, hearing, decode(lexicon, hearing.utterance.stretch(), one_word(lexicon)))

    def _listen(self, kind: str, hearing: Hearing) -> None:
        """The verifier hears every word again, since it is the verdict in the making that will say which it need."""
        lexicon, stretch, loop = self._lexicon, hearing.utterance.stretch(), free_loop(self._lexicon)
        bins = decode(lexicon.quick, stretch, loop)
        self._mark(
            "stream", kind, hearing, [by_itself(lexicon, stretch, b, loop) if lexicon.verifying else b for b in bins]
        )

    def _transcribe(self, kind: str, hearing: Hearing) -> None:
        lexicon, said = self._lexicon, [said.word for said in hearing.said]
        taught = bool(said) and all(word in lexicon.by_name for word in said)
        words = list(range(len(lexicon.words)))
        grammar = grammars.uniform_loop(words)
        if self._rng.random() < 0.5:  # a grammar of so many slots forces words on any sound
            count = len(said) if taught else int(self._rng.integers(1, 4))
            slots = tuple(grammars.Slot(word, {node: 0.0}, node + 1) for node in range(count) for word in words)
            grammar = grammars.Grammar(slots, {count: 0.0})
        kind = kind if taught or not said else "untaught string"
        self._mark("string", kind, hearing, decode(lexicon, hearing.utterance.stretch(), Network(grammar, closed=True)))


class WordlessTrial(Trial):
    """A home that teaches sounds that are no words. To frames made for speech, all such sounds are rather alike."""

    _noises = 40

    def _corpus_name(self, seed: int) -> str:
        return WORDLESS

    def _lessons(self) -> dict[str, list[Key]]:
        words = self._some(sorted({key.word for key in self._corpus.takes}), int(self._rng.choice(_SIZES[:10])))
        count = int(self._rng.choice([1, 2, 3, 3]))
        return {word: [Key(word, "", number) for number in range(count)] for word in words}

    def _pools(self) -> dict[str, list[Hearing]]:
        kinds = {kind: list[Hearing]() for kind in ("own", "untaught")}
        for key, hearings in self._corpus.heard.items():
            kinds["own" if key.word in self._lexicon.by_name else "untaught"] += hearings
        return kinds


class SentenceTrial(Trial):
    """A home that teaches from sentences."""

    def _corpus_name(self, seed: int) -> str:
        return SENTENCES

    def _take_key(self, key: Key) -> str:
        return key_of(str(key), (0, 1))

    def _lessons(self) -> dict[str, list[Key]]:
        """From one speaker as far as that goes, or from any."""
        rng, said = self._rng, dict[str, list[Key]]()
        for key in self._some(list(self._corpus.takes), len(self._corpus.takes)):
            said.setdefault(key.word, []).append(key)
        count, alone, lessons = int(rng.choice([2, 3, 3, 4, 5, 5])), rng.random() < 0.4, {}
        for word in self._some(sorted(said), int(rng.choice(_SIZES[:-2]))):
            speakers = [key.speaker for key in said[word]]
            lessons[word] = sorted(said[word], key=lambda key: -alone * speakers.count(key.speaker))[:count]
        return lessons

    def _pools(self) -> dict[str, list[Hearing]]:
        kinds = {kind: list[Hearing]() for kind in ("sentence", "stranger", "untaught")}
        for key, hearings in self._corpus.heard.items():
            taught, fluent = key.word in self._lexicon.by_name, key in self._corpus.takes
            if key not in self._used and (taught or not fluent):
                kinds["sentence" if fluent else "stranger" if taught else "untaught"] += hearings
        return kinds
