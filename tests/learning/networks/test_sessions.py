"""On this CPU. `scripts/rig haswell` tries one whose 8-bit products overflow."""

import re
from pathlib import Path

import numpy as np

from wordtutor.learning.networks.graph import RUNTIME, Graph
from wordtutor.learning.networks.sessions import session_of


def test_eight_bit_products_are_exact_and_not_slowed_where_they_cannot_overflow():
    rng, graph = np.random.default_rng(0), Graph()
    rows, weights = rng.integers(0, 256, (50, 512)), rng.integers(-127, 128, (512, 96))
    graph.add("DynamicQuantizeMatMul", "rows", weights.astype(np.int8), np.ones(96, "f"), name="sums", domain=RUNTIME)
    model = graph.serialized({"rows": rows.shape}, ["sums"])
    session = session_of(model)

    assert np.array_equal(session.run(None, {"rows": rows.astype("f")})[0], rows @ weights)
    guard = session.get_session_options().get_session_config_entry("session.x64quantprecision")
    assert guard == ("0" if re.search(r"avx(512)?_vnni", Path("/proc/cpuinfo").read_text()) else "1")
