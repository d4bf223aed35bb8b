"""A beam search by Whisper's decoder, in which only the grammar's sentences can be written."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..learning.arrays import Array
from ..learning.networks.decoder import Tree
from ..learning.networks.tokenizer import Tokens
from ..sets.automaton import Automaton, State
from ..sets.letters import folded
from .gaps import ANY_WORD, Gap, Spotted, frames_attended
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
    full: float = 1.2
    """The decoder cannot count. So where words may repeat, that is so many times the letters that were heard."""
    hopeless: float = 40.0
    """Once even the best trails the free reading by so much, it is other talk."""
    most_returns: int = 3
    """To a state that it has been in, as by a skip word. The decoder would spell out "er" for ever."""
    astray: float = 20.0
    opening_tokens: int = 6
    """Speech that goes on after so many tokens, with the best trailing by so much, may be given up early."""


SEARCHING = Searching()


class Hypothesis(NamedTuple):
    tokens: Tokens = ()
    log_probability: float = 0.0
    reward: float = 0.0
    regret: float = 0.0
    """The most by which any of its words' tokens trailed the decoder's own choice."""
    gaps: tuple[Gap, ...] = ()
    frame: int = -1
    """Where its last word's token was heard."""
    states: tuple[State, ...] = ()
    """After each of its words' tokens."""

    @property
    def is_in_a_gap(self) -> bool:
        return bool(self.gaps) and self.gaps[-1].stop is None

    @property
    def score(self) -> float:
        return self.log_probability + self.reward


def log_softmax(logits: Array) -> Array:
    for row in logits:  # in place, since a hundred rows take 20 MB
        row -= row.max()
        row -= np.log(np.exp(row).sum())
    return logits


class FreeReading:
    """What the decoder writes with no grammar, taking its likeliest token each time."""

    def __init__(self, table: TokenTable, most_tokens: int, tokens: Tokens = ()) -> None:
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

    def finished(self, tree: Tree, opening: Tokens) -> Tokens:
        while not self.is_over:
            self.extend(log_softmax(tree.logits([opening + self.tokens]))[0])
        return self.tokens


class Found(NamedTuple):
    sentences: list[Hypothesis]
    """The best first."""
    unfinished: Hypothesis | None
    """The best that is only the start of one."""
    free: FreeReading


_Path = tuple[Hypothesis, State]


def search(
    tree: Tree,
    table: TokenTable,
    opening: Tokens,
    automaton: Automaton,
    most_tokens: int,
    letters_heard: float = 0.0,
    spotted: Sequence[Spotted] = (),
    is_other_talk: Callable[[Tokens], bool] = lambda tokens: False,
) -> Found:
    """The free reading goes through the same passes as the beam. If `ANY_WORD` is spotted, every sentence has it.

    If it has gone astray, and its free reading so far `is_other_talk`, it finds nothing and leaves that unfinished.
    """
    earning = SEARCHING.word_reward * table.begins_any_word_but(automaton.skipped)
    surplus, start = -SEARCHING.surplus_cost * table.begins_a_word, automaton.guiding_start
    beam, free = [(Hypothesis(), start)], FreeReading(table, most_tokens)
    sentences, unfinished = list[Hypothesis](), list[Hypothesis]()
    for _ in range(most_tokens + 1):
        if not (texts := [*(each.tokens for each, _ in beam), *[free.tokens] * (not free.is_over)]):
            break
        logits, attention = tree.logits_and_attention([opening + text for text in texts])
        rows, candidates = log_softmax(logits), list[_Path]()
        if not free.is_over:
            free.extend(rows[-1])
        for path, row, frame in zip(beam, rows, frames_attended(attention, tree.frames), strict=False):
            best, ending = float(row[choice := int(row.argmax())]), float(row[-1])
            for hypothesis, state in _through_gaps(path, spotted, frame if table.is_word[choice] else np.inf):
                if hypothesis.is_in_a_gap:
                    candidates += [(each, state) for each in _within_a_gap(hypothesis, row, table, frame)]
                    continue
                regret = max(hypothesis.regret, (best - ending) * bool(table.is_word[choice]))
                letters = table.spoken_letters[list(hypothesis.tokens)].sum()
                reward = hypothesis.reward - sum(
                    gap.word.cost_of_ending(letters_heard - letters) for gap in hypothesis.gaps
                )
                ended = hypothesis._replace(
                    log_probability=hypothesis.log_probability + ending, reward=reward, regret=regret
                )
                if (ended.tokens or ended.gaps) and (ANY_WORD in spotted) == any(
                    gap.word is ANY_WORD for gap in ended.gaps
                ):
                    (sentences if state.is_final else unfinished).append(ended)
                is_full = automaton.repeats and letters >= SEARCHING.full * letters_heard
                extensions = _extensions(hypothesis, state, row, surplus if is_full else earning, table, frame)
                candidates += [(each, state) for each in extensions]
        floor = max([free.log_probability - SEARCHING.hopeless, *(each.score - SEARCHING.beam for each in sentences)])
        beam = _best_of(candidates, floor, table, automaton.repeats)
        best = max((each.log_probability for each in (*sentences, *(own for own, _ in beam))), default=-np.inf)
        is_astray = len(free.tokens) >= SEARCHING.opening_tokens and best < free.log_probability - SEARCHING.astray
        if is_astray and not free.is_over and is_other_talk(free.tokens):
            return Found([], None, free)
    if start is not (unguided := automaton.start) and ANY_WORD not in spotted:
        reached = unguided.after(b"".join(table.symbols[token] for token in free.tokens))
        sentences += [Hypothesis(free.tokens, free.log_probability)] * bool(reached and reached.is_final)
    sentences.sort(key=lambda each: -each.score)
    return Found(sentences, max(unfinished, key=lambda each: each.log_probability, default=None), free)


