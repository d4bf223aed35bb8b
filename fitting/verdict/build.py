"""From the word corpora to a verdict."""

from __future__ import annotations

import hashlib
import itertools
from pathlib import Path

import joblib
from joblib import Parallel, delayed

from ...learning.decoding.confidence import Verdict
from ...learning.models.generic import shipped_generic
from . import material
from .regression import fitted
from .trials import Outcome, SentenceTrial, Trial

HOMES = 840
# One in so many teaches from sentences.
_SENTENCE_TURN = 5
_HOMES_A_JOB = 60


def built_verdict(front_end: str, speech: Path, work: Path, without: tuple[str, ...]) -> Verdict:
    """Frames and trials are kept in `work`, so that fitting again `without` a corpus takes only seconds."""
    generic = shipped_generic(front_end)
    name = hashlib.sha256(generic.fingerprint.encode()).hexdigest()[:16]
    frames, trials = work / f"{name}.material", work / f"{name}.trials"
    if not trials.exists():
        joblib.dump(material.gathered(speech, generic), frames)
        jobs = (delayed(_outcomes)(frames, front_end, first) for first in range(0, HOMES, _HOMES_A_JOB))
        joblib.dump(list(itertools.chain(*Parallel(-1)(jobs))), trials)
    return fitted([outcome for outcome in joblib.load(trials) if outcome.corpus not in without])


def _outcomes(frames: Path, front_end: str, first: int) -> list[Outcome]:
    heard = joblib.load(frames)
    homes = ((Trial if seed % _SENTENCE_TURN else SentenceTrial, seed) for seed in range(first, first + _HOMES_A_JOB))
    return [home(heard, shipped_generic(front_end), seed).run() for home, seed in homes]
