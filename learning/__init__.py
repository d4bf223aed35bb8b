"""Features, hidden Markov models, training and decoding. Arrays in, arrays out."""

import importlib
import os
import sys

# onnxruntime reports to its maker, and writes a device id, unless this is set before it loads. Setting it here covers
# every way into the package, and the worker processes that inherit the environment.
os.environ["ORT_DISABLE_TELEMETRY"] = "1"


def _import_numba() -> None:
    """It fails to import beside a `coverage` older than 7.6.1, such as ROS's colcon brings, but does well with none."""
    modules: dict[str, object] = sys.modules  # type: ignore[assignment]
    coverage, modules["coverage"] = modules.get("coverage"), None
    try:
        importlib.import_module("numba")
    finally:
        del modules["coverage"]
        if coverage:
            modules["coverage"] = coverage


_import_numba()
