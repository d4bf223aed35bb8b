"""The closest word, unknown words, strings, listening and speed, with what the other scorers share."""

from __future__ import annotations

import functools
import json
import statistics
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import soundfile as sf

Clip = tuple[np.ndarray, int]
Figures = Iterator[tuple[str, float]]
DIGITS = ["zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"]
DIGIT_SPEAKERS = ["george", "jackson", "lucas", "nicolas", "theo", "yweweler"]


@functools.cache
def read(path: Path) -> Clip:
    samples, rate = sf.read(path, dtype="float32")
    return samples, rate


def edit_distance(said: list[str], heard: list[str]) -> int:
    row = list(range(len(heard) + 1))
    for i, a in enumerate(said, 1):
        previous, row = row, [i]
        for j, b in enumerate(heard, 1):
            row.append(min(previous[j] + 1, row[-1] + 1, previous[j - 1] + (a != b)))
    return row[-1]


def percent(flags: Iterable[bool]) -> float:
    return 100 * statistics.mean(map(float, flags))


class Bench:
    def __init__(self, speech: Path, new_tutor: Callable[[], Any], folds: int, takes: list[int] | None) -> None:
        self.speech, self.new_tutor, self.folds, self.takes = speech, new_tutor, folds, takes
        voices = json.loads((speech / "commands/voices.json").read_text())
        self.low, self.high = voices["low"], voices["high"]
        self.commands = sorted(p.name for p in (speech / "commands").iterdir() if p.is_dir())

    def clips(self, corpus: str, words: list[str], takes: list[tuple[str, int]]) -> list[tuple[str, Clip]]:
        return [(w, read(self.speech / corpus / w / f"{s}_{t}.flac")) for w in words for s, t in takes]

    def taught(self, corpus: str, words: list[str], takes: list[tuple[str, int]]) -> Any:
        tutor = self.new_tutor()
        for word in words:
            tutor.teach(word, [clip for _, clip in self.clips(corpus, [word], takes)])
        return tutor

    def counts(self, *offered: int) -> list[int]:
        return [r for r in offered if self.takes is None or r in self.takes]

    def tutors(self) -> list[str]:
        """One speaker a fold, every third of them a high voice."""
        low, high = iter(self.low[::-1] * self.folds), iter(self.high * self.folds)
        return [next(high if fold % 3 == 1 else low) for fold in range(self.folds)]

    def split(self, fold: int, count: int) -> tuple[list[tuple[str, int]], list[str]]:
        """`count` takes from as many low voices as there are, and three low voices left out."""
        order = [str(s) for s in np.random.default_rng(fold).permutation(self.low)]
        pool = order[3:]
        return [(pool[i % len(pool)], i // len(pool)) for i in range(count)], order[:3]

    @staticmethod
    def wrong(tutor: Any, tests: list[tuple[str, Clip]]) -> list[bool]:
        return [tutor.recognize(clip).best != word for word, clip in tests]

    def stream(self, tutor: Any, samples: np.ndarray, rate: int) -> list[tuple[Any, float]]:
        """Each detection with the stream time at which it came out, fed 100 ms at a time."""
        listener, step, found = tutor.listener(rate), rate // 10, []
        for at in range(0, len(samples), step):
            found += [(d, (at + step) / rate) for d in listener.feed(samples[at : at + step])]
        return found + [(d, len(samples) / rate) for d in listener.flush()]

    def digits_own(self) -> Figures:
        """English digits; the speaker who taught them is tested."""
        for r in self.counts(1, 3, 5):
            wrong = []
            for s in DIGIT_SPEAKERS[: self.folds]:
                tutor = self.taught("digits", DIGITS, [(s, 15 + i) for i in range(r)])
                wrong += self.wrong(tutor, self.clips("digits", DIGITS, [(s, t) for t in range(10)]))
            yield f"digits-own@{r}", percent(wrong)

    def digits_new(self) -> Figures:
        """English digits; tested on a speaker who did not teach."""
        for r in self.counts(1, 3, 5, 10):
            wrong = []
            for k, s in enumerate(DIGIT_SPEAKERS[: self.folds]):
                others = DIGIT_SPEAKERS[k + 1 :] + DIGIT_SPEAKERS[:k]
                tutor = self.taught("digits", DIGITS, [(others[i % 5], 15 + i) for i in range(r)])
                wrong += self.wrong(tutor, self.clips("digits", DIGITS, [(s, t) for t in range(10)]))
            yield f"digits-new@{r}", percent(wrong)

    def commands_own(self) -> Figures:
        """Forty Arabic commands; the speaker who taught them is tested."""
        for r in self.counts(1, 3):
            wrong = []
            for s in self.tutors():
                tutor = self.taught("commands", self.commands, [(s, i) for i in range(r)])
                wrong += self.wrong(tutor, self.clips("commands", self.commands, [(s, 3), (s, 4)]))
            yield f"commands-own@{r}", percent(wrong)

    def commands_new(self) -> Figures:
        """Forty Arabic commands taught by low voices; tested on other low voices and on high ones."""
        for r in self.counts(1, 3, 5, 10):
            low, high = [], []
            for fold in range(self.folds):
                takes, unseen = self.split(fold, r)
                tutor = self.taught("commands", self.commands, takes)
                voices = (self.high * 2)[fold % len(self.high) :][:3]
                low += self.wrong(tutor, self.clips("commands", self.commands, [(s, fold % 5) for s in unseen]))
                high += self.wrong(tutor, self.clips("commands", self.commands, [(s, fold % 5) for s in voices]))
            yield f"commands-new@{r}", percent(low)
            yield f"commands-high@{r}", percent(high)

    def noisy(self) -> Figures:
        """commands-own@3 taught in quiet, tested under machine noise 10 dB below the clip."""
        noise, wrong = read(self.speech / "noise/machine.flac")[0], []
        for fold, s in enumerate(self.tutors()):
            tutor = self.taught("commands", self.commands, [(s, i) for i in range(3)])
            rng = np.random.default_rng(fold)
            for word, (x, rate) in self.clips("commands", self.commands, [(s, 3), (s, 4)]):
                part = noise[rng.integers(len(noise) - len(x)) :][: len(x)]
                mixed = x + part * (x.std() / part.std() * 10 ** (-10 / 20))
                wrong.append(tutor.recognize((mixed, rate)).best != word)
        yield "noisy@3", percent(wrong)

    def unknown(self) -> Figures:
        """Twenty words taught, twenty not, at the default threshold: the tutor's voice, then others'."""
        known, other = self.commands[::2], self.commands[1::2]
        for name in ("own", "new"):
            missed, accepted = [], []
            for fold, s in enumerate(self.tutors()):
                takes, unseen = self.split(fold, 5)
                tests = [(u, 4) for u in unseen]
                if name == "own":
                    takes, tests = [(s, i) for i in range(3)], [(s, 3), (s, 4)]
                tutor = self.taught("commands", known, takes)
                missed += [tutor.recognize(c).word != w for w, c in self.clips("commands", known, tests)]
                accepted += [tutor.recognize(c).word is not None for _, c in self.clips("commands", other, tests)]
            yield f"unknown-{name}-missed", percent(missed)
            yield f"unknown-{name}-accepted", percent(accepted)

    def spliced(self) -> Figures:
        """Word error on strings of the tutor's unseen digits, joined end to end with no pause."""
        errors = words = 0
        for fold, s in enumerate(DIGIT_SPEAKERS[: self.folds]):
            tutor, rng = self.taught("digits", DIGITS, [(s, 15 + i) for i in range(5)]), np.random.default_rng(fold)
            for _ in range(20):
                said = [str(w) for w in rng.choice(DIGITS, rng.integers(2, 8))]
                parts = [self.clips("digits", [w], [(s, rng.integers(10))])[0][1][0] for w in said]
                heard = [d.word for d in tutor.transcribe((np.concatenate(parts), 8000))]
                errors, words = errors + edit_distance(said, heard), words + len(said)
        yield "spliced@5", 100 * errors / words

    def connected(self) -> Figures:
        """Word error on naturally spoken digit strings: new speakers, another microphone and bandwidth."""
        tutor = self.taught("digits", DIGITS, [(DIGIT_SPEAKERS[i % 6], 15 + i) for i in range(10)])
        errors = words = 0
        for line in (self.speech / "connected/transcripts.tsv").read_text().splitlines():
            name, text = line.split("\t")
            heard = [d.word for d in tutor.transcribe(read(self.speech / "connected" / name))]
            errors, words = errors + edit_distance(text.split(), heard), words + len(text.split())
        yield "connected@10", 100 * errors / words

    def listening(self) -> Figures:
        """Ten words, one listener, default threshold: misses among other talk, and false alarms on it."""
        chatter = [read(p)[0] for p in sorted((self.speech / "chatter").glob("*.flac"))]
        words = [w for w in self.commands if w not in DIGITS][::3]
        missed, delays, alarms, heard_seconds, spent = [], [], 0, 0.0, 0.0
        for fold, s in enumerate(self.tutors()):
            tutor = self.taught("commands", words, [(s, i) for i in range(3)])
            talk = np.concatenate(chatter[fold :: self.folds][:20])
            start = time.process_time()
            alarms += len(self.stream(tutor, talk, 16000))
            spent, heard_seconds = spent + time.process_time() - start, heard_seconds + len(talk) / 16000
            tests = self.clips("commands", words, [(s, 3), (s, 4)])
            slots = [
                np.pad(np.concatenate([talk[i * 32000 :][:32000], x]), (0, 16000))[:64000]
                for i, (_, (x, _)) in enumerate(tests)
            ]
            found = self.stream(tutor, np.concatenate(slots), 16000)
            for i, (word, _) in enumerate(tests):
                hits = [(d, at) for d, at in found if 4 * i + 2 <= (d.start + d.end) / 2 <= 4 * i + 3]
                missed.append([d.word for d, _ in hits] != [word])
                delays += [at - d.end for d, at in hits]
        yield "listening-missed", percent(missed)
        yield "listening-alarms-per-hour", alarms * 3600 / heard_seconds
        yield "listening-delay-ms", 1000 * statistics.median(delays or [float("inf")])
        yield "listening-core-percent", 100 * spent / heard_seconds

    def speed(self) -> Figures:
        """Median warm times with forty words: teaching the last ten from five takes, and one recognition."""
        takes, unseen = self.split(0, 5)
        tutor, teach, recognize = self.new_tutor(), [], []
        for word in self.commands:
            clips = [clip for _, clip in self.clips("commands", [word], takes)]
            start = time.perf_counter()
            tutor.teach(word, clips)
            teach.append(time.perf_counter() - start)
        for _, clip in self.clips("commands", self.commands, [(unseen[0], 0)]):
            start = time.perf_counter()
            tutor.recognize(clip)
            recognize.append(time.perf_counter() - start)
        yield "teach-ms", 1000 * statistics.median(teach[-10:])
        yield "recognize-ms", 1000 * statistics.median(recognize)
