"""Makes the verifier's file from Whisper's published weights. This is the only code that opens a connection."""

from __future__ import annotations

import contextlib
import errno
import hashlib
import io
import os
import shutil
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path

from safetensors import safe_open

from ..learning.arrays import Array
from ..learning.errors import Cancelled, TutorError
from ..vocabulary.durability import make_folders, sync
from ..vocabulary.locations import as_path, verifier_folder
from .files import FILE_NAME, graph_in, packed

MODEL, WEIGHTS = "openai/whisper-base", "model.safetensors"
_REVISION = "e37978b90ca9030d5170a5c07aadb050351a65bb"
_SHA256 = "07cadb9f25677c8d50df603e66a98fbd842cce45047139baeb16e6219a1e807b"
_BYTES = 290_403_936
_ENCODER = "model.encoder."
_SCRATCH = ".verifier-download-"
# A download that has written nothing for this long was killed.
_ABANDONED_SECONDS = 900
_OFFLINE = f"copy {FILE_NAME} from another machine, or give a folder that holds {WEIGHTS}"

_Path = str | os.PathLike[str]


def download_verifier(
    folder: _Path | None = None,
    *,
    source: _Path | None = None,
    progress: Callable[[str, float], None] | None = None,
    cancel: threading.Event | None = None,
) -> Path:
    """Put the verifier's file in `folder`, unless a sound one is there, and return its path.

    It is made from `source`, a folder that holds openai/whisper-base or a verifier's file, or else from 290 MB that are
    fetched from huggingface.co. `progress` is given "download" or "convert", and the share of that stage that is done.
    """
    home = verifier_folder() if folder is None else as_path(folder, "the verifier's folder")
    target, local = home / FILE_NAME, None if source is None else _within(as_path(source, "the source"))

    def report(stage: str, share: float) -> None:
        if progress:
            progress(stage, share)
        if cancel and cancel.is_set():
            raise Cancelled("the download was cancelled; nothing was changed")

    _sweep(home)
    with contextlib.suppress(TutorError):
        graph_in(target)
        return target
    try:
        make_folders(home.absolute())
        # Beside the target, so that the last step is a rename, and because /tmp is often too small.
        with tempfile.TemporaryDirectory(prefix=_SCRATCH, dir=home) as scratch:
            given = local or _fetched(Path(scratch), report)
            report("convert", 0.0)
            partial = Path(scratch, FILE_NAME)
            partial.write_bytes(packed(graph_in(given) if given.suffix == target.suffix else _converted(given)))
            sync(partial)
            report("convert", 1.0)
            partial.replace(target)
        sync(home)
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT)
        cause = f"the disk is full, and {_BYTES // 10**6 + 30} MB are needed for a moment" if full else error.strerror
        raise TutorError(f"cannot save the verifier in {home}: {cause or error}; nothing was changed") from error
    return target


def _within(source: Path) -> Path:
    """Also takes the file itself, or the model's folder in a Hugging Face cache."""
    with contextlib.suppress(OSError):
        for path in (source, source / FILE_NAME, source / WEIGHTS, *sorted(source.glob(f"snapshots/*/{WEIGHTS}"))):
            if path.is_file():
                return path
    raise TutorError(f"{source} holds neither {WEIGHTS}, from {MODEL}, nor {FILE_NAME}")


def _sweep(home: Path) -> None:
    with contextlib.suppress(OSError):
        for scratch in home.glob(f"{_SCRATCH}*"):
            if time.time() - max(path.lstat().st_mtime for path in (scratch, *scratch.rglob("*"))) > _ABANDONED_SECONDS:
                shutil.rmtree(scratch)


def encoder_weights(path: Path) -> dict[str, Array]:
    """Nothing of the file is parsed until its hash is known to be right."""
    try:
        with path.open("rb") as file:
            digest = hashlib.sha256()
            while block := file.read(1 << 20):
                digest.update(block)
    except OSError as error:
        raise TutorError(f"cannot read {path}: {error.strerror}") from error
    if (found := digest.hexdigest()) != _SHA256:
        raise TutorError(
            f"{path.name} is damaged, or is not that of {MODEL}: its SHA-256 should be {_SHA256} but is {found}; "
            "nothing was changed"
        )
    with safe_open(path, "np") as weights:
        names = (name for name in weights.keys() if name.startswith(_ENCODER))  # noqa: SIM118
        return {name.removeprefix(_ENCODER): weights.get_tensor(name) for name in names}


def _converted(path: Path) -> bytes:
    from ..learning.networks.whisper_graph import encoder_graph  # onnx is slow to import

    return encoder_graph(encoder_weights(path))


def _fetched(scratch: Path, report: Callable[[str, float], None]) -> Path:
    try:
        import huggingface_hub as hub
        from huggingface_hub import constants
        from tqdm import tqdm
    except ImportError as error:
        raise TutorError(
            f"downloading needs huggingface_hub, which the lean install leaves out; install it, or {_OFFLINE}"
        ) from error
    # Set on the module, which may have read the environment already. Xet is a second client, with logs of its own.
    constants.HF_HUB_DISABLE_TELEMETRY = constants.HF_HUB_DISABLE_XET = True

    class Bar(tqdm):  # type: ignore[misc]
        monitor_interval = 0

        def __init__(self, **options: object) -> None:
            super().__init__(**options | {"file": io.StringIO(), "disable": False})

        def update(self, count: float = 1) -> None:
            super().update(count)
            report("download", min(1.0, self.n / _BYTES))

    report("download", 0.0)
    try:
        # Asked first because the download itself keeps trying for half a minute where there is no network.
        address = hub.hf_hub_url(MODEL, WEIGHTS, revision=_REVISION)
        hub.get_hf_file_metadata(address, token=False, timeout=constants.HF_HUB_ETAG_TIMEOUT)
        return Path(
            hub.hf_hub_download(MODEL, WEIGHTS, revision=_REVISION, cache_dir=scratch, token=False, tqdm_class=Bar)
        )
    except Exception as error:  # the hub raises its HTTP library's errors, and has changed that library twice
        if isinstance(error, TutorError) or getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        cause = str(error).strip().partition("\n")[0] or type(error).__name__
        raise TutorError(f"cannot fetch {MODEL} ({cause}); nothing was changed. Try again, or {_OFFLINE}") from error
