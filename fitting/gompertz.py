"""Fits the Gompertz curve of thesis Figure 4.11: how estimated variances grow with the number of takes."""

from __future__ import annotations

import dataclasses
import json
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from ..audio.recording import TAKE_SECONDS, load
from ..bootstrap.starts import first_model
from ..learning.arrays import Array
from ..learning.errors import TutorError
from ..learning.features.frontend import FITTED, VERIFIER
from ..learning.features.utterance import Clip, Utterance
from ..learning.models.generic import GenericModel, shipped_generic
from ..learning.settings import Settings
from ..learning.training.floor import Gompertz, VarianceFloor
from ..learning.training.reestimation import Trainer
from ..storage.folders import recordings_in
from ..verifier.files import chosen_verifier

TAKE_COUNTS = np.array([1, 2, 3, 4, 5, 6, 8, 10, 15, 20, 30])
# As in the thesis, the variances are those after one iteration. Only its start has a floor, and there is no prior:
# the curve is of the collapse that the floor makes up for.
_START = Settings.thesis(floor="generic", gompertz=0, prior_frames=0)
_UNFLOORED = dataclasses.replace(_START, floor_scale=1e-6, iterations=1)


def mean_variance(generic: GenericModel, takes: list[Utterance]) -> float:
    spoken = [take.spoken(generic.front_end.context) for take in takes]
    floor, no_floor = (VarianceFloor(generic, s, len(takes), np.concatenate(spoken)) for s in (_START, _UNFLOORED))
    start = first_model(generic, spoken, floor, _START, lambda stage: None)
    trained = Trainer(takes, generic.silence, no_floor, _UNFLOORED).train(start.model, lambda: None)
    return float(np.average(trained.model.mixtures.variances.mean(axis=1), weights=trained.counts))


def _take(samples: Array, front_end: str) -> Utterance:
    if front_end == VERIFIER:
        return Clip(samples, shipped_generic("embedding").space, chosen_verifier()).word().verified
    return Clip(samples, shipped_generic(front_end).space).word()


def measured(corpus: Path, front_end: str) -> Array:
    """The mean over the corpus's words, for each of TAKE_COUNTS."""
    generic, rng, rows = shipped_generic(front_end), np.random.default_rng(0), []
    for word, paths in recordings_in(corpus).items():
        if len(paths) < TAKE_COUNTS[-1]:
            raise TutorError(f"each word needs {TAKE_COUNTS[-1]} takes; {word!r} has {len(paths)}")
        chosen = rng.permutation(len(paths))[: TAKE_COUNTS[-1]]
        takes = [_take(load(paths[at], TAKE_SECONDS).resampled(), front_end) for at in chosen]
        rows.append([mean_variance(generic, takes[:count]) for count in TAKE_COUNTS])
    return np.asarray(np.mean(rows, axis=0))


def fit_curves(corpus: Path, out: Path, plot: Path | None) -> None:
    figure, fits = Figure(figsize=(6.4, 3.4), layout="constrained"), {}
    axes = figure.add_subplot(xlabel="Takes", ylabel="Mean variance")
    for front_end in (*FITTED, VERIFIER):
        variances = measured(corpus, front_end)
        curve = Gompertz.fitted(TAKE_COUNTS, variances)
        fits[front_end] = {name: round(value, 3) for name, value in dataclasses.asdict(curve).items()}
        (points,) = axes.plot(TAKE_COUNTS, variances, "o")
        takes = np.linspace(1, TAKE_COUNTS[-1], 200)
        axes.plot(
            takes,
            curve(takes),
            color=points.get_color(),
            label=f"{front_end}: {curve.a:.2f}, {curve.b:.2f}, {curve.c:.2f}",
        )
    out.write_text(json.dumps(fits, indent=1) + "\n")
    if plot:
        axes.legend(title="a, b, c")
        figure.savefig(plot, dpi=110)
