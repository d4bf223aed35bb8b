"""All that the confidence knows of a hypothesis."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple, get_type_hints

import numpy as np

from ..learning.arrays import Array
from ..learning.decoding.match import MEASURING, Fit, Shape, fit_of, shape_of
from ..learning.decoding.surroundings import is_isolated, stands_alone, surroundings
from ..learning.features.cues import power_of
from ..learning.features.reader import Reading
from ..learning.sound.activity import ACTIVITY, active
from ..vocabulary.lexicon import Lexicon
from ..vocabulary.word import LEGIBLE_NATS, Word
from .decoding import Bin, Hypothesis, surplus
from .networks import Network

# On either side of a word: the speech that counts, and the speech that is right beside it.
_CONTEXT_SECONDS, _ADJACENT_SECONDS = 2.5, 0.4
# A neighbour explains its speech in full once its fit is this much above what is plausible.
_CONVINCING = 0.25
_UNHEARD = Fit(*[0.0] * len(Fit._fields))


class Scene(NamedTuple):
    clear_earlier: float
    clear_before: float
    clear_after: float
    snr: float
    voice_before: float
    voice_after: float
    """See `Surroundings`. A chance match has its own speaker beside it, and a command has the radio."""
    isolated: float
    stands_alone: float
    household: float
    """How like the voice is to those that taught the words. Their untaught words fit better too."""
    pace: float
    """The log of how many times as long as its takes it is."""
    squeezed: float
    """The log of how many times as long the speech was before it was retimed."""


class Teaching(NamedTuple):
    per_take: float
    from_sentences: float
    """Such a word is expected in sentences."""
    one_voice: float
    agreement: float
    """Between its takes, in voice and in sound. A word that many voices say alike leaves little room for an accent."""
    log_frames: float
    stillness: float
    """How little the word changes. A held sound or a click has less to be told by than any word."""
    spelled: float
    typed: float
    """A synthesiser's voice fits every speaker less well."""
    adapted: float
    """The share of the word that is made of examples. It has then heard more than its takes tell."""


class Spelled(NamedTuple):
    """By Whisper's decoder. The costs are each log(1 + nats)."""

    read: float = 0.0
    to_the_end: float = 0.0
    regret: float = 0.0
    run_on: float = 0.0
    doubt: float = 0.0
    own_regret: float = 0.0
    """In the tutor's takes."""
    log_tokens: float = 0.0
    """A rare word has several, and is seldom the decoder's own choice."""


class Neighbours(NamedTuple):
    """A word in a fluent string is short, hurried and has no pause beside it, just like a chance match in other talk.

    What tells them apart is how much of the speech around it is taught words too. The first four are log(1 + seconds).
    """

    explained: float = 0.0
    unexplained: float = 0.0
    explained_adjacent: float = 0.0
    unexplained_adjacent: float = 0.0
    fit_lead: float = 0.0
    ratio_lead: float = 0.0
    """Over theirs. One voice, room and pace make all the words of a sentence fit well or poorly together."""
    expected: float = 0.0
    """1 if a grammar has led to them."""
    in_a_slot: float = 0.0
    """1 if the decoder accounts for the speech around it. The rest are then 0."""


class Features(NamedTuple):
    first: Fit
    second: Fit
    shape: Shape
    scene: Scene
    teaching: Teaching
    spelled: Spelled
    neighbours: Neighbours

    @property
    def row(self) -> list[float]:
        return [value for part in self for value in part]


NAMES = tuple(f"{part}.{name}" for part, kind in get_type_hints(Features).items() for name in kind._fields)


