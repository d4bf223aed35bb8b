"""Measures how one person's words serve others: python scripts/other_voices.py SPEECH/commands"""

import collections
import sys

import numpy as np

from wordtutor import Tutor, recordings_in

SPEAKERS = ["s15", "s16", "s28", "s18", "s19", "s30", "s25", "s27"]
FILES = {word: {path.stem: path for path in paths} for word, paths in recordings_in(sys.argv[1]).items()}
WORDS = sorted(FILES)


def taught(words, takes):
    tutor = Tutor()
    for word in words:
        tutor.teach(word, [FILES[word][take] for take in takes])
    return tutor


def heard(tutor, words, takes):
    return [(word, tutor.recognize(FILES[word][take])) for word in words for take in takes]


def takes_by(speaker, *numbers):
    return [f"{speaker}_{number}" for number in numbers]


shares, results = collections.defaultdict(list), []
for at, first in enumerate(SPEAKERS):
    second, third, fourth = (SPEAKERS[at - step] for step in (1, 2, 3))
    known, unknown = WORDS[at % 2 :: 2], WORDS[1 - at % 2 :: 2]
    strangers, three = takes_by(third, 4) + takes_by(fourth, 4), takes_by(first, 0, 1, 2)
    for name, takes in (("three takes by one person", three), ("and one by another", three + takes_by(second, 0))):
        tutor = taught(known, takes)
        said, untaught = heard(tutor, known, strangers), heard(tutor, unknown, strangers)
        shares[f"{name}: strangers not ranked first"] += [found.best != word for word, found in said]
        shares[f"{name}: strangers not accepted"] += [found.word != word for word, found in said]
        shares[f"{name}: untaught accepted"] += [found.word is not None for _, found in untaught]
        results += said + untaught + heard(tutor, WORDS, takes_by(first, 3, 4))

    tutor = taught(WORDS, takes_by(first, 0))
    for when in ("before", "after"):
        for who, takes in (("teacher", takes_by(first, 1, 2, 3, 4)), ("second speaker", takes_by(second, 2, 3, 4))):
            shares[f"errors of the {who} {when} adapting"] += [f.best != word for word, f in heard(tutor, WORDS, takes)]
        for word in WORDS:
            for take in takes_by(second, 0, 1):
                tutor.adapt(word, FILES[word][take])

for word, found in sorted(results, key=lambda result: result[1].confidence):
    low = min(int(5 * found.confidence), 4) / 5
    shares[f"right at a confidence of {low:.1f} to {low + 0.2:.1f}"].append(found.best == word)
for name, flags in shares.items():
    print(f"{name}: {100 * np.mean(flags):.1f}% of {len(flags)}")
