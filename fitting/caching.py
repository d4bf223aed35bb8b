"""Keeps frames and trials in the work folder, so that fitting again takes only a minute."""

from __future__ import annotations

import hashlib
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..learning.features.frontend import VERIFIER
from ..learning.models.generic import shipped_generic


def kept_file(work: Path, front_end: str, kind: str, make: Callable[[], object]) -> Path:
    """It is made only if there is none for today's frames."""
    frames = shipped_generic(front_end).fingerprint + shipped_generic(VERIFIER).fingerprint
    if not (path := work / f"{hashlib.sha256(frames.encode()).hexdigest()[:16]}.{kind}").exists():
        (unfinished := path.with_suffix(f".{kind}-part")).write_bytes(pickle.dumps(make()))
        unfinished.rename(path)
    return path


def kept(path: Path) -> Any:
    return pickle.loads(path.read_bytes())
