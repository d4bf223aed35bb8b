"""Recognises one word, and says which words may be heard."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from ..learning.decoding import grammar as grammars
from ..learning.decoding.confidence import logistic
from ..learning.decoding.phrases import LEAST_REST_SECONDS
from ..learning.errors import TutorError
from ..learning.features.utterance import Clip, Ears, Utterance
from ..results import Candidate, Recognition
from ..vocabulary.lexicon import Lexicon
from ..vocabulary.names import normal_form
from .contest import Contest, contenders, word_scores
from .lingering import at_a_usual_pace
from .weighing import visit

# How fast a runner-up's confidence falls with each nat a frame that it trails by.
_RUNNER_UP_SLOPE = 2.0
_ADAPTING_CONFIDENCE = 0.8


def indices_of(lexicon: Lexicon, names: Iterable[str] | None) -> list[int]:
    """The places in the lexicon of each way of the named words; of all words for None."""
    if not lexicon.words:
        raise TutorError("the vocabulary has no words yet; teach one first")
    if names is None:
        return list(range(len(lexicon.words)))
    if isinstance(names, str) or not isinstance(names, Iterable) or not (chosen := list(names)):
        raise TutorError(f"words must be a list of one or more taught words; got {names!r}")
    return sorted({place for name in chosen for place in lexicon.ways[lexicon.named(name).name]})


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
    grammar_of_names = _of_first_ways(lexicon, words, grammar, examples)
    return grammar_of_names.with_ways(lambda place: lexicon.ways[lexicon.words[place].name])


def _of_first_ways(
    lexicon: Lexicon, words: Iterable[str] | None, grammar: str | None, examples: Iterable[Sequence[str]] | None
) -> grammars.Grammar:
    allowed = [place for place in indices_of(lexicon, words) if not lexicon.words[place].way]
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


def closest_way(lexicon: Lexicon, utterance: Utterance, name: str) -> int:
    places = lexicon.ways[lexicon.named(name).name]
    return places[int(word_scores(lexicon, utterance)[places].argmax())] if len(places) > 1 else places[0]


def narrowed(lexicon: Lexicon, utterance: Utterance, name: str) -> Utterance:
    """With only that word as its speech, and not the talk around it."""
    found = visit(lexicon, closest_way(lexicon, utterance, name), utterance.stretch())
    return replace(utterance, start=found.start, stop=found.stop)


def recognize(
    lexicon: Lexicon, utterance: Utterance, allowed: list[int], least: float, speech: bool = True
) -> Recognition:
    """Words that are not `allowed` still compete, so that one of them is not taken for its allowed neighbour."""
    contest = contenders(lexicon, utterance.stretch(), allowed)
    best, odds = contest.winner(lexicon, "clip")
    return _ranked(lexicon, contest, best, logistic(odds) if speech else 0.0, least)


def lingering(
    lexicon: Lexicon, ears: Ears, clip: Clip, fluent: Recognition, allowed: list[int], least: float
) -> Recognition | None:
    """A better result than `fluent`, if the clip has one once it is at a usual pace."""
    start, end = (row * clip.row_seconds for row in clip.endpoints.phrase)
    if fluent.word is not None:  # it may be one word of a phrase that has a pause in it
        taught = lexicon.seconds_of(fluent.word)
        allowed = [word for word in allowed if lexicon.seconds[word] > taught + LEAST_REST_SECONDS]
        if not allowed or end - start < taught + 2 * LEAST_REST_SECONDS:
            return None
    paced = at_a_usual_pace(lexicon, ears, clip.samples, (start, end), allowed, "clip")
    if not paced or (chance := logistic(paced.log_odds)) < least:
        return None
    return _ranked(lexicon, paced.contest, paced.best, chance, least)


def _ranked(lexicon: Lexicon, contest: Contest, best: int, chance: float, least: float) -> Recognition:
    order, scores, found = contest.order, contest.scores, contest.close[best]
    order = np.concatenate([order[[best]], np.delete(order, best)])
    order = order[np.sort(np.unique([lexicon.words[index].name for index in order], return_index=True)[1])]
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
