"""Trains the generic ergodic model by k-means on unlabelled speech (thesis 5.2.1), and the first silence model."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from scipy.ndimage import maximum_filter1d
from sklearn.cluster import KMeans
from threadpoolctl import threadpool_limits

from ..learning.arrays import Array, unit_length
from ..learning.errors import TutorError
from ..learning.features.frontend import FrontEnd
from ..learning.features.space import FeatureSpace
from ..learning.models.gaussians import Mixtures, Statistics
from ..learning.models.generic import GenericModel
from ..learning.sound.level import levelled, loudness
from ..learning.sound.spectrum import RATE, spectrum_of
from .noise import noise

# About the number of phonemes in English, as in the thesis.
STATES = 40
# The thesis's three states of six Gaussians. With uniform transitions between them they act as one state.
_SILENCE_COMPONENTS = 18
_CROWD = 256
ORDINARY_SECONDS = 120
_SNIPPET_SECONDS = 0.55
_SPEECH_LOUDNESS = 0.02
_LEAST_SECONDS = 20.0
_SHORTEST_RECORDING = RATE // 10


def train_generic(
    front_end: FrontEnd, recordings: Iterable[Array], states: int = STATES, seed: int = 0
) -> GenericModel:
    """`recordings` are mono at 16 kHz."""
    rng = np.random.default_rng(seed)
    spectra = [levelled(spectrum_of(x - x.mean(), front_end.hop)) for x in recordings if len(x) >= _SHORTEST_RECORDING]
    raw = [front_end.extract(spectrum) for spectrum in spectra]
    spoken = [
        loudness(spectrum[:: front_end.rows_per_frame])[: len(frames)] > _SPEECH_LOUDNESS
        for spectrum, frames in zip(spectra, raw, strict=True)
    ]
    seconds = sum(chosen.sum() for chosen in spoken) * front_end.frame_seconds
    if seconds < (least := max(_LEAST_SECONDS, 10 * states * front_end.frame_seconds)):
        raise TutorError(f"a generic model needs at least {least:g} s of speech; these recordings hold {seconds:.1f} s")
    speech = np.concatenate([frames[chosen] for frames, chosen in zip(raw, spoken, strict=True)])
    if front_end.directional:
        space = FeatureSpace(
            front_end, np.zeros(front_end.width, np.float32), np.eye(front_end.width, dtype=np.float32)
        )
    else:
        space = FeatureSpace(front_end, speech.mean(axis=0), np.diag(1 / (speech.std(axis=0) + 1e-6)))
    reach = 2 * front_end.context + 1
    pauses = [frames[~maximum_filter1d(chosen, reach)] for frames, chosen in zip(raw, spoken, strict=True)]
    quiet = space(np.concatenate([*pauses, *_made_silences(front_end, rng)]))
    alone = np.concatenate([space(frames) for spectrum in spectra for frames in _snippets(front_end, spectrum)[::3]])
    excerpts = np.array_split(speech, round(seconds))
    ordinary = space(np.concatenate([excerpts[at] for at in rng.permutation(len(excerpts))[:ORDINARY_SECONDS]]))
    return generic_of(space, space(speech), quiet, alone, ordinary, states, seed)


def generic_of(
    space: FeatureSpace, speech: Array, quiet: Array, alone: Array, ordinary: Array, states: int = STATES, seed: int = 0
) -> GenericModel:
    """From frames of speech, of pauses, of word-sized stretches heard alone, and of excerpts of running talk."""
    speech_states, pauses = _clusters(speech, states, seed), _clusters(quiet, _SILENCE_COMPONENTS, seed)
    silence = replace(pauses, weights=pauses.weights / _SILENCE_COMPONENTS, first=np.array([0, _SILENCE_COMPONENTS]))
    crowd = unit_length(_clusters(unit_length(alone), min(_CROWD, len(alone) // 2), seed).means).astype(np.float32)
    variance = speech_states.variances.mean(axis=0)
    floored = speech_states.floored(0.1 * variance), silence.floored(0.05 * variance)
    return GenericModel(space, *floored, crowd, ordinary.astype(np.float16))


def _snippets(front_end: FrontEnd, spectrum: Array) -> list[Array]:
    """The frames of word-sized stretches, each with silence around it as a take has."""
    rows, edge = round(_SNIPPET_SECONDS * RATE / front_end.hop), front_end.context // 2
    pieces = [spectrum[at : at + rows] for at in range(0, len(spectrum) - 1, rows)]
    spoken = [piece for piece in pieces if loudness(piece).max() > 10 * _SPEECH_LOUDNESS]
    return [front_end.extract(piece, -edge, len(piece) // front_end.rows_per_frame + edge) for piece in spoken]


def _made_silences(front_end: FrontEnd, rng: np.random.Generator) -> list[Array]:
    """Stretches of steady noise, with the digital silence that clips are padded with on either side."""
    margin = 2 * front_end.context
    noises = [noise(60, rng.uniform(-70, -24), rng) for _ in range(150)]
    return [front_end.extract(rows, -margin, len(rows) // front_end.rows_per_frame + margin) for rows in noises]


def _clusters(frames: Array, count: int, seed: int) -> Mixtures:
    with threadpool_limits(1):  # threads would sum in varying order, and the model would vary with them
        kmeans = KMeans(count, n_init=1, random_state=seed).fit(frames)
    centres = kmeans.cluster_centers_.astype(float)
    seen = Statistics.of(frames.astype(float), np.eye(count)[kmeans.labels_])
    return Mixtures.single(centres, np.ones_like(centres)).updated(seen)
