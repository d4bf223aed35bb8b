"""Gives speech-to-text the sound that it would miss after a wake word.

A detection comes 0.4 to 0.9 s after its word, and Home Assistant starts speech-to-text from then, on a new connection.
Nothing says which satellite that is for, so two streams are joined only if the waveform runs on from one to the other.
"""

from __future__ import annotations

import threading
import time
from dataclasses import dataclass, field

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..audio.recording import TAKE_SECONDS
from ..learning.arrays import Array

# From a detection to the start of its speech-to-text, by the clock; and the most sound that is kept after the word.
_SOON_SECONDS, _KEPT_SECONDS = 2.0, 3.0
_MOST_BUFFERED_SECONDS = 30.0
# The sound on each side of a seam that is looked at, and the samples that each next one is predicted from.
_SIDE_SECONDS, _ORDER = 0.01, 12
# A seam must be less strange than the first, as nearly all true ones are, and lead its rivals by the second.
_MOST_STRANGENESS, _LEAST_LEAD = 1.0, 0.5


@dataclass(eq=False)
class Part:
    """The sound after a wake word, or the start of speech-to-text."""

    source: tuple[object, ...]
    """The client's host, then the rate, width and channels."""
    rate: int
    samples: Array
    """(samples, channels)"""
    word_end: bytes = b""
    """The wake word's last samples."""
    began: float = field(default_factory=time.monotonic)

    def may_follow(self, waking: Part) -> bool:
        return waking.source == self.source and 0 <= self.began - waking.began < _SOON_SECONDS

    def add(self, samples: Array) -> None:
        if len(self.samples) < _KEPT_SECONDS * self.rate:
            self.samples = np.concatenate([self.samples, samples])


class Handover:
    """Shared by a server's conversations, in any threads."""

    def __init__(self) -> None:
        self._lock, self._wakings, self._commands = threading.Lock(), list[Part](), list[Part]()

    def woken(self, after: Part) -> None:
        self._keep(self._wakings, after)

    def asked(self, command: Part) -> None:
        self._keep(self._commands, command)

    def _keep(self, parts: list[Part], new: Part) -> None:
        with self._lock:
            parts[:] = [*(part for part in parts if new.began - part.began < TAKE_SECONDS + _SOON_SECONDS), new]

    def after_the_wake_word(self, command: Part, samples: Array) -> Array:
        """`samples` are all of the command's. A client that buffers its sound sends the wake word again."""
        with self._lock:
            wakings = [each for each in self._wakings if command.may_follow(each) and each.word_end]
        sent = samples[: round(_MOST_BUFFERED_SECONDS * command.rate)].tobytes()
        for waking in reversed(wakings):
            if (at := sent.find(waking.word_end)) >= 0:
                self._join(waking, command)
                return samples[(at + len(waking.word_end)) // samples[0].nbytes :]
        return np.concatenate([self.missed_by(command), samples])

    def missed_by(self, command: Part) -> Array:
        """What was said between the wake word and the command's first sample; nothing, if there is any doubt."""
        with self._lock:
            wakings, commands = list(self._wakings), list(self._commands)
        seams = sorted(((*_seam(waking, command), waking) for waking in wakings), key=lambda seam: seam[0])
        if not seams or seams[0][0] > _MOST_STRANGENESS:
            return command.samples[:0]
        (strangeness, at, waking), *rest = seams
        rivals = [seam[0] for seam in rest] + [_seam(waking, other)[0] for other in commands if other is not command]
        if min(rivals, default=np.inf) < strangeness + _LEAST_LEAD:
            return command.samples[:0]
        self._join(waking, command)
        return waking.samples[:at]

    def _join(self, waking: Part, command: Part) -> None:
        """Neither is a rival to any other from now on."""
        with self._lock:
            self._wakings[:] = [other for other in self._wakings if other is not waking]
            self._commands[:] = [other for other in self._commands if other is not command]


def _seam(waking: Part, command: Part) -> tuple[float, int]:
    """How strange it would be for the one to run on into the other, and the sample at which it would."""
    side = round(_SIDE_SECONDS * command.rate)
    before, after = waking.samples, command.samples[:side]
    if not command.may_follow(waking) or len(before) < side or len(after) < side or not np.ptp(after):
        return np.inf, 0
    if (at := before.tobytes().find(command.samples[: 5 * side].tobytes())) >= 0:  # the client sent it to both
        return -1.0, at // before[0].nbytes
    channel = int(after.std(axis=0).argmax())
    return _strangeness(before[-side:, channel], after[:, channel]), len(before)


def _strangeness(before: Array, after: Array) -> float:
    """Near zero if one linear predictor suits both sides, and errs no more across the seam than beside it."""
    rows = sliding_window_view(np.concatenate([before, after]).astype(float), _ORDER + 1)
    first, across, second = np.split(rows, [len(before) - _ORDER, len(before)])

    def fitted(known: Array) -> Array:
        return np.append(-np.linalg.lstsq(known[:, :-1], known[:, -1], rcond=None)[0], 1)

    def log_error(weights: Array, *tried: Array) -> float:
        return float(np.log(np.mean((np.concatenate(tried) @ weights) ** 2) + 1e-14))

    joint = fitted(np.concatenate([first, second]))
    change = log_error(joint, first, second) - (log_error(fitted(first), first) + log_error(fitted(second), second)) / 2
    jump = log_error(joint, across) - log_error(joint, first[-len(first) // 5 :], second[: len(second) // 5])
    return change + jump / 2
