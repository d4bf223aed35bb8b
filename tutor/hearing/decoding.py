"""Decode: token passing over both networks' frames, and then the rescoring of each word on the best path."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..learning.arrays import Array
from ..learning.decoding.bank import BLOCK, Bank
from ..learning.decoding.match import Match, matched
from ..learning.decoding.token_passing import Arc, Search
from ..learning.features.cues import power_of
from ..learning.features.reader import Reading
from ..learning.features.utterance import Stretch
from ..learning.features.verifier import MOST_FRAMES
from ..learning.sound.activity import ACTIVITY, active, widened
from ..vocabulary.lexicon import Lexicon
from .networks import Network
from .segment import SEGMENTING


@dataclass(frozen=True)
class Decoding:
    verifier_share: float = 0.7
    """Of each score. Its frames tell words apart better, and the small network's hold up better in noise."""
    most_rivals: int = 3
    """Hypotheses for one stretch. A likelihood favours a word's loud part, so the confidence chooses among them."""
    rival_beam: float = 0.6
    """In nats a frame. A word that trails the best by more is no rival."""


DECODING = Decoding()

_TYPED_FIT = 0.8


class Hypothesis(NamedTuple):
    """That a stretch of sound is one word."""

    word: int
    first: Match
    second: Match | None
    """On the verifier's frames."""
    reading: Reading | None = None
    """Of its spelling, by Whisper's decoder."""

    @property
    def fit(self) -> float:
        return (self.second or self.first).fit

    def matches(self, lexicon: Lexicon) -> list[Match]:
        """Those that count. The verifier must not turn down a voice that only the small network has got to know."""
        counts = self.second and not lexicon.words[self.word].second_lacks_examples
        return [self.first, self.second] if self.second and counts else [self.first]


class Bin(NamedTuple):
    """One place in a reading, as in a confusion network: the words that may have been said there."""

    hypotheses: list[Hypothesis]
    """The best score first."""
    scores: Array
    """Of each word and then each ignored sound: its log-likelihood ratio, for each frame of the first hypothesis."""


def surplus(lexicon: Lexicon, word: int, fit: float) -> float:
    """Over the least fit that is worth a closer hearing. A model of synthetic voices fits every other one less well."""
    return fit - lexicon.generic.tuning.plausible_fit * (_TYPED_FIT if lexicon.words[word].is_only_typed else 1)


def is_plausible(lexicon: Lexicon, word: int, fit: float) -> bool:
    return surplus(lexicon, word, fit) > 0


def decode(lexicon: Lexicon, stretch: Stretch, network: Network) -> list[Bin]:
    """The best reading. What lies between its bins is silence or filler. An open network gives at least one.

    The small network decodes first, to say whether and where the verifier need listen.
    """
    short = len(stretch.frames) <= MOST_FRAMES
    if not lexicon.verifying or network.closed or (short and not network.grammar):
        return _one_pass(lexicon, stretch, network)
    quick = _one_pass(lexicon.quick, stretch, network)
    likely = [
        each
        for each in quick
        if not network.grammar or any(is_plausible(lexicon, h.word, h.first.fit) for h in each.hypotheses)
    ]
    if not likely:
        return quick
    if short or len(likely) > 1:
        return _one_pass(lexicon, stretch, network)
    # One word in much other speech fits better when the verifier hears only that.
    word, margin = likely[0].hypotheses[0].first, round(SEGMENTING.margin / lexicon.generic.front_end.frame_seconds)
    (alone,) = _one_pass(lexicon, stretch.part(word.start - margin, word.stop + margin), network._replace(grammar=None))
    return [alone if each is likely[0] else each for each in quick]


