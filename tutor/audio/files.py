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
from .formats import HEAD_BYTES, is_coded
from .pcm import PcmDecoder
from .pipes import UNSET_LENGTH, piped

SUFFIXES = frozenset(
    {".wav", ".wave", ".flac", ".ogg", ".oga", ".opus", ".mp3", ".aif", ".aiff", ".aifc", ".au", ".caf", ".sph"}
    | {".nist", ".m4a", ".mp4", ".aac", ".webm", ".wma"}
)
_BLOCK = 1 << 15


class _InOrder(soundfile.SoundFile):  # type: ignore[misc]
    """soundfile seeks after every read, and an MP3 decoder that seeks loses its state and complains."""

    def seekable(self) -> bool:
        return False


class AudioFile:
    def __init__(self, path: Path) -> None:
        self.path, self.rate = path, 0
        self._promised: int | None = None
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
        if not (head := self._file.read(HEAD_BYTES)):
            raise TutorError(f"{self.path} is empty")
        if head.startswith(b"NIST_1A") and (count := re.search(rb"sample_count -i (\d+)", head)):
            self._promised = int(count[1])  # neither library holds a SPHERE file to it
        self._file.seek(0)
        try:
            sound = _InOrder(self._file)
        except soundfile.LibsndfileError:
            return self._av_decoder()
        self.rate = sound.samplerate
        if sound.format == "WAV" and not sound.frames:
            self._file.seek(0)
            return piped(self._file, PcmDecoder(2, 1), self.path)[1]
        short = re.search(r"(?:data|SSND)\s*: (\d+) \(should be (\d+)\)", sound.extra_info)
        if short and int(short[2]) + 1 < int(short[1]) < UNSET_LENGTH:
            raise self._truncated(f"it promises {short[1]} bytes of sound and holds {short[2]}")
        if sound.format == "OGG" and "Junk after the last page" in sound.extra_info:
            raise self._truncated("its last page is missing")
        if sound.format == "MP3" and not self._states_its_length():
            return self._av_decoder() if ffmpeg.is_installed() else self._estimated_mp3(sound)
        if sound.frames < UNSET_LENGTH:
            self._promised = self._promised or sound.frames
        return self._sound_blocks(sound)

    def _states_its_length(self) -> bool:
        """Whether an MP3 that was just opened has a Xing frame. Without one, libsndfile stops at an estimate."""
        self._file.seek(-(count := min(self._file.tell(), HEAD_BYTES)), os.SEEK_CUR)
        return bool(re.search(b"(Xing|Info)\0\0\0", self._file.read(count)))

    def _estimated_mp3(self, sound: Any) -> Iterator[Array]:
        yield from self._sound_blocks(sound)
        rest = self._file.read(HEAD_BYTES)
        if any(is_coded(rest[sync.start() :]) for sync in re.finditer(b"\xff", rest)):
            raise ffmpeg.missing(self.path)

    def _sound_blocks(self, sound: Any) -> Iterator[Array]:
        count = 0
        try:
            while len(block := sound.read(_BLOCK, dtype="float32", always_2d=True)):
                count += len(block)
                yield block
        except soundfile.LibsndfileError:
            # libsndfile gives up on some good files, so FFmpeg has the last word.
            for block in self._av_decoder():
                if len(block) > count:
                    yield block[count:]
                count = max(0, count - len(block))

    def _av_decoder(self) -> Iterator[Array]:
        self._file.seek(0)
        self.rate, blocks = ffmpeg.decoded(self._file, self.path)
        return blocks
