"""Measures teaching from sentences: python scripts/sentence_spans.py SPEECH [--no-verifier]

The true places are the model-labelled ones in the corpora's alignments.tsv.
"""

import collections
import statistics
import sys
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

from wordtutor import Tutor, TutorError, read_audio

SETS_A_KIND, SENTENCES = 60, 5
VERIFIER = "--no-verifier" not in sys.argv
LEAST_SECONDS, LEAST_PHONES, LEAST_OVERLAP = 0.25, 3, 0.4


class Sentence(NamedTuple):
    audio: tuple
    start: float
    end: float


def rows(path):
    return [line.split("\t") for line in path.read_text(encoding="utf-8").splitlines()]


def occurrences(folder):
    """For each word, where it lies in the files that hold it just once."""
    found = collections.defaultdict(lambda: collections.defaultdict(list))
    for name, word, start, phones in rows(folder / "alignments.tsv"):
        lengths = [int(phone.split(":")[1]) for phone in phones.split()]
        if len(lengths) >= LEAST_PHONES:
            found[word][name].append((int(start) / 100, (int(start) + sum(lengths)) / 100))
    return [{name: spans[0] for name, spans in files.items() if len(spans) == 1} for files in found.values()]


def excerpt(path, start, end, rng):
    """Read passages are far longer than anything said to a robot."""
    (samples, rate), first = read_audio(path), max(0, start - rng.uniform(0.3, 2.2))
    last = end + rng.uniform(0.3, 2.2)
    return Sentence((samples[round(first * rate) : round(last * rate)], rate), start - first, end - first)


def sets_from(folder, one_speaker, rng):
    speakers, words = {row[0]: row[2] for row in rows(folder / "transcripts.tsv")}, occurrences(folder)
    sets = []
    for spans in (words[at] for at in rng.permutation(len(words)) if words[at]):
        keenest = statistics.mode(speakers[name] for name in spans)
        names = [name for name in spans if not one_speaker or speakers[name] == keenest]
        if len(names) >= SENTENCES and np.mean([np.ptp(spans[name]) for name in names]) >= LEAST_SECONDS:
            sets.append([excerpt(folder / name, *spans[name], rng) for name in rng.permutation(names)[:SENTENCES]])
        if len(sets) == SETS_A_KIND:
            break
    return sets


def learned_spans(sentences):
    try:
        return np.array(
            Tutor(verifier=VERIFIER).teach_from_sentences("word", [sentence.audio for sentence in sentences]).spans
        )
    except TutorError:
        return None


def accuracy(sets, count):
    outcomes, errors = collections.Counter(), []
    for sentences in sets:
        if (found := learned_spans(sentences[:count])) is None:
            outcomes["asked for another"] += 1
            continue
        true = np.array([sentence[1:] for sentence in sentences[:count]])
        shared = np.minimum(found, true)[:, 1] - np.maximum(found, true)[:, 0]
        overlaps = shared / np.ptp(np.hstack([found, true]), axis=1)
        outcomes["found" if np.median(overlaps) > LEAST_OVERLAP else "wrong stretch"] += 1
        errors += np.abs(found - true)[overlaps > LEAST_OVERLAP].ravel().tolist()
    unrelated = [[sets[at - step][0] for step in range(count)] for at in range(0, len(sets), 2)]
    invented = statistics.mean(learned_spans(sentences) is not None for sentences in unrelated)
    shares = ", ".join(f"{name} {times / len(sets):.0%}" for name, times in sorted(outcomes.items()))
    print(f"{count} sentences: {shares}; edge error {1000 * np.mean(errors):.0f} ms; from unrelated {invented:.0%}")


def milliseconds(teach, audios):
    times = []
    for _ in range(5):
        tutor, start = Tutor(verifier=VERIFIER), time.process_time()
        teach(tutor, "word", audios)
        times.append(1000 * (time.process_time() - start))
    return statistics.median(times)


def cost(speech):
    takes = [read_audio(path) for path in sorted((speech / "commands/open").iterdir())[:5]]
    print(f"5 takes: {milliseconds(Tutor.teach, takes):.0f} ms")
    orders = [
        read_audio(speech / "orders" / row[0]) for row in rows(speech / "orders/phrases.tsv") if "latte" in row[1]
    ]
    for count in (5, 10, 20, 40):
        print(f"{count} coffee orders: {milliseconds(Tutor.teach_from_sentences, orders[:count]):.0f} ms")


def main(speech):
    cost(speech)
    rng, kinds = np.random.default_rng(0), (("english", False), ("sentences", False), ("sentences", True))
    sets = [each for corpus, one_speaker in kinds for each in sets_from(speech / corpus, one_speaker, rng)]
    for count in (5, 3, 2):
        accuracy(sets, count)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
