"""Forced decoding: how readily Whisper would write given spellings for a stretch of sound."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ... import assets
from ..arrays import Array, unpack
from ..networks.decoder import MOST_TOKENS, Decoder, Tree
from ..networks.tokenizer import Tokens, is_unspaced
from ..networks.whisper import FRAME, Adapters, Encoder, Memory
from .verifier import excerpt, shipped_memory

# Half of the encoder's places.
_MOST_FRAMES = 750
# In seconds. A word is given both on either side, but only the first if other speech runs into it: the decoder would
# want to write that first.
TIGHT_MARGIN, READ_MARGIN = 0.04, 0.2

_ONES = "zero one two three four five six seven eight nine"
_TEENS = "ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen"
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"
_NUMERALS = dict(zip(f"{_ONES} {_TEENS} {_TENS}".split(), map(str, (*range(20), *range(20, 100, 10))), strict=True))


class Reading(NamedTuple):
    """Of one spelling. The costs are in nats, and 0 is the best."""

    regret: float
    """How far its tokens trail the letters that the decoder would have chosen. Doubt alone costs nothing here."""
    run_on: float
    """The negative log probability that the word ends there; or if it was read `to_the_end`, that all speech does."""
    doubt: float
    """The negative log probability of the decoder's own first choice. Where that is unsure, a regret says little."""
    tokens: int
    to_the_end: bool


class Form(NamedTuple):
    """One way of writing a spelling."""

    tokens: Tokens
    spells_a_number: bool
    """That the decoder would write "21" says nothing against "twenty" in letters."""


@functools.cache
def shipped_decoder_memory() -> Memory:
    return Memory(**unpack((assets.FOLDER / "decoder-memory.safetensors").read_bytes())[0])


class Reader:
    """Any thread may call it."""

    def __init__(self, encoder: Encoder, decoder: Decoder) -> None:
        self._encoder, self._decoder, self.tokenizer = encoder, decoder, decoder.tokenizer
        self.full_stop, self._end = self.tokenizer.encode("."), self.tokenizer.end
        kinds = np.array([*(_kinds_of(self.tokenizer.decode((token,))) for token in range(self._end)), _kinds_of("")])
        lettered, continuing, numeral, pausing = kinds.T
        self._choices = np.where([lettered | numeral, lettered & ~numeral], 0, -np.inf).astype(np.float32)
        self._endings = np.array([~continuing, ~(lettered | numeral | pausing)], np.float32)
        self.forms = functools.lru_cache(4096)(self._forms)

    def knows(self, language: str) -> bool:
        return language in self.tokenizer.special

    def frames(self, sound: Array, adapters: Adapters | None = None) -> Array:
        """The encoder's, of an excerpt."""
        return self._encoder.frames(sound, shipped_memory()[0], adapters)

    def tree(self, frames: Array) -> Tree:
        return self._decoder.tree(frames, shipped_decoder_memory())

    def readings(self, samples: Array, language: str, spellings: Sequence[str], to_the_end: bool) -> list[Reading]:
        """Of each in its likeliest form, from samples at 16 kHz, in one pass."""
        tree = self.tree(self.frames(excerpt(samples, 0, min(max(1, len(samples) // FRAME), _MOST_FRAMES))))
        names = "startoftranscript", language, "transcribe", "notimestamps"
        prompt, stop = tuple(self.tokenizer.special[name] for name in names), self.full_stop * to_the_end
        texts = (form.tokens + stop for spelling in spellings for form in self.forms(spelling))
        beginnings = sorted({text[:n] for text in texts for n in range(len(text) + 1)})
        after = dict(zip(beginnings, tree.logits([prompt + each for each in beginnings]), strict=True))

        doubt = math.log(np.exp(after[()] - (after[()] + self._choices[0]).max()).sum())

        def cost(tokens: Tokens) -> float:
            """Of the word's being over there, or the sentence's."""
            chances = np.exp(after[tokens] - after[tokens].max())
            return -math.log(chances @ self._endings[int(to_the_end)] / chances.sum() + 1e-30)

        def reading(form: Form) -> Reading:
            tokens, choices = form.tokens, self._choices[int(form.spells_a_number)]
            regrets = ((after[tokens[:n]] + choices).max() - after[tokens[:n]][own] for n, own in enumerate(tokens))
            # Another sentence may follow a full stop.
            run_on = cost(tokens) + (cost(tokens + stop) if to_the_end else 0)
            return Reading(
                float(sum(max(each, 0) for each in regrets)), max(0.0, run_on), doubt, len(tokens), to_the_end
            )

        return [min(map(reading, self.forms(each)), key=lambda own: own.regret + own.run_on) for each in spellings]

    def _forms(self, spelling: str) -> tuple[Form, ...]:
        """As it opens a sentence, as it is, in lower case, and with numerals. Punctuation around it is never spoken."""
        text = spelling.strip(" -_.,;:!?¿¡\"'()[]{}") or spelling
        in_figures = " ".join(_NUMERALS.get(word, word) for word in text.lower().split())
        space = "" if is_unspaced(text[0]) else " "
        return tuple(
            Form(self.tokenizer.encode(space + form)[: MOST_TOKENS // 2], in_figures not in (form, text.lower()))
            for form in dict.fromkeys((text[0].upper() + text[1:], text, text.lower(), in_figures))
        )


def _kinds_of(token: str) -> tuple[bool, bool, bool, bool]:
    """Whether it has letters, starts with one, has digits, and leads on. Part of a character decodes to U+FFFD."""
    letters = [character.isalpha() or character == "\ufffd" for character in token]
    return any(letters), any(letters[:1]), any(map(str.isdigit, token)), token.strip() in (",", "-")
