"""How readily the decoder writes a given sentence, token by token."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..learning.arrays import Array
from ..learning.networks.tokenizer import Tokens
from .tokens import TokenTable

_LONGEST_TOKEN = 20


class Fit(NamedTuple):
    """For each token and then the end. Case and punctuation count for nothing."""

    log_probabilities: Array
    regrets: Array
    """In nats: how far the likeliest token with other letters leads it."""
    rivals: Array
    """That token."""


def fit_of(tokens: Tokens, rows: Sequence[Array], table: TokenTable, has_a_number: bool) -> Fit:
    """`tokens` end with a full stop. That the decoder would write "21" is nothing against "twenty"."""
    end, found, left = len(table.letters), [], b"".join(table.letters[token] for token in tokens)
    words = table.is_word & ~table.is_numeral if has_a_number else table.is_word
    for at, (token, row) in enumerate(zip((*tokens, end), rows, strict=True)):
        letters, others = (
            table.letters[token] if token != end else b"",
            np.where(words if left else table.is_word, row, -np.inf),
        )
        if not left:
            own = [*table.punctuation.tolist(), end]
        elif not letters:
            own = [token, *table.by_letters.get(table.letters[tokens[at + 1]], ())]
        else:
            longer = (left[:count] for count in range(len(letters), min(len(left), _LONGEST_TOKEN) + 1))
            own, others[end] = (
                [each for start in longer for each in table.by_letters.get(start, ())] or [token],
                row[end],
            )
        left, others[own] = left[len(letters) :], -np.inf
        rival, mine = int(others.argmax()), float(np.logaddexp.reduce(row[own]))
        found.append((mine - np.logaddexp(mine, np.log(np.exp(others).sum() + 1e-30)), others[rival] - mine, rival))
    log_probabilities, regrets, rivals = np.array(found).T
    return Fit(log_probabilities, regrets, rivals.astype(int))
