"""Measures the README's figures through the public API: python scripts/headline.py SPEECH [--no-verifier] [PART...]

The parts are voices, adapting, radio and sentences. SPEECH is the folder of corpora that docs/figures.md describes.
"""

import collections
import sys
from pathlib import Path

import numpy as np

from wordtutor import Tutor, read_audio, recordings_in
from wordtutor.fitting.frames.talk import spotted_words, table
from wordtutor.simulation import sounds

SPEECH, VERIFIER, RATE = Path(sys.argv[1]), "--no-verifier" not in sys.argv, 16000
SPEAKERS = ["s15", "s16", "s28", "s18", "s19", "s30", "s25", "s27"]
FILES = {word: {path.stem: path for path in paths} for word, paths in recordings_in(SPEECH / "commands").items()}
WORDS = sorted(FILES)
shares = collections.defaultdict(list)


def taught(words, takes):
    tutor = Tutor(verifier=VERIFIER)
    for word in words:
        tutor.teach(word, [FILES[word][take] for take in takes])
    return tutor


def heard(tutor, words, takes):
    return [(word, tutor.recognize(FILES[word][take])) for word in words for take in takes]


def takes_by(speaker, *numbers):
    return [f"{speaker}_{number}" for number in numbers]


def spotted(tutor, sound):
    listener = tutor.listener(RATE)
    return [found.word for found in listener.feed(sound) + listener.flush()]


def voices():
    """Half of the Arabic commands are taught, and all of them are said."""
    results = []
    for at, first in enumerate(SPEAKERS):
        second, third, fourth = (SPEAKERS[at - step] for step in (1, 2, 3))
        known, unknown, three = WORDS[at % 2 :: 2], WORDS[1 - at % 2 :: 2], takes_by(first, 0, 1, 2)
        tests = {"teacher": takes_by(first, 3, 4), "others": takes_by(third, 4) + takes_by(fourth, 4)}
        for name, takes in (("three takes", three), ("and one by a second person", three + takes_by(second, 0))):
            tutor = taught(known, takes)
            for who, said in tests.items():
                right, untaught = heard(tutor, known, said), heard(tutor, unknown, said)
                shares[f"{name}, {who}: missed"] += [found.word != word for word, found in right]
                shares[f"{name}, {who}: untaught accepted"] += [found.word is not None for _, found in untaught]
                results += right + untaught
    for word, found in sorted(results, key=lambda result: result[1].confidence):
        low = min(int(5 * found.confidence), 4) / 5
        shares[f"right at a confidence of {low:.1f} to {low + 0.2:.1f}"].append(found.best == word)


def adapting():
    for at, first in enumerate(SPEAKERS):
        tutor, second = taught(WORDS, takes_by(first, 0)), SPEAKERS[at - 1]
        for when in ("before", "after"):
            for who, takes in (("teacher", takes_by(first, 1, 2, 3, 4)), ("second speaker", takes_by(second, 2, 3, 4))):
                shares[f"errors of the {who} {when} adapting"] += [f.best != w for w, f in heard(tutor, WORDS, takes)]
            for word in WORDS if when == "before" else ():
                for take in takes_by(second, 0, 1):
                    tutor.adapt(word, FILES[word][take])


def radio():
    """Ten commands are listened for over read English, and then that is played alone."""
    talk, rng, alarms = (
        [read_audio(path)[0] for path in sorted((SPEECH / "chatter").glob("*.flac"))],
        np.random.default_rng(0),
        0,
    )
    for at, speaker in enumerate(SPEAKERS):
        tutor, own = taught(WORDS[at % 4 :: 4], takes_by(speaker, 0, 1, 2)), np.concatenate(talk[at :: len(SPEAKERS)])
        alarms += len(spotted(tutor, own))
        for word in tutor.words:
            for take in takes_by(speaker, 3, 4):
                said = np.pad(read_audio(FILES[word][take])[0], RATE // 2)
                mixed = sounds.mixed(said, sounds.stretch_of(own, len(said), rng), 20)
                shares["the teacher over talk 20 dB below: missed"].append(spotted(tutor, mixed) != [word])
    print(f"false alarms for ten words: {alarms} in {sum(map(len, talk)) / RATE / 60:.0f} minutes of talk")


def sentences():
    """Words taught alone from one take are listened for in other people's sentences. Nothing was fitted on either."""
    tutor, false, hours = Tutor(verifier=VERIFIER), 0, 0
    for word in sorted(words := spotted_words(SPEECH)):
        tutor.teach(word, sorted((SPEECH / "lexicon" / word).iterdir())[:1])
    for name, text, _ in table(SPEECH / "sentences/transcripts.tsv"):
        if present := words & set(text.split()):
            found = spotted(tutor, sound := read_audio(SPEECH / "sentences" / name)[0])
            shares["a word in a sentence: missed"] += [word not in found for word in present]
            false, hours = false + sum(word not in text for word in found), hours + len(sound) / RATE / 3600
    print(f"false alarms an hour for ten words, in those sentences: {false / hours / len(words) * 10:.1f}")


PARTS = [voices, adapting, radio, sentences]
for part in [part for part in PARTS if part.__name__ in sys.argv[2:]] or PARTS:
    part()
for name, flags in shares.items():
    print(f"{name}: {100 * np.mean(flags):.1f}% of {len(flags)}")
