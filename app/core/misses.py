"""Why a word was missed, and the one thing that would mend it."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Literal, NamedTuple

from wordtutor import Refusal, Tutor, sensitivity_for

from .history import Step
from .session import Session
from .sound import Sound
from .wording import Notice, quoted

# Someone who is testing mostly says taught words, so a weak guess is still worth asking about.
NEAR_MISS = 0.1
MOST_SUGGESTED = 0.85
"""A word that is more sensitive than this fires on much else."""
# For the causes that lie in the sound, and say nothing of the word.
_HEADLINES = {
    "too-quiet": "Too quiet",
    "clipped": "Too loud",
    "too-noisy": "Too noisy",
    "no-speech": "No word",
    "ignored": "Ignored",
}


Mend = Callable[[Refusal], None]
"""Applies a cure that is the same on every page."""


class Cure(NamedTuple):
    kind: Literal["take", "new-word", "keener", "unignore", "drill", "sentences", "grammar", "again"]
    button: str


def is_telling(refusal: Refusal) -> bool:
    """Whether there is more to say than that it is an unknown word."""
    return refusal.cause in (*_HEADLINES, "near-twin") or refusal.confidence >= NEAR_MISS


def headline_of(refusal: Refusal) -> str:
    if refusal.cause in _HEADLINES:
        return _HEADLINES[refusal.cause]
    return f"Did you mean {quoted(refusal.word)}?" if is_telling(refusal) else "I don't know that one"


def in_short(refusal: Refusal) -> str:
    return _HEADLINES.get(refusal.cause, f"{refusal.word}?" if is_telling(refusal) else "Unknown")


def keener(confidence: float) -> float:
    """The sensitivity that would have let it pass, with a little to spare."""
    return min(1.0, max(0.0, math.ceil(20 * sensitivity_for(confidence) + 0.2) / 20))


def stricter(confidence: float) -> float:
    """The sensitivity that would have stopped it, with a step to spare: the same sound never scores quite the same."""
    return min(1.0, max(0.0, math.floor(20 * sensitivity_for(confidence) - 1) / 20))


def cure_for(refusal: Refusal) -> Cure:
    word, cause = quoted(refusal.word), refusal.cause
    if cause == "strict" or (cause in ("too-noisy", "clipped") and keener(refusal.confidence) <= MOST_SUGGESTED):
        return Cure("keener", f"Make {word} more sensitive")
    if cause == "ignored":
        return Cure("unignore", "Stop ignoring it")
    if cause in _HEADLINES:
        return Cure("again", "Say it again")
    if cause == "outside-grammar":
        return Cure("grammar", "Clear the grammar")
    if not is_telling(refusal):
        return Cure("new-word", "Teach it as a new word")
    if cause == "amid-speech":
        return Cure("sentences", f"Teach {word} in sentences")
    if cause == "too-like-another" and refusal.other_word:
        return Cure("drill", f"Tell it from {quoted(refusal.other_word)}")
    return Cure("take", f"Yes, it was {word}")


def set_sensitivities(session: Session, values: dict[str, float | None]) -> None:
    """None gives a word the window's sensitivity again."""

    def job(tutor: Tutor) -> Notice | None:
        if all(tutor.sensitivities.get(word) == value for word, value in values.items()):
            return None
        for word, value in values.items():
            tutor.set_sensitivity(word, value)
        told = (f"{quoted(word)} is now {'as usual' if own is None else f'{own:g}'}" for word, own in values.items())
        return Notice(f"The sensitivity of {'; of '.join(told)}.")

    session.change(Step("setting a word's sensitivity"), job)


def unignore(session: Session, number: int) -> None:
    def job(tutor: Tutor) -> Notice | None:
        if number not in [sound.number for sound in tutor.ignored]:  # a second press
            return None
        tutor.unignore(number)
        return Notice("That sound is no longer ignored.")

    session.change(Step("removing an ignored sound"), job)


def still_missed(tutor: Tutor, word: str, sound: Sound, sensitivity: float) -> str:
    """Why a recording that was just given as a correction is not heard as that word; empty if it is."""
    if (found := tutor.recognize(sound, sensitivity=sensitivity)).word == word:
        return ""
    if found.refusal and found.best == word:
        return f"It is still missed. {found.refusal.message}"
    return f"It is still more like {quoted(found.best)}." if found.confidence >= NEAR_MISS else "It is still missed."
