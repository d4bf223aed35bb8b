"""What each verdict is fitted to: the cues of the marked guesses, and how much each guess counts."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...learning.arrays import Array
from ...learning.decoding.confidence import SETTINGS, Verdict
from ...learning.decoding.evidence import SECOND_CUES, STILLEST_WORD, Evidence, second_evidence
from .trials import Guess

# A chance is only true for some mix of what is heard. This is how much a guess counts, for the first verdict and for
# the second, against the numbers in a trial. Any other counts as one.
MIX = {
    "teacher": (7, 14),
    "teacher, not in words": (24, 160),  # to a listener. Whoever teaches a click has no other way to be heard
    "teacher through noise": (14, 65),  # who is then mostly giving a command
    "teacher through talk": (18, 160),
    "stranger": (2.8, 11),
    "stranger, from one take": (3.3, 13),
    "stranger, to a listener": (4, 30),
    "near miss": (20, 66),  # a teacher's untaught word or twin in quiet, which two or more takes can tell apart
    "untaught": (3.3, 5),
    "own string": (40, 160),  # several of a teacher's words, given as if they were one
    "half": (2, 7),  # a phrase with a word changed or missing, to a listener
    "fluent": (5.5, 8.5),  # a listener's word in a sentence, taught alone
    "sentence": (16, 45),  # the same, taught from sentences, and so expected in them
    "talk": (24, 125),  # a listener hears far more of these than a trial has time for
    "noise": (60, 60),  # in a clip too, or any swell of a machine passes for the teacher through noise
}
# A trial has more clips than streams, and a string holds many guesses.
_SETTING_SHARES = {"clip": 0.5, "string": 0.3, "stream": 1.0}
_ONLY_LISTENING = ("half", "fluent", "sentence", "talk")


class Cases(NamedTuple):
    cues: Sequence[str]
    evidence: Array
    """(guesses, cues)"""
    settings: Array
    """(guesses, settings), as flags."""
    right: Array
    weights: Array


def row_of(guess: Guess) -> str:
    """In the mix."""
    quiet, one_take = guess.condition == "quiet", guess.found.evidence.per_take == 1
    if guess.kind == "own" and guess.right:
        if quiet and guess.setting == "stream" and guess.found.evidence.stillness > STILLEST_WORD + 0.01:
            return "teacher, not in words"
        if guess.condition == "no pause" and guess.setting == "clip":  # a clip is expected to hold one word
            return ""
        amid_talk = guess.condition in ("talk", "no pause")
        return "teacher" if quiet else "teacher through talk" if amid_talk else "teacher through noise"
    if guess.kind in ("own untaught", "twin"):
        return "near miss" if quiet and not one_take else "untaught"
    if guess.kind == "stranger" and quiet and guess.setting == "stream":
        return "stranger, to a listener"
    if guess.kind == "stranger":
        return "" if not quiet else "stranger, from one take" if one_take and guess.right else "stranger"
    return "" if guess.kind in _ONLY_LISTENING and guess.setting != "stream" else guess.kind


def _cases(guesses: Sequence[Guess], cues: Sequence[str], evidence: Sequence[Sequence[float]], column: int) -> Cases:
    weights = [MIX.get(row_of(guess), (1, 1))[column] * _SETTING_SHARES[guess.setting] for guess in guesses]
    settings = np.array([guess.setting for guess in guesses])[:, None] == np.array(SETTINGS)
    return Cases(cues, np.array(evidence), settings, np.array([guess.right for guess in guesses]), np.array(weights))


def first_cases(guesses: Sequence[Guess]) -> Cases:
    own = [guess for guess in guesses if guess.setting != "clip" or not guess.found.again]
    return _cases(own, Evidence._fields, [guess.found.evidence for guess in own], 0)


def second_cases(first: Verdict, guesses: Sequence[Guess]) -> Cases:
    own = [guess for guess in guesses if guess.found.again]
    evidence = np.array([guess.found.evidence for guess in own])
    odds = {setting: first.log_odds(evidence, setting) for setting in {guess.setting for guess in own}}
    return _cases(own, SECOND_CUES, [second_evidence(g.found, odds[g.setting][at]) for at, g in enumerate(own)], 1)


def cases_of_the_verifier_alone(guesses: Sequence[Guess]) -> Cases:
    """For `evaluate`: a first verdict on its frames."""
    return first_cases([guess._replace(found=guess.found.again) for guess in guesses if guess.found.again])