def features_of(
    lexicon: Lexicon, bins: Sequence[Bin], cues: Array, network: Network, squeezed: float = 0.0
) -> list[list[Features]]:
    """For each hypothesis of each bin of one reading."""
    step = lexicon.generic.front_end.frame_seconds
    spoken, explained = active(power_of(cues), step, ACTIVITY.foreground_db), np.zeros(len(cues))
    words = [each for each in bins if each.scores.argmax() < len(lexicon.words)]  # an ignored sound is no neighbour
    for (best, *_), _ in words:
        explained[best.first.start : best.first.stop] = surplus(lexicon, best.word, best.fit)
    explained = spoken * np.clip(explained / _CONVINCING, 0, 1)
    speech = explained, spoken - explained

    def features(own: Bin, hypothesis: Hypothesis) -> Features:
        word, first, matches = lexicon.words[hypothesis.word], hypothesis.first, hypothesis.matches(lexicon)
        around, ways = surroundings(cues, first.start, first.stop, step), lexicon.ways[word.name]
        second = _UNHEARD
        if len(matches) > 1:
            verified = lexicon.verified
            second = fit_of(matches[1], verified.bank, ways, verified.words[hypothesis.word].ordinary, around)
        scene = Scene(
            *around[:4],
            around.voice_before,
            around.voice_after,
            isolated=is_isolated(spoken, first.start, first.stop, step),
            stands_alone=stands_alone(spoken, first.start, first.stop, step),
            household=float(around.voice @ lexicon.voice),
            pace=math.log((first.stop - first.start) / word.model.duration[0]),
            squeezed=squeezed,
        )
        neighbours = Neighbours(in_a_slot=1)
        if not network.in_a_slot:
            neighbours = _neighbours(hypothesis, own, words, speech, step, not network.rivals)
        if scene.stands_alone:  # talk beyond a pause says nothing against a command
            neighbours = neighbours._replace(unexplained=neighbours.unexplained_adjacent)
        fit, shape = fit_of(first, lexicon.bank, ways, word.ordinary, around), shape_of(matches, cues, around)
        return Features(fit, second, shape, scene, _teaching(word), _spelled(word, hypothesis.reading), neighbours)

    return [[features(each, hypothesis) for hypothesis in each.hypotheses] for each in bins]


def _teaching(word: Word) -> Teaching:
    states = word.model.directions[word.model.lead : word.model.states - word.model.tail]
    return Teaching(
        per_take=1 / word.takes_heard,
        from_sentences=word.from_sentences,
        one_voice=float(np.linalg.norm(word.voice)),
        agreement=min(max(word.agreement or 1.0, 0), 1),
        log_frames=math.log(word.model.duration[0] * word.generic.front_end.frame_seconds),
        stillness=max(float(np.linalg.norm(states.mean(axis=0))), MEASURING.stillest_word),
        spelled=word.is_spelled,
        typed=word.is_only_typed,
        adapted=word.adaptation.share(word.weight) if word.adaptation else 0.0,
    )


def _spelled(word: Word, reading: Reading | None) -> Spelled:
    """A poor reading counts only against a word that the decoder is known to read."""
    if not reading or not (word.is_legible or reading.regret < LEGIBLE_NATS):
        return Spelled()
    costs = reading.regret, reading.run_on, reading.doubt, word.own_regret or 0, reading.tokens - 1
    return Spelled(1, reading.to_the_end, *map(math.log1p, costs))


def _neighbours(
    hypothesis: Hypothesis, own: Bin, bins: Sequence[Bin], speech: Sequence[Array], step: float, expected: bool
) -> Neighbours:
    """`speech` is how far each frame is explained, and unexplained."""
    start, stop, reach = hypothesis.first.start, hypothesis.first.stop, round(_CONTEXT_SECONDS / step)
    shares = (
        math.log1p(step * (each[:start][-frames:].sum() + each[stop:][:frames].sum()))
        for frames in (reach, round(_ADJACENT_SECONDS / step))
        for each in speech
    )
    near = (each for each in bins if each is not own and abs(each.hypotheses[0].first.start - start) < reach)
    others = [(best.first.stop - best.first.start, best.fit, scores[best.word]) for (best, *_), scores in near]
    if not others:
        return Neighbours(*shares)
    frames, fits, ratios = np.maximum(others, 0).T
    ratio_lead = max(own.scores[hypothesis.word], 0) - ratios @ frames / frames.sum()
    fit_lead = hypothesis.fit - fits @ frames / frames.sum()
    return Neighbours(*shares)._replace(fit_lead=fit_lead, ratio_lead=ratio_lead, expected=expected)
