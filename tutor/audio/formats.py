"""Tells audio formats apart by their first bytes."""

from __future__ import annotations

import re

HEAD_BYTES = 4096
# FFmpeg's name for each. Naming the format keeps it from guessing, and from following playlists.
_SIGNATURES = {
    rb"....ftyp": "mp4",
    rb"\x1a\x45\xdf\xa3": "webm",
    rb"\x30\x26\xb2\x75": "asf",
    rb"NIST_1A": "nistsphere",
    rb"fLaC": "flac",
    rb"OggS": "ogg",
    rb"caff": "caf",
    rb"(RIFF|RF64)....WAVE": "wav",
    rb"FORM....AIF": "aiff",
    rb"\.snd": "au",
}
_MP3_KILOBITS = {
    True: (0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0),
    False: (0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0),
}


def tag_length(head: bytes) -> int:
    """That of the ID3 tag at the start, which may stand before MP3, AAC or FLAC; or 0."""
    if not re.match(rb"ID3[\x02-\x04]..[\x00-\x7f]{4}", head, re.DOTALL):
        return 0
    return 10 + 10 * bool(head[5] & 0x10) + sum(byte << 7 * (3 - at) for at, byte in enumerate(head[6:10]))


def container_of(head: bytes) -> str | None:
    """`head` lies past any tag. Raw samples may look like one frame's header, so MP3 and AAC must show two.

    libsndfile cannot be asked instead: it searches on for a frame, finds one in some speech, and prints as it does.
    """
    for signature, name in _SIGNATURES.items():
        if re.match(signature, head, re.DOTALL):
            return name
    for name, length_of in (("mp3", _mp3_frame_length), ("aac", _aac_frame_length)):
        if (length := length_of(head)) and length_of(head[length:]) and head[1] == head[length + 1]:
            return name
    return None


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
