"""Fits teaching/sameness.py, on pairs of takes that are one word or two."""

from __future__ import annotations

import collections
import itertools
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from joblib import Parallel, delayed

from ..learning.arrays import Array
from ..learning.decoding.confidence import SECOND
from ..learning.features.frontend import FITTED
from ..learning.features.utterance import Utterance
from ..learning.models.generic import shipped_generic
from ..learning.sound.spectrum import RATE
from ..results import Spelling
from ..simulation.manners import hurried
from ..simulation.sounds import Random
from ..simulation.wordless import Wordless
from ..takes.sameness import PairCues, pair_cues
from ..takes.spelling import pronounced
from ..takes.take import Take
from ..vocabulary.take_keys import key_of, synthetic_key
from .caching import kept, kept_file
from .frames.talk import sound_of
from .lines import fitted_line
from .verdict.hearings import BACKGROUNDS, Home
from .verdict.material import a_home, occurrences_in, recordings_of

_CORPORA = {"commands": (0, 1, 2), "crowd": (0, 1, 2), "mandarin": (0, 1, 2), "digits": (10, 11, 12), "lexicon": (0,)}
_SPEAKERS, _TYPED_WORDS, _SENTENCE_WORDS, _WORDLESS_SOUNDS = 8, 120, 150, 40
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
    kind: tuple[str, bool]
    """The source, and whether one person said both."""
    same: bool
    cues: PairCues


def sameness_weights(speech: Path, work: Path) -> dict[str, dict[str, float]]:
    def run() -> list[_Pair]:
        return list(itertools.chain(*Parallel(-1)(delayed(_pairs)(speech, front_end) for front_end in FITTED)))

    pairs: list[_Pair] = kept(kept_file(work, FITTED[0], "marked-pairs", run))
    return {line: _line([pair for pair in pairs if pair.line == line]) for line in (*FITTED, SECOND)}


def _line(pairs: Sequence[_Pair]) -> dict[str, float]:
    """Same and different count alike in each kind, so the log odds are a likelihood ratio."""
    counts = collections.Counter((pair.kind, pair.same) for pair in pairs)
    fewer = {kind: min(counts[kind, True], counts[kind, False]) for kind, _ in counts}
    weights = [_WEIGHTS.get(pair.kind[0], 1) * fewer[pair.kind] / counts[pair.kind, pair.same] for pair in pairs]
    return fitted_line(PairCues._fields, [pair.cues for pair in pairs], [pair.same for pair in pairs], weights)


def _pairs(speech: Path, front_end: str) -> list[_Pair]:
    rng = np.random.default_rng(0)
    home = a_home(speech, shipped_generic(front_end).to_bytes(), rng)
    said = {corpus: list(_words(speech, corpus, home, rng)) for corpus in _CORPORA}
    alone, cut = [*said["lexicon"], *said["digits"]], list(_from_sentences(speech, home, rng))
    wordless = list(_wordless(home, rng))
    sides = {corpus: (own, own) for corpus, own in said.items()} | {
        "sentences": (cut, cut),
        "alone and in a sentence": (cut, alone),
        "typed": (list(_typed(alone, home, rng)), alone),
        "wordless": (wordless, wordless),
    }
    pairs = []
    for source, (firsts, seconds) in sides.items():
        kinds = collections.defaultdict(list)
        for a, b in itertools.product(firsts, seconds):
            if a is not b:
                kinds[a.speaker == b.speaker, a.word == b.word].append((a.take, b.take))
        for (one_speaker, same), all_pairs in kinds.items():
            for one, other in (all_pairs[at] for at in rng.permutation(len(all_pairs))[:_PAIRS]):
                for line in (front_end, SECOND)[: 1 + bool(home.extractor.verifier)]:
                    pairs.append(_Pair(line, (source, one_speaker), same, pair_cues(one, other, line == SECOND)))
    return pairs


def _take(utterance: Utterance, key: str = "") -> Take:
    return Take(key, utterance, np.inf, 0.0)


def _in_a_room(samples: Array, home: Home, rng: Random) -> Take:
    samples = hurried(samples, rng.choice([0.45, 0.6, 1.5])) if rng.random() < _PACED_SHARE else samples
    if rng.random() < _NOISY_SHARE:
        samples = home.under(np.pad(samples, RATE // 2), str(rng.choice(BACKGROUNDS)))
    return _take(home.take(samples))


def _words(speech: Path, corpus: str, home: Home, rng: Random) -> Iterator[_Said]:
    recordings = dict(recordings_of(speech / corpus, _CORPORA[corpus]))
    speakers = rng.permutation(sorted({key.speaker for key in recordings}))[: _SPEAKERS * (1 + (corpus == "crowd"))]
    for key in (key for key in recordings if key.speaker in speakers):
        yield _Said(key.word, f"{corpus} {key.speaker}", _in_a_room(recordings[key], home, rng))


def _from_sentences(speech: Path, home: Home, rng: Random) -> Iterator[_Said]:
    found = {word: each for word, each in occurrences_in(speech).items() if len(each) > 3}
    also_alone = [word for word in found if (speech / "lexicon" / word).is_dir()]
    for word in dict.fromkeys([*also_alone, *rng.permutation(sorted(found))[:_SENTENCE_WORDS].tolist()]):
        for script, start, seconds in (found[word][at] for at in rng.permutation(len(found[word]))[:6]):
            part = home.part(sound_of(script.path), start, start + seconds)
            yield _Said(word, script.speaker, _take(part, key_of("", (0, 1))))


def _typed(alone: Sequence[_Said], home: Home, rng: Random) -> Iterator[_Said]:
    for word in rng.permutation(sorted({each.word for each in alone}))[:_TYPED_WORDS].tolist():
        for recording in pronounced(Spelling(word, "en")):
            yield _Said(word, "synthesiser", _take(home.take(recording.samples), synthetic_key("")))


def _wordless(home: Home, rng: Random) -> Iterator[_Said]:
    for number in range(_WORDLESS_SOUNDS):
        sound = Wordless.drawn(rng)
        for samples in (np.pad(sound.made(rng), RATE // 3) for _ in range(4)):
            yield _Said(str(number), "", _take(home.take(samples + rng.normal(0, 3e-4, len(samples)).astype("f"))))
