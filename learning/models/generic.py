"""The generic model: what speech and silence look like to a front end before any word is taught."""

from __future__ import annotations

import functools
import hashlib
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ... import assets
from ..arrays import Array, pack, unit_length, unpack
from ..errors import TutorError
from ..features.frontend import WITH_GENERIC, FrontEnd, front_end_named
from ..features.space import FeatureSpace
from ..features.tuning import Tuning
from . import format_one
from .gaussians import Mixtures, Statistics

# Raise this with any change that alters frames or word models: saved words are then relearned from their takes.
_METHOD_VERSION = 2
# The shipped silence counts for this many frames a component against those gathered from takes.
_SILENCE_PRIOR_FRAMES = 200.0


@dataclass(frozen=True)
class GenericModel:
    space: FeatureSpace
    speech: Mixtures
    """The states of the ergodic HMM, whose transitions are uniform."""
    silence: Mixtures
    """One state, shared by long silences and short pauses."""
    crowd: Array
    """Unit vectors spread as word-sized stretches of speech are, which show where sounds are commonplace."""
    ordinary: Array
    """(frames, dimensions): excerpts of running speech, which show how well a word fits by chance."""
    saved_as: bytes | None = None
    """The file that it was upgraded from, if any. That is what a vocabulary keeps, so nothing of it is lost."""

    @property
    def front_end(self) -> FrontEnd:
        return self.space.front_end

    @property
    def tuning(self) -> Tuning:
        return self.front_end.tuning

    @cached_property
    def variance(self) -> Array:
        """The mean variance within a state, by dimension."""
        return np.asarray(self.speech.variances.mean(axis=0))

    @cached_property
    def ordinary_directions(self) -> Array:
        """(dimensions, frames), at unit length."""
        return np.ascontiguousarray(unit_length(self.ordinary.astype(np.float32)).T)

    @cached_property
    def fingerprint(self) -> str:
        """Words made under another fingerprint cannot be used with this model."""
        digest = hashlib.sha256(self.to_bytes()).hexdigest()[:16]
        return f"{self.front_end.name}/{_METHOD_VERSION}/{self.front_end.edition}/{digest}"

    def silence_after(self, accumulators: list[Statistics], broad: bool) -> Mixtures:
        """The silence model, updated with the silence that each word's takes held (thesis 3.4.3).

        A `broad` one is as wide as speech, and so also covers noises that it has not heard.
        """
        prior = self.silence.as_statistics(np.full(len(self.silence.weights), _SILENCE_PRIOR_FRAMES))
        updated = self.silence.updated(sum(accumulators, prior))
        return replace(updated, weights=self.silence.weights).floored(self.variance * (1 if broad else 0.05))

    def to_bytes(self) -> bytes:
        if self.saved_as:
            return self.saved_as
        arrays = {"centre": self.space.centre, "projection": self.space.projection, "crowd": self.crowd}
        arrays["ordinary"] = self.ordinary
        arrays |= self.speech.arrays("speech") | self.silence.arrays("silence")
        return pack(arrays, {"front_end": self.front_end.name})

    @staticmethod
    def from_bytes(data: bytes) -> GenericModel:
        """Raises ValueError if `data` is no generic model."""
        arrays, facts = unpack(data)
        try:
            centre, projection = arrays["centre"].astype(np.float32), arrays["projection"].astype(np.float32)
            space = FeatureSpace(front_end_named(facts["front_end"]), centre, projection)
            speech, silence = (Mixtures.from_arrays(arrays, part, space.dimensions) for part in ("speech", "silence"))
            crowd, older = arrays["crowd"].reshape(-1, space.dimensions), "ordinary" not in arrays
            if older and space.front_end.edition:
                shipped = shipped_generic(space.front_end.name)
                return replace(
                    shipped, speech=format_one.carried_states(speech, projection, shipped.speech), saved_as=data
                )
            ordinary = format_one.made_up_speech(speech) if older else arrays["ordinary"].reshape(-1, space.dimensions)
        except (KeyError, IndexError, TypeError, TutorError) as error:
            raise ValueError(f"a part is missing or wrong: {error}") from error
        if (centre.shape, projection.shape[:-1], silence.states) != ((space.front_end.width,),) * 2 + (1,):
            raise ValueError(f"its arrays do not fit the front end {space.front_end.name}")
        return GenericModel(space, speech, silence, crowd, ordinary, data if older else None)


@functools.cache
def shipped_generic(front_end: str) -> GenericModel:
    if front_end_named(front_end).name not in WITH_GENERIC:
        raise TutorError(
            f"no generic model ships for the front end {front_end!r}; build one with "
            f"`wordtutor generic SPEECH --front-end {front_end} --out FILE` and pass it as generic=FILE"
        )
    return GenericModel.from_bytes((assets.FOLDER / f"generic-{front_end}.safetensors").read_bytes())
