"""Whisper's files as they were published. Nothing of one is parsed until its hash is known to be right."""

from __future__ import annotations

import hashlib
from pathlib import Path

from safetensors import safe_open

from ..learning.arrays import Array
from ..learning.errors import TutorError

MODEL, WEIGHTS, TOKENIZER = "openai/whisper-base", "model.safetensors", "tokenizer.json"
REVISION = "e37978b90ca9030d5170a5c07aadb050351a65bb"
SHA256 = {
    WEIGHTS: "07cadb9f25677c8d50df603e66a98fbd842cce45047139baeb16e6219a1e807b",
    TOKENIZER: "27fc476bfe7f17299480be2273fc0608e4d5a99aba2ab5dec5374b4482d1a566",
}
BYTES = {WEIGHTS: 290_403_936, TOKENIZER: 2_480_466}


def encoder_weights(path: Path) -> dict[str, Array]:
    return _weights(path, {"model.encoder.": ""})


def decoder_weights(path: Path) -> dict[str, Array]:
    return _weights(path, {"model.decoder.": "", "model.encoder.layer_norm.": "encoder_layer_norm."})


def tokenizer_in(path: Path) -> str:
    _check(path, TOKENIZER)
    return path.read_text("utf-8")


def _weights(path: Path, prefixes: dict[str, str]) -> dict[str, Array]:
    """Those with any of the prefixes, each of which is replaced."""
    _check(path, WEIGHTS)
    with safe_open(path, "np") as weights:
        return {
            new + name.removeprefix(old): weights.get_tensor(name)
            for name in weights.keys()  # noqa: SIM118
            for old, new in prefixes.items()
            if name.startswith(old)
        }


def _check(path: Path, name: str) -> None:
    try:
        with path.open("rb") as file:
            digest = hashlib.sha256()
            while block := file.read(1 << 20):
                digest.update(block)
    except OSError as error:
        raise TutorError(f"cannot read {path}: {error.strerror}") from error
    if (found := digest.hexdigest()) != SHA256[name]:
        raise TutorError(
            f"{path.name} is damaged, or is not that of {MODEL}: its SHA-256 should be {SHA256[name]} but is {found}; "
            "nothing was changed"
        )
