"""From running speech to the verifier's memory, projection, adapters and generic model."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

from ...bootstrap.generic_training import ORDINARY_SECONDS, generic_of
from ...learning.arrays import Array
from ...learning.features.space import FeatureSpace
from ...learning.features.verifier import Verifier, shipped_memory
from ...learning.models.generic import GenericModel
from ...learning.networks.decoder import Decoder
from ...learning.networks.whisper import FRAME, Adapters, Memory
from ...learning.sound.spectrum import RATE
from ...simulation.manners import trimmed
from ...storage.folders import audio_files
from ...storage.locations import verifier_folder
from ...verifier.files import DECODER_NAME, chosen_encoder, graph_in
from ...verifier.published import encoder_weights
from ..frames.talk import sound_of, training_noises, training_scripts
from .drills import Drill, Spoiler, drill_of
from .memory import fitted_decoder_memory, fitted_memory
from .projection import Piece, fitted_space, piece_of

_MEMORY_CLIPS = 8
_JOBS, _PIECES_A_JOB = 4, 500
_DRILLED_RECORDINGS, _BACKGROUND_RECORDINGS, _ADAPTER_STEPS = 2500, 200, 3600


def built_memory(speech: Path) -> Memory:
    return fitted_memory(chosen_encoder(), _memory_clips(speech))


def built_decoder_memory(speech: Path) -> Memory:
    decoder = Decoder(graph_in(verifier_folder() / DECODER_NAME, "decoder"))
    return fitted_decoder_memory(chosen_encoder(), decoder, _memory_clips(speech))


def _memory_clips(speech: Path) -> list[Array]:
    return [sound_of(path)[RATE // 2 :][:RATE] for path in audio_files(speech / "unlabelled")[:_MEMORY_CLIPS]]


def built_space(speech: Path) -> FeatureSpace:
    """With the memory that ships, and no adapters: they are trained to give these frames."""
    return fitted_space(_all_pieces(speech, None))


def built_adapters(speech: Path, space: FeatureSpace, whisper: Path) -> Adapters:
    import torch

    from .adapter_training import Adapted, trained_adapters

    torch.manual_seed(0)
    network, rng = Adapted(encoder_weights(whisper), shipped_memory()[0]), np.random.default_rng(5)
    drills = [
        drill for some in Parallel(-1)(delayed(_drills)(speech, space, seed) for seed in (100, 101)) for drill in some
    ]
    talk = [trimmed(sound[: 8 * RATE]) for sound in _some_talk(speech, _BACKGROUND_RECORDINGS, rng)]
    return trained_adapters(network, space, drills, Spoiler(talk, training_noises(speech), rng), _ADAPTER_STEPS, rng)


def built_generic(speech: Path, space: FeatureSpace, adapters: Adapters) -> GenericModel:
    pieces = _all_pieces(speech, adapters)
    alone, amid, around = (
        space(np.concatenate([getattr(piece, way) for piece in pieces])) for way in ("alone", "amid", "around")
    )
    verifier = Verifier(chosen_encoder(), shipped_memory()[0], space, adapters)
    talk = _some_talk(speech, ORDINARY_SECONDS, np.random.default_rng(_JOBS))
    ordinary = [verifier.hearing(sound, (len(sound) - RATE) // 2)(0, RATE // FRAME) for sound in talk]
    return generic_of(space, np.concatenate([alone[::2], amid[1::2]]), around, alone, np.concatenate(ordinary))


def _some_talk(speech: Path, count: int, rng: np.random.Generator) -> list[Array]:
    scripts = training_scripts(speech)
    sounds = (sound_of(scripts[at].path) for at in rng.permutation(len(scripts))[:count])
    return [sound for sound in sounds if len(sound) > RATE]


def _drills(speech: Path, space: FeatureSpace, seed: int) -> list[Drill]:
    rng, plain = np.random.default_rng(seed), Verifier(chosen_encoder(), shipped_memory()[0], space)
    return [drill_of(sound, plain, rng) for sound in _some_talk(speech, _DRILLED_RECORDINGS, rng) for _ in range(2)]


def _all_pieces(speech: Path, adapters: Adapters | None) -> list[Piece]:
    jobs = (delayed(_pieces)(speech, adapters, job) for job in range(_JOBS))
    return [piece for some in Parallel(-1)(jobs) for piece in some]


def _pieces(speech: Path, adapters: Adapters | None, seed: int) -> list[Piece]:
    rng, raw = np.random.default_rng(seed), Verifier(chosen_encoder(), shipped_memory()[0], np.asarray, adapters)
    talk, noises = _some_talk(speech, _PIECES_A_JOB, rng), training_noises(speech)
    return [piece_of(sound, raw, [*talk[: len(noises)], *noises], rng) for sound in talk]
