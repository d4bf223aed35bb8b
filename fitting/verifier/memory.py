"""Works out once what Whisper's 30 s of padding would show each attention head."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from sklearn.cluster import KMeans

from ...learning.arrays import Array
from ...learning.features.verifier import LEVEL, MOST_FRAMES
from ...learning.networks.whisper import Encoder, Memory
from ...learning.sound.spectrum import RATE

_CLUSTERS = 64


def padded(clip: Array) -> Array:
    return np.pad(clip * np.float32(LEVEL / clip.std()), (0, 30 * RATE - len(clip)))


def fitted_memory(encoder: Encoder, clips: Iterable[Array]) -> Memory:
    """`clips` are about a second of speech each. The padding hardly depends on them, so a few are enough."""
    keys, values = np.mean([encoder.keys_and_values(padded(clip))[..., MOST_FRAMES:, :] for clip in clips], axis=0)
    labels = [[KMeans(_CLUSTERS, n_init=1, random_state=0).fit_predict(head) for head in layer] for layer in keys]
    members = (np.array(labels)[:, :, None] == np.arange(_CLUSTERS)[:, None]).astype(np.float32)
    sizes = members.sum(axis=3)
    keys, values = ((members @ part / sizes[..., None]).astype(np.float16) for part in (keys, values))
    return Memory(keys, values, np.log(sizes))
