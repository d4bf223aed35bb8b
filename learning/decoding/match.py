"""A word model aligned with one network's frames, and how well its parts fit them.

A fit is the cosine between a state and its frames. Each state counts once, so that a part cannot be rushed past.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Array, kernel, unit_length
from ..features.cues import NO_HISS_DB, bands_of, levels_of, power_of, voice_of
from ..features.utterance import Stretch
from ..models.word_model import WordModel
from ..sound.background import SWELL
from .bank import Bank
from .surroundings import CLEAREST_DB, Surroundings


@dataclass(frozen=True)
class Measuring:
    """A change to any of these needs the confidence refitted. Decibels are against the word."""

    most_margin: float = 3.0
    """In nats a frame. A wider margin says no more, and a word with no rival gets this."""
    places: int = 16
    """Fits are compared between the networks at so many even places through a word."""
    beside_frames: int = 10
    """On either side of a word, in which speech may be joined on to it."""
    sound_frames: int = 5
    """One speech sound lasts about this long."""
    drowned_db: float = -10.0
    """Talk as loud as the word is beside it, not behind it, so no louder state is ever taken to be drowned."""
    inaudible_db: float = -40.0
    """A state this faint is not missed."""
    faintest_joined_db: float = -32.0
    over_noise_db: float = 8.0
    """Sound beside the word counts from the first, or from the second above the noise."""
    edge_slack: float = 0.1
    """A word's own edges fit this much worse than its best part."""
    faint_hiss_db: float = -28.0
    """Less hiss than this is the room's."""
    usual_hiss: float = 0.13
    """The mean of right words. Audio at 8 kHz has no hiss to compare, so it gets neither credit nor blame."""
    stillest_word: float = 0.84
    """Below this cosine, stillness only tells short words from long ones, and so one corpus from another."""


MEASURING = Measuring()


class Match(NamedTuple):
    start: int
    stop: int
    """Where the word proper lies among the stretch's cues."""
    fit: float
    """With its faint edges too, each as far as it would be audible."""
    margin: float
    """Over the best other word, in nats a frame."""
    model: WordModel
    levels: Array
    """How loud and how hissing each state was taught."""
    state_fits: Array
    directions: Array
    path: Array
    """The stretch's frames at unit length, and the state of each."""
    at: int
    """Where the first of those lies among the cues."""

    @property
    def frames(self) -> slice:
        return slice(self.start - self.at, self.stop - self.at)

    @property
    def states(self) -> Array:
        """Of the word proper's frames."""
        return np.clip(self.path[self.frames], self.model.lead, self.model.states - self.model.tail - 1)


def matched(bank: Bank, word: int, levels: Array, heard: Stretch, lead: float) -> Match:
    """`lead` is its score less that of the best other word: minus infinity if it has too few frames."""
    model, directions = bank.models[word], unit_length(heard.frames)
    path = model.align(bank.background.log_ratios(model.mixtures, heard.frames))[1]
    inside = np.flatnonzero((path >= model.lead) & (path < model.states - model.tail))
    start, stop = (int(inside[0]), int(inside[-1]) + 1) if inside.size else (0, len(path))
    directions *= lead > -np.inf
    states = np.clip(path[start:stop], model.lead, model.states - model.tail - 1)
    fits = _state_fits(directions @ model.directions.T, states, start, model.lead, model.tail)
    audible = np.clip((levels[:, 0] - MEASURING.inaudible_db) / 20, 0.02, 1)
    fit, margin = float(fits @ audible / audible.sum()), lead / (stop - start)
    margin = min(max(margin, -MEASURING.most_margin), MEASURING.most_margin)
    return Match(heard.at + start, heard.at + stop, fit, margin, model, levels, fits, directions, path, heard.at)


class Fit(NamedTuple):
    """By one network."""

    whole: float
    moving: float
    """Of how it changes, with the mean taken from both. A strange voice or room shifts all of its frames alike."""
    weakest_third: float
    strongest_third: float
    """A stranger fits every part a little worse, and a teacher's other word fits some parts very well."""
    beaten: float
    """How much better the closest sounds of ordinary speech fit."""
    rivals: float
    """Of the closest states of the other words, in any order. A teacher's untaught word is made of such sounds."""
    margin: float
    ordinary: float
    """How well ordinary speech fits this word at its best."""


