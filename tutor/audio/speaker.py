"""Sound to the default output device."""

from __future__ import annotations

import threading

import numpy as np
import soxr

from ..learning.errors import TutorError
from .microphone import portaudio
from .recording import Audio, read_audio


def play_audio(audio: Audio, *, cancel: threading.Event | None = None) -> None:
    """Returns when it has been played, or soon after `cancel` is set."""
    (samples, own_rate), device = read_audio(audio), portaudio()
    try:
        rate = round(device.query_devices(kind="output")["default_samplerate"])
        samples = np.pad(soxr.resample(samples, own_rate, rate), (0, rate // 10))
        with device.OutputStream(rate, channels=1, dtype="float32") as stream:
            for block in np.array_split(samples, 10 * len(samples) // rate):
                if not (cancel and cancel.is_set()):
                    stream.write(block)
    except device.PortAudioError as error:
        raise TutorError(f"cannot play sound: {error}") from error
