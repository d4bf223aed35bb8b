"""TIMIT: time-labelled phones to teach from, and whole sentences to test on."""

from __future__ import annotations

import re
from pathlib import Path

from .corpus import Corpus, Item

_RATE = 16000
# Lee and Hon (1989) fold 61 labels into 39 classes and drop the glottal stop.
_FOLDED = {
    "ao": "aa", "ax": "ah", "ax-h": "ah", "axr": "er", "hv": "hh", "ix": "ih", "el": "l", "em": "m",
    "en": "n", "nx": "n", "eng": "ng", "zh": "sh", "ux": "uw",
} | dict.fromkeys(("pcl", "tcl", "kcl", "bcl", "dcl", "gcl", "h#", "pau", "epi"), "sil")  # fmt: skip
# The silence class is the decoder's background, so it is neither taught nor scored.
_UNSCORED = ("q", "sil")
_SHORTEST_SECONDS = 0.03


def read(root: Path, files: list[Path]) -> Corpus:
    corpus, seen = Corpus("TIMIT", []), set()
    for file in files:
        found = re.search(r"/(train|test)/dr\d/([mf]\w+)/(s[aix]\d+)\.[^/]+$", file.as_posix().lower())
        if not found or found.groups() in seen:
            corpus.left_out[str(file)] = (
                "it is a second copy" if found else "its name does not fit <train|test>/dr<n>/<speaker>/"
            )
            continue
        seen.add(found.groups())
        part, speaker, sentence = found.groups()
        if sentence.startswith("sa"):  # every speaker says these two
            continue
        try:
            phones = _phones(next(other for other in file.parent.iterdir() if other.name.lower() == f"{sentence}.phn"))
        except (StopIteration, OSError, ValueError):
            corpus.left_out[str(file)] = "its .phn file is missing, or is not lines of: start end phone"
            continue
        if len(phones) > 1:
            corpus.items.append(Item(file, tuple(phone for phone, _ in phones), speaker, part=part))
        if part == "train":
            usable = [(phone, span) for phone, span in phones if span[1] - span[0] >= _SHORTEST_SECONDS]
            corpus.items += [Item(file, (phone,), speaker, part=part, span=span) for phone, span in usable]
    return corpus


def _phones(path: Path) -> list[tuple[str, tuple[float, float]]]:
    lines = [line.split() for line in path.read_text("utf-8-sig").lower().splitlines() if line.strip()]
    phones = [(_FOLDED.get(phone, phone), (int(start) / _RATE, int(end) / _RATE)) for start, end, phone in lines]
    return [(phone, span) for phone, span in phones if phone not in _UNSCORED]
