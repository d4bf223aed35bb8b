"""Adds this release's vocabulary to tests/released, made from the synthetic demo takes."""

import importlib.metadata
import sys
from pathlib import Path

from wordtutor import Tutor, demo_takes

path = Path(__file__).parents[1] / "tests" / "released" / f"{importlib.metadata.version('wordtutor')}.vocab"
if path.exists():
    sys.exit(f"{path} exists, and later releases are held to it as it is")
with Tutor.open(path) as tutor:
    takes = demo_takes()
    tutor.teach("ball", takes["ball"][:2])
    tutor.teach("s'il vous plaît", takes["please"][:2])
    tutor.adapt("s'il vous plaît", takes["please"][2])
    tutor.teach("go", takes["bring"][:2] + takes["drop"][:2])
    tutor.keep_ways("go")
    tutor.ignore(takes["cup"][0])
    tutor.teach_typed("window", "en")
    tutor.set_group("things", ["ball", "window"])
    tutor.set_sensitivity("ball", 0.6)
