"""The judge: the chance that the best sentence is all that was said, and not something outside the set."""

from __future__ import annotations

import functools
import math
import re
from typing import NamedTuple

import numpy as np

from .. import assets
from ..learning.arrays import Array, unpack
from ..learning.decoding.thresholds import logistic
from ..learning.networks.layers import Layers
from ..sets.letters import letters_of
from .decoding import Candidate, Decoding
from .letter_head import LetterFit, clarity, labels_of, letter_fit

_MOST_LEAD = 10.0
# These say why a sentence is refused, and never accept one. All but the last are in nats.
_NEAR, _CLOSE, _LEGIBLE, _MUMBLED, _CLEAR = 25.0, 2.5, 5.0, 1.3, 0.35


class DecoderFit(NamedTuple):
    """Each is the log of a cost in nats, but for the last three."""

    search_regret: float
    """The most by which a token trailed the decoder's own choice, with no prompt."""
    mean_cost: float
    worst_cost: float
    regret: float
    """After the prompt: for each token, at the worst token, and the sum of the regrets."""
    cost_of_ending: float
    """With no prompt. It is high if more was said."""
    lead: float
    """Over the best sentence with another meaning."""
    free_cost: float
    """For each token of the free reading. It is high if the decoder cannot make the speech out at all."""
    log_letters: float
    has_a_gap: float
    """Gibberish in one makes the decoder less sure of all that follows."""
    is_part_of_more: float
    """Whether the free reading holds all of it and more, as "unlock" holds "lock"."""


class Evidence(NamedTuple):
    decoder: DecoderFit
    letters: LetterFit | None
    """None if the letter head cannot spell the sentence."""


def evidence_of(decoding: Decoding) -> Evidence:
    best, free, rival = decoding.forced[0], decoding.found.free, decoding.rival
    costs, labels = -best.fit.log_probabilities, labels_of(best.candidate.said)
    own, heard = b"".join(decoding.table.letters[token] for token in best.tokens), letters_of(decoding.free_text)
    by_the_decoder = DecoderFit(
        math.log1p(best.candidate.hypothesis.regret),
        math.log1p(costs.mean()),
        math.log(costs.max() + 0.02),
        math.log1p(np.maximum(best.fit.regrets, 0).sum()),
        math.log1p(decoding.cost_of_ending()),
        math.log1p(min(_MOST_LEAD, best.score - rival.score) if rival else _MOST_LEAD),
        math.log1p(-free.log_probability / (len(free.tokens) + 1)),
        math.log(len(letters_of(best.candidate.said + "".join(best.gap_texts))) or 1),
        float(bool(best.gap_texts)),
        float(own != heard and own in heard),
    )
    return Evidence(
        by_the_decoder,
        None
        if labels is None
        else letter_fit(decoding.letters_for(best.candidate), labels)._replace(clarity=clarity(decoding.letters)),
    )


@functools.cache
def _shipped(name: str) -> tuple[Layers, Array]:
    """With the range of the evidence that it was fitted on, beyond which it would only guess."""
    arrays = unpack((assets.FOLDER / "judge.safetensors").read_bytes())[0]
    return Layers.from_arrays(arrays, name), arrays[f"{name}.bounds"]


def has_another_number(decoding: Decoding) -> bool:
    """Whether the decoder would write other figures in the place of the sentence's, as "70" for a range up to 60.

    It trails a right word as readily by a way of spelling it, so the fit cannot tell. Figures have no such ways.
    """
    words = (word for meaning in decoding.forced[0].candidate.row for word in meaning.words)
    own, heard = (re.findall(r"\d+", text) for text in (" ".join(words), decoding.free_text))
    return own != heard and [*map(len, own)] == [*map(len, heard)]


def confidence(decoding: Decoding) -> float:
    if has_another_number(decoding):
        return 0.0
    decoder, letters = evidence_of(decoding)
    network, bounds = _shipped("both" if letters else "decoder")
    return logistic(float(network(np.clip(np.array([*decoder, *(letters or ())], np.float32), *bounds))[0]))


def is_near(decoding: Decoding) -> bool:
    """Whether any sentence of the set is worth judging."""
    lowest = decoding.found.free.log_probability - _NEAR
    return any(each.hypothesis.log_probability > lowest for each in decoding.candidates[:1])


def is_speech(decoding: Decoding) -> bool:
    """Whether any words can be made of it. For a clatter the decoder readily writes "Thank you"."""
    free = decoding.found.free
    is_legible = free.is_speech and -free.log_probability < _MUMBLED * (len(free.tokens) + 1)
    return (is_legible or is_near(decoding)) and clarity(decoding.letters) > _CLEAR


def is_unfinished(decoding: Decoding) -> bool:
    """Whether the start of a sentence fits well, and better than any whole one. Stopping early costs it little."""
    sentences, start, free = decoding.found
    whole = max((each.log_probability for each in sentences), default=-np.inf)
    if not start or start.regret > _LEGIBLE or start.log_probability < whole + _CLOSE:
        return False
    own, heard = (decoding.table.is_word[list(each.tokens)].sum() for each in (start, free))
    return bool(own >= 0.75 * heard)


def fits_well(decoding: Decoding) -> bool:
    """Whether the decoder would write nothing much rather than the best sentence."""
    return bool(decoding.forced[0].fit.regrets.max() < _CLOSE)


def close_rival(decoding: Decoding) -> Candidate | None:
    """A sentence with another meaning, if the two fit well and equally."""
    best, rival = decoding.forced[0], decoding.rival
    return rival.candidate if rival and rival.score > best.score - _CLOSE and fits_well(decoding) else None
