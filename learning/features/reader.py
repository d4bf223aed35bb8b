"""Forced decoding: how readily Whisper would write given spellings for a stretch of sound."""

from __future__ import annotations

import functools
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ... import assets
from ..arrays import Array, unpack
from ..networks.decoder import Decoder, Tree
from ..networks.tokenizer import Tokens, is_unspaced
from ..networks.whisper import FRAME, Adapters, Encoder, Memory
from .verifier import excerpt, shipped_memory

# The decoder has places for 448 tokens, each of at least a byte, and the encoder for 1,500 frames.
MOST_BYTES, MOST_FRAMES = 400, 750
# In seconds. A word is given both on either side, but only the first if other speech runs into it: the decoder would
# want to write that first.
TIGHT_MARGIN, READ_MARGIN = 0.04, 0.2

_ONES = "zero one two three four five six seven eight nine"
_TEENS = "ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen"
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"
_NUMERALS = dict(zip(f"{_ONES} {_TEENS} {_TENS}".split(), map(str, (*range(20), *range(20, 100, 10))), strict=True))

Text = tuple[str, ...]
"""Spellings in a row."""


class Reading(NamedTuple):
    """Of one spelling, after those before it. The costs are in nats, and 0 is the best."""

    regret: float
    """How far its tokens trail the letters that the decoder would have chosen. Doubt alone costs nothing here."""
    run_on: float
    """The negative log probability that the word ends there; or for the last one, that all speech does."""
    tokens: int = 1


class Form(NamedTuple):
    """One way of writing a spelling."""

    tokens: Tokens
    spells_a_number: bool
    """That the decoder would write "21" says nothing against "twenty" in letters."""


class _Next(NamedTuple):
    """What may follow some tokens."""

    logits: dict[int, float]
    best_word: float
    best: float
    """With numerals too."""
    ending: float
    stopping: float
    """The negative log probabilities that the word is over, and that the sentence is."""

    def regret(self, token: int, form: Form) -> float:
        return max(0.0, (self.best_word if form.spells_a_number else self.best) - self.logits[token])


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
        self._choices = lettered & ~numeral, lettered | numeral
        self._sums = np.array([np.ones_like(lettered), ~continuing, ~(lettered | numeral | pausing)], np.float32).T
        self.forms = functools.lru_cache(4096)(self._forms)

    def knows(self, language: str) -> bool:
        return language in self.tokenizer.special

    def passage(self, samples: Array, start: int, stop: int, language: str, spellings: Iterable[str]) -> Passage:
        """From `start` to `stop` in samples at 16 kHz. It can be asked about these spellings."""
        sound = excerpt(samples, start, min(max(1, (stop - start) // FRAME), MOST_FRAMES))
        names = "startoftranscript", language, "transcribe", "notimestamps"
        prompt = tuple(self.tokenizer.special[name] for name in names)
        tokens = {token for spelling in spellings for form in self.forms(spelling) for token in form.tokens}
        return Passage(self, self.tree(self.frames(sound)), prompt, sorted(tokens))

    def frames(self, sound: Array, adapters: Adapters | None = None) -> Array:
        """The encoder's, of an excerpt."""
        return self._encoder.frames(sound, shipped_memory()[0], adapters)

    def tree(self, frames: Array) -> Tree:
        return self._decoder.tree(frames, shipped_decoder_memory())

    def after(self, tree: Tree, beginnings: Sequence[Tokens], tokens: list[int]) -> Iterable[_Next]:
        for logits in tree.logits(beginnings):
            logits = logits - logits.max()
            total, ending, stopping = np.log(np.exp(logits) @ self._sums + 1e-30).tolist()
            words, anything = (float(logits[choices].max()) for choices in self._choices)
            own = dict(zip(tokens, logits[tokens].tolist(), strict=True))
            yield _Next(own, words, anything, total - ending, total - stopping)

    def _forms(self, spelling: str) -> tuple[Form, ...]:
        """As it opens a sentence, as it is, in lower case, and with numerals. Punctuation around it is never spoken."""
        text = spelling.strip(" -_.,;:!?¿¡\"'()[]{}") or spelling
        in_figures = " ".join(_NUMERALS.get(word, word) for word in text.lower().split())
        space = "" if is_unspaced(text[0]) else " "
        return tuple(
            Form(self.tokenizer.encode(space + form), in_figures not in (form, text.lower()))
            for form in (text[0].upper() + text[1:], text, text.lower(), in_figures)
        )


def _kinds_of(token: str) -> tuple[bool, bool, bool, bool]:
    """Whether it has letters, starts with one, has digits, and leads on. Part of a character decodes to U+FFFD."""
    letters = [character.isalpha() or character == "\ufffd" for character in token]
    return any(letters), any(letters[:1]), any(map(str.isdigit, token)), token.strip() in (",", "-")


class Passage:
    """One stretch of sound. What the decoder has been asked is kept, and the rest of each question takes one pass."""

    def __init__(self, reader: Reader, tree: Tree, prompt: Tokens, tokens: list[int]) -> None:
        self._reader, self._tree, self._prompt, self._tokens = reader, tree, prompt, tokens
        self._next: dict[Tokens, _Next] = {}

    def readings(self, texts: Sequence[Text], last: Sequence[bool]) -> list[Reading]:
        """Of the last spelling of each text, in its likeliest form. `last` says which texts are all that was said."""
        choices = [(*self._forms(text), ends) for text, ends in zip(texts, last, strict=True)]
        paths = [
            (before, form.tokens + self._reader.full_stop * ends) for before, forms, ends in choices for form in forms
        ]
        self._ask(before + tokens[:n] for before, tokens in paths for n in range(len(tokens) + 1))
        return [
            min((self._reading(before, form, ends) for form in forms), key=lambda each: each.regret + each.run_on)
            for before, forms, ends in choices
        ]

    def lead_in(self, text: Text) -> float:
        """The regret of its last spelling's first token. It takes no pass if the text before that has been read."""
        before, forms = self._forms(text)
        self._ask([before])
        return min(self._next[before].regret(form.tokens[0], form) for form in forms)

    def _forms(self, text: Text) -> tuple[Tokens, Sequence[Form]]:
        """The tokens before its last spelling, and the ways of writing that."""
        earlier = (self._reader.forms(spelling)[bool(at)].tokens for at, spelling in enumerate(text[:-1]))
        return sum(earlier, self._prompt), self._reader.forms(text[-1])

    def _ask(self, beginnings: Iterable[Tokens]) -> None:
        if new := sorted(set(beginnings) - self._next.keys()):
            self._next.update(zip(new, self._reader.after(self._tree, new, self._tokens), strict=True))

    def _reading(self, before: Tokens, form: Form, last: bool) -> Reading:
        regrets = [self._next[before + form.tokens[:n]].regret(token, form) for n, token in enumerate(form.tokens)]
        end = self._next[whole := before + form.tokens]
        # Another sentence may follow a full stop.
        run_on = end.stopping + self._next[whole + self._reader.full_stop].stopping if last else end.ending
        return Reading(sum(regrets), max(0.0, run_on), len(form.tokens))
