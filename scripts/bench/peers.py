"""What a user would pick instead, behind the two calls that score.py needs for isolated words.

    pip install hmmlearn librosa onnxruntime && pip install --no-deps local-wake

Use an environment of its own: none of these is a dependency of the product.
"""

from __future__ import annotations

import functools
import importlib.util
import logging
import sys
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import librosa
import numpy as np

Clip = tuple[np.ndarray, int]


def at_16k(clip: Clip) -> np.ndarray:
    return librosa.resample(clip[0], orig_sr=clip[1], target_sr=16000)


def mfcc(clip: Clip) -> np.ndarray:
    """Trimmed, mean-normalised MFCCs with two derivatives: (frames, 39)."""
    samples, rate = clip
    samples = librosa.effects.trim(samples, top_db=25, frame_length=rate // 40, hop_length=rate // 100)[0]
    samples = np.pad(samples, (0, max(0, rate // 10 - len(samples))))
    static = librosa.feature.mfcc(y=samples, sr=rate, n_mfcc=13, n_mels=26, n_fft=rate // 40, hop_length=rate // 100)
    static -= static.mean(axis=1, keepdims=True)
    return np.vstack([static, *(librosa.feature.delta(static, width=5, order=k, mode="nearest") for k in (1, 2))]).T


class Hmmlearn:
    """An 8-state left-to-right Gaussian HMM a word, started from equal segments, with a variance prior."""

    def __init__(self) -> None:
        logging.getLogger("hmmlearn").setLevel(logging.ERROR)
        self.models: dict[str, Any] = {}

    def teach(self, word: str, takes: list[Clip], states: int = 8) -> None:
        from hmmlearn.hmm import GaussianHMM

        sequences = [mfcc(take) for take in takes]
        frames = np.vstack(sequences)
        spread = frames.var(axis=0)
        model = GaussianHMM(states, n_iter=20, init_params="", params="mc", covars_prior=8 * spread, covars_weight=9)
        model.startprob_ = np.eye(states)[0]
        model.transmat_ = 0.8 * np.eye(states) + 0.2 * np.eye(states, k=1)
        model.transmat_[-1, -1] = 1
        model.means_ = np.array(
            [np.vstack([np.array_split(s, states)[k] for s in sequences]).mean(0) for k in range(states)]
        )
        model.covars_ = np.tile(spread, (states, 1))
        self.models[word] = model.fit(frames, [len(s) for s in sequences])

    def recognize(self, clip: Clip) -> SimpleNamespace:
        frames = mfcc(clip)
        return SimpleNamespace(best=max(self.models, key=lambda word: self.models[word].score(frames)))


@functools.cache
def local_wake_features() -> Any:
    """local-wake's feature module, loaded without the package's microphone imports."""
    package = importlib.util.find_spec("lwake")
    sys.modules["lwake"] = importlib.util.module_from_spec(package)
    spec = importlib.util.spec_from_file_location("lwake.features", Path(package.origin).with_name("features.py"))
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


class LocalWake:
    """The nearest take by local-wake's own embedding and distance; clips get half a second of silence each side."""

    def __init__(self) -> None:
        self.templates: list[tuple[str, np.ndarray]] = []

    def features(self, clip: Clip) -> np.ndarray:
        return local_wake_features().extract_embedding_features(y=np.pad(at_16k(clip), 8000))

    def teach(self, word: str, takes: list[Clip]) -> None:
        self.templates += [(word, self.features(take)) for take in takes]

    def recognize(self, clip: Clip) -> SimpleNamespace:
        frames, distance = self.features(clip), local_wake_features().dtw_cosine_normalized_distance
        return SimpleNamespace(best=min(self.templates, key=lambda template: distance(frames, template[1]))[0])


PEERS = {"hmmlearn": Hmmlearn, "local-wake": LocalWake}
