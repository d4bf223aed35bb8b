"""Speaks text with espeak-ng. That is under the GPL, so it is only ever run, as a program of its own."""

from __future__ import annotations

import difflib
import functools
import io
import re
import shutil
import subprocess
import unicodedata
from dataclasses import replace

import numpy as np
import soundfile

from ..learning.errors import TutorError
from .recording import Recording

PROGRAM = "espeak-ng"
ENGLISH = "en"
_INSTALL = "sudo apt-get install espeak-ng (on macOS: brew install espeak-ng; on Windows: winget install espeak-ng)"
_MOST_SECONDS = 30
# Each is a voice and its words a minute. More voices, and other paces, were no better: see docs/typing.md.
_VOICES = (("", 160), ("+f3", 150), ("+m3", 170))
_ENGLISH_ACCENTS = ("en-us", "en-gb", "en-us")


def typing_languages() -> dict[str, str]:
    """The name of each language that words can be typed in, by its code."""
    return dict(_languages(_program()))


def checked_language(language: object) -> str:
    """As the synthesiser writes it. A region that it does not know, as in "de_AT", is dropped."""
    if not isinstance(language, str):
        raise TutorError(f"a language must be a code such as 'en'; got {language!r}")
    code, known = language.strip().lower().replace("_", "-"), _languages(_program())
    if found := next((each for each in (code, base_of(code)) if each in known), None):
        return found
    by_name = {name.lower(): each for each, name in reversed(known.items())}
    close = [by_name[name] for name in difflib.get_close_matches(code, by_name, 1, 0.7)]
    hint = f"did you mean {close[0]!r}?" if close else "`wordtutor languages` lists their codes"
    raise TutorError(f"{PROGRAM} knows no language {language!r}; {hint}")


def base_of(language: str) -> str:
    return language.partition("-")[0]


def is_english(text: str, language: str) -> bool:
    """Given another script, the English voice only names its letters."""
    letters = (unicodedata.name(each, "") for each in unicodedata.normalize("NFKD", text) if each.isalpha())
    return base_of(language) == ENGLISH and all(name.startswith("LATIN") for name in letters)


def spoken(text: str, language: str) -> list[Recording]:
    """By each voice, with no silence around it. The last says it as within a sentence, where "a" and "and" are weak."""
    accents = _ENGLISH_ACCENTS if language == ENGLISH else [language] * len(_VOICES)
    voices = [(f"-v{accent}{variant}", f"-s{pace}") for accent, (variant, pace) in zip(accents, _VOICES, strict=True)]
    *alone, last = (_said(text, voice) for voice in voices)
    twice = _said(f"{text} {text}", voices[-1])
    leading = twice.samples[: max(len(twice.samples) - len(last.samples), len(last.samples) // 4)]
    return [*alone, replace(last, samples=leading)]


def _said(text: str, voice: tuple[str, str]) -> Recording:
    # It reads what stands in double brackets as phonemes.
    wave = _output(_program(), "--stdout", "-b1", *voice, text=re.sub(r"[\[\]]", " ", text))
    samples, rate = soundfile.read(io.BytesIO(wave), dtype="float32")
    return Recording(np.trim_zeros(samples), rate, f"the spelling {text!r}")


def _program() -> str:
    if not (program := shutil.which(PROGRAM)):
        raise TutorError(f"typing a word needs the synthesiser {PROGRAM}. Install it with: {_INSTALL}")
    return program


@functools.cache
def _languages(program: str) -> dict[str, str]:
    """Each row is a priority, a code, a sex, a name, a file, and other codes such as "(en 2)"."""
    rows = [line.split(maxsplit=5) for line in _output(program, "--voices").decode().splitlines()[1:]]
    names = {row[1].lower(): row[3].replace("_", " ").strip() for row in reversed(rows)}
    for row in rows:
        for code in re.findall(r"\((\S+) \d+\)", " ".join(row[5:])):
            names.setdefault(code.lower(), names[row[1].lower()].partition(" (")[0])
    return dict(sorted(names.items()))


def _output(*command: str, text: str = "") -> bytes:
    """The text goes by the pipe, where it can never be taken for an option."""
    try:
        return subprocess.run(
            command, input=text.encode(), capture_output=True, check=True, timeout=_MOST_SECONDS
        ).stdout
    except subprocess.CalledProcessError as error:
        raise TutorError(f"{PROGRAM} failed: {error.stderr.decode(errors='replace').strip() or error}") from error
    except (OSError, subprocess.TimeoutExpired) as error:
        raise TutorError(f"cannot run {PROGRAM}: {error}") from error
