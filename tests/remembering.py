"""Tests give the networks the same clips again and again, so each process keeps their latest answers."""

import functools
import hashlib

import numpy as np

from wordtutor.learning.features.frontend import FrontEnd
from wordtutor.learning.networks.whisper import Encoder

METHODS = (Encoder, "frames"), (FrontEnd, "extract")
MOST_BYTES = 300e6


def start():
    for owner, name in METHODS:
        setattr(owner, name, remembered(getattr(owner, name)))


def remembered(method):
    kept, size = {}, 0

    @functools.wraps(method)
    def recall(self, sound, *rest):
        nonlocal size
        key = self, sound.shape, hashlib.sha1(np.ascontiguousarray(sound)).digest(), *rest
        if (frames := kept.get(key)) is None:
            frames = method(self, sound, *rest)
            if (size := size + frames.nbytes) > MOST_BYTES:
                kept.clear()
                size = 0
            kept[key] = frames
        return frames.copy()

    return recall
