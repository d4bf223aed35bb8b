"""All that the decoder makes of one utterance: the set's best sentences, and what it would write of itself.

A sentence's own score says little, since the decoder dislikes an odd command as much as it does a wrong word. So the
best few are read again after a prompt of the set's words. A prompt in the search itself would make words up.
"""

from __future__ import annotations

import functools
import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..learning.arrays import Array
from ..learning.features.reader import Reader
from ..learning.features.verifier import excerpt, shipped_adapters
from ..learning.models.recursions import onward_viterbi
from ..learning.networks.decoder import MOST_TOKENS, Tree
from ..learning.networks.tokenizer import Tokens, is_unspaced, whisper_language
from ..learning.networks.whisper import FRAME, Adapters
from ..learning.sound.spectrum import RATE
from ..sets.automaton import Automaton
from ..sets.letters import letters_of, words_of
from ..sets.meanings import Meaning, sense_of
from .forcing import Fit, fit_of
from .gaps import ANY_WORD, Gap, Spotted
from .letter_head import labels_of, letters_heard, log_posteriors, masked, regrets_along, stretch_between
from .search import FreeReading, Hypothesis, log_softmax, search
from .tokens import token_table

_MOST_RIVALS, _MOST_WAYS, _RIVAL_NATS = 4, 4, 6.0
_PROMPT_TOKENS, _TOKENS_A_SECOND = 50, 9
# The decoder cannot count. So where words may repeat, each of the head's nats counts for so much between sentences.
_LETTERS_WEIGHT = 0.5
_MOST_ADAPTED = 125
"""In frames."""
_EDGE, _LAG = 2, 3
"""In frames: what a gap's edge may be out by, and by how much the decoder's attention is early."""
_LEAST_KNOWN = 1 / 3
"""Of the words heard. With fewer of the set's own among them it is other talk."""
_GAP = "\x01"


