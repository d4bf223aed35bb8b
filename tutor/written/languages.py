"""The languages in which the decoder searches a set. In the others, word models that are typed do better."""

from __future__ import annotations

from ..learning.networks.tokenizer import whisper_language

_READ_WELL = frozenset("ca de en es fr id it ja ko nl pl pt ru sv tr zh".split())  # noqa: SIM905


def is_read_well(language: str) -> bool:
    return whisper_language(language.lower().replace("_", "-")) in _READ_WELL
