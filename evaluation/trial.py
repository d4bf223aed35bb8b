"""One variant, on one fold, with one number of takes: teach, test, count."""

from __future__ import annotations

import collections
import functools
import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jiwer
import numpy as np

from ..audio.recording import RECORDING_SECONDS, load
from ..hearing.decoding import best_path, word_scores
from ..hearing.networks import Language, Network
from ..hearing.recognizer import Recognizer
from ..learning.features.utterance import Extractor, Utterance
from ..learning.sound.spectrum import RATE
from ..listening import clips
from ..listening.listener import Listener
from ..teaching import pipeline
from ..verifier.files import chosen_verifier
from ..vocabulary.lexicon import Lexicon
from . import acceptance
from .conditions import with_habit
from .discrete import DiscreteRecognizer
from .features import Place, frames_at, generic_at, write_whole
from .studies import Variant

Words = tuple[str, ...]
Test = tuple[Words, Place]


@dataclass(frozen=True)
class Trial:
    result: Path
    variant: Variant
    generic: Path | None
    teach: dict[str, list[Place]]
    tests: dict[str, list[Test]]
    sentences: list[Words]
    recordings: dict[str, list[tuple[Words, Path]]]
    """The tests again, for a listener. It needs their sound, and so the verifier's folder."""
    verifier: Path
    keeps_files: bool
    """Whether each recording's result is kept. For the thesis's tables on TIDIGITS that would take gigabytes."""

    def compute(self) -> None:
        variant = self.variant
        scores = (
            self._listened() if variant.habit else self._errors() if variant.accepting == "no" else self._acceptance()
        )
        write_whole(self.result, json.dumps(scores).encode())

    def _listened(self) -> dict[str, Any]:
        lexicon = self._taught()
        extractor = Extractor(lexicon.generic.space, chosen_verifier(self.verifier) if lexicon.verifying else None)

        def heard(path: Path) -> Words:
            listener = Listener(lambda: Recognizer(lexicon, extractor), RATE)
            sound = with_habit(load(path, RECORDING_SECONDS).resampled(), self.variant.habit)
            return tuple(found.word for found in listener.feed(np.pad(sound, (RATE // 2, 0))) + listener.flush())

        return {
            name: score([said for said, _ in tests], [heard(path) for _, path in tests])
            for name, tests in self.recordings.items()
            if tests
        }

    def _acceptance(self) -> dict[str, Any]:
        lexicon = self._taught()
        return {
            name: acceptance.counted(lexicon, [(said[0], frames_at(place)) for said, place in tests])
            for name, tests in self.tests.items()
            if len(tests[0][0]) == 1
        }

    def _errors(self) -> dict[str, Any]:
        hear = self._discrete() if self.variant.discrete else functools.partial(self._hear, self._taught())
        scores = {}
        for name, tests in self.tests.items():
            if heard := list(hear(tests)):
                scores[name] = score([said for said, _ in tests], heard)
                scores[name] |= {"files": [{"heard": " ".join(words)} for words in heard]} if self.keeps_files else {}
        return scores

    def _taught(self) -> Lexicon:
        assert self.generic is not None
        lexicon = Lexicon(generic_at(self.generic), self.variant.settings, verifying=self.variant.verifier)
        takes = {str(place): frames_at(place) for places in self.teach.values() for place in places}
        for key, (word, places) in enumerate(self.teach.items()):
            lexicon = pipeline.learn(lexicon, key, word, list(map(str, places)), takes.__getitem__)
        return lexicon

    def _hear(self, lexicon: Lexicon, tests: list[Test]) -> Iterator[Words]:
        if len(tests[0][0]) == 1:
            yield from self._isolated(lexicon, tests)
            return
        networks = [self._network(lexicon, [said for said, _ in tests[1 - half :: 2]]) for half in (0, 1)]
        for number, (_, place) in enumerate(tests):
            stretch = frames_at(place).stretch()
            verified = stretch.verified(0, len(stretch.frames)) if lexicon.verifying else None
            yield tuple(
                lexicon.words[arc.word].name for arc in best_path(lexicon, stretch, networks[number % 2], verified)
            )

    def _network(self, lexicon: Lexicon, other_half: list[Words]) -> Network:
        """With no training sentences, each half of a test set gets its bigram from the other half."""
        examples = [[word for word in said if word in lexicon.by_name] for said in self.sentences or other_half]
        return Language(lexicon, examples=examples if self.variant.bigram else None).network(lexicon, closed=True)

    def _isolated(self, lexicon: Lexicon, tests: list[Test]) -> Iterator[Words]:
        """Each recording is scored before it is adapted to."""
        for (said,), place in tests:
            utterance = frames_at(place)
            scores = word_scores(lexicon, utterance.frames, utterance.verified.frames if lexicon.verifying else None)[0]
            yield (lexicon.words[int(scores.argmax())].name,)
            if (name := self._to_adapt(lexicon, utterance, said)) in lexicon.by_name:
                lexicon = lexicon.with_words([lexicon.by_name[name].adapted_to(utterance)])

    def _to_adapt(self, lexicon: Lexicon, utterance: Utterance, said: str) -> str:
        if self.variant.adapting != "automatic":
            return said if self.variant.adapting == "confirmed" else ""
        best, confidence = clips.closest(lexicon, utterance)
        return best if clips.safe_to_adapt(lexicon, utterance, best, confidence) else ""

    def _discrete(self) -> Callable[[list[Test]], Iterator[Words]]:
        assert self.variant.discrete is not None
        recognizer = DiscreteRecognizer(
            {word: [frames_at(place).spoken() for place in places] for word, places in self.teach.items()},
            *self.variant.discrete,
        )
        return lambda tests: ((recognizer.best(frames_at(place).spoken()),) for said, place in tests if len(said) == 1)


def score(said: Sequence[Words], heard: Sequence[Words]) -> dict[str, Any]:
    """Counts of each kind of error, and for isolated words what each was heard as."""
    numbers: dict[str, int] = collections.defaultdict(lambda: len(numbers))  # a name may hold spaces
    reference, guess = ([" ".join(str(numbers[word]) for word in words) for words in side] for side in (said, heard))
    counts = jiwer.process_words(reference, guess)
    pairs = collections.Counter((a[0], b[0]) for a, b in zip(said, heard, strict=True) if len(a) == len(b) == 1)
    return {
        "words": sum(map(len, said)),
        "substitutions": counts.substitutions,
        "deletions": counts.deletions,
        "insertions": counts.insertions,
        "wer": 100 * counts.wer,
        "confusions": [[*pair, count] for pair, count in sorted(pairs.items())],
    }
