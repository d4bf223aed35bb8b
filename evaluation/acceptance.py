"""What a robot would do: taught words missed against untaught ones accepted, at every sensitivity."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..learning.arrays import Array
from ..learning.decoding.thresholds import threshold_for
from ..learning.features.utterance import Utterance
from ..listening import clips
from ..vocabulary.lexicon import Lexicon

SENSITIVITIES = tuple(step / 20 for step in range(21))
DEFAULT = SENSITIVITIES.index(0.5)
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


def curves_of(results: dict[str, Any]) -> list[Curve]:
    folds: dict[tuple[str, str, str, int], list[dict[str, Any]]] = {}
    for row in results["acceptance"]:
        folds.setdefault((row["table"], row["test"], row["variant"], row["takes"]), []).append(row)
    curves = []
    for key, rows in sorted(folds.items()):
        taught, untaught, missed, misheard, accepted = (np.sum([row[name] for row in rows], axis=0) for name in _COUNTS)
        if taught and untaught:
            rates = 100 * missed / taught, 100 * misheard / taught, 100 * accepted / untaught
            curves.append(Curve(*key, int(taught), int(untaught), *rates))
    return curves
