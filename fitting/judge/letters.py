"""Trains the letter head by CTC, on the encoder's frames of speech in made-up rooms and noise."""

from __future__ import annotations

import functools
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from joblib import Parallel, delayed
from torch import Tensor, nn

from ...learning.arrays import Array, pack
from ...learning.sound.spectrum import RATE
from ...verifier.files import chosen_reader
from ...written.decoding import Sound
from ...written.letter_head import LABELS, REACH, labels_of
from ...written.speech import LONGEST_CLIP
from ..optimising import exported, minimise
from .utterances import Utterances

UTTERANCES, STEPS = 8000, 9000
_NARROW, _WIDE, _DROPPED, _BATCH_FRAMES = 192, 384, 0.15, 2400
_utterances = functools.cache(Utterances)


class _Example(NamedTuple):
    frames: Array
    labels: Array
    is_english: bool


def _example(speech: Path, seed: int) -> _Example | None:
    rng = np.random.default_rng([1, seed])
    language, words, samples = _utterances(speech, for_the_judge=False).drawn(rng)
    if (labels := labels_of(" ".join(words))) is None or len(samples) > LONGEST_CLIP * RATE:
        return None
    trimmed = samples[int(rng.uniform(0.5, 0.9) * RATE) : -int(rng.uniform(0.3, 0.8) * RATE)]
    return _Example(Sound(chosen_reader(), trimmed).encoded.astype(np.float16), labels.astype(int), language == "en")


def built_letter_head(speech: Path) -> bytes:
    drawn = Parallel(-1)(delayed(_example)(speech, seed) for seed in range(UTTERANCES))
    examples, rng = sorted(filter(None, drawn), key=lambda each: len(each.frames)), np.random.default_rng(0)
    sample = np.concatenate([each.frames[::7] for each in examples[::10]], dtype=np.float32)
    mean, deviation = torch.from_numpy(sample.mean(axis=0)), torch.from_numpy(sample.std(axis=0))
    torch.manual_seed(0)
    sizes = (len(mean), _NARROW), ((2 * REACH + 1) * _NARROW, _WIDE), (_WIDE, 2 * LABELS)
    narrowing, widening, spelling = network = nn.ModuleList(nn.Linear(*each) for each in sizes)

    def kept(count: int, width: int) -> Tensor:
        """Dropout, of the same units throughout an utterance."""
        return (torch.rand(count, 1, width) > _DROPPED) / (1 - _DROPPED)

    def loss() -> Tensor:
        last = int(rng.integers(len(examples)))  # its neighbours are about as long
        batch = examples[last::-3][: min(24, max(2, _BATCH_FRAMES // len(examples[last].frames)))]
        frames = nn.utils.rnn.pad_sequence([torch.from_numpy(each.frames) for each in batch], True).float()
        frames.sub_(mean).mul_(kept(count := len(batch), len(mean)) / deviation)
        with torch.autocast("cpu", torch.bfloat16):
            hidden = nn.functional.pad(narrowing(frames).relu() * kept(count, _NARROW).bfloat16(), (0, 0, REACH, REACH))
            hidden = torch.cat([hidden[:, at : at + frames.shape[1]] for at in range(2 * REACH + 1)], 2)
            logits = spelling(widening(hidden).relu() * kept(count, _WIDE).bfloat16()).float()
        is_english = torch.tensor([each.is_english for each in batch])[:, None, None]
        own = torch.where(is_english, *logits.split(LABELS, 2)).log_softmax(2).transpose(0, 1)
        labels = torch.from_numpy(np.concatenate([each.labels for each in batch]))
        lengths = (torch.tensor([len(each[part]) for each in batch]) for part in (0, 1))
        return torch.ctc_loss(own, labels, *lengths, zero_infinity=True, reduction=2) / len(labels)

    minimise(network, loss, STEPS, 2e-3, 0.1)
    first = exported([narrowing]).taking_raw(mean.numpy(), deviation.numpy())
    rest = exported([widening, spelling])
    return pack(first.arrays("narrowing", np.float16) | rest.arrays("spelling", np.float16), {})
