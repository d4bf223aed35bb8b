"""Sound from an input device. PortAudio is loaded only when a device is asked for."""

from __future__ import annotations

import collections
import contextlib
import queue
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ..learning.arrays import Array
from ..learning.errors import TutorError
from .blocks import Blocks

_SILENT_SECONDS = 3.0
# Callbacks waiting to be read, a minute's worth; beyond that sound is dropped and counted.
_MOST_WAITING = 1200
_CALLBACKS_PER_SECOND = 20


@dataclass(frozen=True)
class InputDevice:
    index: int
    name: str
    rate: int
    channels: int
    is_default: bool


def _sounddevice() -> Any:
    try:
        import sounddevice
    except OSError as error:
        raise TutorError(
            f"the microphone needs PortAudio ({error}); "
            "install it with: sudo apt-get install libportaudio2. Files still work"
        ) from error
    return sounddevice


def input_devices() -> list[InputDevice]:
    audio = _sounddevice()
    default = audio.default.device[0]
    return [
        InputDevice(
            d["index"], d["name"], round(d["default_samplerate"]), d["max_input_channels"], d["index"] == default
        )
        for d in audio.query_devices()
        if d["max_input_channels"] > 0
    ]


def required_devices() -> list[InputDevice]:
    """As `input_devices`, but having none is an error."""
    if not (devices := input_devices()):
        raise TutorError("no microphone was found; plug one in or start the sound server. Files still work")
    return devices


def _chosen(device: int | str | None) -> InputDevice:
    devices = required_devices()
    if device is None:
        return next((found for found in devices if found.is_default), devices[0])
    exact = [found for found in devices if str(device) in (str(found.index), found.name)]
    if not (
        matches := exact
        or [found for found in devices if isinstance(device, str) and device.lower() in found.name.lower()]
    ):
        raise TutorError(
            f"there is no microphone {device!r}; there are: " + ", ".join(f"{d.index} {d.name}" for d in devices)
        )
    return matches[0]


class Microphone:
    """Records from when it is made until it is closed, at the device's own rate. Iterate it for mono chunks."""

    def __init__(self, device: int | str | None = None) -> None:
        """`device` is an index or part of a name from `input_devices()`; by default the system's choice."""
        self.device = _chosen(device)
        self.rate = self.device.rate
        self.overflows = 0
        """How often sound was lost because it was not read in time."""
        self._waiting: queue.Queue[Array | None] = queue.Queue()
        self._blocks, self._ready, self._closed = Blocks(self.rate), collections.deque[Array](), False
        self._stream = self._opened()

    def _opened(self) -> Any:
        audio, problem = _sounddevice(), None
        # Two channels first: the speech may be on the second. Some arrays offer only all of theirs.
        for channels in dict.fromkeys((min(2, self.device.channels), 1, self.device.channels)):
            try:
                stream = audio.InputStream(
                    self.rate,
                    self.rate // _CALLBACKS_PER_SECOND,
                    self.device.index,
                    channels,
                    "float32",
                    callback=self._keep,
                )
                stream.start()
            except audio.PortAudioError as error:
                problem = error
            else:
                return stream
        raise TutorError(f"cannot open the microphone {self.device.name!r}: {problem}. Is another program using it?")

    def _keep(self, samples: Array, count: int, time: Any, status: Any) -> None:
        full = self._waiting.qsize() >= _MOST_WAITING
        self.overflows += bool(full or status.input_overflow)
        if not full:
            self._waiting.put(samples.copy())

    def read(self) -> Array:
        """The next 100 ms; nothing once closed. Raises TutorError if the device stops delivering."""
        while not self._ready:
            try:
                samples = None if self._closed else self._waiting.get(timeout=_SILENT_SECONDS)
            except queue.Empty:
                raise TutorError(
                    f"the microphone {self.device.name!r} has sent nothing for {_SILENT_SECONDS:g} s; was it unplugged?"
                ) from None
            if samples is None:
                return np.empty(0, np.float32)
            self._ready.extend(self._blocks.feed(samples))
        return self._ready.popleft()

    def __iter__(self) -> Iterator[Array]:
        while len(chunk := self.read()):
            yield chunk

    def close(self) -> None:
        """Any thread may call this; one that is reading then stops."""
        if self._closed:
            return
        self._closed = True
        self._waiting.put(None)
        # PortAudio can wait for ever on a device that has gone.
        closing = threading.Thread(target=self._release, name="microphone-close", daemon=True)
        closing.start()
        closing.join(_SILENT_SECONDS)

    def _release(self) -> None:
        with contextlib.suppress(_sounddevice().PortAudioError):
            self._stream.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
