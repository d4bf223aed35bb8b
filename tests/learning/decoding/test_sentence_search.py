"""The search against brute force, with made-up readings."""

import itertools
import zlib

import pytest

from wordtutor.learning.decoding.sentence_search import _DROPPING, Spelled, best_sentence
from wordtutor.learning.features.reader import Reading
from wordtutor.vocabulary.syntax import parse

WORDS = "abcd"
SPELLED = {at: Spelled(word, 0.0) for at, word in enumerate(WORDS)}


class MadeUp:
    def __init__(self, seed, scale=2.0):
        self.seed, self.scale = seed, scale

    def reading(self, text):
        lead_in, rest, run_on = (zlib.crc32(f"{n} {self.seed} {text}".encode()) % 997 / 997 for n in range(3))
        return Reading(self.scale * (lead_in + rest), self.scale * lead_in, 2 * run_on)

    def readings(self, texts, last):
        return list(map(self.reading, texts))

    def lead_in(self, text):
        return self.reading(text).lead_in


def grammar_of(text):
    return parse(text, lambda name, _: (WORDS.index(name), False))


@pytest.mark.parametrize("seed", range(20))
def test_it_finds_the_cheapest_sentence(seed):
    grammar, passage, draft = grammar_of("(a | b) [c] [d]"), MadeUp(seed), (0, 3)[: seed % 3]

    def cost(words):
        readings = [passage.reading(tuple(WORDS[at] for at in words[: n + 1])) for n in range(len(words))]
        return sum(each.regret for each in readings) + readings[-1].run_on + _DROPPING * len({*draft} - {*words})

    sentences = (words for n in (1, 2, 3) for words in itertools.product(range(4), repeat=n) if grammar.accepts(words))
    assert best_sentence(passage, grammar, SPELLED, draft) == min(sentences, key=cost)


def test_it_gives_nothing_for_what_the_decoder_would_never_write():
    assert best_sentence(MadeUp(0, scale=1e4), grammar_of("(a | b)+"), SPELLED, ()) == ()