def fit_of(match: Match, bank: Bank, ways: Sequence[int], ordinary: float, around: Surroundings) -> Fit:
    """`ways` are the word's places in the bank, which are no rivals."""
    model, heard = match.model, match.directions[match.frames]
    taught, proper = model.directions[match.states], slice(model.lead, model.states - model.tail)
    fits, levels = match.state_fits[proper], match.levels[proper, 0]
    # A state that the background would drown is excused.
    background = min(MEASURING.drowned_db, -CLEAREST_DB * min(around.snr, (around.before + around.after) / 2))
    drowned, loudness = np.clip((background - levels) / 12 + 0.75, 0, 1), 10 ** (levels / 20)
    fits, third = fits + drowned * np.maximum(fits @ loudness / loudness.sum() - fits, 0), -(-len(fits) // 3)
    return Fit(
        whole=match.fit,
        moving=_moving_fit(heard, taught),
        weakest_third=lowest_mean(fits, third),
        strongest_third=-lowest_mean(-fits, third),
        beaten=float((heard @ bank.background.generic.crowd.T).max(axis=1).sum() - np.vdot(heard, taught)) / len(heard),
        rivals=float(bank.closest_states(heard, ways).mean()),
        margin=match.margin,
        ordinary=ordinary,
    )


class Shape(NamedTuple):
    """What tells a word from a near twin, by the networks together. Each makes slips of its own."""

    dip: float
    """How far the worst fifth falls below the rest."""
    weakest_sound: float
    best_fit: float
    unevenness: float
    """The standard deviation of the fit along the word. A strange voice lowers all of it, and a twin one part."""
    joined: float
    """As log(1 + frames): the audible sound beside the word, each frame by how little it is like the word's edge."""
    voice_joined: float
    """How like the word's voice that sound is. A radio's is not."""
    extra_hiss: float
    """The most that is added above the small network's band, where an s lies."""
    narrow: float
    """1 if it was taught or heard with no upper band, as at 8 kHz. The verifier then finds every word less alike."""


def shape_of(matches: Sequence[Match], cues: Array, around: Surroundings) -> Shape:
    """The small network's match comes first."""
    first, reach = matches[0], MEASURING.beside_frames
    places, word = np.arange(first.start - reach, first.stop + reach), slice(reach, -reach)
    by_frame = np.mean([_frame_fits(each, places - each.at) for each in matches], axis=0)
    along = np.mean([_at_even_places(each) for each in matches], axis=0)
    near, inside = cues.take(places, axis=0, mode="clip"), np.sort(by_frame[word])
    decibels = 10 * np.log10(bands_of(near).sum(axis=1) / (power_of(near[word]).mean() + 1e-12) + 1e-9)
    floor = max(MEASURING.faintest_joined_db, MEASURING.over_noise_db - CLEAREST_DB * around.snr)
    good = inside[len(inside) * 4 // 5] - MEASURING.edge_slack
    misfit = np.clip((decibels - floor) / 10, 0, 1) * np.maximum(good - by_frame, 0)
    misfit[word] = 0
    narrow = min(levels_of(near, word)[word, 1].max(), first.levels[:, 1].max()) < NO_HISS_DB
    hiss = levels_of(near, word, SWELL * around.steady)[:, 1]
    return Shape(
        dip=float(along[2:-2].mean()) - lowest_mean(along[2:-2], MEASURING.places // 5),
        weakest_sound=lowest_mean(by_frame[word], MEASURING.sound_frames),
        best_fit=float(np.sort(along)[-len(along) // 3 :].mean()),
        unevenness=float(along.std()),
        joined=math.log1p(misfit.sum()),
        voice_joined=float(voice_of(near * misfit[:, None]) @ around.voice) * min(1.0, float(misfit.sum())),
        extra_hiss=MEASURING.usual_hiss if narrow else _extra_hiss(hiss, first),
        narrow=float(narrow),
    )


def _at_even_places(match: Match) -> Array:
    states = np.arange(match.model.states)
    places = np.arange(MEASURING.places) * (states[-1] / (MEASURING.places - 1))
    return np.asarray(np.interp(places, states, match.state_fits))


def _frame_fits(match: Match, frames: Array) -> Array:
    """A frame beyond the word is held to the best of the states at that edge. One that was not decoded fits."""
    model, path = match.model, match.path.take(frames, mode="clip")
    cosines = match.directions.take(frames, axis=0, mode="clip") @ model.directions.T
    fits = cosines[np.arange(len(path)), np.clip(path, 0, model.states - 1)]
    fits = np.where(path < 0, cosines[:, : model.lead + 1].max(axis=1), fits)
    fits = np.where(path >= model.states, cosines[:, -1 - model.tail :].max(axis=1), fits)
    return np.where((frames < 0) | (frames >= len(match.path)), 1.0, fits)


def _extra_hiss(heard: Array, match: Match) -> float:
    """From decibels for each frame, with `beside_frames` on either side."""
    taught, heard = (np.maximum(each, MEASURING.faint_hiss_db) for each in (match.levels[:, 1], heard))
    gaps = np.minimum(taught - heard[:, None], 0) / 30
    return -float(_state_fits(gaps, match.states, MEASURING.beside_frames, match.model.lead, match.model.tail).min())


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


def _moving_fit(heard: Array, taught: Array) -> float:
    heard, taught = (heard - heard.mean(axis=0)).ravel(), (taught - taught.mean(axis=0)).ravel()
    return float(heard @ taught / (math.sqrt((heard @ heard) * (taught @ taught)) + 1e-6))


@kernel
def lowest_mean(values: Array, width: int) -> float:
    width, lowest = min(max(width, 1), len(values)), np.inf
    for start in range(len(values) - width + 1):
        lowest = min(lowest, values[start : start + width].sum())
    return float(lowest / width)
