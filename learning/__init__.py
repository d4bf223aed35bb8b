"""Features, hidden Markov models, training and decoding. Arrays in, arrays out."""

import os

# onnxruntime reports to its maker, and writes a device id, unless this is set before it loads. Setting it here covers
# every way into the package, and the worker processes that inherit the environment.
os.environ["ORT_DISABLE_TELEMETRY"] = "1"
