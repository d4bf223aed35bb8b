"""Hears a clip: its one word, or its string of words."""

from __future__ import annotations

import numpy as np

from ..hearing.confidence import verdict_on
from ..hearing.decoding import decode, word_scores
from ..hearing.features import features_of
from ..hearing.heard import Heard
from ..hearing.networks import Language, Network, one_word
from ..hearing.recognizer import Recognizer
from ..hearing.refusals import refusal_of
from ..hearing.segment import Segment
from ..learning.arrays import Array
from ..learning.decoding.thresholds import logistic
from ..learning.features.utterance import Utterance
from ..results import Candidate, Detection, Recognition
from ..vocabulary.lexicon import Lexicon
from .sentences import filler_in, is_spoken

# How fast a runner-up's confidence falls with each nat a frame that it trails by.
_RUNNER_UP_SLOPE = 2.0
_ADAPTING_CONFIDENCE = 0.8


def recognize(recognizer: Recognizer, samples: Array, network: Network) -> tuple[Recognition, Utterance | None]:
    """With the word's own frames, if it is safe to adapt to them."""
    lexicon, segment = recognizer.lexicon, Segment.of_clip(samples, recognizer.extractor)
    heard = max(recognizer.hear(segment, network), key=lambda each: (each.accepted, each.confidence))
    ranking = _ranking(lexicon, heard, list(network.rivals))
    if not heard.accepted:
        return Recognition(None, heard.word, heard.confidence, ranking, refusal_of(lexicon, heard)), None
    stretch, match = segment.stretch, heard.verdict.hypothesis.first
    cues = stretch.cues[stretch.at :][: len(stretch.frames)]
    example = Utterance(stretch.frames, match.start - stretch.at, match.stop - stretch.at, 0, cues, stretch.second_pass)
    # Speech that was retimed would teach the word a sound that nobody made.
    return Recognition(heard.word, heard.word, heard.confidence, ranking), example if heard.segment is segment else None


def _ranking(lexicon: Lexicon, heard: Heard, words: list[int]) -> tuple[Candidate, ...]:
    scores, best = heard.verdict.scores, heard.verdict.hypothesis.word
    closest: dict[str, float] = {heard.word: scores[best]}
    for word in sorted(words, key=lambda word: -scores[word]):
        closest.setdefault(lexicon.words[word].name, scores[word])
    shares = np.exp(_RUNNER_UP_SLOPE * np.minimum(np.array([*closest.values()][1:]) - scores[best], 0))
    chances = min(heard.confidence, 1 - heard.confidence) * shares / max(1, shares.sum())
    return tuple(map(Candidate, closest, [heard.confidence, *chances.tolist()]))


def transcribe(recognizer: Recognizer, samples: Array, language: Language, closed: bool) -> list[Detection]:
    """Unless it is `closed`, the speaker must have said a sentence of the language and nothing else."""
    segment = Segment.of_clip(samples, recognizer.extractor, trimmed=not closed)
    if segment.clip.silent or (closed and segment.clip.endpoints.steady):
        return []
    heard = recognizer.hear(segment, language.network(recognizer.lexicon, closed))
    words = [each for each in heard if (not each.is_no_word if closed else each.accepted)]
    if not closed:
        ignored = [each for each in heard if each.verdict.ignored]
        filler = [span for span in filler_in(segment, heard) if not any(each.overlaps(span) for each in ignored)]
        if filler or any(is_spoken(each, ()) for each in heard if each not in (*words, *ignored)):
            return []
    return [each.detection for each in words] if language.accepts(each.word for each in words) else []


def closest(lexicon: Lexicon, utterance: Utterance) -> tuple[str, float]:
    """The word and confidence of frames that are cut already."""
    bins = decode(lexicon, utterance.stretch(), network := one_word(lexicon))
    best = verdict_on(lexicon, bins[0], features_of(lexicon, bins, utterance.cues, network)[0])
    return lexicon.words[best.hypothesis.word].name, logistic(best.log_odds)


def closest_way(lexicon: Lexicon, utterance: Utterance, name: str) -> int:
    places = lexicon.ways[lexicon.named(name).name]
    verified = utterance.verified.frames if lexicon.verifying and len(places) > 1 else None
    return places[int(word_scores(lexicon, utterance.frames, verified)[0][places].argmax())]


def safe_to_adapt(lexicon: Lexicon, utterance: Utterance, word: str, confidence: float) -> bool:
    """The words as taught must agree, so that one mistake learned cannot lead on to the next."""
    if confidence < _ADAPTING_CONFIDENCE:
        return False
    as_taught, its_confidence = closest(lexicon.unadapted, utterance)
    return as_taught == word and its_confidence >= 0.5
