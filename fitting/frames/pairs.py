"""Draws pairs of frames that should look alike: one sound in two scenes, or one phone in two mouths."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...learning.arrays import Array
from ...simulation.sounds import Random
from .phones import Phone
from .scenes import SILENCE
from .talk import Talk

# The phones before and after that two occurrences must share, tried in this order.
_CONTEXTS = ((2, 2), (1, 2), (2, 1), (1, 1))
_PER_SCENE = 8
_SCENE_FRAMES = 150
_SILENT_SHARE = 0.03
# Frames this close in the talk are much the same sound, and so no fair rivals.
_NEAR_FRAMES = 2


class _Groups:
    """Items sorted by a key, so that another of the same key can be drawn."""

    def __init__(self, keys: Array) -> None:
        self._order = np.argsort(keys, kind="stable").astype(np.int32)
        self.sizes = np.bincount(keys)
        self._first = np.cumsum(self.sizes) - self.sizes

    def draw(self, keys: Array, rng: Random) -> Array:
        return np.asarray(self._order[self._first[keys] + rng.integers(self.sizes[keys])])


class Labels:
    """The phones as arrays, and which of them each frame of the talk lies in."""

    def __init__(self, talk: Talk, phones: dict[int, list[Phone]]) -> None:
        every = [(phone, talk.scripts[number].speaker) for number in sorted(phones) for phone in phones[number]]
        signs, kinds, self.starts, self.stops = map(np.array, zip(*(phone for phone, _ in every), strict=True))
        self.speakers = np.unique([speaker for _, speaker in every], return_inverse=True)[1]
        middles = np.arange(talk.first[-1] // 2) + 0.5
        latest = np.searchsorted(self.starts, middles, "right") - 1
        self.of_frame = np.where((latest >= 0) & (middles < self.stops[latest]), latest, -1)
        runs = np.cumsum(self.starts - np.roll(self.stops, 1) > 2)

        def around(values: Array, before: int, after: int) -> Array:
            shifts = range(before, -after - 1, -1)
            return np.column_stack([np.where(np.roll(runs, k) == runs, np.roll(values, k), 0) for k in shifts])

        self.kinds = around(kinds, 1, 1)
        """(phones, 3): the class before, its own, and the class after."""
        numbered = np.unique(signs, return_inverse=True)[1] + 1
        self.contexts = [np.unique(around(numbered, *reach), axis=0, return_inverse=True)[1] for reach in _CONTEXTS]
        self._groups = [_Groups(keys) for keys in self.contexts]

    def progress(self, frames: Array) -> Array:
        """How far through its phone each frame is, from 0 to 1."""
        phones = self.of_frame[frames]
        lengths = self.stops[phones] - self.starts[phones]
        return np.asarray(np.clip((frames + 0.5 - self.starts[phones]) / lengths, 0, 0.999))

    def in_another_mouth(self, frames: Array, rng: Random) -> Array:
        """The same point of the same phone amid the same neighbours, by another speaker; -1 if none came up."""
        phones, others = self.of_frame[frames], np.full(len(frames), -1)
        for keys, groups in zip(self.contexts, self._groups, strict=True):
            drawn = groups.draw(keys[phones], rng)
            fits = (others < 0) & (phones >= 0) & (self.speakers[drawn] != self.speakers[phones])
            others[fits] = drawn[fits]
        found = self.starts[others] + self.progress(frames) * (self.stops[others] - self.starts[others])
        return np.where(others < 0, -1, found.astype(int))


@dataclass(frozen=True)
class Batch:
    frames: Array
    """Places in the reels. The second half holds the partners of the first."""
    unfair: Array
    """(frames, frames): those that are too alike to be set against each other."""
    phones: Array
    """(frames, 3): the class before, the class and third of the frame's own phone, and the class after; or -1."""


class Pairs:
    def __init__(self, sources: Array, labels: Labels) -> None:
        self._sources, self._labels = sources, labels
        self._spoken, self._silent = np.flatnonzero(sources >= 0), np.flatnonzero(sources == SILENCE)
        self._showings = _Groups(sources[self._spoken])

    def draw(self, count: int, rng: Random) -> Batch:
        # Several from each scene: with rivals in its own voice and room, a frame gains nothing by showing those.
        scenes = rng.integers(len(self._spoken) - _SCENE_FRAMES, size=count // _PER_SCENE).repeat(_PER_SCENE)
        anchors = self._spoken[scenes + rng.integers(_SCENE_FRAMES, size=len(scenes))]
        own = self._sources[anchors]
        others = self._labels.in_another_mouth(own, rng)
        shown = (others >= 0) & (self._showings.sizes.take(others, mode="clip") > 0)
        wanted = np.where(shown, others, own)
        partners = self._spoken[self._showings.draw(np.minimum(wanted, len(self._showings.sizes) - 1), rng)]
        second_pass = partners == anchors
        partners[second_pass] = self._spoken[self._showings.draw(own[second_pass], rng)]
        quiet = round(_SILENT_SHARE * len(anchors))
        anchors[:quiet], partners[:quiet] = self._silent[rng.integers(len(self._silent), size=(2, quiet))]
        return self._described(np.concatenate([anchors, partners]))

    def _described(self, frames: Array) -> Batch:
        labels, sources = self._labels, self._sources[frames]
        phones = np.where(sources < 0, -1, labels.of_frame[sources])
        thirds = (3 * labels.progress(sources)).astype(int)
        sounds = np.where(phones < 0, -1 - np.arange(len(frames)), labels.contexts[-1][phones]).astype(np.int32)
        unfair = (np.abs(sources[:, None] - sources) <= _NEAR_FRAMES) | (sounds[:, None] == sounds)
        classes = labels.kinds[phones] * [1, 3, 1] + thirds[:, None] * [0, 1, 0]
        classes[phones < 0] = -1
        classes[sources == SILENCE] = 0
        return Batch(frames, unfair, classes)
