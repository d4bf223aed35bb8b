"""Decodes audio files, by their content and never by their extension."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import soundfile
from typing_extensions import Self

from ..learning.arrays import Array
from ..learning.errors import TutorError
from . import ffmpeg
from .formats import HEAD_BYTES, container_of, tag_length

SUFFIXES = frozenset(
    {".wav", ".wave", ".flac", ".ogg", ".oga", ".opus", ".mp3", ".aif", ".aiff", ".aifc", ".au", ".caf", ".sph"}
    | {".nist", ".m4a", ".mp4", ".aac", ".webm", ".wma"}
)
_BLOCK = 1 << 15
# A writer that cannot seek back, as in a pipe, leaves a length near 2 or 4 GiB, or none.
UNSET_LENGTH = 0x7F000000


class _InOrder(soundfile.SoundFile):  # type: ignore[misc]
    """soundfile seeks after every read, and an MP3 decoder that seeks loses its state and complains."""

    def seekable(self) -> bool:
        return False


class AudioFile:
    def __init__(self, path: Path) -> None:
        self.path, self.rate = path, 0
        self._promised: int | None = None
        self._container: str | None = None
        if os.path.isdir(path):  # noqa: PTH112  (pathlib's raises if it may not look)
            raise TutorError(f"{path} is a folder; give an audio file")
        try:
            # By descriptor, so that the file has no name for soundfile to guess a format from.
            self._file = os.fdopen(os.open(path, os.O_RDONLY | getattr(os, "O_BINARY", 0)), "rb")
        except (OSError, ValueError) as error:
            raise TutorError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from error
        try:
            self._blocks = self._decoder()
        except BaseException:
            self._file.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def blocks(self, most_seconds: float = math.inf) -> Iterator[Array]:
        """(samples, channels) float32. Too long a file is refused on its header, where it has one."""
        count = 0
        while (known := max(count, self._promised or 0)) <= most_seconds * self.rate:
            if (block := next(self._blocks, None)) is None:
                if count < known:
                    raise self._truncated(f"it promises {known} samples and holds {count}")
                return
            count += len(block)
            yield block
        raise TutorError(f"{self.path} may last {most_seconds:g} s but lasts at least {known / self.rate:.1f} s")

    def _truncated(self, detail: str) -> TutorError:
        return TutorError(f"{self.path} is truncated or damaged: {detail}")

    def _decoder(self) -> Iterator[Array]:
        if not self._file.seekable():
            raise TutorError(f"{self.path} is a pipe or device; save it to a file, or use `wordtutor listen -`")
        self._file.seek(tagged := tag_length(self._file.read(10)))
        head = self._file.read(HEAD_BYTES)
        self._file.seek(0)
        if not head and not tagged:
            raise TutorError(f"{self.path} is empty")
        self._container = container = container_of(head)
        self._promised = _promised_samples(head, container)
        if container == "nistsphere" and re.search(rb"[ua]law,embedded-shorten", head):
            raise TutorError(f"{self.path} has an unsupported coding, shorten with µ-law; convert it with sph2pipe")
        if container and _is_for_ffmpeg(head, container):
            return self._av_decoder(container)
        try:
            sound = _InOrder(self._file)
        except soundfile.LibsndfileError as error:
            if container in ("flac", "caf", "mp3", "ogg"):
                return self._av_decoder(container)
            raise TutorError(f"{self.path} is not audio, or is damaged: {error.error_string}") from error
        self.rate = sound.samplerate
        if sound.format == "WAV" and not sound.frames and b"data\0\0\0\0" in head:
            return self._unsized_wav(sound, head.index(b"data\0\0\0\0") + 8)
        short = re.search(r"(?:data|SSND)\s*: (\d+) \(should be (\d+)\)", sound.extra_info)
        if short and int(short[2]) + 1 < int(short[1]) < UNSET_LENGTH:
            raise self._truncated(f"it promises {short[1]} bytes of sound and holds {short[2]}")
        if sound.format == "OGG" and "Junk after the last page" in sound.extra_info:
            raise self._truncated("its last page is missing")
        # Without a Xing or Info frame an MP3's length is only an estimate, at which libsndfile stops.
        if sound.format == "MP3" and not re.search(b"Xing|Info", head[:200]):
            return self._av_decoder("mp3") if ffmpeg.is_installed() else self._estimated_mp3(sound)
        if sound.frames < UNSET_LENGTH:
            self._promised = self._promised or sound.frames
        return self._sound_blocks(sound)

    def _estimated_mp3(self, sound: Any) -> Iterator[Array]:
        yield from self._sound_blocks(sound)
        rest = self._file.read(HEAD_BYTES)
        if any(container_of(rest[sync.start() :]) for sync in re.finditer(b"\xff", rest)):
            raise ffmpeg.missing(self.path, "MP3 of varying bit rate, with no header")

    def _unsized_wav(self, header: Any, data_at: int) -> Iterator[Array]:
        self._file.seek(0)
        raw = soundfile.SoundFile(
            self._file,
            format="RAW",
            subtype=header.subtype,
            samplerate=self.rate,
            channels=header.channels,
            endian="LITTLE",
        )
        width = {"PCM_16": 2, "PCM_24": 3, "PCM_32": 4, "FLOAT": 4, "DOUBLE": 8}.get(header.subtype, 1)
        if data_at % (width * header.channels):
            return self._av_decoder("wav")
        raw.seek(data_at // (width * header.channels))
        return self._sound_blocks(raw)

    def _sound_blocks(self, sound: Any) -> Iterator[Array]:
        count = 0
        try:
            while len(block := sound.read(_BLOCK, dtype="float32", always_2d=True)):
                count += len(block)
                yield block
        except soundfile.LibsndfileError as error:
            if not self._container:
                raise self._truncated(error.error_string) from error
            # libsndfile gives up on some good files, so FFmpeg has the last word.
            for block in self._av_decoder(self._container):
                if len(block) > count:
                    yield block[count:]
                count = max(0, count - len(block))

    def _av_decoder(self, container: str) -> Iterator[Array]:
        self._file.seek(0)
        self.rate, blocks = ffmpeg.decoded(self._file, container, self.path)
        return blocks


def _promised_samples(head: bytes, container: str | None) -> int | None:
    if container == "nistsphere" and (count := re.search(rb"sample_count -i (\d+)", head[:1024])):
        return int(count[1])
    return (int.from_bytes(head[21:26], "big") % 2**36 or None) if container == "flac" else None


def _is_for_ffmpeg(head: bytes, container: str) -> bool:
    if container == "flac":
        return not _promised_samples(head, container)  # written to a pipe, so with no length
    marks = {"nistsphere": b"shorten", "ogg": b"\x7fFLAC", "caf": b"alac"}
    return container in ("mp4", "webm", "asf", "aac") or (container in marks and marks[container] in head[:1024])
