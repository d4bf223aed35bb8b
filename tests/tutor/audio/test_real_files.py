"""Files and pipes as other programs really write them."""

import io
import json
import subprocess
import sys

import numpy as np
import pytest
import soundfile
from media import encode_with_av, write_shorten

from support import COMMAND, RATE, SPEECH, assert_refused, heard, real_speech, run, spaced, streamed, take, words_of
from wordtutor import TutorError, read_audio
from wordtutor.audio.pcm import PcmDecoder
from wordtutor.audio.pipes import piped


def read_or_told_to_install(path, seconds, monkeypatch):
    sound, rate = read_audio(path)
    assert len(sound) / rate == pytest.approx(seconds, abs=0.1)

    monkeypatch.setitem(sys.modules, "av", None)
    try:
        assert len(read_audio(path)[0]) == pytest.approx(len(sound), abs=0.06 * rate)
    except TutorError as error:
        assert "pip install av" in str(error) and "damaged" not in str(error)


@real_speech
@pytest.mark.parametrize(
    ("name", "seconds"), [("libsndfile-fails.flac", 1.94), ("one-page.opus", 1), ("vbr-no-header.mp3", 6)]
)
def test_good_files_that_libsndfile_fails_on(name, seconds, monkeypatch):
    read_or_told_to_install(SPEECH.parent / "samples" / name, seconds, monkeypatch)


@pytest.mark.parametrize("kind", ["opus", "tagged aac", "flac in ogg", "alac in caf", "wma", "bare mp3"])
def test_what_ffmpeg_writes(taught, tmp_path, kind, monkeypatch):
    encode_with_av(tmp_path / "take", sound := heard("please", 48000), kind)

    assert taught.recognize(tmp_path / "take").word == "please"
    read_or_told_to_install(tmp_path / "take", len(sound) / 48000, monkeypatch)


def test_a_long_mp3_is_the_same_in_blocks_and_makes_no_noise(tmp_path, capfd):
    soundfile.write(tmp_path / "long.mp3", np.tile(heard("bring-cup-please", 44100), 12), 44100)

    sound = read_audio(tmp_path / "long.mp3")[0]

    assert capfd.readouterr().err == ""
    np.testing.assert_allclose(sound, soundfile.read(tmp_path / "long.mp3", dtype="float32")[0], atol=1e-6)


def test_an_mp3_with_cover_art_is_read_without_av_and_refused_when_cut_short(tmp_path, monkeypatch):
    soundfile.write(file := io.BytesIO(), SAID, 48000, format="MP3")
    tagged = b"ID3\3\0\0\0\4\0\0" + bytes(1 << 16) + file.getvalue()
    (tmp_path / "whole").write_bytes(tagged)
    (tmp_path / "cut").write_bytes(tagged[:-2000])
    monkeypatch.setitem(sys.modules, "av", None)

    assert len(read_audio(tmp_path / "whole")[0]) == len(SAID)
    with pytest.raises(TutorError, match="truncated"):
        read_audio(tmp_path / "cut")


@pytest.mark.parametrize(
    "text", ["ffconcat version 1.0\nfile take.wav\n", "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\ntake.wav\n"]
)
def test_a_playlist_is_not_followed(tmp_path, monkeypatch, text):
    monkeypatch.chdir(tmp_path)
    soundfile.write("take.wav", SAID, 48000)
    (tmp_path / "list").write_text(text)

    with pytest.raises(TutorError, match="not audio"):
        read_audio(tmp_path / "list")


def test_shorten_with_mu_law_is_called_unsupported(tmp_path):
    write_shorten(path := tmp_path / "take.sph", np.zeros(600, np.int16), 8000)
    path.write_bytes(path.read_bytes().replace(b"-s26 pcm,", b"-s27 ulaw,")[:1024] + path.read_bytes()[1024:])

    with pytest.raises(TutorError, match="unsupported coding"):
        read_audio(path)


def from_a_pipe(taught, data, rate=RATE, coding="s16"):
    stated, blocks = piped(io.BufferedReader(io.BytesIO(data)), PcmDecoder.of(coding, 1))
    return words_of(streamed(taught.listener(stated or rate), np.concatenate(list(blocks))))


SAID = spaced([take("ball", 0, 48000), take("please", 0, 48000)], rate=48000)


