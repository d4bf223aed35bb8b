"""The array type, and how arrays are compiled over and saved."""

from __future__ import annotations

import contextlib
import json
import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
import safetensors.numpy
from numba.core import event
from numba.core.caching import FunctionCache
from numpy.typing import NDArray

Array = NDArray[Any]
_Function = TypeVar("_Function", bound=Callable[..., Any])


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    """A cache that a power cut has emptied, or that has no room, only costs a compile."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # unpickling a damaged file can raise anything
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(signature, compiled)


def kernel(function: _Function) -> _Function:
    """Compile a loop over arrays. No fast-math: minus infinity must keep its meaning."""
    compiled = numba.njit(nogil=True, error_model="numpy")(function)
    with contextlib.suppress(RuntimeError):  # no writable cache folder anywhere: compile in each process instead
        compiled._cache = _ForgivingCache(function)
    return cast(_Function, compiled)


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Explains the first slow starts after an install."""

    told = False

    def on_start(self, started: Any) -> None:
        if not self.told and started.data["dispatcher"].py_func.__module__.startswith("wordtutor"):
            self.told = True
            notice = "Compiling for this machine. It takes a few seconds, once for each part that is used."
            logging.getLogger("wordtutor").warning(notice)

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _CompileNotice())


def unit_length(rows: Array) -> Array:
    """Each row scaled to length one; a zero row stays zero."""
    return np.asarray(rows / np.maximum(np.sqrt(np.einsum("...i,...i", rows, rows))[..., None], 1e-12))


def pack(arrays: dict[str, Array], facts: dict[str, Any]) -> bytes:
    """Named arrays and JSON facts as safetensors, which can hold no code."""
    text = np.frombuffer(json.dumps(facts, sort_keys=True).encode(), np.uint8)
    return safetensors.numpy.save({"facts": text} | {name: np.ascontiguousarray(a) for name, a in arrays.items()})


def unpack(data: bytes) -> tuple[dict[str, Array], dict[str, Any]]:
    """The reverse of `pack`. Raises ValueError for anything else."""
    try:
        arrays = safetensors.numpy.load(data)
        facts = json.loads(arrays.pop("facts").tobytes())
    except (safetensors.SafetensorError, KeyError) as error:
        raise ValueError(f"unreadable arrays ({error})") from error
    if not isinstance(facts, dict) or not all(np.isfinite(array).all() for array in arrays.values()):
        raise ValueError("values that are not finite")
    return arrays, facts
