"""Against what espeak-ng itself makes of each code."""

import subprocess

import pytest

from wordtutor import typing_languages
from wordtutor.audio import synthesiser
from wordtutor.learning.networks.tokenizer import whisper_language
from wordtutor.verifier.files import chosen_reader


def phonemes(voice, text):
    return subprocess.run(["espeak-ng", "-q", "-x", "-v", voice, text], capture_output=True, text=True).stdout


def test_each_language_has_three_different_voices(monkeypatch):
    # At one pace, so that only the variants can differ.
    monkeypatch.setattr(synthesiser, "_VOICES", [(variant, 160) for variant, _ in synthesiser._VOICES])
    monkeypatch.setattr(synthesiser, "_ENGLISH_ACCENTS", ["en"] * 3)
    for code in typing_languages():
        said = [synthesiser.spoken_by(voice, "do 12", code).samples for voice in range(3)]
        assert len({each.tobytes() for each in said if len(each)}) == 3, code


@pytest.mark.parametrize(
    "code", ["en-gb", "en-us", "en-gb-scotland", "pt", "pt-br", "es-419", "fr", "no", "hbs", "yue"]
)
def test_a_variant_keeps_the_dialect(code):
    text = "tarde water 70 90"

    assert phonemes(f"{synthesiser._voice_file(code)}+f3", text) == phonemes(code, text) != ""


@pytest.mark.parametrize("code", ["zh", "cmn", "zh-cmn"])
def test_mandarin_characters_are_not_read_as_english(code):
    assert phonemes(synthesiser._voice_file(code), "打开") == phonemes("cmn-latn-pinyin", "da3 kai1")


def test_the_decoder_is_told_the_language_under_its_own_code():
    codes = {"cmn": "zh", "cmn-latn-pinyin": "zh", "yue": "zh", "nb": "no", "hbs": "hr", "pt-br": "pt", "en-gb": "en"}

    assert {code: whisper_language(code) for code in codes} == codes
    assert all(map(chosen_reader().knows, codes.values())) and not chosen_reader().knows("piqd")
