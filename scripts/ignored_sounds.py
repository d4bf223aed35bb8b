"""Measures ignored sounds: python scripts/ignored_sounds.py SPEECH [twins | room | cost]..."""

import collections
import contextlib
import itertools
import sys
import time
from pathlib import Path

import numpy as np

from wordtutor import Settings, Tutor, TutorError, read_audio, recordings_in

SPEECH, RATE = Path(sys.argv[1]), 16000
TEACHERS, PAIRS, OTHERS = 6, 5, 3


def files_of(corpus):
    return {word: {path.stem: path for path in paths} for word, paths in recordings_in(SPEECH / corpus).items()}


def taught(files, words, speaker, count=3, **options):
    tutor = Tutor(**options)
    for word in words:
        tutor.teach(word, [files[word][f"{speaker}_{number}"] for number in range(count)])
    return tutor


def closest_pairs(files, speaker):
    """As the small network hears this speaker, with no word in two of them."""
    tutor, pairs = taught(files, files, speaker, 1, verifier=False), []
    nearest = [
        (found.confidence, word, found.best)
        for word in files
        for found in [tutor.recognize(files[word][f"{speaker}_1"], words=set(files) - {word})]
    ]
    for _, *pair in sorted(nearest, reverse=True):
        if not set(pair) & set(itertools.chain(*pairs)):
            pairs.append(pair)
    return pairs[:PAIRS]


def twins():
    """One word of each close pair is taught three times, and one take of the other is ignored."""
    shares = collections.defaultdict(list)
    for corpus in ("commands", "mandarin"):
        files = files_of(corpus)
        speakers = sorted({stem.split("_")[0] for stem in files[min(files)]})[::-1]
        for speaker in speakers[:TEACHERS]:
            pairs, others = closest_pairs(files, speaker), [f"{other}_0" for other in speakers[-OTHERS:]]
            for rivals in ("nothing ignored", "words", "all"):
                settings = Settings(margin_rivals="all" if rivals == "all" else "words")
                tutor = taught(files, [word for word, _ in pairs], speaker, settings=settings)
                for _, twin in pairs if rivals != "nothing ignored" else ():
                    with contextlib.suppress(TutorError):
                        tutor.ignore(files[twin][f"{speaker}_3"])
                for word, twin in pairs:
                    for who, takes in (("the teacher", [f"{speaker}_3"]), ("others", others)):
                        heard = [tutor.recognize(files[word][take]).word for take in takes]
                        shares[rivals, f"word missed, from {who}"] += [found != word for found in heard]
                    for who, takes in (("the teacher", [f"{speaker}_{n}" for n in range(3)]), ("others", others)):
                        heard = [tutor.recognize(files[twin][take]).word for take in takes]
                        shares[rivals, f"twin accepted, from {who}"] += [found is not None for found in heard]
    for (rivals, name), flags in shares.items():
        print(f"{rivals}: {name}: {100 * np.mean(flags):.1f}% of {len(flags)}")


def short_words():
    """Each from one take, which invites false alarms."""
    tutor = Tutor()
    for word, paths in recordings_in(SPEECH / "crowd-other").items():
        tutor.teach(word, paths[:1])
    return tutor


def talk(count):
    return np.concatenate([read_audio(path)[0] for path in sorted((SPEECH / "chatter").glob("*.flac"))[:count]])


def room():
    """An eager listener, on talk by ever new speakers; and on a programme that is played four times."""
    for name, sound in (("new talk", talk(120)), ("a programme that repeats", np.tile(talk(20), 4))):
        report = short_words().learn_room((sound, RATE), sensitivity=0.7)
        counts = f"{len(report.ignored)} ignored; alarms {report.alarms_before} before and {report.alarms_after} after"
        print(f"{name}, {len(sound) / RATE / 60:.0f} minutes: {counts}")


def cost():
    """Ten commands, with one said every four seconds amid talk."""
    files, sound = files_of("commands"), talk(200)
    plain, busy = (taught(files, sorted(files)[::4], "s15") for _ in range(2))
    for at in range(200):
        with contextlib.suppress(TutorError):
            busy.ignore((sound[at * 3 * RATE :][: RATE * (1 + at % 2)], RATE))
    said = (read_audio(files[word]["s15_3"])[0] for word in itertools.cycle(plain.words))
    stream = np.concatenate([part for piece in np.split(sound[-90 * RATE :], 30) for part in (piece, next(said))])
    seconds = collections.defaultdict(list)
    for tutor in [plain, busy] * 3:
        listener, start = tutor.listener(RATE), time.process_time()
        listener.feed(stream)
        seconds[len(tutor.ignored)].append(time.process_time() - start)
    for count, times in seconds.items():
        print(f"{count} ignored sounds: {100 * min(times) * RATE / len(stream):.2f}% of a core")


PARTS = [twins, room, cost]
for part in [part for part in PARTS if part.__name__ in sys.argv[2:]] or PARTS:
    part()
