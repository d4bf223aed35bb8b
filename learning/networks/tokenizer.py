"""Whisper's tokens."""

from __future__ import annotations

import json
import unicodedata

# GPT-2's rule for where a text is cut before its bytes are merged.
_PIECES = r"'s|'t|'re|'ve|'m|'ll|'d| ?\p{L}+| ?\p{N}+| ?[^\s\p{L}\p{N}]+|\s+(?!\S)|\s+"
# The published file writes each byte as a character: its own if that is printable, or else the next from U+0100.
_PRINTABLE = [*range(0x21, 0x7F), *range(0xA1, 0xAD), *range(0xAE, 0x100)]
_BYTE_OF = dict(enumerate(sorted(set(range(0x100)) - set(_PRINTABLE)), 0x100))
# The languages that Whisper knows under another code than the synthesiser does.
_LANGUAGES = {"cmn": "zh", "yue": "zh", "nb": "no", "hbs": "hr", "hyw": "hy"}

Tokens = tuple[int, ...]


def whisper_language(code: str) -> str:
    """Without its dialect."""
    base = code.partition("-")[0]
    return _LANGUAGES.get(base, base)


class Tokenizer:
    def __init__(self, published: str) -> None:
        """`published` is the text of tokenizer.json."""
        import tiktoken  # only spelled words need it

        parts = json.loads(published)
        self.special: dict[str, int] = {each["content"].strip("<|>"): each["id"] for each in parts["added_tokens"]}
        """Such as "endoftext", and each language's code."""
        self.end = self.special["endoftext"]
        written = sorted(parts["model"]["vocab"], key=parts["model"]["vocab"].get)[: self.end]
        self.pieces = [token.translate(_BYTE_OF).encode("latin-1") for token in written]
        """The bytes of each token of text."""
        ranks = {piece: token for token, piece in enumerate(self.pieces)}
        self._encoding = tiktoken.Encoding("whisper", pat_str=_PIECES, mergeable_ranks=ranks, special_tokens={})

    def encode(self, text: str) -> Tokens:
        """A user's text never gives a special token."""
        return tuple(self._encoding.encode_ordinary(text))

    def decode(self, tokens: Tokens) -> str:
        """Part of a character gives U+FFFD."""
        return b"".join(self.pieces[token] for token in tokens).decode(errors="replace")


def is_unspaced(character: str) -> bool:
    """Whether its script puts no space before a word."""
    return unicodedata.name(character, "").startswith(("CJK", "HIRAGANA", "KATAKANA", "THAI"))
