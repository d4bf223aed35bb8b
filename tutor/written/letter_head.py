"""A CTC head on the encoder's frames: a second opinion on a sentence, with no sense of language.

The decoder passes over a word, or makes one up, for a few nats. This head has to find each letter in the sound.
"""

from __future__ import annotations

import functools
import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from .. import assets
from ..learning.arrays import Array, unpack
from ..learning.models.recursions import Topology, viterbi
from ..learning.networks.layers import Layers

LABELS, REACH = 27, 3
"""The blank and the letters; and the frames that it sees on either side."""
_UNMARKED = str.maketrans({"ı": "i", "ł": "l", "ø": "o", "æ": "a", "œ": "e", "đ": "d"})
_WORD_FRAMES = 20
_ABSENT = 4.0
"""In nats of regret a letter. Of the words that were said, in a noisy room too, under one in a hundred has as much."""
_ANY_LETTER_COST = 0.5
"""In nats a frame, so that a wildcard takes only what the letters beside it cannot."""


def labels_of(text: str) -> Array | None:
    """From 1 for "a", and a doubled letter once. None for figures, or another script than the Latin."""
    plain = unicodedata.normalize("NFKD", text.casefold()).translate(_UNMARKED)
    letters = "".join(filter(str.isalnum, re.sub(r"(.)\1+", r"\1", plain)))
    return np.frombuffer(letters.encode(), np.uint8) - 96 if re.fullmatch("[a-z]+", letters) else None


@functools.cache
def _shipped() -> tuple[Layers, Layers]:
    arrays = unpack((assets.FOLDER / "letters.safetensors").read_bytes())[0]
    return Layers.from_arrays(arrays, "narrowing"), Layers.from_arrays(arrays, "spelling")


def log_posteriors(frames: Array, is_english: bool) -> Array:
    """(frames, LABELS). English has outputs of its own, since its spelling is unlike the others'."""
    narrowing, spelling = _shipped()
    hidden = np.pad(np.maximum(narrowing(frames), 0), ((REACH, REACH), (0, 0)))
    logits = spelling(np.hstack([hidden[at : at + len(frames)] for at in range(2 * REACH + 1)]))
    logits = logits[:, :LABELS] if is_english else logits[:, LABELS:]
    return np.asarray(logits - np.logaddexp.reduce(logits, axis=1, keepdims=True))


def masked(log_probabilities: Array, spans: Iterable[tuple[int, int]]) -> Array:
    """With a blank as likely as anything in those frames. A letter still has to be heard there, or it could hide."""
    excused = log_probabilities.copy()
    for frames in (excused[max(0, start) : max(0, stop)] for start, stop in spans):
        frames[:, 0] = frames.max(axis=1)
    return excused


def aligned(log_probabilities: Array, labels: Array) -> Array:
    """Each frame's label on the best path that spells these. If they are too many for the frames, it is all blanks."""
    states = np.zeros(2 * len(labels) + 1, int)
    states[1::2], count = labels, len(states)
    arcs = np.eye(count) + np.eye(count, k=1) + np.eye(count, k=2) * (states != np.roll(states, 2))
    start = np.arange(count) < 2
    return np.asarray(states[viterbi(Topology.of(start, arcs, start[::-1]), log_probabilities[:, states])[1]])


def stretch_between(log_probabilities: Array, before: Array, after: Array) -> tuple[int, int]:
    """The frames of whatever lies between two runs of labels. A letter shows a frame or two inside its word."""
    anything = log_probabilities.max(axis=1, keepdims=True) - _ANY_LETTER_COST
    path = aligned(np.hstack([log_probabilities, anything]), np.concatenate([before, [LABELS], after]).astype(int))
    middle, letters = int(np.argmax(path == LABELS)), np.flatnonzero(path % LABELS)
    return int(letters[letters < middle].max(initial=-3)) + 3, int(letters[letters > middle].min(initial=len(path))) - 1


def regrets_along(log_probabilities: Array, labels: Array) -> tuple[Array, Array]:
    """By how many nats each frame of that path trails the head's own choice; and the path."""
    path = aligned(log_probabilities, labels)
    return log_probabilities.max(axis=1) - log_probabilities[np.arange(len(path)), path], path


def may_hold(log_probabilities: Array, text: str) -> bool:
    """False only if those words are surely not among what was said."""
    if (labels := labels_of(text)) is None:
        return True
    amid_anything = np.hstack([log_probabilities, log_probabilities.max(axis=1, keepdims=True)])
    regrets = regrets_along(amid_anything, np.concatenate([[LABELS], labels, [LABELS]]).astype(int))[0]
    return bool(regrets.sum() < _ABSENT * len(labels))


def letters_heard(log_probabilities: Array) -> float:
    """The expected number, each counted where it begins."""
    letters = np.exp(log_probabilities[:, 1:])
    return float((letters[1:] * (1 - letters[:-1])).sum())


def clarity(log_probabilities: Array) -> float:
    """How sure the head is of the letters that it hears. It is low for a clatter, and for talk that is far off."""
    letters = np.exp(log_probabilities[:, 1:])
    return float((letters**2).sum() / (letters.sum() + 1))


class LetterFit(NamedTuple):
    """Each regret is a square root. Under a logarithm, a whole word that was not said would count for too little."""

    mean_regret: float
    """For each letter."""
    worst_regret: float
    unwritten: float
    unspoken: float
    """Within any 0.4 s: in all, where the head hears what the sentence lacks, and where it hears nothing."""
    log_ratio: float
    """Of the letters that it hears to the sentence's."""
    clarity: float


def letter_fit(log_probabilities: Array, labels: Array) -> LetterFit:
    (regrets, path), own = regrets_along(log_probabilities, labels), log_probabilities.argmax(axis=1)
    kinds = regrets, regrets * (path == 0), regrets * (own == 0)
    worst = (np.convolve(each, np.ones(_WORD_FRAMES)).max() for each in kinds)
    heard = np.count_nonzero(own * (own != np.roll(own, 1)))
    ratio = np.log((heard + 2) / (len(labels) + 2))
    return LetterFit._make([*np.sqrt([regrets.sum() / len(labels), *worst]), ratio, clarity(log_probabilities)])
