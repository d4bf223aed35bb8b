"""Runs an ONNX graph on one core, and tells nobody."""

from __future__ import annotations

from typing import Any

from numba.core.codegen import get_host_cpu_features


def session_of(graph: bytes) -> Any:
    import onnxruntime  # the cepstral front ends never load it

    onnxruntime.disable_telemetry_events()  # for Windows, and for a program that loaded it before us
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    # A plan would be kept for every length of clip.
    options.enable_mem_pattern = False
    options.enable_cpu_mem_arena = False  # it would keep, for each network, the most that it ever needed
    # Without VNNI, the quick way to multiply 8-bit numbers overflows. The safe way takes half as long again on any x86.
    has_vnni = {"+avxvnni", "+avx512vnni"} & set(get_host_cpu_features().split(","))
    options.add_session_config_entry("session.x64quantprecision", "0" if has_vnni else "1")
    session = onnxruntime.InferenceSession(graph, options, providers=["CPUExecutionProvider"])
    session.disable_fallback()
    session._model_bytes = None  # a whole copy, which only that fallback reads
    return session
