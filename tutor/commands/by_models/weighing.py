"""How sure each word of a sentence is, given the others.

One voice, room and pace make all the words of a sentence fit well or poorly together. So a wrong word shows by fitting
worse than its neighbours, and a right one need only keep up with them.
"""

from __future__ import annotations

import functools
import json
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ... import assets
from ...hearing.accepting import Scored, verdict_of
from ...vocabulary.lexicon import Lexicon

# In log odds. Beyond this a word is simply sure, or simply wrong, and must not outweigh the rest.
_MOST_ODDS = 8.0


class Standing(NamedTuple):
    """A word among the others of its sentence, which count by their lengths."""

    log_odds: float
    others_log_odds: float
    ratio: float
    others_ratio: float
    """Log-likelihood ratios for each frame."""
    seconds: float


def standings(lexicon: Lexicon, words: Sequence[Scored]) -> list[Standing]:
    """Of two or more."""
    odds = np.clip([each.log_odds for each in words], -_MOST_ODDS, _MOST_ODDS)
    ratios = np.maximum([each.scores[each.hypothesis.word] for each in words], 0)
    frames = np.array([each.hypothesis.first.stop - each.hypothesis.first.start for each in words])
    others_odds, others_ratios = ((own @ frames - own * frames) / (frames.sum() - frames) for own in (odds, ratios))
    seconds = frames * lexicon.generic.front_end.frame_seconds
    return [Standing(*row) for row in np.stack([odds, others_odds, ratios, others_ratios, seconds], axis=1).tolist()]


def log_odds_in_sentence(lexicon: Lexicon, words: Sequence[Scored]) -> list[float]:
    """No word is surer than both it and the rest are by themselves, or other talk would bear itself out.

    One that the decoder has read was weighed in its sentence already.
    """
    odds = []
    for word, standing in zip(words, standings(lexicon, words), strict=True):
        weights = _shipped_weights()[verdict_of(lexicon, word.hypothesis)]
        among_others = weights["bias"] + sum(weights[name] * cue for name, cue in standing._asdict().items())
        was_read = (
            word.place == "sentence" and word.hypothesis.reading and lexicon.words[word.hypothesis.word].is_legible
        )
        odds.append(word.log_odds if was_read else min(among_others, max(word.log_odds, standing.others_log_odds)))
    return odds


@functools.cache
def _shipped_weights() -> dict[str, dict[str, float]]:
    return dict(json.loads((assets.FOLDER / "sentence.json").read_bytes()))
