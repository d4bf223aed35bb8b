"""Accept: from each hypothesis to the chance that its word was said."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..learning.arrays import Array
from ..learning.decoding.confidence import SECOND, Setting, shipped_verdict
from ..learning.decoding.context import Context, Speech
from ..learning.decoding.evidence import second_evidence
from ..vocabulary.lexicon import Lexicon
from ..vocabulary.word import LEGIBLE_NATS
from .decoding import Bin, Hypothesis
from .spelled_odds import Place, allowance, place_of, with_spelling
from .twins import odds_over_a_twin, said_alone


@dataclass(frozen=True)
class Accepting:
    score_weight: float = 4.0
    """In log odds for each nat a frame. The verdict weighs a word against all that is untaught, and not its rivals."""
    ignored_slope: float = 6.0
    """A word's log odds against the closest ignored sound, for each nat a frame that it leads by."""
    ignored_tie: float = -1.0
    """The same at a tie. A sound to ignore has one take, and so fits less well than a word does."""
    carried_share: float = 1 / 3
    most_carried: float = 4.0
    """In log odds. Under a grammar a word gains that share of the others' odds: a long sentence is seldom chance."""
    plausible: float = -6.0
    """In the small network's log odds. The verifier hardly ever saves a word below this."""
    plausible_in_a_string: float = 0.0
    """The same, if the word is taken to be among other taught words."""
    sentence_share: float = 0.5
    string_share: float = 0.85
    """Of the speech around them, which spelled words must cover to count as a sentence: under a grammar, and not."""
    own_take: float = 0.95
    """A sound this like one of a word's takes, by cosine, is that recording. No two real takes come so close."""


ACCEPTING = Accepting()


class Scored(NamedTuple):
    hypothesis: Hypothesis
    log_odds: float
    """That the word was said, and neither something untaught nor a sound to ignore."""
    scores: Array
    """Those of its bin."""
    ignored: bool
    """Whether a sound to ignore explains it better."""
    place: Place = "isolated"
    but_for_a_twin: float | None = None
    """The log odds that it would have had, if it was likely but is more like a near twin of the word."""


def score(lexicon: Lexicon, bins: Sequence[Bin], cues: Array, expected: bool = False) -> list[Scored]:
    """The likeliest hypothesis of each bin. The bins are one reading, so that sure words bear out their neighbours.

    They do so further if the reading is `expected`, as a sentence of the caller's grammar is.
    """
    scored, chosen = [], by_the_models(lexicon, bins, cues, expected)
    alone = said_alone(lexicon, [each[:2] for each in chosen], cues, expected)
    for (hypothesis, own, place), (_, scores), is_alone in zip(chosen, bins, alone, strict=True):
        own = with_spelling(
            lexicon.words[hypothesis.word], own, verdict_of(lexicon, hypothesis), place, hypothesis.reading
        )
        margin = scores[hypothesis.word] - scores[len(lexicon.words) :].max(initial=-np.inf)
        over_ignored = ACCEPTING.ignored_slope * margin + ACCEPTING.ignored_tie
        over_twin = odds_over_a_twin(lexicon, hypothesis, own, cues) if is_alone else np.inf
        log_odds, unrefused = (-float(np.logaddexp(-each, -over_ignored)) for each in (min(own, over_twin), own))
        but_for_a_twin = unrefused if over_twin < own > 0 else None
        scored.append(Scored(hypothesis, log_odds, scores, bool(over_ignored < 0), place, but_for_a_twin))
    return scored


def by_the_models(
    lexicon: Lexicon, bins: Sequence[Bin], cues: Array, expected: bool
) -> list[tuple[Hypothesis, float, Place]]:
    """With its log odds as if it had no spelling."""
    chosen, context = in_context(lexicon, bins, cues)
    odds = np.array([own.alone for own in context])
    for at, hypothesis in enumerate(chosen if len(chosen) > 1 else ()):
        odds[at] = max(odds[at], context[at].log_odds(verdict_of(lexicon, hypothesis)))
    if expected:
        sure = np.clip(odds, 0, ACCEPTING.most_carried)
        odds += np.minimum(ACCEPTING.carried_share * (sure.sum() - sure), ACCEPTING.most_carried)
    if not lexicon.has_spellings:  # then the place counts for nothing
        return [(each, own, "isolated") for each, own in zip(chosen, odds.tolist(), strict=True)]
    speech = Speech(cues, lexicon.generic.front_end.frame_seconds)
    in_a_sentence = len(chosen) > 1 and _is_a_sentence(chosen, speech, expected)
    places = (place_of(speech.setting_of(each.first), in_a_sentence) for each in chosen)
    return list(zip(chosen, odds.tolist(), places, strict=True))


def _is_a_sentence(words: Sequence[Hypothesis], speech: Speech, expected: bool) -> bool:
    """With no grammar, enough short words can cover any talk. So the decoder must bear them all out."""
    covered = speech.share_covered([(each.first.start, each.first.stop) for each in words])
    if expected:
        return covered > ACCEPTING.sentence_share
    is_legible = all(each.reading and each.reading.regret < LEGIBLE_NATS for each in words)
    return is_legible and covered > ACCEPTING.string_share


def in_context(lexicon: Lexicon, bins: Sequence[Bin], cues: Array) -> tuple[list[Hypothesis], list[Context]]:
    """The likeliest hypothesis of each bin, and what the others say of it."""
    speech = Speech(cues, lexicon.generic.front_end.frame_seconds)
    chosen, odds = [], []
    for hypotheses, scores in bins:
        each = [log_odds_of(lexicon, hypothesis, speech.setting_of(hypothesis.first)) for hypothesis in hypotheses]
        best = int(np.argmax(each + ACCEPTING.score_weight * scores[[hypothesis.word for hypothesis in hypotheses]]))
        chosen.append(hypotheses[best])
        odds.append((each[best], log_odds_of(lexicon, hypotheses[best], "string")))
    return chosen, speech.contexts([each.first for each in chosen], odds)


def verdict_of(lexicon: Lexicon, hypothesis: Hypothesis) -> str:
    """The name of the one that gives its odds."""
    return SECOND if hypothesis.second else lexicon.generic.tuning.fitted_on


def is_plausible(lexicon: Lexicon, hypothesis: Hypothesis) -> bool:
    """Whether it is worth hearing again, by the verifier or with more of the sound."""
    typed = allowance(lexicon.words[hypothesis.word], verdict_of(lexicon, hypothesis), "embedded")
    return (
        log_odds_of(lexicon, hypothesis, "embedded") + typed >= ACCEPTING.plausible
        or log_odds_of(lexicon, hypothesis, "string") + typed >= ACCEPTING.plausible_in_a_string
    )


def log_odds_of(lexicon: Lexicon, hypothesis: Hypothesis, setting: Setting) -> float:
    """The second verdict, if the verifier has heard it, weighs the first with the rest."""
    odds = float(lexicon.verdict.log_odds(hypothesis.first.evidence, setting))
    if not hypothesis.second:
        return odds
    second = float(
        shipped_verdict(SECOND).log_odds(second_evidence(hypothesis.first, hypothesis.second, odds), setting)
    )
    # The verifier must not turn down a voice that only the small network has got to know.
    return max(odds, second) if lexicon.words[hypothesis.word].second_lacks_examples else second
