"""From the corpora to the table of word trials, and from that to the confidence."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

from ...hearing.features import NAMES
from ...learning.arrays import Array, pack
from ...learning.features.frontend import FITTED
from ...takes.sameness import VERIFIED
from ..regression import fit_by_class
from ..tables import Table, table_of, where
from .homes import word_trials
from .mix import DIRECTIONS, UNUSED, classes_of, mix_of, shares_of

# A corpus, whether its words are typed, and how many homes. Each line has its own rooms and talk.
_HOMES = (
    *[("commands", False, 50), ("crowd", False, 35), ("lexicon", False, 45), ("lexicon", True, 30)] * 2,
    *[("crowd", True, 35), ("mandarin", False, 45), ("digits", False, 30), ("readers", False, 30)],
    *[("sentences", False, 25), ("readers", True, 20), ("passing", False, 20)],
    *[("digits", True, 12), ("wordless", False, 12), ("crowd", True, 30)],
)
_CEPSTRAL_SHARE = 0.4


def word_table(speech: Path, work: Path) -> Table:
    jobs = [
        (front_end, corpus, typed, round(count * share), seed)
        for front_end, share in zip(FITTED, (1, _CEPSTRAL_SHARE), strict=True)
        for seed, (corpus, typed, count) in enumerate(_HOMES)
    ]
    return table_of(word_trials, speech, jobs, work, reads="sameness.json")


def built_confidence(table: Table) -> bytes:
    fits = Parallel(-1)(delayed(_fitted)(name, where(table, table["network"] == name)) for name in (VERIFIED, *FITTED))
    arrays = {name: array for each in fits for name, array in each.items()}
    return pack(arrays, {"trials": len(table["right"]), "features": NAMES})


def _fitted(name: str, table: Table) -> dict[str, Array]:
    classes, features = (named := classes_of(table)).values(), table["features"] * ~np.isin(NAMES, UNUSED)
    directions, right = (
        [DIRECTIONS.get(each.replace("second.", "first."), 0) for each in NAMES],
        [c.right for c in classes],
    )
    numbers = np.argmax([each.trials for each in classes], axis=0)
    layers, bounds = fit_by_class(features, numbers, shares_of(table), right, directions)
    mix = mix_of(name, named)
    return layers.shifted(mix).arrays(name) | {f"{name}.bounds": bounds, "right": np.array(right, np.uint8)}
