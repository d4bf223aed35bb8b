"""Fits takes/sameness.py, on pairs of takes that are one word or two."""

from __future__ import annotations

import collections
import itertools
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from sklearn.linear_model import LogisticRegression

from ..learning.arrays import Array
from ..learning.features.frontend import FITTED
from ..learning.sound.spectrum import RATE
from ..results import Spelling
from ..simulation.manners import hurried
from ..simulation.sounds import Random
from ..simulation.wordless import Wordless
from ..takes.sameness import VERIFIED, PairCues, pair_cues
from ..takes.spelling import synthetic_takes
from ..takes.take import Take
from .tables import Table, table_of, where
from .words.corpora import occurrences_in, recordings_of
from .words.scenes import BACKGROUNDS, Room

_CORPORA = {"commands": (0, 1, 2), "crowd": (0, 1, 2), "mandarin": (0, 1, 2), "digits": (10, 11, 12), "lexicon": (0,)}
_TYPED_WORDS, _SENTENCE_WORDS, _WORDLESS_SOUNDS = 120, 150, 40
_NOISY_SHARE, _PACED_SHARE = 0.2, 0.08
_PAIRS = 1500
"""Of each kind, and for each of same and different."""
# A pair counts for less where the word corpora have far more kinds of voice than these have.
_WEIGHTS = {"typed": 0.5, "wordless": 0.3}


class _Said(NamedTuple):
    word: str
    speaker: str
    take: Take


class _Pair(NamedTuple):
    line: str
    source: str
    one_speaker: bool
    right: bool
    """Whether they are one word."""
    features: PairCues


def sameness_weights(speech: Path, work: Path) -> dict[str, dict[str, float]]:
    pairs = table_of(pair_trials, speech, [(front_end,) for front_end in FITTED], work)
    return {line: _line(where(pairs, pairs["line"] == line)) for line in (*FITTED, VERIFIED)}


def _line(pairs: Table) -> dict[str, float]:
    """Same and different count alike in each kind, so the log odds are a likelihood ratio."""
    kinds = list(zip(pairs["source"], pairs["one_speaker"], pairs["right"], strict=True))
    counts = collections.Counter(kinds)
    weights = [_WEIGHTS.get(a, 1) * min(1, counts[a, b, not right] / counts[a, b, right]) for a, b, right in kinds]
    line = LogisticRegression(max_iter=2000).fit(pairs["features"], pairs["right"], weights)
    return dict(zip((*PairCues._fields, "bias"), np.round([*line.coef_[0], *line.intercept_], 3).tolist(), strict=True))


def pair_trials(speech: Path, front_end: str) -> Iterator[_Pair]:
    room = Room(speech, front_end, rng := np.random.default_rng(0))
    said = {corpus: list(_words(speech, corpus, room, rng)) for corpus in _CORPORA}
    alone, cut = [*said["lexicon"], *said["digits"]], list(_from_sentences(speech, room, rng))
    wordless = list(_wordless(room, rng))
    sides = {corpus: (own, own) for corpus, own in said.items()} | {
        "sentences": (cut, cut),
        "alone and in a sentence": (cut, alone),
        "typed": (list(_typed(alone, room, rng)), alone),
        "wordless": (wordless, wordless),
    }
    for source, (firsts, seconds) in sides.items():
        kinds = collections.defaultdict(list)
        for a, b in itertools.product(firsts, seconds):
            if a is not b:
                kinds[a.speaker == b.speaker, a.word == b.word].append((a.take, b.take))
        for (one_speaker, same), pairs in kinds.items():
            for one, other in (pairs[at] for at in rng.permutation(len(pairs))[:_PAIRS]):
                for line in (front_end, VERIFIED)[: 1 + bool(room.extractor.verifier)]:
                    yield _Pair(line, source, one_speaker, same, pair_cues(one, other, line == VERIFIED))


def _in_a_room(samples: Array, room: Room, rng: Random) -> Take:
    samples = hurried(samples, rng.choice([0.45, 0.6, 1.5])) if rng.random() < _PACED_SHARE else samples
    if rng.random() < _NOISY_SHARE:
        samples = room.under(np.pad(samples, RATE // 2), str(rng.choice(BACKGROUNDS)))
    return room.take("", samples)


def _words(speech: Path, corpus: str, room: Room, rng: Random) -> Iterator[_Said]:
    for key, samples in recordings_of(speech / corpus, _CORPORA[corpus]):
        yield _Said(key.word, f"{corpus} {key.speaker}", _in_a_room(samples, room, rng))


def _from_sentences(speech: Path, room: Room, rng: Random) -> Iterator[_Said]:
    found = {word: each for word, each in occurrences_in(speech).items() if len(each) > 3 and len(word) > 3}
    also_alone = [word for word in found if (speech / "lexicon" / word).is_dir()]
    for word in dict.fromkeys([*also_alone, *rng.permutation(sorted(found))[:_SENTENCE_WORDS].tolist()]):
        for each in (found[word][at] for at in rng.permutation(len(found[word]))[:6]):
            yield _Said(word, each.script.speaker, room.take("", each))


def _typed(alone: Sequence[_Said], room: Room, rng: Random) -> Iterator[_Said]:
    for word in rng.permutation(sorted({each.word for each in alone}))[:_TYPED_WORDS].tolist():
        yield from (
            _Said(word, "synthesiser", take) for _, take in synthetic_takes(Spelling(word, "en"), room.extractor)
        )


def _wordless(room: Room, rng: Random) -> Iterator[_Said]:
    for number in range(_WORDLESS_SOUNDS):
        sound = Wordless.drawn(rng)
        for samples in (np.pad(sound.made(rng), RATE // 3) for _ in range(4)):
            yield _Said(str(number), "", room.take("", samples + rng.normal(0, 3e-4, len(samples)).astype("f")))
