"""Runs Whisper's decoder over a growing tree of texts, with each token's keys and values worked out once."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import Array
from .sessions import session_of
from .tokenizer import Tokenizer, Tokens
from .whisper import HEAD_WIDTH, Memory

MOST_TOKENS = 448
"""Of one text, with its prompt."""
_UNSEEN = -1e4


def cache_names(layer: int) -> tuple[str, str]:
    return f"text_keys{layer}", f"text_values{layer}"


def sound_names(layer: int) -> tuple[str, str]:
    return f"sound_keys{layer}", f"sound_values{layer}"


def joined_graphs(sound: bytes, text: bytes) -> bytes:
    return len(sound).to_bytes(4, "little") + sound + text


class Decoder:
    """Any thread may call it."""

    def __init__(self, graphs: bytes) -> None:
        seam = 4 + int.from_bytes(graphs[:4], "little")
        self._sound, self._text = session_of(graphs[4:seam]), session_of(graphs[seam:])
        self.tokenizer = Tokenizer(self._text.get_modelmeta().custom_metadata_map["tokenizer"])
        self._layers, self._width = len(self._sound.get_outputs()) // 2, self._sound.get_inputs()[0].shape[1]
        self.no_memory = Memory.of_nothing(self._layers, self._width // HEAD_WIDTH)

    def keys_and_values(self, frames: Array) -> Array:
        """(2, layers, heads, frames, HEAD_WIDTH), of the encoder's frames."""
        found = np.array(self._sound.run(None, {"heard": np.ascontiguousarray(frames[:, -self._width :])}))
        return found.reshape(2, self._layers, *found.shape[1:])

    def tree(self, frames: Array, memory: Memory) -> Tree:
        """An empty one, for the sound that the encoder made these frames of."""
        keys, values = np.concatenate([self.keys_and_values(frames), [memory.keys, memory.values]], 3, dtype=np.float32)
        log_sizes = np.pad(memory.log_sizes, ((0, 0), (0, 0), (len(frames), 0)))[:, :, None].astype(np.float32)
        parts = (zip(sound_names(at), (keys[at], values[at]), strict=True) for at in range(self._layers))
        return Tree(self, {"log_sizes": log_sizes} | {name: part for each in parts for name, part in each}, len(frames))


class Tree:
    """The texts that have been tried for one sound. What they share is worked out once."""

    def __init__(self, decoder: Decoder, sound: dict[str, Array], frames: int) -> None:
        self._decoder, self._sound, self.frames = decoder, sound, frames
        nothing = np.empty((decoder._width // HEAD_WIDTH, 0, HEAD_WIDTH), np.float32)
        self._cache = {name: nothing for layer in range(decoder._layers) for name in cache_names(layer)}
        self._paths: dict[Tokens, list[int]] = {(): []}
        """For each text, where its tokens lie in the cache."""
        self._size = 0

    def emptied(self) -> Tree:
        """For the same sound. Texts that share nothing with these would only be slowed by them."""
        return Tree(self._decoder, self._sound, self.frames)

    def logits(self, texts: Sequence[Tokens]) -> Array:
        """(texts, tokens of text and then the end), of what follows each, in one pass."""
        return self.logits_and_attention(texts)[0]

    def logits_and_attention(self, texts: Sequence[Tokens]) -> tuple[Array, Array]:
        """The second is (texts, frames and then the memory): where each next token is looked for."""
        new = {*texts}
        for text in texts:
            while (text := text[:-1]) not in self._paths and text not in new:
                new.add(text)
        rows = {text: row for row, text in enumerate(sorted(new))}
        mask = np.full((len(rows), self._size + len(rows)), _UNSEEN, np.float32)
        for text, row in rows.items():
            self._paths[text] = [*self._paths[text[:-1]], self._size + row]
            mask[row, self._paths[text]] = 0
        given = {
            "tokens": [text[-1] for text in rows],
            "places": [len(text) - 1 for text in rows],
            "wanted": [rows[text] for text in texts],
        }
        inputs = {name: np.array(part, np.float32) for name, part in given.items()}
        logits, attention, *cache = self._decoder._text.run(None, inputs | {"mask": mask} | self._sound | self._cache)
        self._cache, self._size = dict(zip(self._cache, cache, strict=True)), mask.shape[1]
        return logits[:, : self._decoder.tokenizer.end + 1], attention
