"""Sound from a pipe: WAV, FLAC, MP3 and the like by their headers, or else raw samples."""

from __future__ import annotations

import io
import struct
from collections.abc import Iterator
from typing import BinaryIO, cast

from ..learning.arrays import Array
from ..learning.errors import TutorError
from . import ffmpeg
from .formats import HEAD_BYTES, WAV, is_coded
from .pcm import PcmDecoder

_INTEGERS, _FLOATS, _EXTENSIBLE = 1, 3, 0xFFFE
_MOST_HEADER_BYTES = 1 << 24
# A writer that cannot seek back, as in a pipe, leaves a length near 2 or 4 GiB, or none.
UNSET_LENGTH = 0x7F000000


class _Pipe(io.RawIOBase):
    """Gives what has arrived without waiting for more, and can look ahead."""

    def __init__(self, source: io.BufferedReader, label: object) -> None:
        self._source, self.label, self._ahead = source, label, b""

    def readable(self) -> bool:
        return True

    def ahead(self, count: int) -> bytes:
        if count > _MOST_HEADER_BYTES:
            raise TutorError(f"the header of {self.label} is damaged: it claims {count} bytes")
        self._ahead += self._source.read(max(0, count - len(self._ahead)))
        return self._ahead[:count]

    def read(self, count: int = -1) -> bytes:
        data, self._ahead = self._ahead[:count], self._ahead[count:]
        return data or self._source.read1(count)


def piped(
    source: io.BufferedReader, raw: PcmDecoder, label: object = "standard input"
) -> tuple[int | None, Iterator[Array]]:
    """The header's rate, and (samples, channels) blocks. `raw` applies only if there is no header."""
    pipe = _Pipe(source, label)
    # Only a frame's sync word needs a long look, and a live source should not be kept waiting for one.
    head = pipe.ahead(HEAD_BYTES if pipe.ahead(1) == b"\xff" else 12)
    if WAV.match(head) and (plain := _plain_wav(pipe)):
        return plain
    if WAV.match(head) or is_coded(head):
        return ffmpeg.decoded(cast(BinaryIO, pipe), label)
    return None, _blocks(pipe, raw, None)


def _plain_wav(pipe: _Pipe) -> tuple[int, Iterator[Array]] | None:
    """None, with nothing read, if its samples are compressed."""
    at, fields = 12, b""
    try:
        while (chunk := struct.unpack("<4sI", pipe.ahead(at + 8)[at:]))[0] != b"data":
            fields = pipe.ahead(at + 8 + chunk[1])[at + 8 :] if chunk[0] == b"fmt " else fields
            at += 8 + chunk[1] + chunk[1] % 2
        coding, channels, rate, _, frame_bytes = struct.unpack_from("<HHIIH", fields)
        coding = struct.unpack_from("<H", fields, 24)[0] if coding == _EXTENSIBLE else coding
    except struct.error as error:
        raise TutorError(f"the WAV header of {pipe.label} is truncated or damaged") from error
    width = frame_bytes // max(1, channels)
    if coding not in (_INTEGERS, _FLOATS) or width > 4 or (coding == _FLOATS and width != 4):
        return None
    pipe.read(at + 8)
    length = chunk[1] if 0 < chunk[1] < UNSET_LENGTH else None
    return rate, _blocks(pipe, PcmDecoder(width, channels, coding == _FLOATS), length)


def _blocks(pipe: _Pipe, decoder: PcmDecoder, length: int | None) -> Iterator[Array]:
    while length != 0 and (data := pipe.read(min(1 << 16, length or 1 << 16))):
        length = length and length - len(data)
        yield decoder.feed(data)
