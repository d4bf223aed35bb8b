"""Recognises one word, and says which words may be heard."""

from __future__ import annotations

import functools
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..learning.arrays import Array
from ..learning.decoding import grammar as grammars
from ..learning.decoding.confidence import logistic
from ..learning.decoding.evidence import Visit
from ..learning.errors import TutorError
from ..learning.features.utterance import Utterance
from ..learning.features.verifier import MOST_FRAMES
from ..results import Candidate, Recognition
from ..vocabulary.lexicon import Lexicon
from ..vocabulary.names import normal_form
from .weighing import SecondHearing, around, log_odds, visit

# How fast a runner-up's confidence falls with each nat a frame that it trails by.
_RUNNER_UP_SLOPE = 2.0
_CLOSE_LEAD, _MOST_CONTENDERS = 0.6, 3
_ADAPTING_CONFIDENCE = 0.8
# Of a word's score, when words are ranked.
_VERIFIER_SHARE = 0.7


class Contest(NamedTuple):
    order: Array
    """The words, closest first."""
    scores: Array
    close: list[Visit]
    """Those of the first few in `order`."""


def indices_of(lexicon: Lexicon, names: Iterable[str] | None) -> list[int]:
    """The places of the named words in the lexicon; all of them for None."""
    if not lexicon.words:
        raise TutorError("the vocabulary has no words yet; teach one first")
    if names is None:
        return list(range(len(lexicon.words)))
    if isinstance(names, str) or not isinstance(names, Iterable) or not (chosen := list(names)):
        raise TutorError(f"words must be a list of one or more taught words; got {names!r}")
    return sorted({lexicon.places[lexicon.named(name).name] for name in chosen})


def parsed(lexicon: Lexicon, grammar: object) -> grammars.Grammar:
    if not isinstance(grammar, str):
        raise TutorError(f"a grammar must be text such as '(bring | drop) cup [please]'; got {type(grammar).__name__}")
    return grammars.parse(grammar, lambda name: lexicon.places.get(normal_form(name)))


def grammar_for(
    lexicon: Lexicon,
    words: Iterable[str] | None = None,
    grammar: str | None = None,
    examples: Iterable[Sequence[str]] | None = None,
) -> grammars.Grammar:
    allowed = indices_of(lexicon, words)
    if grammar is not None:
        if words is not None or examples is not None:
            raise TutorError("a grammar says which words may be said; give it without words or examples")
        return parsed(lexicon, grammar)
    if examples is None:
        return grammars.uniform_loop(allowed)
    if isinstance(examples, str) or not isinstance(examples, Iterable):
        raise TutorError(f"examples must be a list of sentences; got {examples!r}")
    split = [sentence.split() if isinstance(sentence, str) else sentence for sentence in examples]
    sentences = [[lexicon.places[lexicon.named(name).name] for name in sentence] for sentence in split]
    return grammars.bigram(allowed, [[word for word in sentence if word in allowed] for sentence in sentences])


def narrowed(lexicon: Lexicon, utterance: Utterance, name: str) -> Utterance:
    """With only that word as its speech, and not the talk around it."""
    found = visit(lexicon, lexicon.places[name], utterance.stretch())
    return replace(utterance, start=found.start, stop=found.stop)


def word_scores(lexicon: Lexicon, utterance: Utterance) -> Array:
    """Each word's score for being the utterance's one word, before any verdict."""
    scores = lexicon.bank.word_scores(utterance.frames)
    return (
        _blended(scores, lexicon.verified.bank.word_scores(utterance.reheard.frames)) if lexicon.verifying else scores
    )


def _blended(scores: Array, again: Array) -> Array:
    return (1 - _VERIFIER_SHARE) * scores + _VERIFIER_SHARE * again


def contenders(lexicon: Lexicon, utterance: Utterance, allowed: list[int]) -> Contest:
    """The closest word, and the next ones if they are close. A likelihood alone favours a word's loud part."""
    heard, scores = utterance.stretch(), lexicon.bank.word_scores(utterance.frames)
    visited = functools.cache(lambda index: visit(lexicon, index, heard, scores))

    def contest(by: Array) -> Contest:
        order = np.array(allowed)[np.argsort(-by[allowed], kind="stable")]
        first, *rest = order[:_MOST_CONTENDERS].tolist()
        least = by[first] - _CLOSE_LEAD * (visited(first).stop - visited(first).start)
        return Contest(order, by, [visited(first), *(visited(index) for index in rest if by[index] > least)])

    quick = contest(scores)
    if not lexicon.verifying:
        return quick
    # A short clip is heard whole, since the small network may have taken a part of the word for a shorter one.
    short = len(heard.frames) <= MOST_FRAMES
    second = SecondHearing(lexicon, heard, *((0, len(heard.frames)) if short else around(quick.close[0])))
    both = contest(_blended(scores, second.scores))
    return both._replace(close=[second.of(*pair) for pair in zip(both.order.tolist(), both.close, strict=False)])


def recognize(
    lexicon: Lexicon, utterance: Utterance, allowed: list[int], least: float, speech: bool = True
) -> Recognition:
    """Words that are not `allowed` still compete, so that one of them is not taken for its allowed neighbour."""
    order, scores, close = contenders(lexicon, utterance, allowed)
    odds = np.array([log_odds(lexicon, found, "clip") for found in close])
    best = int(odds.argmax())
    found, chance = close[best], logistic(float(odds[best])) if speech else 0.0
    order = np.concatenate([order[[best]], np.delete(order, best)])
    finite = np.maximum(scores[order], -1e9)
    shares = np.exp(_RUNNER_UP_SLOPE * np.minimum(finite[1:] - finite[0], 0) / (found.stop - found.start))
    chances = [chance, *(min(chance, 1 - chance) * shares / max(1, shares.sum())).tolist()]
    ranking = tuple(
        Candidate(lexicon.words[index].name, share) for index, share in zip(order.tolist(), chances, strict=True)
    )
    return Recognition(ranking[0].word if chance >= least else None, ranking[0].word, chance, ranking)


def safe_to_adapt(lexicon: Lexicon, utterance: Utterance, found: Recognition) -> bool:
    """The words as taught must agree, so that one mistake learned cannot lead on to the next."""
    if found.word is None or found.confidence < _ADAPTING_CONFIDENCE:
        return False
    return recognize(lexicon.unadapted, utterance, indices_of(lexicon, None), 0.5).word == found.word
