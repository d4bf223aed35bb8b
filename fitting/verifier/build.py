"""From running speech to the verifier's memory, projection and generic model."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

from ...bootstrap.generic_training import ORDINARY_SECONDS, generic_of
from ...learning.arrays import Array
from ...learning.features.verifier import Verifier, shipped_memory
from ...learning.models.generic import GenericModel
from ...learning.networks.whisper import FRAME, Memory
from ...learning.sound.spectrum import RATE
from ...verifier.files import chosen_encoder
from ...vocabulary.folders import audio_files
from ..frames.talk import sound_of, training_noises, training_scripts
from .memory import fitted_memory
from .projection import Piece, fitted_space, piece_of

_MEMORY_CLIPS = 8
_JOBS, _PIECES_A_JOB = 4, 500


def built_memory(speech: Path) -> Memory:
    clips = (sound_of(path)[RATE // 2 :][:RATE] for path in audio_files(speech / "unlabelled")[:_MEMORY_CLIPS])
    return fitted_memory(chosen_encoder(), clips)


def built_generic(speech: Path) -> GenericModel:
    """With the memory that ships."""
    pieces = [piece for some in Parallel(-1)(delayed(_pieces)(speech, job) for job in range(_JOBS)) for piece in some]
    space = fitted_space(pieces)
    alone, amid, around = (
        space(np.concatenate([getattr(piece, way) for piece in pieces])) for way in ("alone", "amid", "around")
    )
    verifier = Verifier(chosen_encoder(), shipped_memory()[0], space)
    talk = _some_talk(speech, ORDINARY_SECONDS, np.random.default_rng(_JOBS))
    ordinary = [verifier.hearing(sound, (len(sound) - RATE) // 2)(0, RATE // FRAME) for sound in talk]
    return generic_of(space, np.concatenate([alone[::2], amid[1::2]]), around, alone, np.concatenate(ordinary))


def _some_talk(speech: Path, count: int, rng: np.random.Generator) -> list[Array]:
    scripts = training_scripts(speech)
    sounds = (sound_of(scripts[at].path) for at in rng.permutation(len(scripts))[:count])
    return [sound for sound in sounds if len(sound) > RATE]


def _pieces(speech: Path, seed: int) -> list[Piece]:
    rng, raw = np.random.default_rng(seed), Verifier(chosen_encoder(), shipped_memory()[0], np.asarray)
    talk, noises = _some_talk(speech, _PIECES_A_JOB, rng), training_noises(speech)
    return [piece_of(sound, raw, [*talk[: len(noises)], *noises], rng) for sound in talk]