def _through_gaps(path: _Path, words: Sequence[Spotted], frame: float) -> Iterator[_Path]:
    """Itself, and where it comes by leaving and entering gaps. `frame` is that of the decoder's next word."""
    yield path
    hypothesis, state = path
    gaps, count = hypothesis.gaps, len(hypothesis.tokens)
    if hypothesis.is_in_a_gap:
        if (cost := gaps[-1].word.cost_of_leaving(count - gaps[-1].first, hypothesis.frame, frame)) == np.inf:
            return
        gaps = *gaps[:-1], gaps[-1]._replace(stop=count)
        yield (hypothesis := hypothesis._replace(gaps=gaps, reward=hypothesis.reward - cost)), state
    for word in words:
        if word.may_begin(gaps, hypothesis.frame, frame) and (reached := state.after(folded(f" {word.spelling} "))):
            entered = hypothesis._replace(gaps=(*gaps, Gap(word, count)), reward=hypothesis.reward + word.reward)
            yield from _through_gaps((entered, reached), words, frame)


def _within_a_gap(hypothesis: Hypothesis, row: Array, table: TokenTable, frame: int) -> Iterator[Hypothesis]:
    """Only the decoder's own choice, or ways of writing one word would fill the beam."""
    (tokens, log_probability, reward, regret, gaps, last_frame, states), token = hypothesis, int(row.argmax())
    if token < len(table.letters):
        letters = int(table.spoken_letters[token])
        reward -= gaps[-1].word.cost_of_going_on(len(tokens) - gaps[-1].first, letters, frame)
        at = frame if letters else last_frame
        yield Hypothesis((*tokens, token), log_probability + float(row[token]), reward, regret, gaps, at, states)


def _extensions(
    hypothesis: Hypothesis, state: State, row: Array, earned: Array, table: TokenTable, frame: int
) -> list[Hypothesis]:
    allowed, (tokens, log_probability, reward, regret, gaps, last_frame, states) = table.allowed(state), hypothesis
    if not tokens or not table.is_word[tokens[-1]]:  # one mark at a time, or it would loop
        allowed = allowed[table.is_word[allowed]]
    rewards = np.minimum(earned[allowed], 0) if state.is_wild else earned[allowed]
    if len(allowed) > SEARCHING.width:
        chosen = np.argpartition(-(row[allowed] + rewards), SEARCHING.width)[: SEARCHING.width]
        allowed, rewards = allowed[chosen], rewards[chosen]
    regrets, frames = (
        (row.max() - row[allowed]) * table.is_word[allowed],
        np.where(table.is_word[allowed], frame, last_frame),
    )
    return [
        Hypothesis((*tokens, token), log_probability + own, reward + gain, max(regret, trailing), gaps, at, states)
        for token, own, gain, trailing, at in zip(
            *map(np.ndarray.tolist, (allowed, row[allowed], rewards, regrets, frames)), strict=True
        )
    ]


def _best_of(candidates: list[_Path], floor: float, table: TokenTable, repeats: bool) -> list[_Path]:
    """Ways of writing the same letters share one place."""
    beam: dict[tuple[object, ...], _Path] = {}
    for hypothesis, before in sorted(candidates, key=lambda each: -each[0].score):
        if hypothesis.score < floor or len(beam) == SEARCHING.width:
            break
        last, in_a_gap = hypothesis.tokens[-1], hypothesis.is_in_a_gap
        key = (
            b"".join([table.letters[token] for token in hypothesis.tokens]),
            bool(table.letters[last]),
            before if hypothesis.gaps else None,
            in_a_gap,
        )
        if key not in beam and (state := before if in_a_gap else before.after(table.symbols[last])):
            states = hypothesis.states + (state,) * bool(table.letters[last] and not (in_a_gap or state.is_wild))
            if repeats or len(states) - len(set(states)) <= SEARCHING.most_returns:
                beam[key] = hypothesis._replace(states=states), state
                floor = max(floor, hypothesis.score - SEARCHING.beam)
    return list(beam.values())
