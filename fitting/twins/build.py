"""Fits the verdicts of hearing/twins.py."""

from __future__ import annotations

import collections
import itertools
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed
from scipy.special import logit

from ...hearing.twins import TWIN_VERDICTS
from ...learning.decoding.confidence import SETTINGS, Verdict, threshold_for
from ...learning.decoding.twins import TwinCues
from ...learning.networks.layers import Layers
from ..caching import kept, kept_file
from ..verdict.cases import Cases
from ..verdict.regression import fitted
from .homes import FRONT_END, SOURCES, Marked, marked_words

# Of the right words that the verdicts accept, this share is given up.
_MISSED_SHARE = 0.0025
# For each right word, in every circumstance alike. Otherwise the fit would learn which corpus is rich in twins.
_MIX = {"twin": 0.4, "longer": 0.2, "altered": 0.12}
# Of that, where one person taught and another speaks. An accent then looks just like a twin, and is far more common.
_STRANGERS_SHARE = 0.4
_FEW = 60


def twin_verdicts(speech: Path, work: Path) -> dict[str, Verdict]:
    def run() -> list[Marked]:
        return list(itertools.chain(*Parallel(-1)(delayed(marked_words)(speech, source) for source in SOURCES)))

    marked: list[Marked] = kept(kept_file(work, FRONT_END, "marked-twins", run))
    accepted = [each for each in marked if each.cues.log_odds > logit(threshold_for(0.5))]
    return {
        name: _verdict([each for each in accepted if each.verified == verified])
        for verified, name in enumerate(TWIN_VERDICTS)
    }


def _verdict(words: Sequence[Marked]) -> Verdict:
    counts = collections.Counter((each.kind, each.circumstances) for each in words)

    def weight(word: Marked) -> float:
        own, right = counts[word.kind, word.circumstances], counts["word", word.circumstances]
        by_a_teacher, teachers, _ = word.circumstances
        share = 1.0 if by_a_teacher or teachers > 1 else _STRANGERS_SHARE
        return 1.0 if word.kind == "word" else share * _MIX[word.kind] * right / max(own, _FEW)

    cues, right = np.array([each.cues for each in words]), np.array([each.kind == "word" for each in words])
    isolated = np.tile(np.array(SETTINGS) == "isolated", (len(words), 1))
    verdict = fitted(Cases(TwinCues._fields, cues, isolated, right, np.array(list(map(weight, words)))))
    shift = logit(threshold_for(0.5)) - np.quantile(verdict.log_odds(cues[right], "isolated"), _MISSED_SHARE)
    *inner, outer = verdict.network.biases
    return Verdict(Layers(verdict.network.weights, (*inner, (outer + shift).astype(np.float32))), verdict.bounds)
