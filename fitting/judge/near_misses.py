"""A small command set around an utterance's words, or around words that are nearly those."""

from __future__ import annotations

import difflib
import functools
from collections.abc import Sequence

import numpy as np

from ...audio.synthesiser import phonemes
from ...sets.command_set import CommandSet
from ...sets.wording import wording_of

SLIPS = {"near": 0.28, "within": 0.17, "other": 0.1, "dropped": 0.17, "added": 0.09}
SLIPS |= {"no-end": 0.08, "no-start": 0.06, "unrelated": 0.05}
"""How the set's sentence differs from what was said."""


class NearMisses:
    def __init__(self, language: str, texts: Sequence[Sequence[str]]) -> None:
        self._language, self._texts = language, texts
        numbers = (word for number in range(100) for word in wording_of(language).number(number, None)[0].said.split())
        self._words = sorted(
            {*(word for text in texts for word in text), *(each for each in numbers if each.isalpha())}
        )
        self._numbers = {wording_of(language).number(number, None)[0].said.replace("-", " ") for number in range(100)}
        self._known = set(self._words)
        self._near = functools.cache(self._near_words)

    def _near_words(self, word: str) -> list[str]:
        """None that sounds the very same."""
        close = difflib.get_close_matches(word, self._words, 7, 0.5)
        own, *others = phonemes([word, *close], self._language)
        return [each for each, said in zip(close, others, strict=False) if said != own] or [self._words[len(word)]]

    def _within(self, word: str) -> list[str]:
        """The words that it holds, as "unlock" holds "lock"."""
        parts = (part for cut in range(2, min(5, len(word) - 2)) for part in (word[cut:], word[:-cut]))
        return [part for part in parts if part in self._known]

    def _phrase(self, count: int, rng: np.random.Generator) -> list[str]:
        text = self._texts[int(rng.integers(len(self._texts)))]
        return list(text[(first := int(rng.integers(max(1, len(text) - count + 1)))) : first + count])

    def opening(self, rng: np.random.Generator) -> list[str]:
        """The first words of some sentence, such as the decoder makes up when it hears nothing."""
        return list(self._texts[int(rng.integers(len(self._texts)))][: int(rng.integers(1, 6))])

    def slipped(self, words: Sequence[str], slip: str, rng: np.random.Generator) -> list[str]:
        """A longer word is likelier to be the one: "the" for "a" changes no command."""
        weights = np.minimum([6 if word in self._numbers else len(word) for word in words], 6) ** 3.0
        at, other = int(rng.choice(len(words), p=weights / weights.sum())), str(rng.choice(self._words))
        before, after = list(words[:at]), list(words[at + 1 :])
        if slip == "within" and (
            shorter := [(at, each) for at, word in enumerate(words) for each in self._within(word)]
        ):
            at, word = shorter[int(rng.integers(len(shorter)))]
            return [*words[:at], word, *words[at + 1 :]]
        if slip in ("near", "within"):
            return [*before, str(rng.choice(self._near(words[at]))), *after]
        return {
            "other": [*before, other, *after],
            "dropped": before + after,
            "added": [*before, other, words[at], *after] if rng.random() < 0.7 else [*words, other],
            "no-end": before,
            "no-start": after,
            "unrelated": self._phrase(len(words), rng),
        }[slip] or [other]

    def set_around(self, words: Sequence[str], rng: np.random.Generator) -> CommandSet:
        """Some of its phrases are values among others, some may be left out, and more may be said between them."""
        parts, lists, left = list[str](), dict[str, list[str]](), list(words)

        def slot(values: list[Sequence[str]]) -> str:
            values += [self._phrase(int(rng.integers(1, 3)), rng) for _ in range(rng.choice([2, 5, 12, 40]))]
            lists[name := f"slot{len(lists)}"] = [
                " ".join(values[at]) for at in rng.permutation(len(values)) if values[at]
            ]
            return f"{{{name}}}"

        while left:
            count = rng.choice([1, 1, 1, 2, 2, 3, 4])
            numbers = [count for count in (2, 1) if " ".join(left[:count]) in self._numbers]
            if numbers and rng.random() < 0.75:
                parts, left = [*parts, f"{{0..99:number{len(parts)}}}"], left[numbers[0] :]
                continue
            phrase, left = left[:count], left[count:]
            near = [self.slipped(phrase, "near", rng)] if rng.random() < 0.15 else []
            part = slot([phrase, *near]) if rng.random() < 0.65 else " ".join(phrase)
            parts.append(f"[{part}]" if parts and rng.random() < 0.35 else part)
            parts += [f"[{slot([])}]"] if rng.random() < 0.15 else []
        others = {
            f"other{at}": " ".join(self._phrase(int(rng.integers(1, 4)), rng)) + f" [{slot([])}]"
            for at in range(rng.integers(4))
        }
        return CommandSet({"own": " ".join(parts)} | others, self._language, lists=lists)
