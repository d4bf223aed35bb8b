"""Writers for formats that libsndfile cannot make."""

import numpy as np
import pytest

CODINGS = {
    "m4a": ("ipod", "aac", {}),
    "webm": ("webm", "libopus", {}),
    "opus": ("ogg", "libopus", {}),
    "tagged aac": ("adts", "aac", {"write_id3v2": "1"}),
    "bare aac": ("adts", "aac", {}),
    "flac in ogg": ("ogg", "flac", {}),
    "alac in caf": ("caf", "alac", {}),
    "wma": ("asf", "wmav2", {}),
    "flac": ("flac", "flac", {}),
    "mp3": ("mp3", "libmp3lame", {}),
    "bare mp3": ("mp3", "libmp3lame", {"write_xing": "0", "id3v2_version": "0"}),
    "µ-law wav": ("wav", "pcm_mulaw", {}),
}


def encode_with_av(path, sound, kind):
    """As a phone, a browser or FFmpeg would. `sound` is at 48 kHz."""
    av = pytest.importorskip("av")
    container, codec, options = CODINGS[kind]
    with av.open(str(path), "w", format=container, options=options) as output:
        stream = output.add_stream(codec, rate=48000, layout="mono")
        stream.bit_rate = 64000
        frame = av.AudioFrame.from_ndarray(np.array(sound[None]), format="fltp", layout="mono")
        frame.sample_rate, frame.pts = 48000, 0
        output.mux([*stream.encode(frame), *stream.encode(None)])


def write_shorten(path, sound, rate):
    """16-bit mono NIST SPHERE with embedded shorten, coding first differences."""
    pytest.importorskip("av")
    fields = [
        "NIST_1A", "   1024", "channel_count -i 1", f"sample_count -i {len(sound)}", f"sample_rate -i {rate}",
        "sample_n_bytes -i 2", "sample_byte_format -s2 01", "sample_coding -s26 pcm,embedded-shorten-v2.00", "end_head",
    ]  # fmt: skip

    def rice(value, low_bits):
        return "0" * (value >> low_bits) + format(value % 2**low_bits + 2**low_bits, "b")

    def number(value):
        return rice(value.bit_length(), 2) + rice(value, value.bit_length())

    # File type, channels, block size, predictor order, running means, bytes skipped.
    bits, differences = [number(value) for value in (5, 1, 256, 0, 0, 0)], np.diff(sound.astype(int), prepend=0)
    for at in range(0, len(sound), 256):
        block = differences[at : at + 256].tolist()
        if len(block) < 256:
            bits += [rice(5, 2), number(len(block))]
        bits += [rice(1, 2), rice(9, 3), *(rice(2 * d if d >= 0 else -2 * d - 1, 10) for d in block)]
    stream = "".join(bits) + rice(4, 2)
    stream += "0" * (-len(stream) % 32)
    path.write_bytes(
        ("\n".join(fields) + "\n").encode().ljust(1024) + b"ajkg\2" + int(stream, 2).to_bytes(len(stream) // 8, "big")
    )
