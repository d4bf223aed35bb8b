"""Gathers the evidence for a word, from one network or both, and puts it to the verdict."""

from __future__ import annotations

from collections.abc import Sequence

from ..learning.arrays import Array
from ..learning.decoding.confidence import SECOND, Setting, shipped_verdict
from ..learning.decoding.evidence import Teaching, Visit, examine, second_evidence
from ..learning.features.utterance import Stretch
from ..vocabulary.lexicon import Lexicon

# Frames on either side of the word proper, which hold its faint edges.
_BESIDE = 10


def visit(lexicon: Lexicon, index: int, heard: Stretch, scores: Array | None = None) -> Visit:
    word, scores = lexicon.words[index], lexicon.bank.word_scores(heard.frames) if scores is None else scores
    taught = Teaching(len(word.used), word.from_sentences, word.levels, word.ordinary, lexicon.voice, word.known_voice)
    return examine(lexicon.bank, index, taught, heard, scores)


def around(found: Visit) -> tuple[int, int]:
    """The frames that the verifier needs in order to hear that word."""
    return found.start - _BESIDE, found.stop + _BESIDE


class SecondHearing:
    """A part of a stretch, heard again by the verifier. Making one runs the network."""

    def __init__(self, lexicon: Lexicon, heard: Stretch, start: int, stop: int) -> None:
        self._lexicon, self._heard = lexicon, heard.reheard(start, stop)
        self.scores = lexicon.verified.bank.word_scores(self._heard.frames)

    def of(self, index: int, found: Visit) -> Visit:
        """`found`, with the verifier's evidence for the same word."""
        again = visit(self._lexicon.verified, index, self._heard, self.scores)
        return found._replace(again=again, lacks_examples=self._lexicon.words[index].second_lacks_examples)


def log_odds(lexicon: Lexicon, found: Visit, setting: Setting) -> float:
    """That the word was said. The second verdict, if the verifier has heard it, weighs the first with the rest."""
    odds = float(lexicon.verdict.log_odds(found.evidence, setting))
    if not found.again:
        return odds
    second = float(shipped_verdict(SECOND).log_odds(second_evidence(found, odds), setting))
    # The verifier must not turn down a voice that only the small network has got to know.
    return max(odds, second) if found.lacks_examples else second


def string_chance(lexicon: Lexicon, words: Sequence[float], unexplained: float) -> float:
    """`words` are the log odds of each."""
    return (shipped_verdict(SECOND) if lexicon.verifying else lexicon.verdict).string_chance(words, unexplained)
