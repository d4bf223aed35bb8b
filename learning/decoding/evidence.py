"""What speaks for and against a stretch of sound being a given word."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Array, kernel, unit_length
from ..features.cues import NO_HISS_DB, levels_of
from ..features.utterance import Stretch
from ..models.generic import GenericModel
from ..models.word_model import WordModel
from ..sound.background import SWELL
from .bank import Bank
from .surroundings import CLEAREST_DB, surroundings

# A lead past this, in nats a frame, says no more; a word with no rival gets it too.
_MOST_LEAD = 3.0
_PLACES = 16
# Talk as loud as the word is beside it, not behind it, so no more than this is ever taken to be drowned.
_LOUDEST_DROWNED_DB = -10.0
_INAUDIBLE_DB = -40.0
# Audio at 8 kHz has no hiss to compare, so it gets the mean of right words: neither credit nor blame.
_FAINT_HISS_DB, _USUAL_EXTRA_HISS = -28.0, 0.13
_EXCERPT_SECONDS = 1.0
# Below this, stillness only tells short words from long ones, and so one corpus from another.
STILLEST_WORD = 0.84


class Evidence(NamedTuple):
    """A fit is the cosine between a state and its frames. Each state counts once, so a part cannot be rushed past."""

    whole_fit: float
    """With its faint edges too, each as far as it would be audible."""
    moving_fit: float
    """Of how it changes, with the mean taken from both. A strange voice or room shifts all of its frames alike."""
    weakest_third: float
    strongest_third: float
    """A stranger fits every part a little worse, and a teacher's other word fits some parts very well."""
    beaten: float
    """How much better the closest sounds of ordinary speech fit."""
    rivals_fit: float
    """Of the closest states of the other words, in any order. A teacher's untaught word is made of such sounds."""
    lead: float
    """Over the best other word, per frame."""
    ordinary: float
    """How well ordinary speech fits this word at its best."""
    hiss_extra: float
    """The most that is added above the small network's band, where an s lies."""
    per_take: float
    """One over the number of takes."""
    from_sentences: float
    """The share of the takes that were found in sentences. Such a word is expected in them."""
    household: float
    """How like the voice is to those that taught the words. Their untaught words fit better too."""
    voice_before: float
    voice_after: float
    """How like its voice is to that around it. A chance match has its own speaker beside it; a command, the radio."""
    clear_earlier: float
    clear_before: float
    clear_after: float
    """See `Surroundings`. Running talk holds many a word by chance."""
    clear_of_din: float
    """In steady noise every word fits less well."""
    stillness: float
    """How little the word changes. A held sound or a click has less to be told by than any word."""


class Teaching(NamedTuple):
    """How a word was taught."""

    takes: int
    from_sentences: float
    levels: Array
    ordinary: float
    household: Array
    ways: list[int]
    """The places in the bank of all its ways, which are no rivals."""


class Visit(NamedTuple):
    """Where the word proper lies in some frames, and how well it fits them."""

    start: int
    stop: int
    evidence: Evidence
    fits: Array
    """At so many even places through the word, whatever its number of states."""
    narrow: bool
    """Whether it was taught or heard with no upper band, as at 8 kHz. The verifier then finds every word less alike."""
    again: Visit | None = None
    """What the verifier made of it."""
    lacks_examples: bool = False
    """Whether the word was mostly adapted where there was no verifier."""
    over_ignored: Callable[[], float] | None = None
    """Gives its lead over the closest sound to ignore, per frame. Few visits are likely enough to need that."""


