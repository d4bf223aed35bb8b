"""Works out once what Whisper's 30 s of padding would show each attention head."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from sklearn.cluster import KMeans

from ...learning.arrays import Array
from ...learning.features.verifier import LEVEL, MOST_FRAMES
from ...learning.networks.decoder import Decoder
from ...learning.networks.whisper import Encoder, Memory
from ...learning.sound.spectrum import RATE

_CLUSTERS = 64


def padded(clip: Array) -> Array:
    return np.pad(clip * np.float32(LEVEL / clip.std()), (0, 30 * RATE - len(clip)))


def fitted_memory(encoder: Encoder, clips: Iterable[Array]) -> Memory:
    """`clips` are about a second of speech each. The padding hardly depends on them, so a few are enough."""
    return _clustered(encoder.keys_and_values(padded(clip)) for clip in clips)


def fitted_decoder_memory(encoder: Encoder, decoder: Decoder, clips: Iterable[Array]) -> Memory:
    return _clustered(decoder.keys_and_values(encoder.frames(padded(clip), encoder.no_memory)) for clip in clips)


def _clustered(keys_and_values: Iterable[Array]) -> Memory:
    keys, values = np.mean([each[..., MOST_FRAMES:, :] for each in keys_and_values], axis=0)
    labels = [[KMeans(_CLUSTERS, n_init=1, random_state=0).fit_predict(head) for head in layer] for layer in keys]
    members = (np.array(labels)[:, :, None] == np.arange(_CLUSTERS)[:, None]).astype(np.float32)
    sizes = members.sum(axis=3)
    keys, values = ((members @ part / sizes[..., None]).astype(np.float16) for part in (keys, values))
    return Memory(keys, values, np.log(sizes))
