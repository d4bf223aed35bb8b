"""The peer for written sets: faster-whisper writes down each whole clip, and hassil matches the text.

    pip install faster-whisper transformers
    ct2-transformers-converter --model openai/whisper-base --quantization int8 \\
        --copy_files tokenizer.json --output_dir DIR
    PEER_MODEL=DIR python scripts/bench SPEECH coffee --engine faster-whisper

It runs on one thread, with a beam of 1 and the lists' names as its prompt.
"""

from __future__ import annotations

import os
import re
from typing import Any

import hassil
import numpy as np
from faster_whisper import WhisperModel
from written import Hearer, Written, meant

IN_WORDS = {"8": "eight", "12": "twelve", "16": "sixteen", "20": "twenty"}


class Peer(Written):
    def hearer(self, sentences: dict[str, Any], tutor: Any = None) -> Hearer:
        model, oracle = (
            WhisperModel(os.environ["PEER_MODEL"], compute_type="int8", cpu_threads=1),
            hassil.Intents.from_dict(sentences),
        )
        names = ", ".join(
            value
            for each in sentences["lists"].values()
            for value in each.get("values", [])[:12]
            if isinstance(value, str)
        )

        def hear(x: np.ndarray) -> list[Any]:
            options = {
                "language": sentences["language"],
                "beam_size": 1,
                "temperature": 0,
                "without_timestamps": True,
                "max_new_tokens": 60,
            }
            text = "".join(
                part.text for part in model.transcribe(x.astype(np.float32), initial_prompt=names, **options)[0]
            )
            # Kinder than Home Assistant, which would leave "12-ounce" and "50%" unmatched by these sets.
            text = re.sub(r"(\d+)[ -]?(ounce|oz)", lambda m: f"{IN_WORDS.get(m[1], m[1])} ounce", text).replace(
                "%", " percent"
            )
            found = meant(text, oracle) or meant(re.sub(r"[-,.]", " ", text), oracle)
            return [(found, 0.0)] if found else []

        return hear
