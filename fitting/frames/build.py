"""From running speech to the head: scenes, phone times, training."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

from ...learning.networks.head import Head
from ...learning.networks.taps import Tap, lookahead
from ...simulation import sounds
from . import phones, reels
from .head_training import Recipe, trained
from .pairs import Labels, Pairs
from .scenes import Stage
from .talk import Talk, training_noises

# A quick phone classifier, which only has to time the transcripts that came without times.
_ALIGNER = Recipe(
    taps=(Tap("pool3", 0), Tap("pool4", 0), Tap("pool5", -1), Tap("output", -5)),
    steps=2000,
    dropout=0,
    pair_weight=0,
    phone_weight=1,
)


def built_head(talk: Talk, speech: Path, work: Path) -> Head:
    """`work` gets some 5 GB of reels. Those already there are used again."""
    phones.pronounced("a", "en-us")  # a missing espeak-ng should fail now, not after the reels
    stage = Stage(talk, training_noises(speech) + sounds.made_noises(40, np.random.default_rng(0)))
    scale, recipe = reels.Scale.measured(stage, len(talk.scripts)), Recipe()
    Parallel(-1, prefer="threads")(
        delayed(reels.record)(stage, len(talk.scripts), scale, n, work) for n in range(reels.REELS)
    )
    labels, every = _labels(talk, speech, reels.Reels(work, 2, scale)), reels.Reels(work, reels.REELS, scale)
    return trained(recipe, every, Pairs(every.sources, labels)).head()


def _labels(talk: Talk, speech: Path, some: reels.Reels) -> Labels:
    given, lag = phones.given_phones(talk, speech), lookahead(reels.CENTRED)
    aligner = trained(_ALIGNER, some, Pairs(some.sources, Labels(talk, given)))
    last = some.first[1] - 1  # the first reel is the talk itself, `lag` frames late
    return Labels(
        talk, phones.all_phones(talk, given, lambda a, b: aligner.log_chances(np.minimum(np.arange(a, b) + lag, last)))
    )
