"""Sound from an input device. PortAudio is loaded only when a device is asked for."""

from __future__ import annotations

import collections
import contextlib
import gc
import logging
import queue
import sys
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from typing_extensions import Self

from ..learning.arrays import Array
from ..learning.errors import TutorError
from .blocks import Blocks
from .channels import named_channel

_SILENT_SECONDS = 3.0
# Callbacks waiting to be read, a minute's worth; beyond that sound is dropped and counted.
_MOST_WAITING = 1200
_CALLBACKS_PER_SECOND = 20
# In blocks of 100 ms: so many of pure zeros in a row, and so many with over a share of their samples at full scale.
_ZERO_BLOCKS, _CLIPPED_BLOCKS, _CLIPPED_SHARE = 50, 3, 0.01
_portaudio_lock = threading.RLock()


@dataclass(frozen=True)
class InputDevice:
    index: int
    name: str
    rate: int
    channels: int
    is_default: bool


def portaudio() -> Any:
    try:
        import sounddevice
    except OSError as error:
        raise TutorError(
            f"sound devices need PortAudio ({error}); "
            "install it with: sudo apt-get install libportaudio2. Files still work"
        ) from error
    return sounddevice


def _rescan() -> None:
    """PortAudio lists the devices only as it starts. A restart would end every open stream, whoever opened it."""
    audio = portaudio()
    with _portaudio_lock:
        if all(stream.closed for stream in _instances(audio._StreamBase)):
            audio._terminate()
            audio._initialize()


def _instances(base: type) -> list[Any]:
    """Not by `gc.get_objects`: that would hold every thread's objects, and free some here, which can deadlock Qt."""
    kinds = [base]
    for kind in kinds:
        kinds += kind.__subclasses__()
    return [thing for thing in gc.get_referrers(*kinds) if type(thing) in kinds]


def input_devices() -> list[InputDevice]:
    """Those that are plugged in now; or, while any sound is being recorded or played, those that were before."""
    if "sounddevice" in sys.modules:
        _rescan()
    return _listed()


def _listed() -> list[InputDevice]:
    audio = portaudio()
    default = audio.default.device[0]
    return [
        InputDevice(
            d["index"], d["name"], round(d["default_samplerate"]), d["max_input_channels"], d["index"] == default
        )
        for d in audio.query_devices()
        if d["max_input_channels"] > 0
    ]


