"""Recognises one word, and says which words may be heard."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from ..learning.arrays import Array
from ..learning.decoding import grammar as grammars
from ..learning.decoding.confidence import logistic
from ..learning.decoding.evidence import Teaching, Visit, examine
from ..learning.errors import TutorError
from ..learning.features.utterance import Stretch, Utterance
from ..results import Candidate, Recognition
from ..vocabulary.lexicon import Lexicon
from ..vocabulary.names import normal_form

# How fast a runner-up's confidence falls with each nat a frame that it trails by.
_RUNNER_UP_SLOPE = 2.0
_CLOSE_LEAD, _MOST_CONTENDERS = 0.6, 3
_ADAPTING_CONFIDENCE = 0.8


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


def visit(lexicon: Lexicon, index: int, heard: Stretch, scores: Array | None = None) -> Visit:
    word, scores = lexicon.words[index], lexicon.bank.word_scores(heard.frames) if scores is None else scores
    taught = Teaching(
        len(word.used), word.agreement, word.from_sentences, word.levels, word.ordinary, word.known_voice, lexicon.voice
    )
    return examine(lexicon.bank, index, taught, heard, scores)


def narrowed(lexicon: Lexicon, utterance: Utterance, name: str) -> Utterance:
    """With only that word as its speech, and not the talk around it."""
    found = visit(lexicon, lexicon.places[name], utterance.stretch())
    return replace(utterance, start=found.start, stop=found.stop)


def contenders(lexicon: Lexicon, utterance: Utterance, order: Array, scores: Array) -> list[Visit]:
    """The first word of `order`, and the next ones if they are close. A likelihood alone favours a word's loud part."""
    first = visit(lexicon, int(order[0]), utterance.stretch(), scores)
    least = scores[order[0]] - _CLOSE_LEAD * (first.stop - first.start)
    close = [index for index in order[1:_MOST_CONTENDERS].tolist() if scores[index] > least]
    return [first, *(visit(lexicon, index, utterance.stretch(), scores) for index in close)]


def recognize(
    lexicon: Lexicon, utterance: Utterance, allowed: list[int], least: float, speech: bool = True
) -> Recognition:
    """Words that are not `allowed` still compete, so that one of them is not taken for its allowed neighbour."""
    scores = lexicon.bank.word_scores(utterance.frames)
    order = np.array(allowed)[np.argsort(-scores[allowed], kind="stable")]
    close = contenders(lexicon, utterance, order, scores)
    odds = lexicon.verdict.log_odds(np.array([found.evidence for found in close]), "clip")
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
