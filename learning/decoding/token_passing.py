"""Decodes connected words by token passing over a grammar (thesis 3.4.5; Young and others 1989)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Array, kernel
from .bank import Bank
from .grammar import Grammar

# What a token carries: the frame at which it entered its word, the record of the word before, and its frames so far
# in the word proper.
ENTERED, BEFORE, SPOKEN = range(3)
_BLOCK_FRAMES = 500


class Segment(NamedTuple):
    word: int
    start: int
    stop: int


@kernel
def advance(
    scores: Array, marks: Array, at: int, lead: Array, arrivals: Array, first: int, stop: int, last_entry: int,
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
        scores[here] = best + lead[state]
        top = max(top, scores[here])
    return top


@kernel
def _pass_tokens(
    lead: Array, start_frame: int, words: tuple[Array, Array, Array, Array], slots: tuple[Array, Array, Array],
    links: tuple[Array, Array, Array], state: tuple[Array, Array, Array, Array, Array], duration_weight: float,
    beam: float, known_records: int,
) -> Array:  # fmt: skip
    """Returns a record (slot, entered, left, record before) for each word end that was best at its node."""
    first, core, arrivals, durations = words
    slot_words, slot_targets, slot_tokens = slots
    link_first, link_nodes, link_logs = links
    scores, marks, tops, node_scores, node_records = state
    records, count = np.empty((len(lead) * len(node_scores), 4), np.int64), 0
    ending_scores, ending_slots = np.empty(len(node_scores)), np.empty(len(node_scores), np.int64)
    ending_tokens = np.empty(len(node_scores), np.int64)
    for t in range(len(lead)):
        least = max(tops.max(), node_scores.max()) - beam
        ending_scores[:] = -np.inf
        for slot in range(len(slot_words)):
            word, at, entry, before = slot_words[slot], slot_tokens[slot], -np.inf, -1
            for link in range(link_first[slot], link_first[slot + 1]):
                if node_scores[link_nodes[link]] + link_logs[link] > entry:
                    entry, before = node_scores[link_nodes[link]] + link_logs[link], node_records[link_nodes[link]]
            if entry < least and tops[slot] < least:
                if tops[slot] > -np.inf:
                    scores[at : slot_tokens[slot + 1]] = tops[slot] = -np.inf
                continue
            tops[slot] = advance(
                scores, marks, at, lead[t], arrivals, first[word], first[word + 1], core[word, 0], core[word, 1] - 1,
                entry, start_frame + t, before,
            )  # fmt: skip
            node = slot_targets[slot]
            for token in range(at + core[word, 1] - 1 - first[word], slot_tokens[slot + 1]):
                surprise = (marks[token, SPOKEN] - durations[word, 0]) / durations[word, 1]
                score = scores[token] - duration_weight * 0.5 * surprise**2
                if score > ending_scores[node]:
                    ending_scores[node], ending_slots[node], ending_tokens[node] = score, slot, token
        # Scores are ratios to the background, so a token that waits at a node, in silence or a pause, keeps its own.
        for node in range(len(node_scores)):
            if ending_scores[node] > node_scores[node]:
                token = ending_tokens[node]
                records[count, 0], records[count, 1] = ending_slots[node], marks[token, ENTERED]
                records[count, 2], records[count, 3] = start_frame + t + 1, marks[token, BEFORE]
                node_scores[node], node_records[node] = ending_scores[node], known_records + count
                count += 1
    return records[:count].copy()


def decode(
    bank: Bank, grammar: Grammar, frames: Array, word_cost: float | Array, duration_weight: float, beam: float
) -> tuple[float, list[Segment]]:
    """The best sentence and its score. It is empty, at minus infinity, if the frames are too few for any.

    `word_cost` is one for all words, or one for each.
    """
    costs = np.broadcast_to(word_cost, len(bank.models))
    slot_words = np.array([slot.word for slot in grammar.slots])
    slot_tokens = np.concatenate([[0], np.cumsum(np.diff(bank.first)[slot_words])])
    slots = slot_words, np.array([slot.target for slot in grammar.slots]), slot_tokens
    links = (
        np.cumsum([0, *(len(slot.sources) for slot in grammar.slots)]),
        np.array([node for slot in grammar.slots for node in slot.sources]),
        np.array([log - costs[slot.word] for slot in grammar.slots for log in slot.sources.values()]),
    )
    node_scores, node_records = np.full(grammar.nodes, -np.inf), np.full(grammar.nodes, -1)
    node_scores[0] = 0.0
    tokens = np.full(slot_tokens[-1], -np.inf), np.zeros((slot_tokens[-1], 3), np.int64)
    state = (*tokens, np.full(len(slot_words), -np.inf), node_scores, node_records)
    words, found, known = (bank.first, bank.core, bank.arrivals, bank.durations), [], 0
    for at in range(0, len(frames), _BLOCK_FRAMES):
        lead = bank.lead(frames[at : at + _BLOCK_FRAMES])
        found.append(_pass_tokens(lead, at, words, slots, links, state, float(duration_weight), float(beam), known))
        known += len(found[-1])
    score, final = max((node_scores[node] + log, node) for node, log in grammar.finals.items())
    if score == -np.inf and beam < np.inf:
        return decode(bank, grammar, frames, word_cost, duration_weight, np.inf)  # the beam cut every way to an end
    records, record, segments = np.concatenate(found), node_records[final], []
    while record >= 0:
        slot, start, stop, record = records[record].tolist()
        segments.append(Segment(int(slot_words[slot]), start, stop))
    return float(score), segments[::-1]
