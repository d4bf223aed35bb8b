"""What a robot would do: taught words missed against untaught ones accepted, at every sensitivity."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.stats import binomtest

from ..learning.arrays import Array
from ..learning.decoding.thresholds import threshold_for
from ..learning.features.utterance import Utterance
from ..listening import clips
from ..vocabulary.lexicon import Lexicon

SENSITIVITIES = tuple(step / 20 for step in range(21))
DEFAULT = SENSITIVITIES.index(0.5)
_RESAMPLES = 4000
_COUNTS = ("taught", "untaught", "missed", "misheard", "accepted")


def taught_half(words: Iterable[str], seed: int, fold: int) -> list[str]:
    """The others are left untaught. Each second fold swaps the halves of the one before."""
    order = np.random.default_rng((seed, fold // 2)).permutation(ordered := sorted(words))
    return sorted(map(str, order[fold % 2 :: 2])) or ordered


def counted(lexicon: Lexicon, tests: Sequence[tuple[str, Utterance]]) -> dict[str, Any]:
    """A taught word is missed unless it is accepted under its own name; under another it is misheard too."""
    found = [clips.closest(lexicon, utterance) for _, utterance in tests]
    passed = np.array([[confidence >= threshold_for(step) for _, confidence in found] for step in SENSITIVITIES])
    taught = np.array([said in lexicon.by_name for said, _ in tests])
    right = np.array([best == said for (best, _), (said, _) in zip(found, tests, strict=True)])
    return {
        "taught": int(taught.sum()),
        "untaught": int((~taught).sum()),
        "missed": (taught & ~(passed & right)).sum(axis=1).tolist(),
        "misheard": (taught & passed & ~right).sum(axis=1).tolist(),
        "accepted": (~taught & passed).sum(axis=1).tolist(),
        "files": [
            {"taught": known, "best": best, "confidence": round(confidence, 4), "heard": best if accepted else ""}
            for (best, confidence), known, accepted in zip(found, taught.tolist(), passed[DEFAULT], strict=True)
        ],
    }


@dataclass(frozen=True)
class Curve:
    """All folds together. The rates are in percent, one for each of SENSITIVITIES."""

    front_end: str
    test: str
    variant: str
    takes: int
    taught: int
    untaught: int
    missed: Array
    misheard: Array
    accepted: Array
    speakers: int
    intervals: dict[str, tuple[float, float]]
    """Of each rate at the default sensitivity. None if only one speaker was tested."""

    def told(self, rate: str) -> str:
        within = " ({:.1f} to {:.1f})".format(*self.intervals[rate]) if self.intervals else ""
        return f"{getattr(self, rate)[DEFAULT]:.1f}{within}"


def outcome_of(file: dict[str, Any]) -> str:
    if file["heard"] == file["said"]:
        return "right"
    if file.get("taught", True):
        return "misheard" if file["heard"] else "missed"
    return "accepted" if file["heard"] else "refused"


def interval(errors: Array, trials: Array, recordings: int) -> tuple[float, float]:
    """95%, in percent, from the counts of each speaker. Speakers are resampled, since one's errors come together.

    Where errors are few that is too narrow, so it also covers Wilson's interval for so many distinct recordings.
    """
    drawn = np.random.default_rng(0).multinomial(len(trials), np.full(len(trials), 1 / len(trials)), _RESAMPLES)
    low, high = np.quantile(drawn @ errors / (drawn @ trials), [0.025, 0.975])
    wilson = binomtest(round(recordings * errors.sum() / trials.sum()), recordings).proportion_ci(method="wilson")
    return round(100 * min(low, wilson.low), 2), round(100 * max(high, wilson.high), 2)


def _intervals(files: list[dict[str, Any]]) -> dict[str, tuple[float, float]]:
    found = {}
    for rate, outcomes in {
        "missed": ("missed", "misheard"),
        "misheard": ("misheard",),
        "accepted": ("accepted",),
    }.items():
        own = [each for each in files if each["taught"] == (rate != "accepted")]
        speakers = np.unique([each["speaker"] for each in own], return_inverse=True)[1]
        if not speakers.any():
            return {}
        errors = np.bincount(speakers, [outcome_of(each) in outcomes for each in own])
        found[rate] = interval(errors, np.bincount(speakers), len({(each["file"], each["start"]) for each in own}))
    return found


def curves_of(results: dict[str, Any]) -> list[Curve]:
    folds: dict[tuple[str, str, str, int], list[dict[str, Any]]] = {}
    for row in results["acceptance"]:
        folds.setdefault((row["table"], row["test"], row["variant"], row["takes"]), []).append(row)
    curves = []
    for key, rows in sorted(folds.items()):
        taught, untaught, missed, misheard, accepted = (np.sum([row[name] for row in rows], axis=0) for name in _COUNTS)
        if taught and untaught:
            rates = 100 * missed / taught, 100 * misheard / taught, 100 * accepted / untaught
            files = [file for row in rows for file in row["files"]]
            speakers = len({file["speaker"] for file in files})
            curves.append(Curve(*key, int(taught), int(untaught), *rates, speakers, _intervals(files)))
    return curves
