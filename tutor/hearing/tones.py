"""Rescores a word by its pitch, where a rival differs from it in little else."""

from __future__ import annotations

import numpy as np

from ..learning.arrays import Array
from ..learning.decoding.surroundings import is_isolated
from ..learning.features.pitch import contour_of as tracked
from ..takes.take import TakeOf
from ..vocabulary.lexicon import Lexicon
from ..vocabulary.tones import TONES, contours_of, cost_of, differ_by_tone, have_the_same_sounds
from .decoding import Bin, is_plausible, rescored
from .networks import Network
from .segment import SEGMENTING, Segment


def with_tones(lexicon: Lexicon, segment: Segment, found: Bin, network: Network, take_of: TakeOf) -> Bin:
    """The tone that fits best takes the best score among them, so no other word gains or loses."""

    def contour_of(key: str) -> Array | None:
        return take_of(key).contour()

    entries, best, match = (*lexicon.words, *lexicon.ignored), found.hypotheses[0], found.hypotheses[0].first
    close = np.flatnonzero(found.scores > found.scores[best.word] - TONES.beam).tolist()
    if len(close) < 2 or not is_plausible(lexicon, best.word, best.first.fit):
        return found
    is_alone = is_isolated(segment.foreground, match.start, match.stop, segment.step)
    bar = TONES.same_sounds if is_alone else TONES.same_sounds_in_a_string
    tones = [at for at in close if have_the_same_sounds(entries[best.word], entries[at], bar)]
    if not any(differ_by_tone(entries[best.word], entries[at], contour_of) for at in tones):
        return found
    start, end = (segment.seconds_at(at) - segment.origin for at in (match.start, match.stop))
    if (contour := tracked(segment.samples, start, end)) is None:
        return found
    tones, gains = [at for at in tones if contours_of(entries[at], contour_of)], np.zeros(len(entries))
    gains[tones] = [-cost_of(contour, entries[at], contour_of) for at in tones]
    gains[tones] += found.scores[tones].max() - (found.scores + gains)[tones].max()
    allowed = network.rivals or {slot.word for slot in (network.grammar.slots if network.grammar else ())}
    words = [at for at in {*tones, *(each.word for each in found.hypotheses)} if at in allowed and entries[at].name]
    margin = round(SEGMENTING.margin / segment.step)
    part = segment.stretch.part(match.start - margin, match.stop + margin)
    verified = part.verified(0, len(part.frames)) if best.second else None
    side = lexicon if best.second else lexicon.quick
    return rescored(side, part, verified, sorted(words) or [best.word], gains * (match.stop - match.start))
