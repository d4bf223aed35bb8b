"""What each verdict is fitted to: the cues of the marked guesses, and how much each guess counts."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...learning.arrays import Array
from ...learning.decoding.confidence import SETTINGS, Verdict
from ...learning.decoding.evidence import MEASURING, SECOND_CUES, Evidence, second_evidence
from .trials import NEAR_MISSES, Guess

# A chance is only true for some mix of what is heard. This is how much a guess counts, for the first verdict and for
# the second, against the numbers in a trial.
MIX = {
    "teacher": (3.5, 3.5),
    "teacher, not in words": (10, 30),  # whoever teaches a click has no other way to be heard
    "teacher through noise": (5.5, 7),  # who is then mostly giving a command
    "teacher through talk or echo": (9, 10),
    "stranger": (1.3, 1.5),
    "stranger, to a listener": (3.5, 2.5),
    "fluent": (3, 3),  # a listener's word in a sentence, taught alone
    "sentence": (8, 20),  # the same, taught from sentences, and so expected in them
    "near miss": (15, 9),  # a sole teacher's other word, half a phrase, or several words given as one
    "altered": (1.5, 0.7),  # a teacher's word with a part of another in it
    "half": (6, 1.3),  # a phrase with a word changed or missing, to a listener
    "untaught": (2.9, 1.3),
    "untaught, against one take": (2.9, 0.9),  # which cannot show how its teacher varies
    "background": (11, 17),  # a listener hears far more talk and noise than a trial has time for
    "other": (0.4, 0.4),
}
# A trial has more clips than streams, and a string holds many guesses.
_SHARES = {"clip": 0.5, "string": 0.3, "stream": 1.0}
# The rows of the remaining kinds, by how they were decoded.
_ROWS = {
    "clip": {"altered": "altered", "noise": "background", "talk": "untaught"},
    "string": {"noise": "background"},
    "stream": {kind: kind for kind in ("altered", "half", "fluent", "sentence")}
    | dict.fromkeys(("talk", "noise"), "background"),
}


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
    kind, quiet = guess.kind, guess.condition == "quiet"
    if kind == "own" and guess.right:
        return _teachers_row(guess)
    if quiet and kind == "stranger":
        return "stranger, to a listener" if guess.decoded == "stream" else "stranger"
    if quiet and kind in (*NEAR_MISSES, "untaught"):
        one_take = guess.first.evidence.per_take == 1
        return "untaught, against one take" if one_take else "near miss" if guess.by_sole_teacher else "untaught"
    if guess.decoded == "clip" and not guess.right and (kind == "own string" or (quiet and kind == "half")):
        return "near miss"
    return _ROWS[guess.decoded].get(kind, "other")


def _teachers_row(guess: Guess) -> str:
    if guess.condition == "quiet":
        return "teacher, not in words" if guess.first.evidence.stillness > MEASURING.stillest_word + 0.01 else "teacher"
    if guess.condition == "no pause" and guess.decoded == "clip":  # a clip is expected to hold one word
        return "other"
    by_speech = guess.condition in ("talk", "no pause", "room", "far")
    return "teacher through talk or echo" if by_speech else "teacher through noise"


def _cases(guesses: Sequence[Guess], cues: Sequence[str], evidence: Sequence[Sequence[float]], column: int) -> Cases:
    weights = [MIX[row_of(guess)][column] * _SHARES[guess.decoded] for guess in guesses]
    settings = np.array([guess.setting for guess in guesses])[:, None] == np.array(SETTINGS)
    return Cases(cues, np.array(evidence), settings, np.array([guess.right for guess in guesses]), np.array(weights))


def first_cases(guesses: Sequence[Guess]) -> Cases:
    own = [guess for guess in guesses if guess.decoded != "clip" or not guess.second]
    return _cases(own, Evidence._fields, [guess.first.evidence for guess in own], 0)


def second_cases(first: Verdict, guesses: Sequence[Guess]) -> Cases:
    own = [guess for guess in guesses if guess.second]
    evidence = np.array([guess.first.evidence for guess in own])
    odds = {setting: first.log_odds(evidence, setting) for setting in {guess.setting for guess in own}}
    cues = [second_evidence(g.first, g.second, odds[g.setting][at]) for at, g in enumerate(own) if g.second]
    return _cases(own, SECOND_CUES, cues, 1)


def cases_of_the_verifier_alone(guesses: Sequence[Guess]) -> Cases:
    """For `evaluate`: a first verdict on its frames."""
    return first_cases([guess._replace(first=guess.second, second=None) for guess in guesses if guess.second])
