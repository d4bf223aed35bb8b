"""The search and its token table, against brute force."""

import itertools
import zlib

import numpy as np
import pytest

from wordtutor import CommandSet
from wordtutor.verifier.files import chosen_reader
from wordtutor.written import search
from wordtutor.written.gaps import Spotted
from wordtutor.written.tokens import TokenTable, token_table

SET = CommandSet(
    {"a": "set [it] to {-3..21:n} [%]", "b": "打开 café", "c": "say {text}"}, lists={"text": {"wildcard": True}}
)


@pytest.mark.parametrize("written", [b"", b" set", b" set t", b" set to", b" set to 2", "打".encode()[:2], b" say"])
def test_a_state_allows_just_the_tokens_that_lead_somewhere(written):
    table, state = token_table(chosen_reader().tokenizer), SET._automaton.start.after(written)

    expected = {token for token, symbols in enumerate(table.symbols) if table.is_word[token] and state.after(symbols)}

    assert expected and {token for token in table.allowed(state).tolist() if table.is_word[token]} == expected


class Toy:
    """A tokenizer and a decoder of a few tokens, with made-up logits."""

    pieces = (b" go", b" g", b"o", b" on", b"n", b" no", b" (", b".")
    frames = 200

    def __init__(self, seed):
        self.seed = seed

    def logits(self, texts):
        rngs = (np.random.default_rng(zlib.crc32(repr((self.seed, text)).encode())) for text in texts)
        return np.array([rng.normal(0, 2, len(self.pieces) + 1) for rng in rngs])

    def logits_and_attention(self, texts):
        """Each token is heard 20 frames after the last."""
        return self.logits(texts), np.eye(self.frames)[[20 * len(text) + 10 for text in texts]]


@pytest.mark.parametrize("seed", range(20))
def test_a_wide_beam_finds_the_best_sentence(seed, monkeypatch):
    monkeypatch.setattr(search, "SEARCHING", search.Searching(width=99, beam=99, word_reward=0, hopeless=99))
    toy, commands = Toy(seed), CommandSet({"a": "(go|no) [on]"})
    table = TokenTable(toy)

    def score(tokens):
        rows = search.log_softmax(toy.logits([tokens[:n] for n in range(len(tokens) + 1)]))
        return rows[np.arange(len(rows)), [*tokens, -1]].sum()

    texts = (tokens for n in (1, 2) for tokens in itertools.product(range(6), repeat=n))
    sentences = [
        tokens for tokens in texts if commands.match(b"".join(toy.pieces[at] for at in tokens).decode()).intent
    ]
    found = search.search(toy, table, (), commands._automaton, 2).sentences

    assert all(each.log_probability == pytest.approx(score(each.tokens)) for each in found)
    assert max(each.score for each in found if 7 not in each.tokens) == pytest.approx(max(map(score, sentences)))


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize(("start", "before"), [(0, 0), (20, 1), (40, 2)])
def test_a_gap_stands_only_where_its_word_was_spotted(seed, start, before, monkeypatch):
    monkeypatch.setattr(search, "SEARCHING", search.Searching(width=99, beam=99, hopeless=99))
    toy, commands = Toy(seed), CommandSet({"a": "[go] [no] zorble [on]"})
    spotted = Spotted("zorble", "zorble", start, start + 24, 3.0)

    found = search.search(toy, TokenTable(toy), (), commands._automaton, 4, spotted=[spotted]).sentences

    heard = [[token for token in each.tokens[: each.gaps[0].first] if token != 7] for each in found]
    assert found and all(len(each.gaps) == 1 for each in found)
    assert all(len(tokens) <= before for tokens in heard) and max(map(len, heard)) == before
