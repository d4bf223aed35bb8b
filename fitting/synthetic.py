"""Synthetic speech from flite: the demo takes, and made-up words for fitting and benchmarks."""

from __future__ import annotations

import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import soundfile
import soxr
from numpy.typing import NDArray

RATE = 16000
VOICES = ("awb", "rms", "slt", "kal16")
DEMO_WORDS = ("bring", "drop", "cup", "ball", "please")
DEMO_STRANGER = "window"
_CONSONANTS = ("p", "t", "k", "b", "d", "g", "m", "n", "f", "s", "sh", "z", "v", "l", "r", "h", "y", "w", "ch", "j")
_VOWELS = ("a", "e", "i", "o", "u", "ee", "oo", "ai", "ow", "ar", "or")


def say(text: str, voice: str, stretch: float = 1.0, pitch: float = 1.0) -> NDArray[Any]:
    """Samples at 16 kHz. Raises FileNotFoundError if flite is not installed."""
    with tempfile.TemporaryDirectory() as folder:
        wave = str(Path(folder) / "said.wav")
        settings = ["--setf", f"duration_stretch={stretch}", "--setf", f"f0_shift={pitch}"]
        command = ["flite", "-voice", voice, *settings, "-t", text, "-o", wave]
        subprocess.run(command, check=True, capture_output=True)
        samples, rate = soundfile.read(wave, dtype="float32")
    return np.asarray(soxr.resample(samples, rate, RATE))


def made_up_words(count: int, rng: np.random.Generator) -> list[str]:
    """Different words of one to three syllables. As in a real language, many share a syllable."""
    words: dict[str, None] = {}
    stock = [rng.choice(_CONSONANTS) + rng.choice(_VOWELS) for _ in range(10 + count // 3)]
    while len(words) < count:
        syllables = rng.choice(stock, rng.choice([1, 2, 2, 3]))
        words["".join(syllables) + (rng.choice(_CONSONANTS[:15]) if rng.random() < 0.6 else "")] = None
    return list(words)


def write_demo(folder: Path) -> None:
    """Three takes of each word to teach, and in `heard` what another voice says. It swallows "cup" unless slowed."""
    teaching = (("awb", 1.0), ("slt", 1.1), ("kal16", 1.2))
    said = {f"{word}/{voice}": say(word, voice, stretch) for word in DEMO_WORDS for voice, stretch in teaching}
    said |= {
        f"heard/{text}": say(text, "rms", 1.5 if text == "cup" else 1.1)
        for text in (*DEMO_WORDS, DEMO_STRANGER, "bring cup please")
    }
    for name, samples in said.items():
        path = folder / f"{name.replace(' ', '-')}.flac"
        path.parent.mkdir(parents=True, exist_ok=True)
        soundfile.write(path, soxr.resample(0.8 * samples, RATE, 8000), 8000, subtype="PCM_16")
