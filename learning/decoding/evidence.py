"""What speaks for and against a stretch of sound being a given word."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Array, kernel, unit_length
from ..features.cues import NO_HISS_DB, levels_of
from ..features.utterance import Stretch
from ..models.word_model import WordModel
from ..sound.background import SWELL
from .bank import Bank
from .surroundings import CLEAREST_DB, surroundings


@dataclass(frozen=True)
class Measuring:
    """A change to any of these needs the verdicts refitted."""

    most_margin: float = 3.0
    """In nats a frame. A wider margin says no more, and a word with no rival gets this."""
    places: int = 16
    """Fits are compared between the networks at so many even places through a word."""
    beside_frames: int = 10
    """On either side of a word, in which speech may be joined on to it."""
    drowned_db: float = -10.0
    """Talk as loud as the word is beside it, not behind it, so no louder state is ever taken to be drowned."""
    inaudible_db: float = -40.0
    """Against the word. A state this faint is not missed."""
    faint_hiss_db: float = -28.0
    """Against the word. Less hiss than this is the room's."""
    usual_hiss: float = 0.13
    """The mean of right words. Audio at 8 kHz has no hiss to compare, so it gets neither credit nor blame."""
    stillest_word: float = 0.84
    """Below this cosine, stillness only tells short words from long ones, and so one corpus from another."""


MEASURING = Measuring()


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
    margin: float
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
    snr: float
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


class Match(NamedTuple):
    """Where the word proper lies among a stretch's cues, and how well it fits there."""

    start: int
    stop: int
    evidence: Evidence
    fits: Array
    """At so many even places through the word, whatever its number of states."""
    narrow: bool
    """Whether it was taught or heard with no upper band, as at 8 kHz. The verifier then finds every word less alike."""
    frame_fits: Array = np.zeros(1)
    """Of each frame to its state, from `beside_frames` before the start to as many after the stop."""


