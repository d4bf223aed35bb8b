import struct
import sys

import numpy as np
import pytest
import soundfile
from media import encode_with_av, write_shorten

from support import RATE, heard, spaced, streamed
from wordtutor import Tutor, TutorError
from wordtutor.audio.recording import load

WORD = heard("please")
NOISE = np.random.default_rng(0).normal(size=3 * RATE).astype(np.float32)
TIME = np.arange(3 * RATE) / RATE


@pytest.mark.parametrize("front_end", ["embedding", "rasta-plp"])
def test_taught_at_one_rate_and_heard_at_any_other(front_end):
    tutor = Tutor(front_end)
    for word in ("please", "bring", "ball"):
        tutor.teach(word, [(heard(word, 44100), 44100)])

    for rate in (8000, 11025, 20000, 22050, 48000, 96000):
        assert tutor.recognize((heard("please", rate), rate)).word == "please"


@pytest.mark.parametrize(
    ("kind", "subtype"),
    [
        *(("WAV", subtype) for subtype in ("PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "ULAW")),
        *[("WAVEX", "PCM_24"), ("FLAC", "PCM_16"), ("OGG", "VORBIS"), ("OGG", "OPUS"), ("MP3", "MPEG_LAYER_III")],
        *[("AIFF", "PCM_16"), ("NIST", "PCM_16")],
    ],
)
def test_formats_are_told_by_content_and_refused_when_cut_short(taught, tmp_path, kind, subtype):
    path = tmp_path / "tàke 1.RAW"
    soundfile.write(path, spaced([WORD]) + 1e-3 * NOISE[: len(spaced([WORD]))], RATE, subtype, format=kind)
    assert taught.recognize(path).word == "please"

    path.write_bytes(path.read_bytes()[: path.stat().st_size * 4 // 5])
    with pytest.raises(TutorError, match=r"tàke 1.RAW is .*damaged"):
        taught.recognize(path)


@pytest.mark.parametrize("length", [0, 0x7FFFF000, 0xFFFFFFFF])
def test_wav_with_the_unset_length_that_a_pipe_leaves(tmp_path, length):
    path = tmp_path / "piped.wav"
    soundfile.write(path, WORD, RATE, "PCM_16")
    expected, data = load(path, 10).samples, path.read_bytes()
    path.write_bytes(
        data[:4] + struct.pack("<I", min(length + 36, 2**32 - 1)) + data[8:40] + struct.pack("<I", length) + data[44:]
    )

    np.testing.assert_array_equal(load(path, 10).samples, expected)


@pytest.mark.parametrize("kind", ["m4a", "webm", "shorten"])
def test_formats_of_the_av_extra(taught, tmp_path, monkeypatch, kind):
    path = tmp_path / "take.wav"
    if kind == "shorten":
        whole = np.round(WORD * 32767).astype(np.int16)
        write_shorten(path, whole, RATE)
        np.testing.assert_array_equal(load(path, 10).samples * 32768, whole)
    else:
        encode_with_av(path, heard("please", 48000), kind)
    assert taught.recognize(path).word == "please"

    monkeypatch.setitem(sys.modules, "av", None)
    with pytest.raises(TutorError, match="pip install av"):
        taught.recognize(path)


def after_a_click():
    sound = spaced([0.3 * WORD], 0.5)
    sound[4000:4080] = np.clip(NOISE[:80], -1, 1)
    return sound


SAME_WORD = {
    "stereo": lambda: np.column_stack([WORD, WORD]),
    "right channel only": lambda: np.column_stack([0 * WORD, WORD]),
    "hum on the other channel": lambda: np.column_stack([0.2 * np.sin(314 * TIME[: len(WORD)]), WORD]),
    "opposite phase": lambda: np.column_stack([WORD, -WORD]),
    "six channels": lambda: np.column_stack([np.roll(WORD, 3 * shift) for shift in range(6)]),
    "channels first": lambda: np.stack([WORD, WORD]),
    "column": lambda: WORD[:, None],
    "row": lambda: WORD[None],
    "list": lambda: WORD.tolist(),
    "int16": lambda: (WORD * 32767).astype(np.int16),
    "int32": lambda: (WORD * 2**31).astype(np.int32),
    "int32 holding 16 bits": lambda: (WORD * 32767).astype(np.int32),
    "uint8": lambda: (WORD * 127 + 128).astype(np.uint8),
    "float64": lambda: WORD.astype(float),
    "floats at int16 scale": lambda: WORD * 32767,
    "30 dB quieter": lambda: np.round(WORD * 32767 / 31.6).astype(np.int16),
    "clipped": lambda: np.clip(WORD, *np.quantile(WORD, (0.01, 0.99))),
    "offset": lambda: WORD + 0.3,
    "digital zeros around": lambda: spaced([WORD], 5),
    "room silence around": lambda: spaced([WORD], 1) + 1e-3 * NOISE[: len(WORD) + 2 * RATE],
    "no silence": lambda: WORD[np.flatnonzero(np.abs(WORD) > 0.02)[0] : np.flatnonzero(np.abs(WORD) > 0.02)[-1]],
    "key click": after_a_click,
}


@pytest.mark.parametrize("case", SAME_WORD)
def test_the_same_word_however_it_is_held(taught, case):
    sound, tutor = SAME_WORD[case](), Tutor()
    tutor.teach("please", [(sound, RATE)])
    listener = taught.listener(RATE)

    assert taught.recognize((sound, RATE)).word == "please"
    assert tutor.recognize((WORD, RATE)).word == "please"
    assert [found.word for found in listener.feed(sound) + listener.flush()] == ["please"]


NO_WORD = {
    "zeros": (np.zeros(RATE), "silent"),
    "offset": (np.full(RATE, 0.2), "silent"),
    "hiss": (0.1 * NOISE, "steady"),
    "faint hiss": (1e-3 * NOISE, "steady"),
    "hum": (0.3 * np.sin(314 * TIME) + 0.1 * np.sin(942 * TIME), "steady"),
    "tone": (0.5 * np.sin(2765 * TIME), "steady"),
    "beep": (spaced([0.5 * np.sin(6283 * TIME[:6400])]), "steady"),
    "clap": (spaced([0.4 * NOISE[:4000] * np.exp(-TIME[:4000] * 40)]), None),
}


@pytest.mark.parametrize("case", NO_WORD)
def test_sounds_that_are_no_word(taught, case):
    sound, cause = NO_WORD[case]

    assert taught.recognize((sound, RATE)).word is None
    assert streamed(taught.listener(RATE), sound) == []
    if cause:
        assert taught.transcribe((sound, RATE)) == []
        with pytest.raises(TutorError, match=f"take 1 of 'x' .*{cause}"):
            Tutor().teach("x", [(sound, RATE)])


@pytest.mark.parametrize(
    ("audio", "cause"),
    [
        ((np.where(TIME > 1, np.nan, NOISE), RATE), "finite"),
        ((np.full(RATE, 1e300), RATE), "in range"),
        ((WORD, 0), "sample rate.*got 0"),
        ((WORD, "16000"), "sample rate"),
        ((np.zeros(0), RATE), "empty"),
        ((np.zeros((4, 4, 400)), RATE), "two dimensions"),
        ((np.zeros((400, 400)), RATE), "channels"),
        ((["a", "b"], RATE), "must be numbers"),
        (([[1, 2], [3]], RATE), "do not form an array"),
        ((np.broadcast_to(0.0, 10**10), RATE), "may last 120 s"),
        (None, "must be a path"),
    ],
)
def test_bad_arrays_are_refused(taught, audio, cause):
    with pytest.raises(TutorError, match=cause):
        taught.recognize(audio)


def test_bad_files_are_refused(taught, tmp_path):
    (tmp_path / "empty.wav").touch()
    (tmp_path / "text.wav").write_text("not audio " * 50)
    soundfile.write(tmp_path / "long.flac", np.zeros(8000 * 130, np.int16), 8000)
    soundfile.write(tmp_path / "header.wav", np.zeros(0), RATE)
    causes = {"empty.wav": "empty", "text.wav": "not audio", "long.flac": "at least 130.0 s", "header.wav": "empty"}

    for name, cause in (causes | {"missing.wav": "No such file", "": "folder"}).items():
        with pytest.raises(TutorError, match=f"{name}.*{cause}"):
            taught.recognize(tmp_path / name)
