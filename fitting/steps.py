"""What makes each asset."""

from __future__ import annotations

import dataclasses
import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from .. import assets
from ..bootstrap.generic_training import train_generic
from ..learning.arrays import pack
from ..learning.features.frontend import SHIPPED, VERIFIER, front_end_named
from ..learning.models.generic import shipped_generic
from ..storage.folders import audio_files, speech_in
from .bridge import fitted_bridge
from .frames.talk import Talk, sound_of, training_scripts
from .gompertz import fit_curves
from .sameness import sameness_weights
from .synthetic import write_demo
from .tables import where
from .verifier.build import built_adapters, built_decoder_memory, built_generic, built_memory, built_space

STEPS = (
    "head",
    "voice",
    "generic",
    "verifier",
    "decoder",
    "bridge",
    "gompertz",
    "letters",
    "sameness",
    "confidence",
    "judge",
    "demo",
)
"""In order: each reads what those before it wrote."""
_VOICE_STEPS = 4000


@dataclass
class Steps:
    """Those that need the training library import it themselves, so that the rest run without it."""

    speech: Path
    work: Path
    plot: Path | None
    without: tuple[str, ...]
    whisper: Path | None = None

    @cached_property
    def _talk(self) -> Talk:
        scripts = training_scripts(self.speech)
        return Talk.of(scripts, (sound_of(script.path) for script in scripts))

    def head(self) -> None:
        from .frames.build import built_head

        _write("head", built_head(self._talk, self.speech, self.work).to_bytes())

    def voice(self) -> None:
        from .frames.voice_training import trained_voice

        _write("voice", pack(trained_voice(self._talk, _VOICE_STEPS).arrays("voice", np.float16), {}))

    def generic(self) -> None:
        for name in SHIPPED:
            # Cepstra are scaled to their speech, and saved adaptation relies on that scale, so theirs must not change.
            more = audio_files(self.speech / "languages")[::5] if name == "embedding" else []
            recordings = map(sound_of, audio_files(self.speech / "unlabelled") + more)
            _write(f"generic-{name}", train_generic(front_end_named(name), recordings).to_bytes())

    def verifier(self) -> None:
        assert self.whisper
        _write("verifier-memory", pack(dataclasses.asdict(built_memory(self.speech)), {}))
        adapters = built_adapters(self.speech, space := built_space(self.speech), self.whisper)
        _write("verifier-adapters", pack(dataclasses.asdict(adapters), {}))
        _write(f"generic-{VERIFIER}", built_generic(self.speech, space, adapters).to_bytes())

    def decoder(self) -> None:
        _write("decoder-memory", pack(dataclasses.asdict(built_decoder_memory(self.speech)), {}))

    def letters(self) -> None:
        from .judge.letters import built_letter_head

        _write("letters", built_letter_head(self.speech))

    def judge(self) -> None:
        from .judge.build import built_judge

        _write("judge", built_judge(self.speech, self.work))

    def bridge(self) -> None:
        _write("bridge", fitted_bridge(shipped_generic("embedding").space, speech_in(self.speech / "unlabelled")))

    def gompertz(self) -> None:
        fit_curves(self.speech / "commands", assets.FOLDER / "gompertz.json", self.plot)

    def sameness(self) -> None:
        weights = sameness_weights(self.speech, self.work)
        (assets.FOLDER / "sameness.json").write_text(json.dumps(weights, indent=1) + "\n")

    def confidence(self) -> None:
        from .words.build import built_confidence, word_table

        table = word_table(self.speech, self.work)
        _write("confidence", built_confidence(where(table, ~np.isin(table["corpus"], self.without))))

    def demo(self) -> None:
        write_demo(assets.FOLDER / "demo")


def _write(name: str, data: bytes) -> None:
    (assets.FOLDER / f"{name}.safetensors").write_bytes(data)
