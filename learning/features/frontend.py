"""The front ends by name, behind one interface."""

from __future__ import annotations

import functools
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from ..arrays import Array
from ..errors import TutorError
from ..networks.embedding import NetworkStream
from ..networks.head import shipped_head
from ..networks.taps import lookahead
from ..sound.spectrum import BINS, HOP, RATE, WINDOW
from .cepstra import CepstralRecipe, CepstralStream
from .tuning import CEPSTRAL, EMBEDDING, WHISPER, Tuning
from .verifier import shipped_memory

FITTED = ("embedding", "rasta-plp")
"""Those with a Gompertz curve and a confidence of their own."""
FULL_BAND = "rasta-plp-wide"
SHIPPED = (*FITTED, FULL_BAND)
"""Those with a generic model."""
VERIFIER = "verifier"
"""Its frames lie on those of `embedding`. It has a generic model and a curve too, but cannot stream."""
WITH_GENERIC = (*SHIPPED, VERIFIER)
# Resampling to 16 kHz leaves little above this.
_FULL_BAND_HZ = 7600.0
_HTK_NAME = re.compile(r"(mfcc|plp)(_e)?(_0)?(_d(_a)?)?(?:@(\d{1,2})ms)?")
_BLOCK_ROWS = 1000


class FeatureStream(Protocol):
    def feed(self, spectrum: Array) -> Array: ...


@dataclass(frozen=True)
class FrontEnd:
    name: str
    stream: Callable[[], FeatureStream]
    width: int
    lookahead: int
    """Frames by which the stream lags the sound."""
    context: int
    """Frames either side of a word that still tell of it, and so belong to its model."""
    tuning: Tuning
    hop: int = HOP
    rows_per_frame: int = 1
    directional: bool = False
    """Whether only a frame's direction counts, so that frames are scaled to one length."""
    edition: str = ""
    """Tells apart the frames of differently trained networks."""

    @property
    def frame_seconds(self) -> float:
        return self.hop * self.rows_per_frame / RATE

    @property
    def verifiable(self) -> bool:
        """Whether the verifier's frames lie on these, so that it can hear their words again."""
        return self.name == "embedding"

    def extract(self, spectrum: Array, first: int = 0, stop: int | None = None) -> Array:
        """Raw frames `first` to `stop` of a levelled spectrum, taking all around it to be silence."""
        stop = len(spectrum) // self.rows_per_frame if stop is None else stop
        before = max(0, -first - self.lookahead)
        needed = (stop + self.lookahead) * self.rows_per_frame
        rows = np.zeros((before * self.rows_per_frame + needed, BINS), np.float32)
        rows[before * self.rows_per_frame :][: len(spectrum)] = spectrum[:needed]
        stream = self.stream()
        frames = np.concatenate([stream.feed(rows[at : at + _BLOCK_ROWS]) for at in range(0, len(rows), _BLOCK_ROWS)])
        return frames[first + before + self.lookahead :]


def _no_stream() -> FeatureStream:
    raise TutorError(
        "the verifier is no front end by itself, but for `evaluate`; `embedding` uses it where it is there"
    )


@functools.cache
def front_end_named(name: str) -> FrontEnd:
    """`embedding`, `rasta-plp`, `rasta-plp-wide`, or an HTK-style name such as `mfcc_e_d_a` or `plp_d@15ms`."""
    if name == "embedding":
        head = shipped_head()
        stream, lag = functools.partial(NetworkStream, head.taps, head), lookahead(head.taps)
        return FrontEnd(name, stream, head.dimensions, lag, 3, EMBEDDING, HOP, 2, directional=True, edition=head.digest)
    if name == VERIFIER:
        memory, digest = shipped_memory()
        return replace(
            front_end_named("embedding"),
            name=name,
            stream=_no_stream,
            width=memory.frame_width,
            tuning=WHISPER,
            edition=digest,
        )
    recipe, hop = CepstralRecipe("rasta-plp", 14, c0=True, energy=False, derivatives=2), HOP
    if name == FULL_BAND:
        recipe = replace(recipe, top_hz=_FULL_BAND_HZ)
    elif name != "rasta-plp":
        parts = _HTK_NAME.fullmatch(name)
        hop = int(parts[6] or 10) * RATE // 1000 if parts else 0
        if not parts or not 0 < hop <= WINDOW:
            raise TutorError(
                f"there is no front end {name!r}; use embedding, rasta-plp, rasta-plp-wide, "
                "or mfcc or plp followed by any of _e _0 _d _d_a and a frame shift from @1ms to @25ms"
            )
        recipe = CepstralRecipe(parts[1], 12, bool(parts[3]), bool(parts[2]), bool(parts[4]) + bool(parts[5]))
    return FrontEnd(name, functools.partial(CepstralStream, recipe), recipe.width, recipe.lookahead, 3, CEPSTRAL, hop)
