"""Whisper's tokens by their folded letters, and which of them a state of the automaton allows."""

from __future__ import annotations

import functools
import re
import unicodedata
from bisect import bisect_left, bisect_right

import numpy as np

from ..learning.arrays import Array
from ..learning.networks.tokenizer import Tokenizer
from ..sets.automaton import State
from ..sets.letters import folded, letters_of

# Brackets, quotes and notes are how Whisper writes down what is not speech.
_PUNCTUATION = re.compile(r" ?[,.?!\-':;¿¡。，？！、]?")
_NOT_SPEECH = re.compile(r"[^\w\s,.?!\-'’%°。，？！、]|_|\n")
_FIRST_BYTES = bytes(range(0xC0, 0x100))


@functools.lru_cache(1)
def token_table(tokenizer: Tokenizer) -> TokenTable:
    return TokenTable(tokenizer)


class TokenTable:
    def __init__(self, tokenizer: Tokenizer) -> None:
        self.symbols = [_symbols_of(piece) for piece in tokenizer.pieces]
        """Empty for a token that no command has."""
        self.letters = [each.replace(b" ", b"").replace(b".", b"") for each in self.symbols]
        self.by_letters: dict[bytes, list[int]] = {}
        for token, symbols in enumerate(self.symbols):
            if symbols:
                self.by_letters.setdefault(self.letters[token], []).append(token)
        self._order = np.array(sorted(range(len(self.symbols)), key=self.symbols.__getitem__))
        self._sorted = [*sorted(self.symbols), b""]
        """Their trie, in a tenth of the memory."""
        self.is_word = np.array([*map(bool, self.letters), False])
        """For each token, and then the end."""
        self.is_numeral = np.array([*(each.isdigit() for each in self.letters), False])
        self.begins_a_word = self.is_word & np.array([*(each[:1] == b" " for each in self.symbols), False])
        self.spoken_letters = np.array([*map(_spoken_letters, self.letters)])
        self.begins_any_word_but = functools.lru_cache(4)(self._begins_any_word_but)
        self.punctuation = np.array(self.by_letters[b""])
        self._of_words, self._openings = np.flatnonzero(self.is_word), np.flatnonzero(self.begins_a_word)

    def _begins_any_word_but(self, skipped: tuple[str, ...]) -> Array:
        begins, words = self.begins_a_word.copy(), " ".join(skipped).split()
        begins[[token for word in words for token in self.by_letters.get(letters_of(word), ())]] = False
        return np.asarray(begins)

    def allowed(self, state: State) -> Array:
        """They are found once for each state, by walking the tokens' own trie beside it."""
        if state.tokens is None:
            tokens, waiting = list[int](), [] if state.is_wild else [(b"", state)]
            while waiting:
                symbols, at = waiting.pop()
                for symbol in at.symbols:
                    longer = symbols + bytes([symbol])
                    first, stop = (
                        find(self._sorted, longer, hi=len(self._order)) for find in (bisect_left, bisect_right)
                    )
                    own, goes_on = self._order[first:stop].tolist(), self._sorted[stop].startswith(longer)
                    if (own or goes_on) and (reached := at.step(symbol)):
                        tokens += own
                        waiting += [(longer, reached)] * (goes_on and not reached.is_wild)
            found = np.union1d(tokens, self.punctuation).astype(np.int32)
            state.tokens = found[~self.begins_a_word[found]] if _takes_any_word(state) else found
        # What a wildcard allows is not kept with each state, since it is most of the tokens.
        if not (state.is_wild or _takes_any_word(state)):
            return state.tokens
        return np.concatenate([state.tokens, self._of_words if state.is_wild else self._openings])


def _takes_any_word(state: State) -> bool:
    return bool((spaced := state.after(b" ")) and spaced.is_wild)


def _spoken_letters(letters: bytes) -> int:
    """Roughly, as Latin ones. A digit is said in four, and a character of three bytes, as Chinese has, in two."""
    return len(letters.translate(None, _FIRST_BYTES)) + 3 * len(letters) * letters.isdigit()


def _symbols_of(piece: bytes) -> bytes:
    try:
        text = piece.decode()
    except UnicodeDecodeError:  # part of a character
        return piece
    if text.isascii() and text.lstrip(" ").isalnum():  # most are, and this is much quicker
        return piece.lower()
    if text == "-":  # a hyphen. A number's sign has a space before it
        return b" "
    if _PUNCTUATION.fullmatch(text):
        return folded(text) or b" " * bool(text)
    unmarked = "".join(each for each in text if unicodedata.category(each)[0] != "M")
    return b"" if _NOT_SPEECH.search(unmarked) or not folded(text).strip(b" .-") else folded(text)
