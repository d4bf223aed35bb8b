"""The classes of trial that the confidence tells apart, and how much each counts.

A chance is only true for some mix of what a robot hears, and of what an error costs. The network is fitted to name the
class of a hypothesis, and the mix is then only the biases of its outputs.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...hearing.features import NAMES
from ...learning.arrays import Array
from ...learning.features.tuning import CEPSTRAL
from ...takes.sameness import VERIFIED
from ..tables import Table

_RISING = "first.whole first.moving first.weakest_third first.margin shape.weakest_sound"
_FALLING = "first.beaten first.rivals first.ordinary shape.extra_hiss spelled.regret spelled.run_on"
DIRECTIONS = dict.fromkeys(_RISING.split(), 1) | dict.fromkeys(_FALLING.split(), -1)
"""The confidence may only rise, or only fall, with these. Those of the first network hold for the second."""
UNUSED = ("scene.snr",)
"""Beside digital silence speech passes for steady noise, and the fit would learn which scenes were padded."""
_CEPSTRAL_DOUBT = 4
"""For a teacher's untaught words. Cepstra hold much of the voice, so whatever that person says fits well."""


class Class(NamedTuple):
    right: bool
    trials: Array
    verified: float
    otherwise: float
    """How much each of its trials counts, with the verifier and without."""


def classes_of(table: Table) -> dict[str, Class]:
    """A trial is of the first that has it."""
    kind, condition, has = table["kind"], table["condition"], dict(zip(NAMES, table["features"].T > 0, strict=True))
    feature = dict(zip(NAMES, table["features"].T, strict=True))
    in_a_slot, expected, spelled, typed = (
        has[name] for name in ("neighbours.in_a_slot", "neighbours.expected", "teaching.spelled", "teaching.typed")
    )
    stranger, several_teachers, any_other = kind == "stranger", feature["teaching.one_voice"] < 0.85, kind != ""
    in_talk, twin = np.isin(kind, ["talk", "sentence"]), np.isin(kind, ["twin", "altered"])
    echo, noise = np.isin(condition, ["room", "far", "clipped"]), np.isin(condition, ["household", "machine", "music"])
    right = {
        "in a slot": (in_a_slot, 3, 3),
        "expected": (expected, 12, 12),
        "no word": (table["corpus"] == "wordless", 60, 60),
        "from sentences": (has["teaching.from_sentences"], 20, 24),
        "spelled, amid talk": (
            spelled & (in_talk | (condition == "no pause") | _is_alone_in_a_string(table)),
            0.1,
            0.1,
        ),
        "in a sentence, at 8 kHz": (in_talk & has["shape.narrow"], 24, 8),
        "in a sentence": (in_talk, 7.5, 6),
        "in a string": (kind == "string", 8, 4.2),
        "not yet retimed": (np.isin(condition, ["held", "paused", "stammered"]) & ~has["scene.squeezed"], 0.3, 0.3),
        "against talk": (condition == "no pause", 28, 5),
        "typed": (typed, 50, 28),
        "spelled": (spelled, 40, 25),
        "over talk": (condition == "talk", 22, 50),
        "through echo": (echo, 12, 22),
        "through noise": (noise, 11, 8),
        "stranger to several": (stranger & several_teachers, 2.5, 1.2),
        "stranger to one take": (stranger & (feature["teaching.per_take"] == 1), 9, 5),
        "stranger": (stranger, 1.8, 1.1),
        "teacher": (any_other, 9, 11),
    }
    wrong = {
        "in a slot": (in_a_slot, 0.6, 0.4),
        "expected": (expected, 2.5, 2),
        "spelled, amid talk": (spelled & in_talk & ~has["scene.isolated"], 100, 20),
        "remark": ((kind == "talk") & has["scene.isolated"], 6, 4),
        "talk": (in_talk, 19, 11),
        "in a string": (kind == "string", 2.5, 2.5),
        "noise": (kind == "noise", 60, 50),
        "through anything": (echo | noise | np.isin(condition, ["talk", "no pause"]), 0.2, 0.3),
        "false start": (condition == "stammered", 4, 4),
        "half": (kind == "half", 15, 70),
        "longer than typed": ((kind == "longer") & typed, 8, 4),
        "longer": (kind == "longer", 1.2, 0.6),
        "twin of typed": (twin & typed, 6, 6),
        "twin of spelled": (twin & spelled, 14, 12),
        "twin, of several": (twin & several_teachers, 3, 7),
        "teacher's twin": (twin & table["by_teacher"], 5, 4.4),
        "stranger's twin": (twin, 1, 1),
        "teacher's other": (kind == "teacher's other", 2.2, 2),
        "untaught": (any_other, 3.4, 6),
    }
    return {
        f"{name}: {is_right}": Class(is_right, trials & (table["right"] == is_right), *weights)
        for is_right, side in ((True, right), (False, wrong))
        for name, (trials, *weights) in side.items()
    }


def mix_of(name: str, classes: dict[str, Class]) -> Array:
    """The log of each class's weight, for one network."""
    weights = np.array([each.verified if name == VERIFIED else each.otherwise for each in classes.values()])
    is_the_teachers = np.array([each.startswith("teacher's") for each in classes])
    return np.asarray(np.log(weights * np.where(is_the_teachers & (name == CEPSTRAL.confidence), _CEPSTRAL_DOUBT, 1)))


def shares_of(table: Table) -> Array:
    """Within a class. Few right words were retimed; and one with just a syllable beside it is like a longer word."""
    feature, right = dict(zip(NAMES, table["features"].T, strict=True)), table["right"]
    retimed = (feature["scene.squeezed"] > 0) & np.isin(table["condition"], ["held", "paused", "stammered", "slow"])
    like_longer = (table["kind"] == "sentence") & (feature["scene.stands_alone"] > 0) & (feature["shape.joined"] > 1)
    doubtful = (like_longer & (feature["neighbours.in_a_slot"] == 0)) | _is_alone_in_a_string(table)
    return np.asarray(table["share"] * np.select([right & retimed, right & doubtful], [2, 0.07], 1))


def _is_alone_in_a_string(table: Table) -> Array:
    """Among untaught words, and so no different from one amid talk."""
    explained, in_a_slot = (
        table["features"][:, NAMES.index(f"neighbours.{name}")] for name in ("explained", "in_a_slot")
    )
    return np.asarray((table["kind"] == "string") & (explained < 0.1) & (in_a_slot == 0))
