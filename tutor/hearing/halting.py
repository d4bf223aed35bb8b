"""Mends the transcript of a phrase that was said with pauses, or of a word that was drawn out."""

from __future__ import annotations

import itertools

import numpy as np

from ..learning.arrays import Array
from ..learning.decoding.confidence import logistic
from ..learning.decoding.grammar import Grammar
from ..learning.decoding.phrases import LEAST_REST_SECONDS
from ..learning.features.utterance import Clip, Ears
from ..learning.sound.lulls import LONGEST_PAUSE_SECONDS
from ..learning.sound.spectrum import RATE
from ..results import Detection
from ..vocabulary.lexicon import Lexicon
from .lingering import FAINT_SECONDS, at_a_usual_pace

# The sound on either side that the verdict looks at.
_BESIDE_SECONDS = 1.2


def with_lingering(
    lexicon: Lexicon, ears: Ears, clip: Clip, grammar: Grammar, fluent: list[Detection], least: float
) -> list[Detection]:
    """One word or phrase in place of what was heard, if that is sure at a usual pace.

    It may stand for all of the sound, or for a word that begins it and the word or two after that.
    """

    def tried(
        before: list[Detection], span: tuple[float, float], after: list[Detection], among: Array
    ) -> list[Detection]:
        said = [[lexicon.places[each.word] for each in side] for side in (before, after)]
        allowed = [word for word in np.flatnonzero(among).tolist() if grammar.accepts([*said[0], word, *said[1]])]
        first = max(0, round((span[0] - _BESIDE_SECONDS) * RATE))
        samples, shift = clip.samples[first : round((span[1] + _BESIDE_SECONDS) * RATE)], first / RATE
        paced = at_a_usual_pace(lexicon, ears, samples, (span[0] - shift, span[1] - shift), allowed, "clip")
        if not paced or not paced.is_all or (chance := logistic(paced.log_odds)) < least:
            return []
        times = round(shift + paced.start, 3), round(shift + paced.end, 3)
        replaced = fluent[len(before) : len(fluent) - len(after)]
        if any(each.confidence >= least and not times[0] < (each.start + each.end) / 2 < times[1] for each in replaced):
            return []
        return [*before, Detection(lexicon.words[paced.word].name, *times, chance), *after]

    start, end = (row * clip.row_seconds for row in clip.endpoints.phrase)
    sure = [each.word for each in fluent if each.confidence >= least]
    # It must be longer than any word that is sure, or a word said twice would be taken for a stammer.
    among = lexicon.seconds > max((lexicon.seconds_of(word) + LEAST_REST_SECONDS for word in sure), default=0)
    if len(sure) == 1 < len(fluent):  # the others may be pieces of that one
        among[lexicon.ways[sure[0]]] = True
    if all(start < each.end and each.start < end for each in fluent) and (whole := tried([], (start, end), [], among)):
        return whole
    at = 0
    while (at := at + 1) < len(fluent):
        first, phrases = fluent[at - 1], lexicon.begun_by(fluent[at - 1].word)
        for last in range(min(at + 1, len(fluent) - 1), at - 1, -1):
            near = all(
                b.start - a.end < LONGEST_PAUSE_SECONDS for a, b in itertools.pairwise(fluent[at - 1 : last + 1])
            )
            span = first.start - FAINT_SECONDS, fluent[last].end + FAINT_SECONDS
            if near and phrases.any() and (joined := tried(fluent[: at - 1], span, fluent[last + 1 :], phrases)):
                fluent = joined
                break
    return fluent
