"""A take's key is its recording's digest and, for a word within a sentence, `@start-stop` in milliseconds.

That of a take which the synthesiser made from a spelling ends in `@synthetic`.
"""

from __future__ import annotations

Span = tuple[float, float]
"""In seconds."""
NOWHERE: Span = (0.0, 0.0)
"""The span of a sentence that lacks the word."""
_SYNTHETIC = "@synthetic"


def key_of(digest: str, span: Span | None) -> str:
    return digest if span is None else f"{digest}@{round(1000 * span[0])}-{round(1000 * span[1])}"


def synthetic_key(digest: str) -> str:
    return digest + _SYNTHETIC


def is_synthetic(key: str) -> bool:
    return key.endswith(_SYNTHETIC)


def digest_of(key: str) -> str:
    return key.partition("@")[0]


def span_of(key: str) -> Span | None:
    start, _, stop = key.partition("@")[2].partition("-")
    return (int(start) / 1000, int(stop) / 1000) if stop else None
