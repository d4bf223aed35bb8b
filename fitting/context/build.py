"""From the corpora to the weights of a word's context."""

from __future__ import annotations

import itertools
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed
from sklearn.linear_model import LogisticRegression

from ...learning.decoding.context import Context
from ...learning.models.generic import shipped_generic
from ..caching import kept, kept_file
from . import material
from .trials import Marked, marked_words

HOMES, _HOMES_A_JOB = 120, 10
# A chance is only true for some mix of what is heard. This is how much a wrong word counts, against the numbers in a
# trial. A listener hears far more talk than a trial has time for.
MIX = {"untaught": 1.25, "talk": 15.0}


def fitted_weights(front_end: str, speech: Path, work: Path) -> dict[str, dict[str, dict[str, float]]]:
    """By the name of the verdict. Those of the second come with those of `embedding`."""
    words = trials_of(front_end, speech, work)
    return {
        verdict: {rival: _line([word for word in words if word.verdict == verdict], rival) for rival in MIX}
        for verdict in sorted({word.verdict for word in words})
    }


def _line(words: list[Marked], rival: str) -> dict[str, float]:
    """The log odds of a right word against one kind of wrong one."""
    own = [word for word in words if word.kind in ("right", rival)]
    line = LogisticRegression(max_iter=2000).fit([word.context for word in own], [word.kind == "right" for word in own])
    weights = np.round([*line.coef_[0], line.intercept_[0] - np.log(MIX[rival])], 3).tolist()
    return dict(zip((*Context._fields, "bias"), weights, strict=True))


def strings_file(front_end: str, speech: Path, work: Path) -> Path:
    return kept_file(work, front_end, "strings", lambda: material.gathered(speech, shipped_generic(front_end)))


def trials_of(front_end: str, speech: Path, work: Path) -> list[Marked]:
    def run() -> list[Marked]:
        frames = strings_file(front_end, speech, work)
        jobs = (delayed(_homes)(frames, front_end, first) for first in range(0, HOMES, _HOMES_A_JOB))
        return list(itertools.chain(*Parallel(-1)(jobs)))

    marked: list[Marked] = kept(kept_file(work, front_end, "marked-strings", run))
    return marked


def _homes(frames: Path, front_end: str, first: int) -> list[Marked]:
    heard, generic = kept(frames), shipped_generic(front_end)
    return [word for seed in range(first, first + _HOMES_A_JOB) for word in marked_words(heard, generic, seed)]
