"""Tables of trials, which every decider is fitted to: a row for each hypothesis, its features, and if it was right."""

from __future__ import annotations

import hashlib
import importlib.metadata
import importlib.util
import shutil
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from joblib import Parallel, delayed

from .. import assets
from ..learning.arrays import Array

Table = dict[str, Array]
"""Its columns by name."""
Job = Callable[..., Iterable[Any]]
"""Given the folder of speech and its own arguments, gives named tuples."""

_PACKAGES = "audio bootstrap fitting hearing learning sets simulation takes teaching verifier vocabulary written"
# These only read the tables, or are made from them.
_DOWNSTREAM = {"mix.py", "regression.py", "confidence.safetensors", "judge.safetensors", "sameness.json", "README.md"}


def table_of(job: Job, speech: Path, arguments: Sequence[tuple[Any, ...]], work: Path, reads: str = "") -> Table:
    """Each part is kept in `work` until anything that makes it changes. `reads` names a decider that the job asks."""
    key = digest_of_inputs(speech, reads)
    paths = [work / f"{job.__name__}-{'-'.join(map(str, each))}.{key}.npz" for each in arguments]
    lacking = ((path, each) for path, each in zip(paths, arguments, strict=True) if not path.exists())
    Parallel(-1)(delayed(_write)(path, job, speech, *each) for path, each in lacking)
    parts = [dict(np.load(path)) for path in paths]
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _write(path: Path, job: Job, *arguments: Any) -> None:
    rows = list(job(*arguments))
    columns: dict[str, Any] = dict(zip(rows[0]._fields, zip(*rows, strict=True), strict=True))
    np.savez_compressed(unfinished := path.with_suffix(".part.npz"), **columns)
    unfinished.rename(path)


def digest_of_inputs(speech: Path, reads: str = "") -> str:
    """Of the code, the assets, the libraries, the synthesisers and the list of recordings."""
    specs = (importlib.util.find_spec(f"wordtutor.{name}") for name in _PACKAGES.split())
    folders = (Path(str(spec.origin)).parent for spec in specs if spec)
    files = [*(path for folder in folders for path in sorted(folder.rglob("*.py"))), *sorted(assets.FOLDER.glob("*.*"))]
    files += map(Path, filter(None, map(shutil.which, ("espeak-ng", "flite"))))
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in files if path.name not in _DOWNSTREAM - {reads}))
    digest.update(repr(sorted((each.name, each.version) for each in importlib.metadata.distributions())).encode())
    recordings = sorted((str(path.relative_to(speech)), path.stat().st_size) for path in speech.rglob("*.*"))
    digest.update(repr(recordings).encode())
    return digest.hexdigest()[:16]


def where(table: Table, kept: Array) -> Table:
    return {name: column[kept] for name, column in table.items()}
