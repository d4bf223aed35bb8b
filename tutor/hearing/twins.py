"""A word said alone is weighed against its near twins too. The verdicts know only what is untaught at large."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..learning.arrays import Array
from ..learning.decoding.confidence import logistic, shipped_verdict, threshold_for
from ..learning.decoding.context import Speech
from ..learning.decoding.twins import TwinCues, twin_cues
from ..vocabulary.lexicon import Lexicon
from ..vocabulary.take_keys import is_synthetic
from .decoding import Hypothesis
from .segment import SEGMENTING

TWIN_VERDICTS = ("twin-first", "twin-second")
"""For a word that only the small network has heard, and for one that the verifier has heard too."""


def said_alone(
    lexicon: Lexicon, words: Sequence[tuple[Hypothesis, float]], cues: Array, expected: bool = False
) -> list[bool]:
    """Which of a reading's words, given with their log odds, are to be weighed so.

    Cepstra are too coarse for it. A word from sentences is expected amid speech. A synthesiser's voice fits unevenly
    anyway, and a spelling is read by the decoder.
    """
    if not lexicon.generic.front_end.verifiable or (expected and len(words) > 1):
        return [False] * len(words)
    step = lexicon.generic.front_end.frame_seconds
    speech, likely = Speech(cues, step), [each.first for each, log_odds in words if log_odds > 0]

    def is_alone(hypothesis: Hypothesis) -> bool:
        own, pause = hypothesis.first, SEGMENTING.pause / step
        beside = (each for each in likely if own.start - pause < each.stop and each.start < own.stop + pause)
        word = lexicon.words[hypothesis.word]
        was_taught_alone = not (word.from_sentences or is_synthetic(word.used[-1]))
        return was_taught_alone and all(each is own for each in beside) and speech.stands_alone(own.start, own.stop)

    return [is_alone(each) for each, _ in words]


def cues_against_twins(lexicon: Lexicon, hypothesis: Hypothesis, log_odds: float, cues: Array) -> TwinCues:
    word, matches = lexicon.words[hypothesis.word], [hypothesis.first, *filter(None, [hypothesis.second])]
    # The verifier must not turn down a voice that only the small network has got to know.
    matches = matches[:1] if word.second_lacks_examples else matches
    taught = word.model.duration[0], float(np.linalg.norm(word.voice)), min(max(word.agreement or 1.0, 0), 1)
    return twin_cues(matches, log_odds, cues, *taught)


def odds_over_a_twin(lexicon: Lexicon, hypothesis: Hypothesis, log_odds: float, cues: Array) -> float:
    """Infinite unless they refuse it. Among the words that pass, the verdict's own odds rank better."""
    is_verified = bool(hypothesis.second) and not lexicon.words[hypothesis.word].second_lacks_examples
    verdict = shipped_verdict(TWIN_VERDICTS[is_verified])
    odds = float(verdict.log_odds(cues_against_twins(lexicon, hypothesis, log_odds, cues), "isolated"))
    return odds if logistic(odds) < threshold_for(0.5) else np.inf
