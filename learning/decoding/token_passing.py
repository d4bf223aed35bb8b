"""Decodes connected words by token passing over a grammar (thesis 3.4.5; Young and others 1989)."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..arrays import Array, kernel
from .grammar import Grammar

if TYPE_CHECKING:
    from .bank import Bank

# What a token carries: the frame at which it entered its word, the record of the word before, and its frames so far
# in the word proper.
ENTERED, BEFORE, SPOKEN = range(3)


class Arc(NamedTuple):
    """A word on a path, and its frames."""

    word: int
    start: int
    stop: int


@kernel
def _advance(
    scores: Array, marks: Array, at: int, ratios: Array, arrivals: Array, first: int, stop: int, last_entry: int,
    last_proper: int, entry_score: float, frame: int, before: int,
) -> float:  # fmt: skip
    """Move one word's tokens on a frame, and return the best score among them.

    The word has the bank's states `first` to `stop`; the token of state `s` is at `at + s - first`. A new token may
    enter any state up to `last_entry`, which is also the first of the word proper.
    """
    top = -np.inf
    for state in range(stop - 1, first - 1, -1):
        here = at + state - first
        best, source = entry_score if state <= last_entry else -np.inf, -1
        for k in range(min(len(arrivals), state - first + 1)):
            if scores[here - k] + arrivals[k, state] > best:
                best, source = scores[here - k] + arrivals[k, state], here - k
        if source < 0:
            marks[here, ENTERED], marks[here, BEFORE], marks[here, SPOKEN] = frame, before, 0
        elif source != here:
            for mark in range(3):
                marks[here, mark] = marks[source, mark]
        marks[here, SPOKEN] += last_entry <= state <= last_proper
        scores[here] = best + ratios[state]
        top = max(top, scores[here])
    return top


@kernel
def _pass_tokens(
    ratios: Array, start_frame: int, words: tuple[Array, Array, Array, Array], slots: tuple[Array, Array, Array],
    links: tuple[Array, Array, Array], state: tuple[Array, Array, Array, Array, Array], duration_weight: float,
    beam: float, known_records: int,
) -> Array:  # fmt: skip
    """Returns a record (slot, entered, left, record before) for each word end that was best at its node."""
    first, core, arrivals, durations = words
    slot_words, slot_targets, slot_tokens = slots
    link_first, link_nodes, link_logs = links
    scores, marks, tops, node_scores, node_records = state
    records, count = np.empty((len(ratios) * len(node_scores), 4), np.int64), 0
    ending_scores, ending_slots = np.empty(len(node_scores)), np.empty(len(node_scores), np.int64)
    ending_tokens = np.empty(len(node_scores), np.int64)
    for t in range(len(ratios)):
        cutoff = max(tops.max(), node_scores.max()) - beam
        ending_scores[:] = -np.inf
        for slot in range(len(slot_words)):
            word, at, entry, before = slot_words[slot], slot_tokens[slot], -np.inf, -1
            for link in range(link_first[slot], link_first[slot + 1]):
                if node_scores[link_nodes[link]] + link_logs[link] > entry:
                    entry, before = node_scores[link_nodes[link]] + link_logs[link], node_records[link_nodes[link]]
            if entry < cutoff and tops[slot] < cutoff:
                if tops[slot] > -np.inf:
                    scores[at : slot_tokens[slot + 1]] = tops[slot] = -np.inf
                continue
            tops[slot] = _advance(
                scores, marks, at, ratios[t], arrivals, first[word], first[word + 1], core[word, 0], core[word, 1] - 1,
                entry, start_frame + t, before,
            )  # fmt: skip
            node = slot_targets[slot]
            for token in range(at + core[word, 1] - 1 - first[word], slot_tokens[slot + 1]):
                surprise = (marks[token, SPOKEN] - durations[word, 0]) / durations[word, 1]
                score = scores[token] - duration_weight * 0.5 * surprise**2
                if score > ending_scores[node]:
                    ending_scores[node], ending_slots[node], ending_tokens[node] = score, slot, token
        # Scores are ratios to the background, so a token that waits at a node, in silence or filler, keeps its own.
        for node in range(len(node_scores)):
            if ending_scores[node] > node_scores[node]:
                token = ending_tokens[node]
                records[count, 0], records[count, 1] = ending_slots[node], marks[token, ENTERED]
                records[count, 2], records[count, 3] = start_frame + t + 1, marks[token, BEFORE]
                node_scores[node], node_records[node] = ending_scores[node], known_records + count
                count += 1
    return records[:count].copy()


class Search:
    """A search that is fed frames as they come. Scores are log-likelihood ratios to the bank's background."""

    def __init__(
        self, bank: Bank, grammar: Grammar, costs: float | Array, duration_weight: float = 0.0, beam: float = np.inf
    ) -> None:
        self._finals, self._weights = grammar.finals, (float(duration_weight), float(beam))
        self._words = bank.first, bank.core, bank.arrivals, bank.durations
        slot_words, slot_targets, link_first, link_nodes, link_logs = grammar.arrays
        slot_tokens = np.concatenate([[0], np.cumsum(np.diff(bank.first)[slot_words])])
        self._slots = slot_words, slot_targets, slot_tokens
        slot_costs = np.broadcast_to(costs, len(bank.models))[slot_words]
        self._links = link_first, link_nodes, link_logs - np.repeat(slot_costs, np.diff(link_first))
        self._scores, self._marks = np.full(slot_tokens[-1], -np.inf), np.zeros((slot_tokens[-1], 3), np.int64)
        self._tops = np.full(len(slot_words), -np.inf)
        self.node_scores, self._node_records = np.full(grammar.nodes, -np.inf), np.full(grammar.nodes, -1)
        self.node_scores[0] = 0.0
        self._records: Array = np.empty((0, 4), np.int64)
        self._frames = self._dropped = 0

    def feed(self, log_ratios: Array) -> None:
        """`log_ratios` is (frames, the bank's states)."""
        state, known = (self._scores, self._marks, self._tops, self.node_scores, self._node_records), self._dropped
        network = self._words, self._slots, self._links
        new = _pass_tokens(log_ratios, self._frames, *network, state, *self._weights, known + len(self._records))
        self._records, self._frames = np.concatenate([self._records, new]), self._frames + len(log_ratios)

    def best(self) -> tuple[float, list[Arc]]:
        """The best whole sentence and its score. It is empty, at minus infinity, if no token has reached an end."""
        score, final = max((self.node_scores[node] + log, node) for node, log in self._finals.items())
        return float(score), self._traceback(self._node_records[final])

    def partial(self) -> tuple[list[Arc], Arc | None]:
        """The words that the best token has passed, and one that it is still in."""
        token, node = self._scores.argmax(), self.node_scores.argmax()
        if self._scores[token] <= self.node_scores[node]:
            return self._traceback(self._node_records[node]), None
        word = self._slots[0][np.searchsorted(self._slots[2], token, "right") - 1]
        return self._traceback(self._marks[token, BEFORE]), Arc(word, int(self._marks[token, ENTERED]), self._frames)

    def forget(self, frame: int) -> None:
        """Drops the words that ended before this frame, so that a stream's search takes no more memory as it goes."""
        count = int(np.searchsorted(self._records[:, 2], frame))
        self._records, self._dropped = self._records[count:], self._dropped + count

    def _traceback(self, record: int) -> list[Arc]:
        arcs = []
        while record >= self._dropped:
            slot, start, stop, record = self._records[record - self._dropped].tolist()
            arcs.append(Arc(int(self._slots[0][slot]), start, stop))
        return arcs[::-1]
