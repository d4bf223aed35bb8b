"""Whether a word is ready for a robot, as the vocabulary stands now."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..audio.synthesiser import is_english
from ..learning.arrays import unit_length
from ..results import Advice, Health
from ..takes.screening import screened, told
from ..takes.take import TakeOf
from ..vocabulary.lexicon import Lexicon
from ..vocabulary.word import Word
from .feedback import ENOUGH_TAKES, faults_of

# Under this cosine two voices are taken to be two people's. That is wrong for one teacher in twenty.
_OTHER_VOICE = 0.35


def health_of(lexicon: Lexicon, word: Word, take_of: TakeOf, competes: Callable[[str], bool]) -> Health:
    """The takes are screened afresh: one of them may be a word that was taught later."""
    found = screened(lexicon, word.name, list(map(take_of, word.recorded)), take_of, word.kept)
    advice = told(found._replace(left_out=list(word.report.left_out)), word.recorded, word.kept)
    faults = faults_of(lexicon, word, take_of)
    advice += [each for each in faults if each.kind != "sounds-like" or competes(str(each.other_word))]
    advice += [each for each in word.report.warnings if each.kind in ("same-opening", "unconfirmed")]
    if word.spelling and not word.recorded and not is_english(word.spelling.text, word.spelling.language):
        message = "It is only typed, and typing is proven only in English. Say it once, to confirm how it sounds."
        advice.append(Advice("unconfirmed", message))
    if not word.is_spelled and (distinct := len(set(word.used_in_any_way))) < ENOUGH_TAKES:
        message = (
            f"It is learned from only {distinct} take{'s' * (distinct > 1)}. With {ENOUGH_TAKES} it is missed less."
        )
        advice.append(Advice("few-takes", message))
    ready = not advice
    if not word.is_spelled and _has_one_voice(word, take_of):
        advice.append(Advice("one-voice", "It seems to know one voice. With a second, other people are missed less."))
    return Health(word.name, ready, tuple(advice))


def _has_one_voice(word: Word, take_of: TakeOf) -> bool:
    examples = [unit_length(word.adaptation.voice)] if word.adaptation else []
    voices = np.array([*(take_of(take).utterance.voice for take in word.used_in_any_way), *examples])
    return bool((voices @ voices.T).min() > _OTHER_VOICE)
