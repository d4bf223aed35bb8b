"""Makes the verifier's files from Whisper's published weights. This is the only code that opens a connection."""

from __future__ import annotations

import collections
import contextlib
import errno
import io
import logging
import os
import shutil
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent import futures
from pathlib import Path

from ..learning.errors import Cancelled, TutorError
from ..storage.durability import make_folders, sync
from ..storage.locations import as_path, verifier_folder
from .files import DECODER_NAME, FILE_NAME, graph_in, packed
from .published import BYTES, MODEL, REVISION, TOKENIZER, WEIGHTS, decoder_weights, encoder_weights, tokenizer_in

_SCRATCH = ".verifier-download-"
# A download that has written nothing for this long was killed.
_ABANDONED_SECONDS = 900
_NEEDED_MB = 380
_LOOK_SECONDS = 0.2
_OFFLINE = f"copy {FILE_NAME} and {DECODER_NAME} from another machine, or give a folder that holds {MODEL}"

_Path = str | os.PathLike[str]
_Report = Callable[[str, float], None]


def download_verifier(
    folder: _Path | None = None,
    *,
    source: _Path | None = None,
    progress: Callable[[str, float], None] | None = None,
    cancel: threading.Event | None = None,
) -> Path:
    """Put the verifier's file in `folder`, unless a sound one is there, and return its path. The decoder's joins it.

    It is made from `source`, a folder that holds openai/whisper-base or a verifier's file, or else from 290 MB that are
    fetched from huggingface.co. `progress` is given "download" or "convert", and the share of that stage that is done.
    If only the decoder cannot be had, that is a warning.
    """
    home = verifier_folder() if folder is None else as_path(folder, "the verifier's folder")
    target, local = home / FILE_NAME, None if source is None else _within(as_path(source, "the source"))

    def report(stage: str, share: float) -> None:
        if progress:
            progress(stage, share)
        if cancel and cancel.is_set():
            raise Cancelled("the download was cancelled; nothing was changed")

    _sweep(home)
    has_verifier, has_decoder = _is_sound(target, "verifier"), _is_sound(home / DECODER_NAME, "decoder")
    try:
        if not (has_verifier and has_decoder):
            _make(home, local, report, not has_verifier, not has_decoder)
    except TutorError as error:
        if not has_verifier or isinstance(error, Cancelled):
            raise
        _do_without_decoder(error)
    return target


def _make(home: Path, local: Path | None, report: _Report, verifier: bool, decoder: bool) -> None:
    try:
        make_folders(home.absolute())
        # Beside the target, so that the last step is a rename, and because /tmp is often too small.
        with tempfile.TemporaryDirectory(prefix=_SCRATCH, dir=home, ignore_cleanup_errors=True) as scratch:
            given, files = local or _fetched(WEIGHTS, Path(scratch), report), dict[str, bytes]()
            report("convert", 0.0)
            if verifier:
                files[FILE_NAME] = packed(_encoder_graph(given))
            report("convert", 0.3)
            try:
                if decoder and not local:
                    _fetched(TOKENIZER, Path(scratch), lambda *_: report("convert", 0.3))
                if decoder:
                    files[DECODER_NAME] = packed(_decoder_graph(given), "decoder")
            except Cancelled:
                raise
            except TutorError as error:
                _do_without_decoder(error)
            for name, data in files.items():
                Path(scratch, name).write_bytes(data)
                sync(Path(scratch, name))
            report("convert", 1.0)
            for name in reversed(files):  # a running tutor that finds the verifier then finds both
                Path(scratch, name).replace(home / name)
        sync(home)
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT)
        cause = f"the disk is full, and {_NEEDED_MB} MB are needed for a moment" if full else error.strerror
        raise TutorError(f"cannot save the verifier in {home}: {cause or error}; nothing was changed") from error


def _do_without_decoder(error: TutorError) -> None:
    logging.getLogger("wordtutor").warning("There is no decoder yet, so spelled words are missed more often: %s", error)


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


def _encoder_graph(given: Path) -> bytes:
    from ..learning.networks.whisper_graph import encoder_graph  # onnx is slow to import

    return graph_in(given) if _is_converted(given) else encoder_graph(encoder_weights(given))


def _decoder_graph(given: Path) -> bytes:
    from ..learning.networks.decoder_graph import decoder_graph

    if _is_converted(given):
        return graph_in(given.with_name(DECODER_NAME), "decoder")
    tokenizer = tokenizer_in(given.with_name(TOKENIZER))
    return decoder_graph(decoder_weights(given), tokenizer)


def _is_converted(given: Path) -> bool:
    return given.suffix == Path(FILE_NAME).suffix


def _is_sound(path: Path, kind: str) -> bool:
    try:
        return bool(graph_in(path, kind))
    except TutorError:
        return False


def _fetched(name: str, scratch: Path, report: _Report) -> Path:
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

    fetched, shares, abandoned = futures.Future[Path](), collections.deque[float](), threading.Event()

    class Bar(tqdm):  # type: ignore[misc]
        monitor_interval = 0

        def __init__(self, **options: object) -> None:
            super().__init__(**options | {"file": io.StringIO(), "disable": False})

        def update(self, count: float = 1) -> None:
            super().update(count)
            shares.append(min(1.0, self.n / BYTES[name]))
            if abandoned.is_set():
                raise Cancelled("the download was cancelled")

    def fetch() -> None:
        try:
            # Asked first because the download itself keeps trying for half a minute where there is no network.
            address = hub.hf_hub_url(MODEL, name, revision=REVISION)
            hub.get_hf_file_metadata(address, token=False, timeout=constants.HF_HUB_ETAG_TIMEOUT)
            path = hub.hf_hub_download(MODEL, name, revision=REVISION, cache_dir=scratch, token=False, tqdm_class=Bar)
            fetched.set_result(Path(path))
        except BaseException as error:
            fetched.set_exception(error)

    report("download", 0.0)
    # On a thread of its own, since the hub's client blocks for many seconds on a link that is slow or has dropped.
    threading.Thread(target=fetch, name="wordtutor-download", daemon=True).start()
    try:
        share, done = 0.0, False
        while not done:
            done = bool(futures.wait([fetched], _LOOK_SECONDS).done)
            for share in [shares.popleft() for _ in range(len(shares))] or [share]:  # noqa: B020
                report("download", share)
    finally:
        abandoned.set()
    try:
        return fetched.result()
    except Exception as error:  # the hub raises its HTTP library's errors, and has changed that library twice
        if isinstance(error, TutorError) or getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        cause = str(error).strip().partition("\n")[0] or type(error).__name__
        raise TutorError(f"cannot fetch {MODEL} ({cause}); nothing was changed. Try again, or {_OFFLINE}") from error
