"""Decodes audio files, by their content and never by their extension."""

from __future__ import annotations

import itertools
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO, Self

import numpy as np
import soundfile

from ..learning.arrays import Array
from ..learning.errors import TutorError

SUFFIXES = frozenset(
    {".wav", ".wave", ".flac", ".ogg", ".oga", ".opus", ".mp3", ".aif", ".aiff", ".aifc", ".au", ".caf", ".sph"}
    | {".nist", ".m4a", ".mp4", ".aac", ".webm"}
)
_BLOCK = 1 << 15
# A writer that cannot seek back, as in a pipe, leaves a length near 2 or 4 GiB, or none.
_UNSET_LENGTH = 0x7F000000


class AudioFile:
    def __init__(self, path: Path) -> None:
        self.path, self.rate = path, 0
        self._promised: int | None = None
        if path.is_dir():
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

    def blocks(self) -> Iterator[Array]:
        """(samples, channels) float32."""
        count = 0
        for block in self._blocks:
            count += len(block)
            yield block
        if self._promised is not None and count < self._promised:
            raise self._truncated(f"it promises {self._promised} samples and holds {count}")

    def read(self, most_seconds: float) -> Array:
        """All of it; too long a file is refused on its header where it has one."""
        blocks, count, stream = list[Array](), 0, self.blocks()
        while (known := max(count, self._promised or 0)) <= most_seconds * self.rate:
            if (block := next(stream, None)) is None:
                return np.concatenate(blocks) if blocks else np.empty((0, 1), np.float32)
            blocks.append(block)
            count += len(block)
        raise TutorError(f"{self.path} may last {most_seconds:g} s but lasts at least {known / self.rate:.1f} s")

    def _truncated(self, detail: str) -> TutorError:
        return TutorError(f"{self.path} is truncated or damaged: {detail}")

    def _decoder(self) -> Iterator[Array]:
        if not self._file.seekable():
            raise TutorError(f"{self.path} is a pipe or device; save it to a file, or use `wordtutor listen -`")
        head = self._file.read(1024)
        self._file.seek(0)
        if not head:
            raise TutorError(f"{self.path} is empty")
        if head.startswith(b"NIST_1A") and (count := re.search(rb"sample_count -i (\d+)", head)):
            self._promised = int(count[1])
        container = _container_for_av(head)
        if container:
            return self._av_decoder(container)
        try:
            sound = soundfile.SoundFile(self._file)
        except soundfile.LibsndfileError as error:
            raise TutorError(f"{self.path} is not audio, or is damaged: {error.error_string}") from error
        self.rate = sound.samplerate
        if sound.format == "WAV" and not sound.frames and b"data\0\0\0\0" in head:
            return self._unsized_wav(sound, head.index(b"data\0\0\0\0") + 8)
        short = re.search(r"(?:data|SSND)\s*: (\d+) \(should be (\d+)\)", sound.extra_info)
        if short and int(short[2]) + 1 < int(short[1]) < _UNSET_LENGTH:
            raise self._truncated(f"it promises {short[1]} bytes of sound and holds {short[2]}")
        if sound.format == "OGG" and not _ogg_is_whole(self._file):
            raise self._truncated("its last page is missing")
        # Without a Xing or Info frame an MP3's length is only an estimate.
        if sound.frames < _UNSET_LENGTH and (sound.format != "MP3" or re.search(b"Xing|Info", head)):
            self._promised = self._promised or sound.frames
        return self._sound_blocks(sound)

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
        try:
            while len(block := sound.read(_BLOCK, dtype="float32", always_2d=True)):
                yield block
        except soundfile.LibsndfileError as error:
            raise self._truncated(error.error_string) from error

    def _av_decoder(self, container: str) -> Iterator[Array]:
        try:
            import av
        except ImportError:
            raise TutorError(
                f"{self.path} is in a format ({container}) that needs the av extra: pip install av"
            ) from None

        def frames() -> Iterator[Any]:
            try:
                self._file.seek(0)
                with av.open(self._file, mode="r", format=container) as opened:
                    if not opened.streams.audio:
                        raise TutorError(f"{self.path} has no sound track")
                    to_floats = av.AudioResampler(format="fltp")
                    for frame in opened.decode(audio=0):
                        yield from to_floats.resample(frame)
            except (av.FFmpegError, ValueError) as error:
                raise self._truncated(str(error)) from error

        decoded = frames()
        if (first := next(decoded, None)) is None:
            raise self._truncated("it holds no sound")
        self.rate = first.sample_rate
        return (frame.to_ndarray().T for frame in itertools.chain([first], decoded))


def _container_for_av(head: bytes) -> str | None:
    """FFmpeg's name for a format that libsndfile cannot read. Naming it keeps FFmpeg from following playlists."""
    if head[4:8] == b"ftyp":
        return "mp4"
    if head.startswith(b"\x1a\x45\xdf\xa3"):
        return "webm"
    if head.startswith(b"NIST_1A") and b"shorten" in head:
        return "nistsphere"
    if head.startswith(b"fLaC") and not int.from_bytes(head[21:26]) % 2**36:
        return "flac"  # written to a pipe, so with no length
    return "aac" if head[:2] in (b"\xff\xf1", b"\xff\xf9") else None


def _ogg_is_whole(file: BinaryIO) -> bool:
    """Whether the last page is all there. Live recorders may leave out the end-of-stream flag, so that is not asked."""
    position, size = file.tell(), file.seek(0, 2)
    file.seek(max(0, size - 65536))
    tail = file.read()
    file.seek(position)
    page = tail[tail.rfind(b"OggS\0") :]
    return len(page) > 27 and len(page) >= 27 + page[26] + sum(page[27 : 27 + page[26]])
