"""From the word corpora to a verdict."""

from __future__ import annotations

import itertools
from pathlib import Path

from joblib import Parallel, delayed

from ...learning.decoding.confidence import SECOND, Verdict
from ...learning.features.frontend import VERIFIER, front_end_named
from ...learning.models.generic import shipped_generic
from ..caching import kept, kept_file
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
    homes = (outcome for outcome in trials_of(front_end, speech, work) if outcome.corpus not in without)
    guesses = [guess for home in homes for guess in home.guesses]
    verdicts = {front_end: fitted(first_cases(guesses))}
    if front_end_named(front_end).verifiable:
        verdicts[SECOND] = fitted(second_cases(verdicts[front_end], guesses))
        verdicts[VERIFIER] = fitted(cases_of_the_verifier_alone(guesses))
    return verdicts


def trials_of(front_end: str, speech: Path, work: Path) -> list[Outcome]:
    def run() -> list[Outcome]:
        frames = kept_file(work, front_end, "material", lambda: material.gathered(speech, shipped_generic(front_end)))
        jobs = (delayed(_outcomes)(frames, front_end, first) for first in range(0, HOMES, _HOMES_A_JOB))
        return list(itertools.chain(*Parallel(-1)(jobs)))

    outcomes: list[Outcome] = kept(kept_file(work, front_end, "trials", run))
    return outcomes


def _outcomes(frames: Path, front_end: str, first: int) -> list[Outcome]:
    heard = kept(frames)
    homes = ((_HOME_TURNS[seed % len(_HOME_TURNS)], seed) for seed in range(first, first + _HOMES_A_JOB))
    return [home(heard, shipped_generic(front_end), seed).run() for home, seed in homes]
