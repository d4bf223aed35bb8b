"""From an utterance to orders, or to the sound that must be asked about.

A word's name is its meaning, so the tutor may say it in any language, and the words of an order in any order.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wordtutor import Detection, Tutor, TutorError

from .world import DIRECTIONS, NUMBERS, THINGS, TRICKS, Order

Sound = tuple[NDArray[Any], int]

# Anything longer is people talking among themselves.
_LONGEST_ORDER_SECONDS = 3.0
# Beside the known words, there is another if so much sound comes within this share of the loudest.
_WORD_SECONDS, _WORD_LEVEL = 0.2, 0.15
_STEP_SECONDS = 0.02


class Understood(NamedTuple):
    words: tuple[str, ...] = ()
    unknown: Sound | None = None


def understood(tutor: Tutor, sound: Sound, sensitivity: float = 0.5) -> Understood:
    samples, rate = sound
    spotted: list[Detection] = []
    if tutor.words:
        if string := tutor.transcribe(sound, sensitivity=sensitivity):
            return Understood(tuple(found.word for found in string))
        listener = tutor.listener(rate, sensitivity=sensitivity)
        spotted = listener.feed(samples) + listener.flush()
    if len(samples) > _LONGEST_ORDER_SECONDS * rate:
        return Understood()
    unknown = _beside(spotted, sound) if spotted else sound
    return Understood(
        tuple(found.word for found in spotted), unknown if unknown and _is_speech(tutor, unknown) else None
    )


def _beside(spotted: list[Detection], sound: Sound) -> Sound | None:
    """The word before those that were spotted or after them, if there is one."""
    (samples, rate), step = sound, round(_STEP_SECONDS * sound[1])
    levels = samples[: len(samples) // step * step].reshape(-1, step).std(axis=1)
    sides = (
        slice(0, round(spotted[0].start / _STEP_SECONDS)),
        slice(round(spotted[-1].end / _STEP_SECONDS), len(levels)),
    )
    seconds = [(levels[side] > _WORD_LEVEL * levels.max()).sum() * _STEP_SECONDS for side in sides]
    side = sides[int(np.argmax(seconds))]
    return (samples[side.start * step : side.stop * step], rate) if max(seconds) >= _WORD_SECONDS else None


def _is_speech(tutor: Tutor, sound: Sound) -> bool:
    try:
        tutor.check_take(sound)
    except TutorError:
        return False
    return True


def orders_in(words: Sequence[str]) -> tuple[list[Order], list[str]]:
    """The orders, and the words at the end that wait for more: a "fetch" with no thing, or a number with no move."""
    orders: list[Order] = []
    rest = [word for word in words if word in (*DIRECTIONS, *TRICKS, *NUMBERS, *THINGS)]
    while rest:
        move, other = sorted([*rest[:2], ""][:2], key=lambda word: word not in (*DIRECTIONS, *TRICKS))
        if move == "fetch" and other in THINGS:
            orders.append(Order(move, thing=other))
        elif move in DIRECTIONS and other in NUMBERS:
            orders.append(Order(move, NUMBERS[other]))
        elif rest[0] in ("fetch", *NUMBERS) and not rest[1:]:
            break
        else:
            word, rest = rest[0], rest[1:]
            if word not in ("fetch", *NUMBERS):
                orders.append(Order("visit", thing=word) if word in THINGS else Order(word))
            continue
        rest = rest[2:]
    return orders, rest