def examine(bank: Bank, word: int, taught: Teaching, heard: Stretch, scores: Array) -> Match:
    """`scores` are `bank.word_scores(heard.frames)`."""
    model, generic = bank.models[word], bank.background.generic
    seconds, proper = generic.front_end.frame_seconds, slice(model.lead, model.states - model.tail)
    path = model.align(bank.background.log_ratios(model.mixtures, heard.frames))[1]
    inside = np.flatnonzero((path >= proper.start) & (path < proper.stop))
    start, stop = (int(inside[0]), int(inside[-1]) + 1) if inside.size else (0, len(path))
    directions = unit_length(heard.frames)
    cosines = directions @ model.directions.T
    frame_fits = np.pad(_frame_fits(cosines, path, model), MEASURING.beside_frames, constant_values=1)
    path = np.clip(path[start:stop], proper.start, proper.stop - 1)
    if not np.isfinite(scores[word]):  # too few frames for the word
        cosines, margin = cosines * 0, -MEASURING.most_margin
    else:
        margin = (scores[word] - np.delete(scores, taught.ways).max(initial=-np.inf)) / (stop - start)
    every_state = _state_fits(cosines, path, start, model.lead, model.tail)
    beaten = (directions[start:stop] @ generic.crowd.T).max(axis=1) - cosines[np.arange(start, stop), path]
    around = surroundings(heard.cues, heard.at + start, heard.at + stop, seconds)
    cues = heard.cues[np.clip(heard.at + np.arange(len(directions)), 0, len(heard.cues) - 1)]
    hiss, own_hiss = (levels_of(cues, slice(start, stop), less)[:, 1] for less in (0.0, SWELL * around.steady))
    levels, taught_hiss = taught.levels[proper, 0], taught.levels[:, 1]
    narrow = bool(min(hiss.max(), taught_hiss.max()) < NO_HISS_DB)
    loud_fit = np.average(every_state[proper], weights=10 ** (levels / 20))
    # A state that the background would drown is excused.
    background = min(MEASURING.drowned_db, -CLEAREST_DB * min(around.snr, (around.before + around.after) / 2))
    drowned = np.clip((background - levels) / 12 + 0.75, 0, 1)
    by_state = every_state[proper] + drowned * np.maximum(loud_fit - every_state[proper], 0)
    audible, third = np.clip((taught.levels[:, 0] - MEASURING.inaudible_db) / 20, 0.02, 1), -(-len(by_state) // 3)
    evidence = Evidence(
        whole_fit=float(np.average(every_state, weights=audible)),
        moving_fit=_moving_fit(directions[start:stop], model.directions[path]),
        weakest_third=lowest_mean(by_state, third),
        strongest_third=-lowest_mean(-by_state, third),
        beaten=float(beaten.mean()),
        rivals_fit=float(bank.closest_states(directions[start:stop], taught.ways).mean()),
        margin=float(np.clip(margin, -MEASURING.most_margin, MEASURING.most_margin)),
        ordinary=taught.ordinary,
        hiss_extra=MEASURING.usual_hiss if narrow else _extra_hiss(own_hiss, taught_hiss, path, start, model),
        per_take=1 / taught.takes,
        from_sentences=taught.from_sentences,
        household=float(around.voice @ taught.household),
        voice_before=around.voice_before,
        voice_after=around.voice_after,
        clear_earlier=around.earlier,
        clear_before=around.before,
        clear_after=around.after,
        snr=around.snr,
        stillness=max(float(np.linalg.norm(model.directions[proper].mean(axis=0))), MEASURING.stillest_word),
    )
    places = np.arange(MEASURING.places) * ((model.states - 1) / (MEASURING.places - 1))
    fits, frame_fits = np.interp(places, np.arange(model.states), every_state), frame_fits[start:]
    return Match(
        heard.at + start,
        heard.at + stop,
        evidence,
        fits,
        narrow,
        frame_fits[: stop - start + 2 * MEASURING.beside_frames],
    )


def _frame_fits(cosines: Array, path: Array, model: WordModel) -> Array:
    """A frame beyond the word is held to the best of the states at that edge."""
    before, after = cosines[:, : model.lead + 1].max(axis=1), cosines[:, -1 - model.tail :].max(axis=1)
    within = cosines[np.arange(len(path)), np.clip(path, 0, model.states - 1)]
    return np.asarray(np.select([path < 0, path >= model.states], [before, after], within))


_BY_THE_VERIFIER = ("whole_fit", "weakest_third", "beaten", "margin", "ordinary")
_AS_AT_FIRST = (
    "strongest_third",
    "per_take",
    "from_sentences",
    "household",
    "voice_before",
    "voice_after",
    "clear_earlier",
    "clear_after",
    "snr",
    "stillness",
)
SECOND_CUES = ("first_odds", "shared_dip", "narrow", *_BY_THE_VERIFIER, *_AS_AT_FIRST)


def second_evidence(first: Match, second: Match, first_odds: float) -> list[float]:
    """What the second verdict weighs, in the order of `SECOND_CUES`.

    The shared dip is how far the worst fifth falls below the rest for both networks at once. Each makes slips of its
    own, but a sound that was really different lowers both in the same place.
    """
    inner = (first.fits + second.fits)[2:-2] / 2
    cues = [getattr(second.evidence, name) for name in _BY_THE_VERIFIER]
    cues += [getattr(first.evidence, name) for name in _AS_AT_FIRST]
    return [first_odds, float(inner.mean()) - lowest_mean(inner, MEASURING.places // 5), first.narrow, *cues]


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
    gaps = (np.maximum(taught, MEASURING.faint_hiss_db) - np.maximum(heard, MEASURING.faint_hiss_db)[:, None]) / 30
    return -float(_state_fits(np.minimum(gaps, 0), path, start, model.lead, model.tail).min())


def _moving_fit(heard: Array, taught: Array) -> float:
    heard, taught = (heard - heard.mean(axis=0)).ravel(), (taught - taught.mean(axis=0)).ravel()
    return float(heard @ taught / (math.sqrt((heard @ heard) * (taught @ taught)) + 1e-6))


@kernel
def lowest_mean(values: Array, width: int) -> float:
    width, lowest = min(max(width, 1), len(values)), np.inf
    for start in range(len(values) - width + 1):
        lowest = min(lowest, values[start : start + width].sum())
    return float(lowest / width)
