"""The chance that a stretch of sound is the word that fits it best, and not something never taught."""

from __future__ import annotations

import functools
import json
from typing import Literal, NamedTuple

import numpy as np

from ... import assets
from ..arrays import Array, unit_length
from ..models.generic import GenericModel
from .bank import Bank

Setting = Literal["clip", "string", "stream"]

# A lead past this, in nats a frame, says no more; a word with no rival gets it too.
_MOST_LEAD = 3.0
# Log odds that the full range of the sensitivity setting spans.
_SENSITIVITY_RANGE = 8.0
# Acting on a wrong word is taken to cost half as much again as asking once more.
_CAUTION = float(np.log(1.5))


class Evidence(NamedTuple):
    weakest: float
    """The mean cosine between frames and their states, over the worst third: a near miss fits well in part."""
    generic: float
    """The mean cosine between frames and their closest generic states: plain sounds fit anything."""
    lead: float
    """Over the best other word, per frame."""
    log_seconds: float
    per_take: float
    """One over the number of takes."""
    agreement: float
    """Between the takes, times the share of them after the first. Takes that agree closely raise the bar."""
    haste: float
    """The log of how many times faster than usual it would have been said: a fragment can pass for a rushed word."""
    familiar: float
    """How like the teachers' the voice is. Their own voices fit every word better, so they must clear a higher bar."""


class Teaching(NamedTuple):
    """How a word was taught."""

    takes: int
    agreement: float | None
    voice: Array
    """The mean frame of all the vocabulary's takes."""


class Visit(NamedTuple):
    """Where the word proper lies in some frames, and how well it fits them."""

    start: int
    stop: int
    evidence: Evidence


def examine(bank: Bank, word: int, taught: Teaching, frames: Array, scores: Array) -> Visit:
    """`scores` are `bank.word_scores(frames)`."""
    model, generic = bank.models[word], bank.background.generic
    _, path = model.align(bank.background.lead_of(model.mixtures, frames))
    inside = np.flatnonzero((path >= 0) & (path < model.states))
    proper = np.flatnonzero((path >= model.lead) & (path < model.states - model.tail))
    proper = proper if proper.size else inside
    directions = unit_length(frames)
    cosines = np.sort((directions[inside] * model.directions[path[inside]]).sum(axis=1))
    with np.errstate(invalid="ignore"):  # frames too few for any word leave minus infinity on both sides
        lead = np.nan_to_num((scores[word] - np.delete(scores, word).max(initial=-np.inf)) / len(proper))
    evidence = Evidence(
        weakest=float(cosines[: len(cosines) // 3 + 1].mean()) if np.isfinite(scores[word]) else -1.0,
        generic=float((directions[proper] @ generic.directions.T).max(axis=1).mean()),
        lead=float(np.clip(lead, -_MOST_LEAD, _MOST_LEAD)),
        log_seconds=float(np.log(np.clip(len(proper) * generic.front_end.frame_seconds, 0.05, 1.0))),
        per_take=1 / taught.takes,
        agreement=min(taught.agreement or 0.0, 0.9) * (1 - 1 / taught.takes),
        haste=max(0.0, float(np.log(model.duration[0] / len(proper)))),
        familiar=generic.voice_likeness(frames[proper].mean(axis=0), taught.voice),
    )
    return Visit(int(proper[0]), int(proper[-1]) + 1, evidence)


@functools.cache
def _weights(front_end: str, setting: Setting) -> Array:
    fit = json.loads((assets.FOLDER / "confidence.json").read_text())[front_end][setting]
    return np.array([fit[name] for name in (*Evidence._fields, "constant")])


def confidence(evidence: Evidence, generic: GenericModel, setting: Setting) -> float:
    return _logistic(float(_weights(generic.tuning.fitted_on, setting) @ (*evidence, 1.0)))


def least_confidence(sensitivity: float) -> float:
    """What a word needs to be accepted. At the middle sensitivity that is 0.6."""
    return _logistic(_CAUTION + (0.5 - sensitivity) * _SENSITIVITY_RANGE)


def _logistic(log_odds: float) -> float:
    return float(0.5 + 0.5 * np.tanh(log_odds / 2))