@pytest.mark.parametrize("kind", ["WAV", "WAVEX"])
@pytest.mark.parametrize("subtype", ["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE"])
@pytest.mark.parametrize("length", [None, b"\0\0\0\0", b"\0\0\0\x80", b"\xff\xff\xff\xff"])
def test_a_wav_header_on_a_pipe_is_obeyed(taught, kind, subtype, length):
    soundfile.write(file := io.BytesIO(), np.column_stack([0 * SAID, SAID]), 48000, subtype, format=kind)
    at = (data := file.getvalue()).index(b"data") + 4

    assert from_a_pipe(taught, data[:at] + (length or data[at : at + 4]) + data[at + 4 :]) == ["ball", "please"]


@pytest.mark.parametrize("kind", ["flac", "mp3", "bare mp3", "opus", "µ-law wav", "tagged aac", "bare aac", "webm"])
def test_compressed_sound_on_a_pipe(taught, tmp_path, kind, monkeypatch):
    encode_with_av(tmp_path / "said", SAID, kind)
    assert from_a_pipe(taught, (tmp_path / "said").read_bytes()) == ["ball", "please"]

    monkeypatch.setitem(sys.modules, "av", None)
    with pytest.raises(TutorError, match="pip install av"):
        from_a_pipe(taught, (tmp_path / "said").read_bytes())


@pytest.mark.parametrize(
    ("coding", "subtype"), [("u8", "PCM_U8"), ("s24", "PCM_24"), ("s32", "PCM_32"), ("f32", "FLOAT")]
)
def test_raw_samples_of_each_format(taught, coding, subtype):
    soundfile.write(file := io.BytesIO(), SAID, 48000, subtype, "LITTLE", "RAW")

    assert from_a_pipe(taught, file.getvalue(), 48000, coding) == ["ball", "please"]


def test_raw_samples_that_start_like_an_mp3_and_a_cut_header(taught):
    assert from_a_pipe(taught, b"\xff\xfb\x90\x00" + (32767 * SAID).astype("<i2").tobytes(), 48000) == [
        "ball",
        "please",
    ]
    with pytest.raises(TutorError, match="WAV header"):
        from_a_pipe(taught, b"RIFF\0\0\0\0WAVEfmt ")


@pytest.mark.parametrize("kind", ["flac", "mp3"])
def test_a_word_comes_out_while_the_pipe_is_still_open(vocab, tmp_path, kind):
    encode_with_av(
        tmp_path / "said",
        np.pad(SAID, (0, 48000)) + np.float32(1e-3) * np.sin(np.arange(len(SAID) + 48000), dtype=np.float32),
        kind,
    )
    with subprocess.Popen([*COMMAND, "listen", "-", "--vocab", vocab], stdin=-1, stdout=-1) as listening:
        listening.stdin.write((tmp_path / "said").read_bytes())
        listening.stdin.flush()

        assert json.loads(listening.stdout.readline())["word"] == "ball"
        listening.stdin.close()
        assert listening.wait(60) == 0


@pytest.mark.parametrize("rate", [16000, 48000])
def test_a_hissing_channel_is_passed_over(taught, rate):
    word = take("ball", 0, rate)
    channels = np.tile(spaced([word], 3, rate)[:, None], 6)
    channels[:, 0] = np.random.default_rng(0).normal(0, word.std() / 10, len(channels))

    assert read_audio((channels, rate))[0][0] == 0 and taught.recognize((channels, rate)).word == "ball"
    assert words_of(streamed(taught.listener(rate), channels)) == ["ball"]


def test_a_channel_can_be_named(vocab, tmp_path):
    loopback, word = (np.resize(spaced([take(name)], 1), 2 * RATE) for name in ("drop", "ball"))
    soundfile.write(path := tmp_path / "array.wav", np.column_stack([loopback, word / 8]), RATE)

    for command in ("recognize", "transcribe", "listen"):
        shown = run(command, path, "--vocab", vocab, "--channel", 1).stdout
        assert "ball" in shown and "drop" not in shown
    assert "drop" in run("recognize", path, "--vocab", vocab).stdout
    assert_refused(run("teach", "x", path, "--vocab", vocab, "--channel", 2), "has no channel 2")
