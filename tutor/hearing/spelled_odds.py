"""What a spelling adds to a word's odds: the decoder's reading, or an allowance for the synthesiser's voice."""

from __future__ import annotations

import functools
import json
import math
from typing import Any, Literal, NamedTuple

from .. import assets
from ..learning.decoding.confidence import Setting
from ..learning.features.reader import Reading
from ..vocabulary.word import Word

Place = Literal["isolated", "embedded", "sentence"]
"""A word is in a sentence if it and other taught words are most of the speech there."""
# In log odds. Beyond this the models are simply sure, or simply against it.
_MOST_ODDS = 8.0
# An hour of talk holds many a syllable that is a short word to the decoder, and nearly one to the models.
_MOST_AMID_TALK = 1.0


class ReadCues(NamedTuple):
    log_odds: float
    """The models' own."""
    typed: float
    """1 if the word has no real take."""
    regret: float
    run_on: float
    own_regret: float
    """In the tutor's takes."""
    more_tokens: float
    """Than one. A rare word has several, and is seldom the decoder's own choice. These four are each log(1 + x)."""

    @staticmethod
    def of(word: Word, log_odds: float, reading: Reading | None) -> ReadCues:
        counts = (reading.regret, reading.run_on, word.own_regret or 0, reading.tokens - 1) if reading else (0, 0, 0, 0)
        return ReadCues(
            min(max(log_odds, -_MOST_ODDS), _MOST_ODDS), float(word.is_only_typed), *map(math.log1p, counts)
        )


def place_of(setting: Setting, in_a_sentence: bool) -> Place:
    return "sentence" if in_a_sentence else "isolated" if setting == "isolated" else "embedded"


def allowance(word: Word, verdict: str, place: Place) -> float:
    """The verdicts were fitted on words that people taught, and ask too much of one that was typed."""
    lines = _shipped()["allowance"].get(verdict) if word.is_only_typed else None
    return float(lines["isolated" if place == "isolated" else "embedded"]) if lines else 0.0


def with_spelling(word: Word, log_odds: float, verdict: str, place: Place, reading: Reading | None) -> float:
    """The decoder may speak against a word only if that is legible, and for it only if it is not amid other talk."""
    unread = log_odds + min(allowance(word, verdict, place), _MOST_AMID_TALK if place == "embedded" else math.inf)
    if not reading:
        return unread
    line, cues = _shipped()["reading"][place], ReadCues.of(word, log_odds, reading)._asdict()
    read = float(line["bias"] + sum(line[name] * cue for name, cue in cues.items()))
    read = read if word.is_legible else max(read, unread)
    return min(read, unread) if place == "embedded" else read


@functools.cache
def _shipped() -> dict[str, Any]:
    return dict(json.loads((assets.FOLDER / "spelling.json").read_bytes()))
