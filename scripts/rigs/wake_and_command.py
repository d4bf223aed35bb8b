"""Writes the demo's vocabulary, and "please", "bring cup" as raw 16-bit sound: python wake_and_command.py VOCAB RAW"""

import sys
from pathlib import Path

import numpy as np
import soxr

from wordtutor import Tutor, demo_takes, read_audio

with Tutor.open(sys.argv[1]) as tutor:
    for word in demo_takes().keys() - set(tutor.words):
        tutor.teach(word, demo_takes()[word])
words = [soxr.resample(*read_audio(demo_takes()[word][0]), 16000) for word in ("please", "bring", "cup")]
sound = np.pad(np.concatenate(words), (16000, 48000))
Path(sys.argv[2]).write_bytes(
    (32767 * sound + np.random.default_rng(0).normal(0, 8, len(sound))).astype("<i2").tobytes()
)
