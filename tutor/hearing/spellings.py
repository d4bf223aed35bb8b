"""Rescores the models' hypotheses of spelled words, by how readily Whisper's decoder would write them there."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ..learning.arrays import Array
from ..learning.decoding.context import Speech
from ..learning.features.reader import MOST_BYTES, MOST_FRAMES, READ_MARGIN, TIGHT_MARGIN, Passage, Reader
from ..learning.networks.tokenizer import whisper_language
from ..learning.sound.spectrum import RATE
from ..vocabulary.lexicon import Lexicon
from .accepting import is_plausible
from .decoding import DECODING, Bin
from .segment import SEGMENTING, Segment

_WORTH = 2.5
"""Of each of the decoder's nats, in the models', between rivals."""


class SpellingRescorer:
    def __init__(self, lexicon: Lexicon, reader: Reader, segment: Segment) -> None:
        self._lexicon, self._reader, self._segment = lexicon, reader, segment
        self._spellings = {
            at: word.spelling for at, word in enumerate(lexicon.words) if word.spelling and word.is_spelled
        }

    def rescored(self, bins: list[Bin]) -> list[Bin]:
        """With a reading for each hypothesis that is worth one."""
        read = list(bins)
        for language, run in self._runs(bins):
            if self._is_worth_reading(bins[run], language):
                read[run] = self._as_run(bins[run], language)
        return read

    def _language_of(self, word: int) -> str:
        """Empty for a word with no spelling that counts."""
        return whisper_language(self._spellings[word].language) if word in self._spellings else ""

    def _legible(self, language: str) -> list[int]:
        words = self._lexicon.words
        return [at for at in self._spellings if self._language_of(at) == language and words[at].is_legible]

    def _is_worth_reading(self, bins: Sequence[Bin], language: str) -> bool:
        own = (h for each in bins for h in each.hypotheses if self._language_of(h.word) == language)
        return self._reader.knows(language) and any(h.second and is_plausible(self._lexicon, h) for h in own)

    def _passage(self, start: int, stop: int, language: str) -> Passage:
        segment = self._segment
        first, last = (round((segment.seconds_at(at) - segment.origin) * RATE) for at in (start, stop))
        return self._reader.passage(
            segment.samples, first, last, language, (each.text for each in self._spellings.values())
        )

    def _read(self, passage: Passage, run: Sequence[Bin], language: str, ends: bool) -> list[Bin]:
        """Each bin's words are read after the best word of each bin before it. The passage `ends` with the last."""
        places = [[h.word for h in each.hypotheses if self._language_of(h.word) == language] for each in run]
        text, lasts = (
            tuple(self._spellings[words[0]].text for words in places),
            [ends and each is run[-1] for each in run],
        )
        passage.readings([text[: at + 1] for at in range(len(text))], lasts)
        legible = self._legible(language)
        costs = [
            {
                word: self._beyond_own(word, passage.lead_in((*text[:at], self._spellings[word].text)))
                for word in legible
            }
            for at in range(len(run))
        ]
        # A first token puts most rivals out of reach. The closest that are left are read in full.
        for words, each, own_costs in zip(places, run, costs, strict=True):
            scores = _with_costs(each, own_costs)
            closest = sorted(legible, key=lambda word: -scores[word])[: DECODING.most_rivals + 1]
            words += [word for word in closest if scores[word] > scores[words[0]] - DECODING.rival_beam]
        asked = [(at, word) for at, words in enumerate(places) for word in words]
        texts = [(*text[:at], self._spellings[word].text) for at, word in asked]
        readings = dict(zip(asked, passage.readings(texts, [lasts[at] for at, _ in asked]), strict=True))
        for (at, word), reading in readings.items():
            if word in legible:
                costs[at][word] = self._beyond_own(word, reading.regret + reading.run_on)
        return [
            Bin([h._replace(reading=readings.get((at, h.word))) for h in each.hypotheses], _with_costs(each, costs[at]))
            for at, each in enumerate(run)
        ]

    def _beyond_own(self, word: int, regret: float) -> float:
        return max(0.0, regret - (self._lexicon.words[word].own_regret or 0.0))

    def _runs(self, bins: Sequence[Bin]) -> Iterator[tuple[str, slice]]:
        """Of spelled words of one language that follow each other."""
        longest_gap, first, language, size = SEGMENTING.phrase_pause / self._segment.step, 0, "", 0
        for at, (hypotheses, _) in enumerate(bins):
            word = next((each.word for each in hypotheses if each.word in self._spellings), -1)
            match, own_size = hypotheses[0].first, len(self._spellings[word].text.encode()) + 1 if word >= 0 else 0
            if (
                self._language_of(word) != language
                or match.start - bins[at - 1].hypotheses[0].first.stop > longest_gap
                or match.stop - bins[first].hypotheses[0].first.start > MOST_FRAMES - longest_gap
                or size + own_size > MOST_BYTES / 2
            ):
                yield language, slice(first, at)
                first, language, size = at, self._language_of(word), 0
            size += own_size
        yield language, slice(first, len(bins))

    def _as_run(self, run: Sequence[Bin], language: str) -> list[Bin]:
        """It is read with the sound around it, which may show that it is only part of a longer word."""
        start, stop = (
            min(each.first.start for each in run[0].hypotheses),
            max(each.first.stop for each in run[-1].hypotheses),
        )
        margin, tight = (round(seconds / self._segment.step) for seconds in (READ_MARGIN, TIGHT_MARGIN))
        before, after = Speech(self._segment.cues, self._segment.step).runs_on(start - margin, stop + margin)
        passage = self._passage(start - tight - margin * (not before), stop + tight + margin * (1 + after), language)
        return self._read(passage, run, language, ends=not after)


def _with_costs(found: Bin, costs: Mapping[int, float]) -> Array:
    """Its scores, with the decoder's say. The cheapest hypothesis keeps its own, for the words that were not read."""
    scores, match = found.scores.copy(), found.hypotheses[0].first
    least = min((costs[each.word] for each in found.hypotheses if each.word in costs), default=0)
    scores[list(costs)] -= _WORTH * (np.array([*costs.values()]) - least) / (match.stop - match.start)
    return scores
