"""Tells sound that describes itself from raw samples, in a stream that may hold either."""

from __future__ import annotations

import re

HEAD_BYTES = 4096
WAV = re.compile(rb"(RIFF|RF64)....WAVE", re.DOTALL)
_HEADERS = re.compile(
    rb"ID3[\x02-\x04]..[\x00-\x7f]{4}|....ftyp|\x1aE\xdf\xa3|0&\xb2u|NIST_1A|fLaC|OggS|caff|FORM....AIF|\.snd",
    re.DOTALL,
)
_MP3_KILOBITS = {
    True: (0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0),
    False: (0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0),
}


def is_coded(head: bytes) -> bool:
    """Whether it starts as a format other than WAV. Samples may look like one frame, so MP3 and AAC must show two.

    libsndfile cannot be asked instead: it searches on for a frame, finds one in some speech, and prints as it does.
    """
    for length_of in (_mp3_frame_length, _aac_frame_length):
        if (length := length_of(head)) and length_of(head[length:]) and head[1] == head[length + 1]:
            return True
    return bool(_HEADERS.match(head))


def _mp3_frame_length(head: bytes) -> int:
    if len(head) < 4 or head[0] != 0xFF or head[1] & 0xE6 != 0xE2 or head[1] & 0x18 == 8 or head[2] & 12 == 12:
        return 0
    version = head[1] >> 3 & 3
    rate, kilobits = (
        (44100, 48000, 32000)[head[2] >> 2 & 3] // (4, 0, 2, 1)[version],
        _MP3_KILOBITS[version == 3][head[2] >> 4],
    )
    return kilobits and (144000 if version == 3 else 72000) * kilobits // rate + (head[2] >> 1 & 1)


def _aac_frame_length(head: bytes) -> int:
    if len(head) < 7 or head[0] != 0xFF or head[1] & 0xF6 != 0xF0 or head[2] >> 2 & 15 > 12:
        return 0
    return length if (length := int.from_bytes(head[3:6], "big") >> 5 & 0x1FFF) >= 7 else 0