class Sound:
    """An utterance as the encoder has heard it, once."""

    def __init__(self, reader: Reader, samples: Array) -> None:
        self.reader, self.frames = reader, max(1, len(samples) // FRAME)
        sound = excerpt(samples, 0, self.frames)
        self.encoded = reader.frames(sound, _adapters() if self.frames <= _MOST_ADAPTED else None)

    @cached_property
    def tree(self) -> Tree:
        return self.reader.tree(self.encoded)

    def letters(self, language: str) -> Array:
        """The letter head's log probabilities."""
        return log_posteriors(self.encoded, whisper_language(language) == "en")


@functools.cache
def _adapters() -> Adapters:
    """They take out echo and noise. But they were trained on a word or two, and take whole words out of more."""
    return replace(shipped_adapters(), outward=shipped_adapters().outward / 2)


class Candidate(NamedTuple):
    hypothesis: Hypothesis
    text: str
    """As the search wrote it, with each gap's word in its place."""
    said: str
    """With its figures and signs written out, and a control character for each gap."""
    row: list[Meaning]
    readings: list[list[Meaning]]
    """All that the text could mean."""
    gaps: list[slice]
    """Where their words lie in the text."""


class Forced(NamedTuple):
    """A candidate in plain words, as the decoder reads it after the prompt."""

    candidate: Candidate
    tokens: Tokens
    fit: Fit
    score: float
    gap_texts: list[str]
    """What the decoder wrote in each gap."""


class Decoding:
    """Each part is worked out when it is first wanted."""

    def __init__(self, sound: Sound, automaton: Automaton, spotted: Sequence[Spotted] = (), live: bool = False) -> None:
        """A `live` one gives up on other talk, of which a robot may hear hours."""
        self.sound, self.automaton, self._tokenizer = sound, automaton, sound.reader.tokenizer
        self.table = token_table(self._tokenizer)
        self._tree, self._prompted = sound.tree.emptied(), sound.tree.emptied()
        names = "startoftranscript", whisper_language(automaton.language), "transcribe", "notimestamps"
        self._opening = tuple(self._tokenizer.special[name] for name in names)
        self._most_tokens = min(6 + _TOKENS_A_SECOND * sound.frames * FRAME // RATE, MOST_TOKENS // 3)
        heard = letters_heard(self.letters)
        self.found = search(
            self._tree, self.table, self._opening, automaton, self._most_tokens, heard, spotted,
            lambda tokens: live and not spotted and not self.is_like_the_set(self._text_of(tokens)),
        )  # fmt: skip
        self.is_other_talk = not self.found.free.is_over
        self.free_text = self._text_of(self.found.free.tokens) + " …" * self.is_other_talk
        self._starts: dict[str, tuple[Tokens, Array]] = {}

    def is_like_the_set(self, text: str) -> bool:
        known = [word in self.automaton.grammar.words for word in words_of(text)]
        return sum(known) >= max(1, _LEAST_KNOWN * len(known))

    @cached_property
    def whole_text(self) -> str:
        """The free reading to its end, also of other talk."""
        return self._text_of(self.found.free.finished(self._tree, self._opening))

    def _text_of(self, tokens: Tokens) -> str:
        return self._tokenizer.decode(tokens).strip()

    def _tokens_of(self, text: str) -> Tokens:
        return self._tokenizer.encode(" " * (not is_unspaced(text[:1] or " ")) + text)[: MOST_TOKENS // 2]

    @cached_property
    def candidates(self) -> list[Candidate]:
        """The best few sentences that are said differently. Figures may stand for several."""
        found, written = dict[object, Candidate](), dict[object, tuple[Hypothesis, str, list[slice]]]()
        for hypothesis in self.found.sentences:
            text, gaps = self.with_words(hypothesis)
            written.setdefault((letters_of(text), len(gaps)), (hypothesis, text, gaps))
        for hypothesis, text, gaps in written.values():
            best = next(iter(found.values()), None)
            if len(found) >= _MOST_RIVALS or (best and hypothesis.score < best.hypothesis.score - _RIVAL_NATS):
                break
            for row in (rows := self.automaton.parse(text)):
                for said in _in_words(text, row, gaps):
                    key = letters_of(said), *(gap.word for gap in hypothesis.gaps)
                    found.setdefault(key, Candidate(hypothesis, text, said, row, rows, gaps))
        return list(found.values())[: 2 * _MOST_RIVALS]

    def with_words(self, hypothesis: Hypothesis) -> tuple[str, list[slice]]:
        """Its text, with each gap's word; and where those lie."""
        text, places, since = "", [], 0
        for word, first, stop in hypothesis.gaps:
            text = f"{text}{self._tokenizer.decode(hypothesis.tokens[since:first])} ".lstrip()
            places.append(slice(len(text), len(text) + len(word.spelling)))
            text, since = f"{text}{word.spelling} ", stop or 0
        return (text + self._tokenizer.decode(hypothesis.tokens[since:])).strip(), places

    def _to_force(self, candidate: Candidate) -> tuple[Tokens, list[slice]]:
        """Its tokens, and which of them are the decoder's own, in each gap."""
        first, *rest = (each.strip() for each in candidate.said.split(_GAP))
        tokens, places = self._tokens_of(first) * bool(first), []
        for gap, piece in zip(candidate.hypothesis.gaps, rest, strict=True):
            own = candidate.hypothesis.tokens[gap.first : gap.stop]
            while own and not self.table.is_word[own[-1]]:
                own = own[:-1]
            places.append(slice(len(tokens), len(tokens) + len(own)))
            tokens += own + (self._tokenizer.encode(piece) if piece in ".," else self._tokens_of(piece))
        return tokens, places

    @cached_property
    def _prompt(self) -> Tokens:
        """The candidates' phrases among others of the set, in an order that tells nothing.

        With commas between them the decoder goes on with the list, and passes over what it has been given.
        """
        parts = (part for each in self.candidates for meaning in each.row for part in meaning.parts if part.phrases)
        phrases = dict.fromkeys(part.phrases[0].said for part in parts if part.spaced or not part.start)
        count = len(self._tokens_of(" ".join(phrases)))
        for phrase in (each for each in self.automaton.some_phrases if each not in phrases):
            if count >= _PROMPT_TOKENS:
                break
            count, phrases[phrase] = count + len(self._tokens_of(phrase)), None
        text = self._tokens_of(" ".join(sorted(phrases, key=lambda phrase: phrase[::-1])) + ".")
        return (self._tokenizer.special["startofprev"], *text[-MOST_TOKENS // 3 :], *self._opening)

    @cached_property
    def forced(self) -> list[Forced]:
        """The best first."""
        texts = list(map(self._to_force, self.candidates))
        found, read = [], _along(self._prompted, self._prompt, [tokens for tokens, _ in texts])
        for candidate, (tokens, gaps), (rows, _) in zip(self.candidates, texts, read, strict=True):
            fit = fit_of(tokens, rows, self.table, _has_a_number(candidate))
            for gap in gaps:
                fit.log_probabilities[gap] = fit.regrets[gap] = 0
            score = candidate.hypothesis.score + candidate.hypothesis.reward + float(fit.log_probabilities.sum())
            if self.automaton.repeats and (labels := labels_of(candidate.said)) is not None:
                score -= _LETTERS_WEIGHT * float(regrets_along(self.letters_for(candidate), labels)[0].sum())
            found.append(Forced(candidate, tokens, fit, score, [self._text_of(tokens[gap]) for gap in gaps]))
        return sorted(found, key=lambda each: -each.score)

    @cached_property
    def rival(self) -> Forced | None:
        """The best with another meaning."""
        best = sense_of(self.forced[0].candidate.row)
        return next((each for each in self.forced if sense_of(each.candidate.row) != best), None)

    @cached_property
    def prompted_text(self) -> str:
        """The free reading after the prompt. It need only begin where it leaves the best sentence."""
        best = self.forced[0]
        if not (leaves := np.flatnonzero(best.fit.regrets > 0)).size:
            return self._text_of(best.tokens)
        *kept, rival = (*best.tokens[: leaves[0]], int(best.fit.rivals[leaves[0]]))
        if rival == self._tokenizer.end:
            return self._text_of(tuple(kept))
        free = FreeReading(self.table, self._most_tokens, (*kept, rival))
        return self._text_of(free.finished(self._prompted, self._prompt))

    def cost_of_ending(self) -> float:
        """Of the best sentence's full stop and its end, with no prompt."""
        text = self._opening + self.forced[0].tokens
        rows = list(log_softmax(self._tree.logits([text[:-1], text])))
        return -float(fit_of(text[-1:], rows, self.table, False).log_probabilities.sum())

    @cached_property
    def letters(self) -> Array:
        return self.sound.letters(self.automaton.language)

    def letters_for(self, candidate: Candidate) -> Array:
        """The same, with nothing left to account for in the stretches of its gaps."""
        spans = (self.frames_of_gap(candidate, gap) for gap in candidate.hypothesis.gaps)
        return masked(self.letters, [(start - _EDGE, stop + _EDGE) for start, stop in spans])

    def frames_of_gap(self, candidate: Candidate, gap: Gap) -> tuple[int, int]:
        if gap.word is not ANY_WORD:
            return gap.word.start, gap.word.stop
        tokens, gaps, pieces = candidate.hypothesis.tokens, candidate.hypothesis.gaps, candidate.said.split(_GAP)
        at, edges = gaps.index(gap), (len(self._text_of(tokens[:stop])) for stop in (gap.first, gap.stop))
        before, after = " ".join(pieces[: at + 1]), " ".join(pieces[at + 1 :])
        start, stop = self.frames_between(before, after, gaps) or self.frames_of(self._text_of(tokens), *edges)
        start = max([start, *(each.word.stop for each in gaps[:at])])
        return start, min([stop, *(each.word.start for each in gaps[at + 1 :])])

    def frames_between(self, before: str, after: str, gaps: Sequence[Gap] = ()) -> tuple[int, int] | None:
        """By the letter head, if it can spell both. The decoder's attention misses a word that it does not write."""
        first, last = (labels_of(side) if letters_of(side) else np.empty(0) for side in (before, after))
        if first is None or last is None:
            return None
        return stretch_between(masked(self.letters, [(gap.word.start, gap.word.stop) for gap in gaps]), first, last)

    def frames_of(self, text: str, start: int, stop: int) -> tuple[int, int]:
        """Where those characters were said, by the decoder's attention as it reads the text."""
        if text not in self._starts:
            attention = _along(self._tree, self._opening, [tokens := self._tokens_of(text)])[0][1][
                :, : self.sound.frames
            ]
            path = onward_viterbi(np.log(attention.T / attention.sum(axis=0)[:, None] + 1e-3))[1]
            self._starts[text] = tokens, np.searchsorted(path, np.arange(len(tokens) + 1)) + _LAG
        tokens, starts = self._starts[text]
        ends = [len(self._tokenizer.decode(tokens[: n + 1]).lstrip()) for n in range(len(tokens))]
        first = int(np.searchsorted(ends, start, "right"))
        later = (at for at in range(first + 1, len(tokens)) if ends[at - 1] >= stop and self.table.is_word[tokens[at]])
        return int(starts[first]), int(starts[next(later, len(tokens))])


def _along(tree: Tree, opening: Tokens, texts: Sequence[Tokens]) -> list[tuple[list[Array], Array]]:
    """For each text, the log probabilities and the attention before each token and after the last. In one pass."""
    place = {each: at for at, each in enumerate({text[:n]: 0 for text in texts for n in range(len(text) + 1)})}
    logits, attention = tree.logits_and_attention([opening + each for each in place])
    rows, places = log_softmax(logits), ([place[text[:n]] for n in range(len(text) + 1)] for text in texts)
    return [([rows[at] for at in own], attention[own]) for own in places]


def _has_a_number(candidate: Candidate) -> bool:
    phrases = (part.phrases[0] for meaning in candidate.row for part in meaning.parts if part.phrases)
    return any(re.search(rb"\d", form) for phrase in phrases for form in phrase.letters)


def _in_words(text: str, row: list[Meaning], gaps: Sequence[slice]) -> Iterator[str]:
    """With its figures and signs written out, in each way that they can be said. "45" may have been "four five"."""
    edits, pieces, since = [(gap.start, gap.stop, [_GAP]) for gap in gaps], list[Sequence[str]](), 0
    for part in (part for meaning in row for part in meaning.parts if part.phrases):
        is_spotted = any(gap.start < part.stop and part.start < gap.stop for gap in gaps)
        if not is_spotted and letters_of(part.text) != letters_of(part.phrases[0].said):
            edits.append((part.start, part.stop, list(dict.fromkeys(each.said for each in part.phrases))))
    for start, stop, ways in sorted(edits):
        pieces, since = [*pieces, [text[since:start]], [f" {said} " for said in ways]], stop
    for way in itertools.islice(itertools.product(*pieces, [text[since:]]), _MOST_WAYS):
        said = " ".join(re.sub(r"[,.?!:;¿¡。，？！、](?!\d)|(?<= )-|-(?= )", " ", "".join(way)).split())
        yield f"{said[:1].upper()}{said[1:]}."
