"""Decodes with PyAV, the `av` extra, what libsndfile cannot."""

from __future__ import annotations

import importlib.util
import itertools
from collections.abc import Iterator
from typing import Any, BinaryIO

from ..learning.arrays import Array
from ..learning.errors import TutorError

# Left to choose among all that it knows, FFmpeg would follow playlists, and take text for video.
_FORMATS = "aac,aiff,asf,au,caf,flac,matroska,mov,mp3,nistsphere,ogg,wav"
_UNREADABLE = "is not audio, or is truncated or damaged"


def is_installed() -> bool:
    try:
        return importlib.util.find_spec("av") is not None
    except ValueError:
        return False


def missing(label: object) -> TutorError:
    return TutorError(f"{label} is in a format that needs the av extra (pip install av), or is not audio")


def decoded(source: BinaryIO, label: object) -> tuple[int, Iterator[Array]]:
    """The rate, and (samples, channels) blocks from where `source` stands."""
    try:
        import av
    except ImportError:
        raise missing(label) from None

    def frames() -> Iterator[Any]:
        try:
            # A pipe's sound must come out as it arrives, not after seconds of probing.
            options = {} if source.seekable() else {"probesize": "32", "analyzeduration": "0"}
            with av.open(source, mode="r", container_options=options | {"format_whitelist": _FORMATS}) as opened:
                if not opened.streams.audio:
                    raise TutorError(f"{label} has no sound track")
                to_floats = av.AudioResampler(format="fltp")
                for frame in opened.decode(audio=0):
                    yield from to_floats.resample(frame)
        except (av.DecoderNotFoundError, av.error.PatchWelcomeError) as error:
            raise TutorError(f"{label} has an unsupported coding; convert it to WAV") from error
        except (av.FFmpegError, ValueError) as error:
            raise TutorError(f"{label} {_UNREADABLE}: {getattr(error, 'strerror', error)}") from error

    stream = frames()
    if (first := next(stream, None)) is None:
        raise TutorError(f"{label} {_UNREADABLE}: it holds no sound")
    return first.sample_rate, (frame.to_ndarray().T for frame in itertools.chain([first], stream))
