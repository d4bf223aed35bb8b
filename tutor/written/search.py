"""A beam search by Whisper's decoder, in which only the grammar's sentences can be written."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..learning.arrays import Array
from ..learning.networks.decoder import Tree
from ..learning.networks.tokenizer import Tokens
from ..sets.automaton import Automaton, State
from .tokens import TokenTable


@dataclass(frozen=True)
class Searching:
    width: int = 8
    beam: float = 9.0
    """In nats, as the rest are. A hypothesis that trails the best by more is dropped."""
    word_reward: float = 1.0
    """Ending the text costs little, so without this the commonest error is to stop early."""
    surplus_cost: float = 2.0
    """For each word beyond what the sound can hold. Saying the same again costs the decoder next to nothing."""
    hopeless: float = 40.0
    """Once even the best trails the free reading by so much, it is other talk."""


SEARCHING = Searching()


class Hypothesis(NamedTuple):
    tokens: Tokens = ()
    log_probability: float = 0.0
    reward: float = 0.0
    regret: float = 0.0
    """The most by which any of its words' tokens trailed the decoder's own choice."""

    @property
    def score(self) -> float:
        return self.log_probability + self.reward


def log_softmax(logits: Array) -> Array:
    logits -= logits.max(axis=1, keepdims=True)
    logits -= np.log(np.exp(logits).sum(axis=1, keepdims=True))
    return logits


class FreeReading:
    """What the decoder writes with no grammar, taking its likeliest token each time."""

    def __init__(
        self,
        table: TokenTable,
        most_tokens: int,
        tokens: Tokens = (),
    ) -> None:
        self._table, self._most_tokens = table, most_tokens
        self.tokens, self.log_probability, self.is_over = tokens, 0.0, False
        self.is_speech = True
        """False if it would rather begin as Whisper does for other sounds: "[Music]", "(clattering)", or nothing."""

    def extend(self, log_probabilities: Array) -> None:
        table, end = self._table, len(log_probabilities) - 1
        if (token := int(log_probabilities.argmax())) != end and not table.symbols[token]:
            self.is_speech &= bool(self.tokens)
            others = [
                *table.punctuation.tolist(),
                end,
                int(np.where(table.is_word, log_probabilities, -np.inf).argmax()),
            ]
            token = others[int(log_probabilities[others].argmax())]
        self.log_probability += float(log_probabilities[token])
        self.tokens += (token,) * (token != end)
        self.is_over = token == end or len(self.tokens) >= self._most_tokens


class Found(NamedTuple):
    sentences: list[Hypothesis]
    """The best first."""
    unfinished: Hypothesis | None
    """The best that is only the start of one."""
    free: FreeReading


def search(
    tree: Tree, table: TokenTable, opening: Tokens, automaton: Automaton, most_tokens: int, most_letters: float = np.inf
) -> Found:
    """The free reading goes through the same passes as the beam."""
    earning = SEARCHING.word_reward * table.begins_any_word_but(automaton.skipped)
    surplus, start = -SEARCHING.surplus_cost * table.begins_a_word, automaton.start
    beam, free = [(Hypothesis(), start)], FreeReading(table, most_tokens)
    sentences, unfinished = list[Hypothesis](), list[Hypothesis]()
    for _ in range(most_tokens + 1):
        if not (texts := [*(each.tokens for each, _ in beam), *[free.tokens] * (not free.is_over)]):
            break
        rows, candidates = log_softmax(tree.logits([opening + text for text in texts])), []
        if not free.is_over:
            free.extend(rows[-1])
        for (hypothesis, state), row in zip(beam, rows, strict=False):
            best, ending = float(row[choice := row.argmax()]), float(row[-1])
            regret = max(hypothesis.regret, (best - ending) * bool(table.is_word[choice]))
            ended = hypothesis._replace(log_probability=hypothesis.log_probability + ending, regret=regret)
            (sentences if state.is_final else unfinished).extend([ended] * bool(hypothesis.tokens))
            is_full = table.spoken_letters[list(hypothesis.tokens)].sum() >= most_letters
            rewards = surplus if is_full else earning
            candidates += [(each, state) for each in _extensions(hypothesis, state, row, rewards, table)]
        floor = max([free.log_probability - SEARCHING.hopeless, *(each.score - SEARCHING.beam for each in sentences)])
        beam = _best_of(candidates, floor, table)
    sentences.sort(key=lambda each: -each.score)
    return Found(sentences, max(unfinished, key=lambda each: each.log_probability, default=None), free)


def _extensions(hypothesis: Hypothesis, state: State, row: Array, earned: Array, table: TokenTable) -> list[Hypothesis]:
    allowed, (tokens, log_probability, reward, regret) = table.allowed(state), hypothesis
    if not tokens or not table.is_word[tokens[-1]]:  # one mark at a time, or it would loop
        allowed = allowed[table.is_word[allowed]]
    rewards = np.minimum(earned[allowed], 0) if state.is_wild else earned[allowed]
    if len(allowed) > SEARCHING.width:
        chosen = np.argpartition(-(row[allowed] + rewards), SEARCHING.width)[: SEARCHING.width]
        allowed, rewards = allowed[chosen], rewards[chosen]
    regrets = (row.max() - row[allowed]) * table.is_word[allowed]
    return [
        Hypothesis((*tokens, token), log_probability + own, reward + gain, max(regret, trailing))
        for token, own, gain, trailing in zip(
            *map(np.ndarray.tolist, (allowed, row[allowed], rewards, regrets)), strict=True
        )
    ]


def _best_of(
    candidates: list[tuple[Hypothesis, State]], floor: float, table: TokenTable
) -> list[tuple[Hypothesis, State]]:
    """Ways of writing the same letters share one place."""
    beam: dict[tuple[bytes, bool], tuple[Hypothesis, State]] = {}
    for hypothesis, before in sorted(candidates, key=lambda each: -each[0].score):
        if hypothesis.score < floor or len(beam) == SEARCHING.width:
            break
        last = hypothesis.tokens[-1]
        key = b"".join([table.letters[token] for token in hypothesis.tokens]), bool(table.letters[last])
        if key not in beam and (state := before.after(table.symbols[last])):
            beam[key], floor = (hypothesis, state), max(floor, hypothesis.score - SEARCHING.beam)
    return list(beam.values())
