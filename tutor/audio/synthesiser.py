"""Speaks text with espeak-ng. That is under the GPL, so it is only ever run, as a program of its own."""

from __future__ import annotations

import difflib
import functools
import re
import shutil
import subprocess
import tempfile
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile

from ..learning.errors import TutorError
from .recording import Recording

PROGRAM = "espeak-ng"
ENGLISH = "en"
_INSTALL = "sudo apt-get install espeak-ng (on macOS: brew install espeak-ng; on Windows: winget install espeak-ng)"
_MOST_SECONDS = 30
# Each is a voice and its words a minute. More voices, and other paces, were no better.
_VOICES = (("", 160), ("+f3", 150), ("+m3", 170))
_ENGLISH_ACCENTS = ("en-us", "en-gb", "en-us")
# Release 1.51 turns characters into pinyin, which its plain Mandarin voice then reads as English.
_MANDARIN, _PINYIN = "cmn", "cmn-latn-pinyin"
# In its trace: a letter that it can only call "Chinese", "Japanese" or "letter"; a word that it then takes apart.
_UNKNOWN_LETTER = re.compile(r"^Found: '_(zh|ja|\?A|\?\?)'", re.MULTILINE)
_TAKEN_APART = re.compile(r"^Translate '((\w)\w+)'\s+Translate '\2'", re.MULTILINE)
# The English voice names these letters one by one, and leaves no such trace.
_GREEK_OR_CYRILLIC_WORD = re.compile("[\u0370-\u052f]{2}")


class _Language(NamedTuple):
    name: str
    voice_file: str
    """A variant counts only after this. After a code it is dropped, or changes the dialect, or fails."""


def typing_languages() -> dict[str, str]:
    """The name of each language that words can be typed in, by its code."""
    return {code: language.name for code, language in _languages(_program()).items()}


def checked_language(language: object) -> str:
    """As the synthesiser writes it. A region that it does not know, as in "de_AT", is dropped."""
    if not isinstance(language, str):
        raise TutorError(f"a language must be a code such as 'en'; got {language!r}")
    code, known = language.strip().lower().replace("_", "-"), _languages(_program())
    if found := next((each for each in (code, _base_of(code)) if each in known), None):
        return found
    by_name = {language.name.lower(): each for each, language in reversed(known.items())}
    close = [by_name[name] for name in difflib.get_close_matches(code, by_name, 1, 0.7)]
    hint = f"did you mean {close[0]!r}?" if close else "`wordtutor languages` lists their codes"
    raise TutorError(f"{PROGRAM} knows no language {language!r}; {hint}")


def _base_of(language: str) -> str:
    return language.partition("-")[0]


def is_english(text: str, language: str) -> bool:
    """Given another script, the English voice only names its letters."""
    letters = (unicodedata.name(each, "") for each in unicodedata.normalize("NFKD", text) if each.isalpha())
    return _base_of(language) == ENGLISH and all(name.startswith("LATIN") for name in letters)


def can_read(text: str, language: str) -> bool:
    """False if it would only name the letters of a word, as it does for a script that the voice lacks."""
    trace = _output(_program(), "-q", "-X", "-b1", f"-v{_voice_file(language)}", text=text).decode(errors="replace")
    if _UNKNOWN_LETTER.search(trace) or (_base_of(language) == ENGLISH and _GREEK_OR_CYRILLIC_WORD.search(text)):
        return False
    return all(word.upper() in text and word.islower() for word, _ in _TAKEN_APART.findall(trace))  # as "DVD" is


def phonemes(words: Sequence[str], language: str) -> list[tuple[str, ...]]:
    """Of each word, in the synthesiser's own signs. A word must hold no punctuation."""
    voice = f"-v{_voice_file(language)}"
    lines = _output(_program(), "-q", "-x", "--sep= ", "-b1", voice, text=".\n\n".join(words)).decode(errors="replace")
    return [tuple(each.split()) for each in re.split(r"\n\s*\n", re.sub("[',]", "", lines).strip())]


def spoken(text: str, language: str) -> list[Recording]:
    """By each voice, with no silence around it. The last says it as within a sentence, where "a" and "and" are weak."""
    *alone, last = (spoken_by(voice, text, language) for voice in range(len(_VOICES)))
    twice = spoken_by(-1, f"{text} {text}", language)
    leading = twice.samples[: max(len(twice.samples) - len(last.samples), len(last.samples) // 4)]
    return [*alone, replace(last, samples=leading)]


def spoken_by(number: int, text: str, language: str) -> Recording:
    file, (variant, pace) = _voice_file(_ENGLISH_ACCENTS[number] if language == ENGLISH else language), _VOICES[number]
    voice = f"-v{file}{variant}", f"-s{pace}"
    with tempfile.TemporaryDirectory() as folder:  # on Windows, older releases corrupt what they write to a pipe
        _output(_program(), "-w", str(wave := Path(folder, "said.wav")), "-b1", *voice, text=text)
        samples, rate = soundfile.read(wave, dtype="float32")
    return Recording(np.trim_zeros(samples), rate, f"the spelling {text!r}")


def _voice_file(language: str) -> str:
    return _languages(_program())[checked_language(language)].voice_file


def _program() -> str:
    if not (program := shutil.which(PROGRAM)):
        raise TutorError(f"typing a word needs the synthesiser {PROGRAM}. Install it with: {_INSTALL}")
    return program


@functools.cache
def _languages(program: str) -> dict[str, _Language]:
    """Each row is a priority, a code, a sex, a name, a file, and other codes with their priorities, as "(en 2)"."""
    rows = [line.split(maxsplit=5) for line in _output(program, "--voices").decode().splitlines()[1:]]
    known = {row[1].lower(): _Language(row[3].replace("_", " ").strip(), row[4]) for row in reversed(rows)}
    if _MANDARIN in known and _PINYIN in known:
        known[_MANDARIN] = _Language("Chinese (Mandarin)", known[_PINYIN].voice_file)
    others = [(*other, row[1]) for row in rows for other in re.findall(r"\((\S+) (\d+)\)", " ".join(row[5:]))]
    for code, _, own_code in sorted(others, key=lambda other: int(other[1])):
        name, file = known[own_code.lower()]
        known.setdefault(code.lower(), _Language(name.partition(" (")[0], file))
    return dict(sorted(known.items()))


def _output(*command: str, text: str = "") -> bytes:
    """The text goes by the pipe, where it can never be taken for an option."""
    plain = re.sub(r"[\[\]]", " ", text).encode()  # it reads what stands in double brackets as phonemes
    try:
        return subprocess.run(command, input=plain, capture_output=True, check=True, timeout=_MOST_SECONDS).stdout
    except subprocess.CalledProcessError as error:
        raise TutorError(f"{PROGRAM} failed: {error.stderr.decode(errors='replace').strip() or error}") from error
    except (OSError, subprocess.TimeoutExpired) as error:
        raise TutorError(f"cannot run {PROGRAM}: {error}") from error
