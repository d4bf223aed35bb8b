"""The verifier's files, of the encoder and the decoder. Each is a heading, the SHA-256 of the rest, and a graph."""

from __future__ import annotations

import functools
import hashlib
import logging
import os
from pathlib import Path

from ..learning.errors import TutorError
from ..learning.features.frontend import VERIFIER
from ..learning.features.reader import Reader
from ..learning.features.verifier import Verifier, shipped_adapters, shipped_memory
from ..learning.models.generic import shipped_generic
from ..learning.networks.decoder import Decoder
from ..learning.networks.whisper import Encoder
from ..storage.locations import stamp_of, verifier_folder

Choice = bool | str | os.PathLike[str] | None
"""None: use it if it is on this machine. True: insist on that. False: never. Or the folder that holds it."""

FILE_NAME, DECODER_NAME = "whisper-base.verifier", "whisper-base.decoder"
# Raise the number when a graph that was downloaded before would no longer serve.
_HEADINGS = {"verifier": b"wordtutor verifier 2\n", "decoder": b"wordtutor decoder 3\n"}
_CURE = "`wordtutor download` fetches it"


def packed(graph: bytes, kind: str = "verifier") -> bytes:
    return _HEADINGS[kind] + hashlib.sha256(graph).digest() + graph


def graph_in(path: Path, kind: str = "verifier") -> bytes:
    try:
        with path.open("rb", buffering=0) as file:
            heading, digest = file.read(len(_HEADINGS[kind])), file.read(32)
            graph = file.read() if heading == _HEADINGS[kind] else b""
    except (FileNotFoundError, ValueError) as error:
        raise TutorError(f"there is no {path.name} in {path.parent}; {_CURE}") from error
    except OSError as error:
        raise TutorError(f"cannot read the {kind} {path}: {error.strerror}") from error
    if heading != _HEADINGS[kind]:
        raise TutorError(f"{path} is damaged, or is not this release's {kind}; {_CURE} afresh")
    if hashlib.sha256(graph).digest() != digest:
        raise TutorError(f"the {kind} {path} is damaged or cut short: it fails its checksum; {_CURE} afresh")
    return graph


class VerifierSource:
    """Loads the chosen verifier when it is first wanted. One that is missing is taken up once it arrives."""

    def __init__(self, choice: Choice) -> None:
        self._choice, self.place = choice, _place_of(choice)
        self._loaded: Verifier | None = None
        self._reader: Reader | None = None
        self._tried = self._tried_reader = object()

    def get(self) -> Verifier | None:
        """One that was not insisted on is done without if it is missing or damaged: a robot must not go deaf."""
        if self._loaded or self._choice is False or (now := stamp_of(self.place / FILE_NAME)) == self._tried:
            return self._loaded
        try:
            self._loaded = chosen_verifier(self.place)
        except TutorError as error:
            if self._choice is not None:
                raise
            self._tried = now
            _tell_once(
                f"The verifier, which halves the words missed from other people, is not in use: {error}.", now is None
            )
        return self._loaded

    def reader(self) -> Reader | None:
        """It is never insisted on: a robot with no spelled words need not carry it."""
        if self._reader or not self.get() or (now := stamp_of(_decoder_at(self.place))) == self._tried_reader:
            return self._reader
        try:
            self._reader = chosen_reader(self.place)
        except Exception as error:  # also a library that has changed
            self._tried_reader, cause = now, TutorError.of(error)
            _tell_once(f"The decoder, with which spelled words are missed less, is not in use: {cause}.", now is None)
        return self._reader


def chosen_reader(choice: Choice = None) -> Reader:
    path = _decoder_at(_place_of(choice))
    return _reader_in(path, stamp_of(path), chosen_encoder(choice))


def chosen_verifier(choice: Choice = None) -> Verifier:
    return Verifier(chosen_encoder(choice), shipped_memory()[0], shipped_generic(VERIFIER).space, shipped_adapters())


def chosen_encoder(choice: Choice = None) -> Encoder:
    path = _verifier_at(_place_of(choice))
    return _encoder_in(path, stamp_of(path))


def _verifier_at(place: Path) -> Path:
    return place if os.path.isfile(place) else place / FILE_NAME  # noqa: PTH113  (pathlib's raises if it may not look)


def _decoder_at(place: Path) -> Path:
    return _verifier_at(place).with_name(DECODER_NAME)


def _place_of(choice: Choice) -> Path:
    return (verifier_folder() if isinstance(choice, bool | None) else Path(choice).expanduser()).absolute()


@functools.lru_cache(1)
def _encoder_in(path: Path, signature: object) -> Encoder:
    """All the tutors of a process share one, until its file changes."""
    return Encoder(graph_in(path))


@functools.lru_cache(1)
def _reader_in(path: Path, signature: object, encoder: Encoder) -> Reader:
    return Reader(encoder, Decoder(graph_in(path, "decoder")))


@functools.cache
def _tell_once(message: str, missing: bool) -> None:
    logging.getLogger("wordtutor").warning("%s", message, extra={"verifier_missing": missing})
