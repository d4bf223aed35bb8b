"""Fits the weights of hearing/spelled_odds.py."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple, get_args

import numpy as np
from joblib import Parallel, delayed

from ...editing.editor import Editor
from ...hearing.accepting import by_the_models, verdict_of
from ...hearing.recognizer import Recognizer
from ...hearing.segment import Segment
from ...hearing.spelled_odds import Place, ReadCues
from ...learning.decoding.confidence import SECOND, threshold_for
from ...learning.models.generic import shipped_generic
from ..caching import kept, kept_file
from ..lines import fitted_line
from ..verdict.material import a_home
from .homes import Homes, Scene

_FRONT_END = "embedding"
_JOBS, _WORD_HOMES, _SENTENCE_HOMES = 2, 30, 100
# In seconds. Word edges from an alignment, and from a model, stray by this much.
_SLACK = 0.1


class Marked(NamedTuple):
    verdict: str
    place: Place
    read: bool
    right: bool
    cues: ReadCues


def spelling_weights(speech: Path, work: Path) -> dict[str, Any]:
    def run() -> list[Marked]:
        return list(itertools.chain(*Parallel(-1)(delayed(_homes)(speech, seed) for seed in range(_JOBS))))

    words: list[Marked] = kept(kept_file(work, _FRONT_END, "marked-spellings", run))
    allowances: dict[str, dict[str, float]] = {_FRONT_END: {}, SECOND: {}}
    lines = {place: _line([each for each in words if each.read and each.place == place]) for place in get_args(Place)}
    threshold = float(np.log(threshold_for(0.5) / (1 - threshold_for(0.5))))
    for verdict, place in itertools.product(allowances, ("isolated", "embedded")):
        plain = _line([each for each in words if (each.verdict, each.place) == (verdict, place)], ReadCues._fields[:2])
        allowances[verdict][place] = round(plain["typed"] / plain["log_odds"], 3)
        if (verdict, place) == (SECOND, "embedded"):
            # A robot hears far more talk than these homes do. A take at the verdict's threshold shows what that costs.
            shift = threshold - (plain["bias"] + plain["log_odds"] * threshold)
            lines[place]["bias"] = round(lines[place]["bias"] + shift, 3)
    lines["isolated"]["bias"] = _bias_for_as_many_misses(lines["isolated"], words, threshold)
    return {"allowance": allowances, "reading": lines}


def _bias_for_as_many_misses(line: dict[str, float], words: Sequence[Marked], threshold: float) -> float:
    """As the models alone give. So all that the decoder gains goes to fewer wrong acts."""
    right = [each for each in words if each.right and (each.verdict, each.place) == (SECOND, "isolated")]
    missed = np.mean([each.cues.log_odds < threshold for each in right])
    odds = np.array([each.cues for each in right if each.read]) @ [line[name] for name in ReadCues._fields]
    return round(threshold - float(np.quantile(odds, missed)), 3)


def _line(words: Sequence[Marked], cues: Sequence[str] = ReadCues._fields) -> dict[str, float]:
    return fitted_line(cues, [each.cues[: len(cues)] for each in words], [each.right for each in words])


def _homes(speech: Path, seed: int) -> list[Marked]:
    rng, marked = np.random.default_rng(seed), list[Marked]()
    homes = Homes(speech, a_home(speech, shipped_generic(_FRONT_END).to_bytes(), rng), rng)
    for scenes in (*[homes.of_words] * _WORD_HOMES, *[homes.of_a_sentence] * _SENTENCE_HOMES):
        editor = Editor(None, None, None, None, True)
        marked += (word for scene in scenes(editor) for word in _marked(editor, scene))
    return marked


def _marked(editor: Editor, scene: Scene) -> Iterator[Marked]:
    segment, expected = Segment.of_clip(scene.samples, editor.extractor()), not scene.network.rivals
    for lexicon in (scene.lexicon, *[scene.lexicon.quick] * (not expected)):
        bins = Recognizer(lexicon, segment.extractor, reader=editor.reader(lexicon)).bins(segment, scene.network)
        for hypothesis, log_odds, place in by_the_models(lexicon, bins, segment.cues, expected):
            word, (start, end) = (
                lexicon.words[hypothesis.word],
                map(segment.seconds_at, (hypothesis.first.start, hypothesis.first.stop)),
            )
            there = " ".join(
                each.word for each in scene.said if each.start < end + _SLACK and start - _SLACK < each.end
            )
            if word.is_spelled and bool(hypothesis.second) == lexicon.verifying:
                read, right = bool(hypothesis.reading and word.is_legible), f" {word.name} " in f" {there} "
                yield Marked(
                    verdict_of(lexicon, hypothesis), place, read, right, ReadCues.of(word, log_odds, hypothesis.reading)
                )