def examine(bank: Bank, word: int, taught: Teaching, heard: Stretch, scores: Array) -> Visit:
    """`scores` are `bank.word_scores(heard.frames)`."""
    model, generic = bank.models[word], bank.background.generic
    seconds, proper = generic.front_end.frame_seconds, slice(model.lead, model.states - model.tail)
    path = model.align(bank.background.lead_of(model.mixtures, heard.frames))[1]
    inside = np.flatnonzero((path >= proper.start) & (path < proper.stop))
    start, stop = (int(inside[0]), int(inside[-1]) + 1) if inside.size else (0, len(path))
    directions, path = unit_length(heard.frames), np.clip(path[start:stop], proper.start, proper.stop - 1)
    cosines = directions @ model.directions.T
    if not np.isfinite(scores[word]):  # too few frames for the word
        cosines, lead = cosines * 0, -_MOST_LEAD
    else:
        lead = (scores[word] - np.delete(scores, taught.ways).max(initial=-np.inf)) / (stop - start)
    every_state = _state_fits(cosines, path, start, model.lead, model.tail)
    beaten = (directions[start:stop] @ generic.crowd.T).max(axis=1) - cosines[np.arange(start, stop), path]
    around = surroundings(heard.cues, heard.at + start, heard.at + stop, seconds)
    cues = heard.cues[np.clip(heard.at + np.arange(len(directions)), 0, len(heard.cues) - 1)]
    hiss, own_hiss = (levels_of(cues, slice(start, stop), less)[:, 1] for less in (0.0, SWELL * around.steady))
    levels, taught_hiss = taught.levels[proper, 0], taught.levels[:, 1]
    narrow = bool(min(hiss.max(), taught_hiss.max()) < NO_HISS_DB)
    loud_fit = _weighted(every_state[proper], 10 ** (levels / 20))
    # A state that the background would drown is excused.
    background = min(_LOUDEST_DROWNED_DB, -CLEAREST_DB * min(around.din, (around.before + around.after) / 2))
    drowned = np.clip((background - levels) / 12 + 0.75, 0, 1)
    by_state = every_state[proper] + drowned * np.maximum(loud_fit - every_state[proper], 0)
    third = -(-len(by_state) // 3)
    evidence = Evidence(
        whole_fit=_weighted(every_state, np.clip((taught.levels[:, 0] - _INAUDIBLE_DB) / 20, 0.02, 1)),
        moving_fit=_moving_fit(directions[start:stop], model.directions[path]),
        weakest_third=_lowest_mean(by_state, third),
        strongest_third=-_lowest_mean(-by_state, third),
        beaten=float(beaten.mean()),
        rivals_fit=float(bank.closest_states(directions[start:stop], taught.ways).mean()),
        lead=float(min(max(lead, -_MOST_LEAD), _MOST_LEAD)),
        ordinary=taught.ordinary,
        hiss_extra=_USUAL_EXTRA_HISS if narrow else _extra_hiss(own_hiss, taught_hiss, path, start, model),
        per_take=1 / taught.takes,
        from_sentences=taught.from_sentences,
        household=float(around.voice @ taught.household),
        voice_before=around.voice_before,
        voice_after=around.voice_after,
        clear_earlier=around.earlier,
        clear_before=around.before,
        clear_after=around.after,
        clear_of_din=around.din,
        stillness=max(float(np.linalg.norm(model.directions[proper].mean(axis=0))), STILLEST_WORD),
    )
    places = np.arange(_PLACES) * ((model.states - 1) / (_PLACES - 1))
    return Visit(start, stop, evidence, np.interp(places, np.arange(model.states), every_state), narrow)


_BY_THE_VERIFIER = ("whole_fit", "weakest_third", "beaten", "lead", "ordinary")
_AS_AT_FIRST = (
    "strongest_third",
    "per_take",
    "from_sentences",
    "household",
    "voice_before",
    "voice_after",
    "clear_earlier",
    "clear_after",
    "clear_of_din",
    "stillness",
)
SECOND_CUES = ("first_odds", "shared_dip", "narrow", *_BY_THE_VERIFIER, *_AS_AT_FIRST)


def second_evidence(found: Visit, first_odds: float) -> list[float]:
    """What the second verdict weighs, in the order of `SECOND_CUES`.

    The shared dip is how far the worst fifth falls below the rest for both networks at once. Each makes slips of its
    own, but a sound that was really different lowers both in the same place.
    """
    assert found.again
    inner = (found.fits + found.again.fits)[2:-2] / 2
    cues = [getattr(found.again.evidence, name) for name in _BY_THE_VERIFIER]
    cues += [getattr(found.evidence, name) for name in _AS_AT_FIRST]
    return [first_odds, float(inner.mean()) - _lowest_mean(inner, _PLACES // 5), found.narrow, *cues]


@kernel
def _state_fits(cosines: Array, path: Array, start: int, lead: int, tail: int) -> Array:
    """`path` holds the states of the word proper, from frame `start`.

    A state that it skips, and one of the faint edges, is held to the best of the frames where it would have been.
    """
    frames, states = cosines.shape
    fits, counts = np.zeros(states), np.zeros(states)
    for t in range(len(path)):
        fits[path[t]] += cosines[start + t, path[t]]
        counts[path[t]] += 1
    at = start
    for state in range(states):
        first, last = at - 1, at
        if state < lead:
            first, last = start - 1 - 2 * (lead - state), start - 1 - max(0, lead - state - 2)
        elif state >= states - tail:
            beyond = state - (states - tail) + 1
            first, last = at + max(0, beyond - 2), at + 2 * beyond
        if counts[state]:
            fits[state] /= counts[state]
            at += int(counts[state])
        else:
            fits[state] = -1.0
            for t in range(first, last + 1):
                fits[state] = max(fits[state], cosines[min(max(t, 0), frames - 1), state])
    return fits


def _extra_hiss(heard: Array, taught: Array, path: Array, start: int, model: WordModel) -> float:
    """From decibels for each frame, and for each state."""
    gaps = (np.maximum(taught, _FAINT_HISS_DB) - np.maximum(heard, _FAINT_HISS_DB)[:, None]) / 30
    return -float(_state_fits(np.minimum(gaps, 0), path, start, model.lead, model.tail).min())


def _weighted(values: Array, weights: Array) -> float:
    return float(values @ weights / weights.sum())


def _moving_fit(heard: Array, taught: Array) -> float:
    heard, taught = (heard - heard.mean(axis=0)).ravel(), (taught - taught.mean(axis=0)).ravel()
    return float(heard @ taught / (math.sqrt((heard @ heard) * (taught @ taught)) + 1e-6))


@kernel
def _lowest_mean(values: Array, width: int) -> float:
    width, lowest = min(max(width, 1), len(values)), np.inf
    for start in range(len(values) - width + 1):
        lowest = min(lowest, values[start : start + width].sum())
    return float(lowest / width)


def ordinary_fit(model: WordModel, generic: GenericModel) -> float:
    """The word's best fit within a second of ordinary speech, averaged over the tenth of them where it is highest."""
    proper = model.directions[model.lead : model.states - model.tail]
    pace = model.duration[0] / len(proper)
    fits = _sliding_fits(proper @ generic.ordinary_directions, max(1, round(0.4 * pace)), max(2, round(1.5 * pace)))
    excerpts = np.arange(0, len(fits), round(_EXCERPT_SECONDS / generic.front_end.frame_seconds))
    return float(np.sort(np.maximum.reduceat(fits, excerpts))[-1 - len(excerpts) // 10 :].mean())


@kernel
def _sliding_fits(cosines: Array, least_step: int, most_step: int) -> Array:
    """For each frame, the best mean over a path that ends there and gives each state, or row, one frame."""
    states, frames = cosines.shape
    total: Array = cosines[0].copy()
    best = np.empty(frames, cosines.dtype)
    for state in range(1, states):
        best[:] = -state
        for step in range(least_step, most_step + 1):
            behind, ahead = total[: frames - step], best[step:]
            for t in range(frames - step):
                ahead[t] = behind[t] if behind[t] > ahead[t] else ahead[t]
        for t in range(frames):
            total[t] = best[t] + cosines[state, t]
    total /= states
    return total
