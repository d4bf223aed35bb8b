import json
import subprocess
import sys

import soundfile

from support import RATE, ROOT, SPEECH, real_speech, samples


@real_speech
def test_the_benchmark_runs_from_a_clone_and_counts_as_picovoice_does(tmp_path):
    """Of three orders, the second's label lacks a slot that was said, and the third's has a wrong one."""
    labels = {
        "304.wav": {"coffeeDrink": "latte", "size": "eight ounce"},
        "306.wav": {"coffeeDrink": "latte", "numberOfShots": "double shot", "sugarAmount": " sugar"},
        "309.wav": {"coffeeDrink": "mocha"},
    }
    for folder in ("speech/clean", "noise", "label"):
        (tmp_path / "data" / folder).mkdir(parents=True)
    for name in labels:
        soundfile.write(tmp_path / "data/speech/clean" / name, samples(SPEECH / f"orders/{name[:3]}.opus"), RATE)
    soundfile.write(tmp_path / "data/noise/kitchen.wav", samples(SPEECH / "noise/machine.flac"), RATE)
    labelled = {name: {"intent": "orderDrink", "slots": slots} for name, slots in labels.items()}
    (tmp_path / "data/label/label.json").write_text(json.dumps(labelled))

    script = [sys.executable, ROOT / "scripts/picovoice.py", tmp_path, "--quick"]
    printed = " ".join(subprocess.run(script, capture_output=True, text=True, check=True).stdout.split())

    assert "wordtutor 33.3 Rhino 1.9 (published)" in printed
    assert "Counting a slot that is added, too: 66.7" in printed
