"""The same speech over again, in other voices, rooms and company, with a note of where each frame came from."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

import numpy as np
import soxr
from scipy import fft, ndimage

from ...bootstrap.noise import colouring
from ...learning.arrays import Array
from ...learning.sound.level import LevelStream, levelled
from ...learning.sound.spectrum import BINS, FREQUENCIES, HOP, RATE, spectrum_of
from ...simulation import sounds
from ...simulation.sounds import Random
from .talk import Talk

# Where a row or frame came from, if not from speech: a quiet pause, or something that should not be learned.
SILENCE, UNKNOWN = -1, -2
Piece = tuple[int, int]

# Cepstral coefficients below 36 shape the envelope (formants); the rest are the harmonics (pitch).
_COSINES = fft.dct(np.eye(BINS, dtype=np.float32), norm="ortho")[:, :36]
_FADE = np.linspace(0, 1, HOP, dtype=np.float32)
# Rows this near to speech may hold its faint edges.
_EDGE_ROWS = 4


class Stage:
    def __init__(self, talk: Talk, noises: Sequence[Array]) -> None:
        self._talk, self._noises = talk, noises
        near = ndimage.maximum_filter1d(talk.spoken, 2 * _EDGE_ROWS + 1)
        self._sources = np.where(talk.spoken, np.arange(len(near)), np.where(near, UNKNOWN, SILENCE))

    def plain(self, recording: int) -> tuple[Array, Array]:
        """The levelled spectrum, and the row of the talk that each of its rows came from."""
        start, stop = self._talk.first[recording : recording + 2]
        return levelled(spectrum_of(self._talk.sound(start, stop)))[: stop - start], self._sources[start:stop]

    def varied(self, recording: int, rng: Random) -> tuple[Array, Array]:
        """As `plain`: flowing on, or in word-sized pieces, said alone and slowly or hard against other talk."""
        kind = rng.choice(["flowing", "alone", "spliced"], p=[0.35, 0.45, 0.2])
        samples, sources = self._laid_out(recording, kind, rng)
        child = rng.random() < 0.12
        speed = float(np.exp(rng.uniform(0.1, 0.25) if child else rng.normal(0, 0.06)))
        samples, busy = self._in_a_home(soxr.resample(samples, RATE * speed, RATE, "LQ"), rng)
        spectrum = spectrum_of(samples)
        if rng.random() < 0.6:
            spectrum = _other_voice(spectrum, rng)
        places = _wandering(len(spectrum), (-0.3 if kind == "alone" else 0.0) - np.log(speed), rng)
        spectrum = _interpolated(spectrum, places) * _microphone(rng)
        sources = sources[np.minimum(np.rint(places * speed).astype(int), len(sources) - 1)]
        if busy:
            sources[sources == SILENCE] = UNKNOWN
        return _levelled_either_way(spectrum, sources < 0, rng) * np.float32(10 ** (rng.uniform(-5, 3) / 20)), sources

    def _laid_out(self, recording: int, kind: str, rng: Random) -> tuple[Array, Array]:
        talk = self._talk
        if kind == "flowing":
            start, stop = talk.first[recording : recording + 2]
            return talk.sound(start, stop), self._sources[start:stop]
        pieces = self._pieces(recording, rng)
        if kind == "spliced":
            others = self._pieces(int(rng.integers(len(talk.scripts))), rng)[: len(pieces) // 3]
            pieces = [(pieces + others)[at] for at in rng.permutation(len(pieces) + len(others))]
        samples, sources = [], []
        for start, stop in pieces:
            sound = talk.sound(start, stop) * np.float32(10 ** (rng.normal(0, 2.5) / 20))
            sound[:HOP] *= _FADE
            sound[-HOP:] *= _FADE[::-1]
            gap = int(rng.integers(15, 45)) if kind == "alone" else 0
            samples += [sound, np.zeros(gap * HOP, np.float32)]
            sources += [self._sources[start:stop], np.full(gap, SILENCE)]
        return np.concatenate(samples), np.concatenate(sources)

    def _pieces(self, recording: int, rng: Random) -> list[Piece]:
        """Cut where the sound is weak, as it tends to be between words."""
        start, stop = self._talk.first[recording : recording + 2].tolist()
        cuts = [start]
        while (near := cuts[-1] + int(rng.integers(20, 80))) + 35 < stop:
            cuts.append(near + int(self._talk.energy[near : near + 16].argmin()))
        pieces = list(itertools.pairwise([*cuts, stop]))
        return [(a, b) for a, b in pieces if self._talk.spoken[a:b].mean() > 0.3] or pieces

    def _in_a_home(self, samples: Array, rng: Random) -> tuple[Array, bool]:
        """Also whether more than steady noise fills the pauses."""
        if rng.random() < 0.3:
            samples = sounds.in_a_room(samples, rng)
        if (company := rng.random()) < 0.22:
            talk = sounds.stretch_of(self._talk.samples, len(samples), rng)
            samples = sounds.mixed(samples, talk, rng.uniform(7, 25))
        elif company < 0.36:
            noise = sounds.stretch_of(self._noises[int(rng.integers(len(self._noises)))], len(samples), rng)
            samples = sounds.mixed(samples, noise, rng.uniform(4, 22))
        if rng.random() < 0.5:
            samples = sounds.mixed(samples, sounds.steady_noise(len(samples), rng), rng.uniform(7, 45))
        return sounds.clipped(samples, rng) if rng.random() < 0.12 else samples, company < 0.36


def _interpolated(rows: Array, places: Array) -> Array:
    below = np.minimum(places.astype(int), len(rows) - 2)
    share = np.minimum(places - below, 1).astype(np.float32)[:, None]
    return np.asarray(rows[below] * (1 - share) + rows[below + 1] * share)


def _other_voice(spectrum: Array, rng: Random) -> Array:
    """Formants and pitch, each moved on its own."""
    logs = np.log(spectrum.T + np.float32(1e-5), order="C")
    envelope, bins = _COSINES @ (_COSINES.T @ logs), np.arange(BINS)
    formants, pitch = np.exp(rng.uniform(-0.13, 0.13)), np.exp(rng.uniform(-0.5, 0.5))
    return np.ascontiguousarray(
        np.exp(_interpolated(envelope, bins / formants) + _interpolated(logs - envelope, bins / pitch)).T
    )


def _wandering(rows: int, log_speed: float, rng: Random) -> Array:
    """The places at which a speaker of unsteady pace would be, row by row."""
    steps = np.arange(3 * rows)
    speed = np.exp(np.interp(steps, steps[::15], rng.normal(log_speed + rng.normal(0, 0.1), 0.22, len(steps[::15]))))
    places = np.cumsum(speed) - speed[0]
    return np.asarray(places[places < rows - 1])


def _microphone(rng: Random) -> Array:
    response = colouring(rng.uniform(1, 6), rng)
    if rng.random() < 0.25:
        response = response / np.sqrt(1 + (rng.uniform(100, 450) / (FREQUENCIES + 1)) ** 4)
    if rng.random() < 0.2:
        response = response / np.sqrt(1 + (FREQUENCIES / rng.uniform(2600, 3900)) ** 16)
    return response.astype(np.float32)


def _levelled_either_way(spectrum: Array, pause: Array, rng: Random) -> Array:
    """As a clip or as a stream, which learns the level only as it goes."""
    if rng.random() < 0.5:
        return levelled(spectrum)
    stream, rows = LevelStream(), []
    for at in range(0, len(spectrum), 10):
        if pause[at : at + 10].all() and rng.random() < 0.4:  # as if the pause had been a long one
            stream = LevelStream()
        rows.append(stream.feed(spectrum[at : at + 10]))
    return np.concatenate(rows)