def required_devices() -> list[InputDevice]:
    """Having none is an error."""
    if not (devices := _listed()):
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

    def __init__(self, device: int | str | None = None, channel: int | None = None, *, reopen: bool = False) -> None:
        """`device` is an index or part of a name from `input_devices()`; by default the system's choice.

        `channel` counts from 0; by default the livelier of the first two is used. With `reopen`, a device that
        stops is waited for, and gives silence meanwhile.
        """
        self.overflows = 0
        """How often sound was lost because it was not read in time."""
        self.problem = ""
        """Why it gives silence, while the device is waited for."""
        self._wanted, self._reopens, self._closed, self.rate = device, reopen, False, 0
        self._reopening: threading.Thread | None = None
        self._releasing = threading.Lock()
        self._waiting: queue.Queue[Array | None] = queue.Queue()
        self._channel, self._zeros, self._clipped, self._told = channel, 0, 0, set[str]()
        self._find_and_open()
        self._blocks, self._ready = Blocks(self.rate), collections.deque[Array]()

    def _find_and_open(self) -> None:
        with _portaudio_lock:
            try:
                self._open()
            except TutorError:
                _rescan()  # it may have been plugged in since
                self._open()

    def _open(self) -> None:
        self.device = _chosen(self._wanted)
        self.rate = self.rate or self.device.rate  # whoever reads it cannot change rates
        if self._channel is not None:
            named_channel(np.empty((0, self.device.channels)), self._channel, f"the microphone {self.device.name!r}")
        self._stream = self._opened()

    def _opened(self) -> Any:
        audio, problem = portaudio(), None
        # Two channels first: the speech may be on the second. Some arrays offer only all of theirs.
        counts = (min(2, self.device.channels), 1, self.device.channels)
        if self._channel is not None:
            counts = (min(max(2, self._channel + 1), self.device.channels), self._channel + 1, self.device.channels)
        for channels in dict.fromkeys(counts):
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

    def _keep(self, samples: Array, count: int, when: Any, status: Any) -> None:
        full = self._waiting.qsize() >= _MOST_WAITING
        self.overflows += bool(full or status.input_overflow)
        if not full:
            self._waiting.put(samples.copy())

    def read(self) -> Array:
        """The next 100 ms; nothing once closed. Raises TutorError if the device stops, unless it is to `reopen`."""
        while not self._ready:
            try:
                patience = self._blocks.size / self.rate if self.problem else _SILENT_SECONDS
                samples = None if self._closed else self._waiting.get(timeout=patience)
            except queue.Empty:
                self._wait_for_it()
                return np.zeros(self._blocks.size, np.float32)
            if samples is None:
                return np.empty(0, np.float32)
            if self.problem:  # it may come back with other channels
                self.problem, self._blocks = "", Blocks(self.rate)
                logging.getLogger("wordtutor").warning("The microphone %r is back.", self.device.name)
            self._ready.extend(self._blocks.feed(samples if self._channel is None else samples[:, self._channel]))
        self._watch(self._ready[0])
        return self._ready.popleft()

    def _wait_for_it(self) -> None:
        problem = f"the microphone {self.device.name!r} has sent nothing for {_SILENT_SECONDS:g} s; was it unplugged?"
        if not self._reopens:
            raise TutorError(problem) from None
        if not self.problem:
            self.problem = problem
            logging.getLogger("wordtutor").warning("T%s I am waiting for it.", problem[1:])
        if not (self._reopening and self._reopening.is_alive()):
            self._reopening = threading.Thread(target=self._reopen, name="microphone-reopen", daemon=True)
            self._reopening.start()

    def _reopen(self) -> None:
        """One try, on a thread of its own, since PortAudio waits for a sound server that has stalled."""
        self._release_patiently()
        with contextlib.suppress(TutorError, portaudio().PortAudioError):
            self._find_and_open()
        if self._closed:
            self._release()
        else:
            time.sleep(_SILENT_SECONDS)

    def read_waiting(self) -> Array:
        """All that has been recorded and not read yet, as during a call that blocked. It may be nothing."""
        chunks = [np.empty(0, np.float32)]
        while not self._closed and (self._ready or not self._waiting.empty()):
            chunks.append(self.read())
        return np.concatenate(chunks)

    def _watch(self, block: Array) -> None:
        self._zeros = 0 if block.any() else self._zeros + 1
        self._clipped += bool((np.abs(block) > 0.999).mean() > _CLIPPED_SHARE)
        faults = {
            "gives only silence. Is it muted?": self._zeros >= _ZERO_BLOCKS,
            "is too loud and distorts. Turn its input down, or move back.": self._clipped >= _CLIPPED_BLOCKS,
        }
        for fault in {fault for fault, found in faults.items() if found} - self._told:
            self._told.add(fault)
            logging.getLogger("wordtutor").warning("The microphone %r %s", self.device.name, fault)

    def __iter__(self) -> Iterator[Array]:
        while len(chunk := self.read()):
            yield chunk

    def close(self) -> None:
        """Any thread may call this; one that is reading then stops."""
        if self._closed:
            return
        self._closed = True
        self._waiting.put(None)
        self._release_patiently()

    def _release_patiently(self) -> None:
        """PortAudio can wait for ever on a device that has gone."""
        closing = threading.Thread(target=self._release, name="microphone-close", daemon=True)
        closing.start()
        closing.join(_SILENT_SECONDS)

    def _release(self) -> None:
        stream = self._stream
        with self._releasing, contextlib.suppress(portaudio().PortAudioError):  # closing twice at once would crash
            stream.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