def _one_pass(lexicon: Lexicon, stretch: Stretch, network: Network) -> list[Bin]:
    verified = stretch.verified(0, len(stretch.frames)) if lexicon.verifying else None
    arcs = best_path(lexicon, stretch, network, verified) if network.grammar else []
    if not arcs and not network.closed:
        return [rescored(lexicon, stretch, verified, network.rivals or range(len(lexicon.words)))]
    margin, bins = round(SEGMENTING.margin / lexicon.generic.front_end.frame_seconds), []
    for at, arc in enumerate(arcs):
        reach = margin * (arc.word < len(lexicon.words))  # no word is to be sought beside an ignored sound
        start = stretch.at + max(arc.start - reach, arcs[at - 1].stop if at else 0)
        stop = stretch.at + min(arc.stop + reach, arcs[at + 1].start if at + 1 < len(arcs) else len(stretch.frames))
        words = network.rivals or ([arc.word] if arc.word < len(lexicon.words) else range(len(lexicon.words)))
        bins.append(rescored(lexicon, stretch.part(start, stop), verified and verified.part(start, stop), words))
    return bins


def best_path(lexicon: Lexicon, stretch: Stretch, network: Network, verified: Stretch | None) -> list[Arc]:
    assert network.grammar
    settings, tuning, step = lexicon.settings, lexicon.generic.tuning, lexicon.generic.front_end.frame_seconds
    expected = network.closed or not network.rivals
    audible = widened(active(power_of(stretch.cues), step, ACTIVITY.audible_db), round(SEGMENTING.margin / step))
    # No word gains from silence or steady noise, even by passing two states a frame for their reward.
    ceiling = np.where(audible[stretch.at :, None], np.inf, -2 * (reward := expected * tuning.state_reward))

    def bank_of(side: Lexicon) -> Bank:
        bank = side.string_bank if expected else side.search_bank
        return bank.against(side.closed_background if network.closed else side.filler)

    for beam in (settings.beam, np.inf):  # the beam may cut every way to an end
        costs = tuning.word_cost - reward * np.diff((bank := bank_of(lexicon)).first)
        search = Search(bank, network.grammar, costs, settings.duration_weight, beam)
        for at in range(0, len(stretch.frames), BLOCK):
            ratios = bank.log_ratios(stretch.frames[at : at + BLOCK])
            if verified:
                second = bank_of(lexicon.verified).log_ratios(verified.frames[at : at + BLOCK])
                ratios = _blended(ratios, second[:, lexicon.partners])
            search.feed(np.minimum(ratios, ceiling[at : at + len(ratios)], dtype=np.float32))
        if (best := search.best())[0] > -np.inf:
            break
    return best[1]


def word_scores(lexicon: Lexicon, frames: Array, verified: Array | None) -> tuple[Array, list[Array]]:
    """Each entry's score for being the one word in the frames: by both networks together, and by each."""
    each = [lexicon.search_bank.word_scores(frames)]
    if verified is None:
        return each[0], each
    each.append(lexicon.verified.search_bank.word_scores(verified))
    return _blended(*each), each


def rescored(
    lexicon: Lexicon, stretch: Stretch, verified: Stretch | None, words: Sequence[int], gains: Array | float = 0.0
) -> Bin:
    """`gains` are in nats, from other evidence than the frames."""
    scores, each = word_scores(lexicon, stretch.frames, verified.frames if verified else None)
    scores, each = scores + gains, [own + gains for own in each]

    def hypothesis(word: int) -> Hypothesis:
        second = verified and _match(lexicon.verified, word, verified, each[1])
        return Hypothesis(word, _match(lexicon, word, stretch, each[0]), second)

    best, *others = np.array(words)[np.argsort(-scores[list(words)], kind="stable")][: DECODING.most_rivals].tolist()
    first = hypothesis(best)
    by_frame = np.maximum(scores, -1e9) / (first.first.stop - first.first.start)  # too few frames give minus infinity
    close = (word for word in others if by_frame[word] > max(by_frame[best] - DECODING.rival_beam, -1e3))
    return Bin([first, *map(hypothesis, close)], by_frame)


def _match(lexicon: Lexicon, place: int, stretch: Stretch, scores: Array) -> Match:
    word, others = lexicon.words[place], scores[: len(lexicon.words)].copy()
    others[lexicon.ways[word.name]] = -np.inf
    lead = scores[place] - others.max() if np.isfinite(scores[place]) else -np.inf
    return matched(lexicon.bank, place, word.levels, stretch, float(lead))


def _blended(first: Array, second: Array) -> Array:
    return (1 - DECODING.verifier_share) * first + DECODING.verifier_share * second
