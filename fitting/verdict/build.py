"""From the word corpora to a verdict."""

from __future__ import annotations

import functools
import hashlib
import itertools
import pickle
from pathlib import Path

import joblib
from joblib import Parallel, delayed

from ...learning.decoding.confidence import SECOND, Verdict
from ...learning.features.frontend import VERIFIER, front_end_named
from ...learning.models.generic import shipped_generic
from . import material
from .cases import cases_of_the_verifier_alone, first_cases, second_cases
from .regression import fitted
from .trials import Outcome, SentenceTrial, Trial, WordlessTrial

HOMES = 600
_USUAL_TURNS = (SentenceTrial, Trial, Trial, Trial, Trial) * 2
_HOME_TURNS = (*_USUAL_TURNS, WordlessTrial, *_USUAL_TURNS, Trial)
_HOMES_A_JOB = 50


def built_verdicts(front_end: str, speech: Path, work: Path, without: tuple[str, ...]) -> dict[str, Verdict]:
    """By name. Those of the verifier come with that of `embedding`."""
    outcomes = [outcome for outcome in trials_of(front_end, speech, work) if outcome.corpus not in without]
    verdicts = {front_end: fitted(outcomes, first_cases)}
    if front_end_named(front_end).verifiable:
        verdicts[SECOND] = fitted(outcomes, functools.partial(second_cases, verdicts[front_end]))
        verdicts[VERIFIER] = fitted(outcomes, cases_of_the_verifier_alone)
    return verdicts


def trials_of(front_end: str, speech: Path, work: Path) -> list[Outcome]:
    """Frames and trials are kept in `work`, so that fitting again takes only a minute."""
    generic = shipped_generic(front_end)
    name = hashlib.sha256((generic.fingerprint + shipped_generic(VERIFIER).fingerprint).encode()).hexdigest()[:16]
    frames, trials = work / f"{name}.material", work / f"{name}.trials"
    if not trials.exists():
        if not frames.exists():
            joblib.dump(material.gathered(speech, generic), unfinished := frames.with_suffix(".part"))
            unfinished.rename(frames)
        jobs = (delayed(_outcomes)(frames, front_end, first) for first in range(0, HOMES, _HOMES_A_JOB))
        trials.write_bytes(pickle.dumps(list(itertools.chain(*Parallel(-1)(jobs)))))
    outcomes: list[Outcome] = pickle.loads(trials.read_bytes())
    return outcomes


def _outcomes(frames: Path, front_end: str, first: int) -> list[Outcome]:
    heard = joblib.load(frames)
    homes = ((_HOME_TURNS[seed % len(_HOME_TURNS)], seed) for seed in range(first, first + _HOMES_A_JOB))
    return [home(heard, shipped_generic(front_end), seed).run() for home, seed in homes]
