"""One simulated home: some words are taught, strings and talk are decoded, and each word of each reading is marked."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...hearing.accepting import in_context, verdict_of
from ...hearing.networks import free_loop
from ...hearing.recognizer import reading
from ...learning.decoding.context import Context
from ...learning.models.generic import GenericModel
from ...learning.settings import Settings
from ...simulation.sounds import Random
from ...teaching import pipeline
from ...vocabulary.lexicon import Lexicon
from .material import Material, String

_CORPUS_TURNS = ("fluent", "commands", "fluent", "digits", "fluent", "mandarin")
_TAUGHT_SHARES = (1.0, 0.67, 1.0, 0.67, 0.3)
_STRINGS, _TALK_RECORDINGS = 12, 16


class Marked(NamedTuple):
    verdict: str
    """The name of the one that scored it."""
    kind: str
    """Either "right"; "untaught", for a wrong word in a string; or "talk"."""
    context: Context


def marked_words(material: Material, generic: GenericModel, seed: int) -> list[Marked]:
    rng = np.random.default_rng(seed)
    lexicon, pools = taught_home(material, generic, seed, rng, _TAUGHT_SHARES[seed % len(_TAUGHT_SHARES)])
    heard = *((pool, _STRINGS) for pool in pools), (material.talk, _TALK_RECORDINGS)
    chosen = [strings[at] for strings, count in heard for at in rng.permutation(len(strings))[:count]]
    sides = dict.fromkeys((lexicon, lexicon.quick))
    return [marked for string in chosen for side in sides for marked in _marked(side, string)]


def taught_home(
    material: Material, generic: GenericModel, seed: int, rng: Random, share: float
) -> tuple[Lexicon, list[list[String]]]:
    """With that share of a corpus's words; and the strings of a teacher, and of a stranger."""
    corpus = _CORPUS_TURNS[seed % len(_CORPUS_TURNS)]
    # Readers share few words, so their homes have one teacher and no stranger.
    stranger, *others = (material.corpora[corpus][at] for at in rng.permutation(len(material.corpora[corpus])))
    teachers = others[: 1 if corpus == "fluent" else rng.choice([1, 1, 3, 5])]
    count, words = rng.integers(1, 3), rng.permutation(list(teachers[0].takes)).tolist()
    takes = {
        f"{word}/{who}/{number}": take
        for who, teacher in enumerate(teachers)
        for word in words
        for number, take in enumerate(teacher.takes[word][:count])
    }
    lexicon = Lexicon(generic, Settings(), verifying=generic.front_end.verifiable)
    for key, word in enumerate(words[: round(len(words) * share)]):
        lexicon = pipeline.learn(lexicon, key, word, [k for k in takes if k.startswith(f"{word}/")], takes.__getitem__)
    return lexicon, [teachers[0].strings, [] if corpus == "fluent" else stranger.strings]


def _marked(lexicon: Lexicon, string: String) -> Iterator[Marked]:
    bins = reading(lexicon, string.stretch, free_loop(lexicon))
    for hypothesis, context in zip(*in_context(lexicon, bins, string.stretch.cues), strict=True):
        name, middle = lexicon.words[hypothesis.word].name, (hypothesis.first.start + hypothesis.first.stop) / 2
        right = any(said.word == name and said.start <= middle <= said.end for said in string.said)
        if len(bins) > 1 and name not in string.text and bool(hypothesis.second) == lexicon.verifying:
            verdict = verdict_of(lexicon, hypothesis)
            yield Marked(verdict, "right" if right else "untaught" if string.said else "talk", context)
