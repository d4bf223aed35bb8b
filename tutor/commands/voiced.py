"""The word models' part in a written sentence: where a word that was taught by voice lies, and how sure that is."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..hearing.accepting import log_odds_of
from ..hearing.heard import Heard
from ..hearing.networks import free_loop, one_word
from ..hearing.recognizer import Recognizer
from ..hearing.segment import SEGMENTING, Segment, Span
from ..learning.decoding.confidence import logistic
from ..learning.networks.whisper import FRAME
from ..learning.sound.spectrum import RATE
from ..sets.letters import letters_of
from ..vocabulary.word import LEGIBLE_NATS
from ..written.decoding import Decoding
from ..written.gaps import Spotted
from .utterance import sound_in

_STEP = FRAME / RATE
_HOPELESS = -2.0
"""In log odds, for a word among known ones."""


class Voiced(NamedTuple):
    """The words of a set that are heard by their takes."""

    spellings: Mapping[str, str] = {}
    """By their names, as the grammar has them."""
    regrets: Callable[[str, str], list[float]] = lambda name, text: []
    """The decoder's for a text, in each of a word's newest takes."""


class VoicedWords:
    """In one utterance."""

    def __init__(self, voiced: Voiced, recognizer: Recognizer, segment: Segment) -> None:
        """The segment has just the sound that the decoder hears."""
        self._voiced, self._recognizer, self._segment = voiced, recognizer, segment

    def spotted(self) -> list[Spotted]:
        """None is tried at another pace, which could stretch it over its neighbours."""
        heard = (
            self._recognizer.as_said(self._segment, free_loop(self._recognizer.lexicon))
            if self._voiced.spellings
            else []
        )
        return [word for each in heard if (word := self._weighed(each, each.span))]

    def spotted_in(self, span: Span) -> Spotted | None:
        """Where the decoder has found an unknown word."""
        if not self._voiced.spellings:
            return None
        within = self._recognizer.as_said(replace(self._segment, window=span), one_word(self._recognizer.lexicon))
        return self._weighed(within[0], span, fills=False)

    def _weighed(self, heard: Heard, span: Span, fills: bool = True) -> Spotted | None:
        """If the rest is a command, the word is not amid other talk. So it is weighed in a string, and cut out."""
        if heard.word not in self._voiced.spellings or heard.steady or heard.scored.ignored:
            return None
        odds = heard.scored.log_odds if fills else -math.inf
        in_a_string = log_odds_of(self._recognizer.lexicon, heard.scored.hypothesis, "string")
        if logistic(odds) < heard.threshold and in_a_string > _HOPELESS:
            odds = (in_a_string + self._odds_alone(heard.word, span)) / 2
        if logistic(odds) < heard.threshold:
            return None
        start, stop = (round((at - self._segment.origin) / _STEP) for at in span)
        return Spotted(heard.word, self._voiced.spellings[heard.word], start, stop, odds)

    def _odds_alone(self, name: str, span: Span) -> float:
        samples = np.pad(sound_in(self._segment, span, SEGMENTING.margin / 4)[0], RATE // 4)
        heard = self._recognizer.as_said(
            Segment.of_clip(samples, self._segment.ears), one_word(self._recognizer.lexicon)
        )[0]
        return heard.scored.log_odds if heard.word == name else -math.inf

    def twins_in(self, decoding: Decoding) -> list[Spotted]:
        """The words of its best sentence in whose place the decoder has read another, and can tell the two apart.

        The word models often accept a near twin. But they must win where the decoder misreads the tutor's takes too.
        """
        (candidate, *_, texts), twins = decoding.forced[0], []
        for gap, place, text in zip(candidate.hypothesis.gaps, candidate.gaps, texts, strict=True):
            word = gap.word
            if word.name and letters_of(text) not in (b"", letters_of(word.spelling)):
                own = max(self._voiced.regrets(word.name, word.spelling), default=math.inf)
                is_listed = decoding.automaton.parse(
                    candidate.text[: place.start] + text + candidate.text[place.stop :]
                )
                if own < LEGIBLE_NATS or is_listed:
                    other = min(self._voiced.regrets(word.name, text), default=0)
                    if DEBUG:
                        print(
                            "   twin",
                            word.name,
                            text,
                            round(word.log_odds, 1),
                            round(own, 1),
                            round(other, 1),
                            bool(is_listed),
                        )
                    twins += [word] * (other > _ALIKE_NATS + (0 if is_listed else own))
        return twins


DEBUG = False
_ALIKE_NATS = 2.0
