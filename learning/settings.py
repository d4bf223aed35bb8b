"""The choices in the teaching pipeline. docs/method.md explains each."""

from __future__ import annotations

import dataclasses
import functools
import numbers
import typing
from dataclasses import dataclass
from typing import Any, Literal, cast

from .errors import TutorError

_RANGES: dict[str, tuple[float, float]] = {
    "prune_threshold": (0, 1),
    "state_seconds": (0.005, 1),
    "states": (1, 200),
    "skips": (0, 5),
    "mixtures": (1, 64),
    "frames_per_mixture": (0, 1e4),
    "iterations": (1, 200),
    "map_weight": (0, 1e3),
    "prior_frames": (0, 1e4),
    "floor_scale": (1e-6, 100),
    "gompertz": (0, 1),
    "scaling_factor": (1, 3),
    "n_best": (1, 100),
    "duration_weight": (0, 100),
    "beam": (1, 1e9),
}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How words are learned and decoded. `Settings()` is the default product; `Settings.thesis()` is the thesis's."""

    start: Literal["msa", "best", "union", "intersection", "uniform", "flat"] = "msa"
    pruning: Literal["frequency", "emission"] = "frequency"
    prune_threshold: float | None = None
    state_seconds: float | None = 0.04
    states: int | None = None
    skips: int = 1

    trainer: Literal["baum-welch", "viterbi"] = "baum-welch"
    covariance: Literal["diagonal", "full"] = "diagonal"
    mixtures: int = 2
    frames_per_mixture: float = 30
    iterations: int = 5
    map_weight: float = 0.5
    prior_frames: float = 0.0

    floor: Literal["generic", "average", "global", "percentile"] = "generic"
    floor_scale: float | None = None
    gompertz: float = 0.05

    margin: Literal["none", "means", "means-variances"] = "means"
    selection: Literal["last", "confidence"] = "confidence"
    margin_rivals: Literal["words", "all"] = "words"
    scaling_factor: float = 1.02
    n_best: int = 3

    background: Literal["broad", "silence"] = "broad"
    duration_weight: float = 0.0
    beam: float = 200.0

    def __post_init__(self) -> None:
        for name, hint in _hints().items():
            value, allowed = getattr(self, name), typing.get_args(hint) or (hint,)
            if typing.get_origin(hint) is Literal:
                if not isinstance(value, str) or value not in allowed:
                    raise TutorError(f"setting {name} must be one of {', '.join(allowed)}; got {value!r}")
            elif value is not None or type(None) not in allowed:
                object.__setattr__(self, name, checked_number(f"setting {name}", value, *_RANGES[name], int in allowed))
        if self.covariance == "full" and self.margin != "none":
            raise TutorError(f"setting covariance='full' needs margin='none'; got margin={self.margin!r}")

    @classmethod
    def thesis(cls, **changes: Any) -> Settings:
        """The thesis's best configuration, with any `changes`. Use it with `front_end="rasta-plp"`."""
        preset = cls(
            state_seconds=None,
            skips=0,
            mixtures=3,
            frames_per_mixture=0,
            iterations=20,
            map_weight=0.0,
            prior_frames=10.0,
            floor="percentile",
            gompertz=1.0,
            margin="means-variances",
            scaling_factor=1.1,
            n_best=6,
            background="silence",
            duration_weight=0.0,
        )
        return dataclasses.replace(preset, **changes)


@functools.cache
def _hints() -> dict[str, Any]:
    return typing.get_type_hints(Settings)


def checked_number(name: str, value: object, low: float, high: float, whole: bool = False) -> float:
    """`value` as a plain Python number, or an error that names it."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool) and -1e300 < cast(float, value) < 1e300:
        number = float(value)
        if low <= number <= high and (not whole or number.is_integer()):
            return int(number) if whole else number
    raise TutorError(f"{name} must be a {'whole ' * whole}number from {low:g} to {high:g}; got {value!r}")
