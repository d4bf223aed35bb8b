"""The named comparisons."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from ..learning.settings import Settings
from .conditions import HABITS


@dataclass(frozen=True)
class Variant:
    settings: Settings = field(default_factory=Settings)
    front_end: str | None = None
    """None for whichever the study is run with."""
    adapting: Literal["no", "confirmed", "automatic"] = "no"
    bigram: bool = False
    discrete: tuple[int, bool] | None = None
    """For the discrete method: its states, and whether its passes are scaled."""
    accepting: Literal["no", "one teacher", "several teachers"] = "no"
    """Whether half of the words are left untaught, and acceptance counted in place of errors."""
    taught_in: str = "clean"
    tested_in: str = "clean"
    habit: str = ""
    """If one is named, each recording is changed by it and played to a listener, which may miss words or add some."""
    verifier: bool = True
    """Whether it is used, if the run has it and the front end is `embedding`."""


@dataclass(frozen=True)
class Study:
    title: str
    front_end: str
    """Used unless the command names others."""
    variants: dict[str, Variant]


def _over(base: Settings) -> Callable[..., Variant]:
    def variant(front_end: str | None = None, **changes: Any) -> Variant:
        return Variant(replace(base, **changes), front_end)

    return variant


_product = _over(Settings())
_thesis = _over(Settings.thesis())
_before_margin = _over(Settings.thesis(margin="none"))
_chapter_4 = _over(Settings.thesis(margin="none", start="flat", state_seconds=0.02))
_BASELINE = _chapter_4(floor="average", gompertz=0)
_READINGS: dict[str, dict[str, Any]] = {
    "no prior": {"prior_frames": 0},
    **{f"prior of {frames}": {"prior_frames": frames} for frames in (3, 10, 20)},
    "generic floor": {"prior_frames": 0, "floor": "generic", "gompertz": 0},
}
# The features-and-topology paper: a flat start, five states of one Gaussian. Its floor is too low for a few takes.
_htk = _over(
    Settings(
        start="flat", states=5, skips=0, mixtures=1, frames_per_mixture=0, iterations=10, margin="none", map_weight=0
    )
)
_FEATURES = (
    "mfcc",
    "plp",
    "mfcc_e",
    "plp_e",
    "mfcc_0",
    "mfcc_d",
    "plp_d",
    "mfcc_d_a",
    "plp_d_a",
    "mfcc_e_d_a",
    "plp_e_d_a",
    "mfcc_0_d_a",
)
_spirit = _over(
    Settings(
        start="uniform", states=3, skips=0, trainer="viterbi", covariance="full", mixtures=16, frames_per_mixture=0,
        iterations=10, margin="none", map_weight=0, floor_scale=0.2, gompertz=0, background="silence",
    )
)  # fmt: skip

STUDIES = {
    "product": Study("The default product", "embedding", {"default": _product()}),
    "acceptance": Study(
        "Taught words missed, and untaught words accepted",
        "embedding",
        {
            "one teacher": Variant(accepting="one teacher"),
            "several teachers": Variant(accepting="several teachers"),
        },
    ),
    "verifier": Study(
        "With the verifier, without it, and on its frames alone",
        "",
        {
            "with the verifier": Variant(front_end="embedding"),
            "without it": Variant(front_end="embedding", verifier=False),
            "its frames alone": Variant(front_end="verifier"),
        },
    ),
    "product-stages": Study(
        "The default product's stages, added one by one",
        "embedding",
        {
            "flat start, average floor": _product(
                start="flat", floor="average", gompertz=0, map_weight=0, margin="none"
            ),
            "+ generic floor": _product(start="flat", gompertz=0, map_weight=0, margin="none"),
            "+ Gompertz scaling": _product(start="flat", map_weight=0, margin="none"),
            "+ pruning and alignment": _product(map_weight=0, margin="none"),
            "+ MAP": _product(margin="none"),
            "+ margin (default)": _product(),
            "default, uniform start": _product(start="uniform"),
        },
    ),
    "conditions": Study(
        "Simulated rooms, noise and microphones",
        "embedding",
        {
            "clean": Variant(),
            "tested in a room": Variant(tested_in="room"),
            "tested in noise": Variant(tested_in="noise"),
            "tested on another microphone": Variant(tested_in="microphone"),
            "taught in noise": Variant(taught_in="noise"),
            "taught in a room": Variant(taught_in="room"),
        },
    ),
    "habits": Study(
        "Listening to people as they talk, and in a din",
        "embedding",
        {habit: Variant(habit=habit) for habit in HABITS},
    ),
    "floors": Study(
        "Variance floors (thesis Table 4.2)",
        "rasta-plp",
        {
            f"{floor}{', Gompertz' * scaled}{reading}": _chapter_4(floor=floor, gompertz=scaled, **changes)
            for reading, changes in (("", {}), (", no prior", _READINGS["no prior"]))
            for floor in ("average", "global", "percentile")
            for scaled in (0, 1)
        },
    ),
    "skips": Study(
        "Skip transitions (thesis Table 4.1)", "rasta-plp", {f"{n} skips": _chapter_4(skips=n) for n in range(4)}
    ),
    "starts": Study(
        "Initialisation (thesis Table 5.1)",
        "rasta-plp",
        {
            "flat start": _chapter_4(),
            "uniform segmentation": _chapter_4(start="uniform"),
            "MSA, states by duration": _chapter_4(start="msa"),
            "best Viterbi alignment": _before_margin(start="best"),
            "MSA": _before_margin(),
            "MSA union": _before_margin(start="union"),
            "MSA intersection": _before_margin(start="intersection"),
        },
    ),
    "priors": Study(
        "Where the bootstrap's gain comes from",
        "rasta-plp",
        {
            f"{name}, {reading}": make(**changes)
            for reading, changes in _READINGS.items()
            for name, make in (("flat", _chapter_4), ("MSA", _before_margin))
        },
    ),
    "margin": Study(
        "Large-margin training (thesis Table 6.1)",
        "rasta-plp",
        {"none": _before_margin()}
        | {
            f"{margin}, {name}": _thesis(margin=margin, selection=selection)
            for margin in ("means", "means-variances")
            for selection, name in (("last", "RLM"), ("confidence", "CBS"))
        },
    ),
    "stages": Study(
        "The thesis's stages, added one by one (Figure 6.8)",
        "rasta-plp",
        {"baseline": _BASELINE, "+ floor": _chapter_4(), "+ MSA": _before_margin(), "+ margin": _thesis()},
    ),
    "front-ends": Study(
        "Front ends",
        "",
        {
            f"{name}, {preset}": make(name)
            for name in ("rasta-plp", "embedding")
            for preset, make in (("thesis", _thesis), ("default", _product))
        },
    ),
    "adaptation": Study(
        "Online adaptation while testing (recursive EM paper, Table 1)",
        "embedding",
        {"none": Variant(), "confirmed": Variant(adapting="confirmed"), "automatic": Variant(adapting="automatic")},
    ),
    "convergence": Study("Convergence on synthetic data (recursive EM paper, Table 2)", "", {}),
    "trainers": Study(
        "Baum-Welch against Viterbi training",
        "embedding",
        {
            "Baum-Welch": _product(),
            "Viterbi": _product(trainer="viterbi"),
            "Viterbi, full covariance": _product(trainer="viterbi", covariance="full", margin="none"),
        },
    ),
    "decoders": Study(
        "Durations and bigrams",
        "embedding",
        {
            "uniform loop": Variant(),
            "durations": _product(duration_weight=1),
            "bigram": Variant(bigram=True),
            "bigram and durations": replace(_product(duration_weight=1), bigram=True),
        },
    ),
    "phones": Study(
        "Three-state units from time-labelled segments (Spirit paper, Table 1)",
        "mfcc_e_d_a",
        {
            "bigram": replace(_spirit(), bigram=True),
            "bigram and durations": replace(_spirit(duration_weight=1), bigram=True),
        },
    ),
    "features": Study("Features (features paper, Table 2)", "", {name: _htk(name) for name in _FEATURES}),
    "states": Study(
        "States (features paper, Table 3)", "mfcc_d_a", {f"{n} states": _htk(states=n) for n in range(4, 9)}
    ),
    "mixtures": Study(
        "Mixtures (features paper, Table 4)", "mfcc_d_a", {f"{n} a state": _htk(mixtures=n) for n in (1, 2, 4, 8, 16)}
    ),
    "shifts": Study(
        "Frame shift (features paper, Table 5)",
        "",
        {f"{n} ms": _htk("mfcc_d_a" + f"@{n}ms" * (n != 10)) for n in (5, 10, 15, 20, 25)},
    ),
    "discrete": Study(
        "Discrete HMMs (scaled forward-backward paper)",
        "",
        {
            f"{states} states, {'scaled' if scaled else 'log domain'}": Variant(
                front_end="lpcc", discrete=(states, scaled)
            )
            for states in (3, 5)
            for scaled in (True, False)
        },
    ),
}

GROUPS = {
    "thesis": ("floors", "skips", "starts", "priors", "margin", "stages", "front-ends"),
    "companions": (
        "adaptation",
        "convergence",
        "trainers",
        "decoders",
        "features",
        "states",
        "mixtures",
        "shifts",
        "discrete",
    ),
}
