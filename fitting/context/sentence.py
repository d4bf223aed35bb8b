"""Fits how a wrong word stands out in a sentence that is otherwise as a template expects."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from joblib import Parallel, delayed

from ...commands.by_models.weighing import Standing, standings
from ...commands.planning.word_network import Intents
from ...hearing.accepting import score, verdict_of
from ...hearing.recognizer import reading
from ...learning.models.generic import GenericModel, shipped_generic
from ...vocabulary.lexicon import Lexicon
from ...vocabulary.templates import quoted
from ..caching import kept, kept_file
from ..lines import fitted_line
from .build import strings_file
from .material import Material, String
from .trials import taught_home

HOMES, _HOMES_A_JOB, _STRINGS = 36, 6, 10
_MOST_CHOICES = 4


class Marked(NamedTuple):
    verdict: str
    right: bool
    standing: Standing


def sentence_weights(front_end: str, speech: Path, work: Path) -> dict[str, dict[str, float]]:
    """By the name of the verdict."""

    def run() -> list[Marked]:
        frames = strings_file(front_end, speech, work)
        jobs = (delayed(_homes)(frames, front_end, first) for first in range(0, HOMES, _HOMES_A_JOB))
        return list(itertools.chain(*Parallel(-1)(jobs)))

    words: list[Marked] = kept(kept_file(work, front_end, "marked-sentences", run))
    return {
        name: _line([word for word in words if word.verdict == name]) for name in sorted({w.verdict for w in words})
    }


def _line(words: list[Marked]) -> dict[str, float]:
    """The mix is that of the trials, in which every other sentence has a wrong word."""
    return fitted_line(Standing._fields, [word.standing for word in words], [word.right for word in words])


def _homes(frames: Path, front_end: str, first: int) -> list[Marked]:
    heard, generic = kept(frames), shipped_generic(front_end)
    return [word for seed in range(first, first + _HOMES_A_JOB) for word in _marked_words(heard, generic, seed)]


def _marked_words(material: Material, generic: GenericModel, seed: int) -> Iterator[Marked]:
    """Each string is heard as it is, and again with one of its words untaught. Half of the time, few are taught."""
    rng = np.random.default_rng(seed)
    whole, pools = taught_home(material, generic, seed, rng, 1.0)
    for string in (pool[at] for pool in pools for at in rng.permutation(len(pool))[:_STRINGS]):
        said = [each.word for each in string.said]
        spare = rng.permutation([name for name in whole.by_name if name not in said]).tolist()
        choices, at = spare[: rng.integers(1, _MOST_CHOICES + 1)], int(rng.integers(len(said)))
        lexicon = whole.without(whole.by_name[name] for name in spare[len(choices) :] * int(rng.integers(2)))
        template = [[word] for word in said]
        yield from _marked(lexicon, string, [*template[:at], [said[at], *choices], *template[at + 1 :]], None)
        if said.count(said[at]) == 1:
            lacking = lexicon.without([lexicon.by_name[said[at]]])
            yield from _marked(lacking, string, [*template[:at], choices, *template[at + 1 :]], at)


def _marked(lexicon: Lexicon, string: String, template: list[list[str]], wrong: int | None) -> Iterator[Marked]:
    """Only a reading that the template takes whole could be obeyed."""
    text = " ".join(f"({' | '.join(map(quoted, choices))})" for choices in template)
    for side in dict.fromkeys((lexicon, lexicon.quick)):
        bins = reading(side, string.stretch, Intents.of_dictionary(side, {"any": text}).network)
        words = score(side, bins, string.stretch.cues, expected=True)
        names = [side.words[each.hypothesis.word].name for each in words]
        if len(names) == len(template) and all(name in choices for name, choices in zip(names, template, strict=True)):
            for at, (word, standing) in enumerate(zip(words, standings(side, words), strict=True)):
                if wrong in (None, at) and bool(word.hypothesis.second) == side.verifying:
                    yield Marked(verdict_of(side, word.hypothesis), names[at] == string.said[at].word, standing)
