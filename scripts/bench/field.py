"""What a robot does outside the quiet test: one teacher, other people, whole sentences, a living room.

A word that is ranked first but not accepted is missed.
"""

from __future__ import annotations

import collections
import itertools
import statistics
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import soundfile as sf
from scipy.signal import fftconvolve
from score import DIGITS, Bench, Clip, Figures, edit_distance, percent, read

RATE = 16000
NEAR_PAIRS = [
    ("zhongguo", "zonggong"),
    ("shanghai", "shanghang"),
    ("fudan", "fandian"),
    ("yuyin", "yuyan"),
    ("speech", "speaker"),
]
DRINKS = ["americano", "cappuccino", "espresso", "latte", "mocha"]


def trimmed(x: np.ndarray) -> np.ndarray:
    energy = np.convolve(x**2, np.ones(320), "same")
    loud = np.flatnonzero(energy > energy.max() / 300)
    return x[loud[0] : loud[-1]]


class Field(Bench):
    def audio(self, folder: str, stem: str = "*") -> list[Path]:
        return sorted(p for p in (self.speech / folder).glob(stem + ".*") if p.suffix in (".flac", ".opus"))

    def clips(self, corpus: str, words: list[str], takes: list[tuple[str, int]]) -> list[tuple[str, Clip]]:
        return [(w, read(p)) for w in words for s, t in takes for p in self.audio(f"{corpus}/{w}", f"{s}_{t}")]

    def words(self, corpus: str) -> list[str]:
        return sorted(p.name for p in (self.speech / corpus).iterdir() if p.is_dir())

    def speakers(self, corpus: str, take: int = 0) -> list[str]:
        """Those who have that take of every word."""
        said = ({p.stem.split("_")[0] for p in self.audio(f"{corpus}/{w}", f"*_{take}")} for w in self.words(corpus))
        return sorted(set.intersection(*said))

    def rows(self, name: str) -> list[list[str]]:
        return [line.split("\t") for line in (self.speech / name).read_text().splitlines()]

    @staticmethod
    def heard(tutor: Any, x: np.ndarray, **options: Any) -> list[Any]:
        listener = tutor.listener(RATE, **options)
        return listener.feed(x) + listener.flush()

    def ten_commands(self) -> list[str]:
        return [w for w in self.commands if w not in DIGITS][::3]

    def strangers(self) -> Figures:
        """One person teaches and others speak: half of the Arabic commands, and ten English ones."""
        english_others = [read(p) for w in self.words("crowd-other") for p in self.audio(f"crowd-other/{w}")]
        for corpus, known in (("commands", self.commands[::2]), ("crowd", self.words("crowd"))):
            teachers = self.tutors() if corpus == "commands" else self.speakers(corpus, 2)[: self.folds]
            for r in self.counts(1, 3):
                missed, accepted = [], []
                for fold, s in enumerate(teachers):
                    tutor = self.taught(corpus, known, [(s, i) for i in range(r)])
                    others = np.random.default_rng(fold).permutation([u for u in self.speakers(corpus) if u != s])
                    tests = [(str(u), 0) for u in others[: 80 // len(known)]]
                    untaught = english_others[fold % 3 :: 3]
                    if corpus == "commands":
                        untaught = [clip for _, clip in self.clips(corpus, self.commands[1::2], tests)]
                    missed += [tutor.recognize(clip).word != w for w, clip in self.clips(corpus, known, tests)]
                    accepted += [tutor.recognize(clip).word is not None for clip in untaught]
                yield f"strangers-{corpus}@{r}-missed", percent(missed)
                yield f"strangers-{corpus}@{r}-accepted", percent(accepted)

    def confidence(self) -> Figures:
        """How often the closest word is right at each confidence. Half of the commands are taught, and all are said."""
        right, tutors = collections.defaultdict(list), self.tutors()
        for fold, s in enumerate(tutors):
            tutor = self.taught("commands", self.commands[fold % 2 :: 2], [(s, i) for i in range(3)])
            tests = [(s, 3), (s, 4), (tutors[fold - 1], 4), (tutors[fold - 2], 4)]
            for word, clip in self.clips("commands", self.commands, tests):
                found = tutor.recognize(clip)
                right[min(int(5 * found.confidence), 4)].append(found.best == word)
        yield from ((f"confidence-from-{fifth / 5:.1f}-right", percent(right[fifth])) for fifth in sorted(right))

    def adapting(self) -> Figures:
        """Closest word, of forty from one take, before and after two examples each from a second speaker."""
        wrong, tutors = collections.defaultdict(list), self.tutors()
        for fold, s in enumerate(tutors):
            tutor, second = self.taught("commands", self.commands, [(s, 0)]), tutors[fold - 1]
            for when in ("before", "after"):
                for who, speaker in (("teacher", s), ("second", second)):
                    tests = self.clips("commands", self.commands, [(speaker, 3), (speaker, 4)])
                    wrong[f"adapting-{who}-{when}"] += self.wrong(tutor, tests)
                if when == "before":
                    for word, clip in self.clips("commands", self.commands, [(second, 0), (second, 1)]):
                        tutor.adapt(word, clip)
        yield from ((name, percent(flags)) for name, flags in wrong.items())

    def lexicon(self) -> Figures:
        """50 to 100 English words, many of one syllable, from one take; another speaker is tested. Closest word."""
        said = collections.defaultdict(set)
        for word in self.words("lexicon"):
            for path in self.audio(f"lexicon/{word}"):
                said[path.stem.split("_")[0]].add(word)
        wrong = []
        for teacher, other in itertools.permutations(sorted(said), 2):
            words = sorted(said[teacher] & said[other])
            wrong += self.wrong(
                self.taught("lexicon", words, [(teacher, 0)]), self.clips("lexicon", words, [(other, 0)])
            )
        yield "lexicon@1", percent(wrong)

    def near(self) -> Figures:
        """Twenty Mandarin and English words. Closest word; then, with one of each near pair taught, the other."""
        words, speakers, own, new, accepted = self.words("mandarin"), self.speakers("mandarin"), [], [], []
        for s in speakers[: self.folds]:
            takes = [(s, i) for i in range(3)]
            tutor = self.taught("mandarin", words, takes)
            own += self.wrong(tutor, self.clips("mandarin", words, [(s, 3)]))
            new += self.wrong(tutor, self.clips("mandarin", words, [(u, 0) for u in speakers if u != s][-4:]))
            for taught, twins in itertools.permutations(zip(*NEAR_PAIRS, strict=True)):
                tutor = self.taught("mandarin", list(taught), takes)
                accepted += [
                    tutor.recognize(c).word is not None for _, c in self.clips("mandarin", list(twins), takes[:2])
                ]
        yield "near-own@3", percent(own)
        yield "near-new@3", percent(new)
        yield "near-twin-accepted", percent(accepted)

    def children(self) -> Figures:
        """Word error on digit strings by children of six to eight who are learning English, taught by five adults."""
        tutor, errors, count = self.new_tutor(), 0, 0
        for word in DIGITS:
            tutor.teach(word, [read(p) for p in self.audio(f"crowd-other/{word}")[-5:]])
        for name, text, _, age in self.rows("learners/transcripts.tsv"):
            if set(said := text.split()) <= set(DIGITS) and int(age) < 10:
                heard = [d.word for d in tutor.transcribe(read(self.speech / "learners" / name))]
                errors, count = errors + edit_distance(said, heard), count + len(said)
        yield "children@5", 100 * errors / count

    def sentences(self) -> Figures:
        """Words of five phones or more, taught alone from one take, listened for in sentences read by other people.

        A detection is false if no word of its sentence holds the taught one. The last two figures move the threshold.
        """
        rows = self.rows("sentences/transcripts.tsv")
        counts = collections.Counter(w for _, text, _ in rows for w in set(text.split()))
        words = [w for w, phones in self.rows("lexicon/phones.tsv") if len(phones.split()) >= 5 and counts[w] >= 3]
        tutor = self.new_tutor()
        for word in words:
            tutor.teach(word, [read(self.audio(f"lexicon/{word}")[0])])
        said, false, hours = [], [], 0.0
        for name, text, _ in rows:
            if present := set(text.split()) & set(words):
                x = sf.read(self.speech / "sentences" / name, dtype="float32")[0]
                usual, eager = self.heard(tutor, x), self.heard(tutor, x, sensitivity=1.0)
                hours += len(x) / RATE / 3600
                said += [
                    (any(d.word == w for d in usual), max((d.confidence for d in eager if d.word == w), default=0))
                    for w in present
                ]
                false += [
                    (found is usual, d.confidence) for found in (usual, eager) for d in found if d.word not in text
                ]
        per_ten_words = hours * len(words) / 10
        yield "sentences-missed", percent(not hit for hit, _ in said)
        yield "sentences-alarms-per-hour-per-10-words", sum(usual for usual, _ in false) / per_ten_words
        for allowed in (1, 10):
            bar = sorted([c for usual, c in false if not usual] + [0] * 1000, reverse=True)[
                int(allowed * per_ten_words)
            ]
            yield f"sentences-missed-at-{allowed}-per-hour", percent(c <= bar for _, c in said)

    def alarms(self) -> Figures:
        """Ten commands; talk in many languages, and household sounds. Half of the folds teach from one take."""
        for folder in ("babel", "household"):
            paths, alarms, hours = self.audio(folder), 0, 0.0
            for fold, s in enumerate(self.tutors()):
                listener = self.taught(
                    "commands", self.ten_commands(), [(s, i) for i in range(1 + 2 * (fold % 2))]
                ).listener(RATE)
                for path in paths[fold :: self.folds]:
                    x = sf.read(path, dtype="float32")[0]
                    alarms, hours = alarms + len(listener.feed(x)), hours + len(x) / RATE / 3600
            yield f"alarms-{folder}-per-hour", alarms / hours

    def room(self) -> Figures:
        """Ten commands taught in quiet, listened for from the teacher under simulated conditions, and from others."""
        rng = np.random.default_rng(0)
        talk = np.concatenate([(x := trimmed(read(p)[0])) / x.std() for p in self.audio("chatter")[:20]])
        sounds = [x for p in self.audio("household")[::4] if (x := read(p)[0][: 2 * RATE]).std() > 0.01]

        def other_talk(count: int) -> np.ndarray:
            return talk[rng.integers(len(talk) - count) :][:count]

        def alone(x: np.ndarray) -> np.ndarray:
            return np.pad(x, RATE // 2)

        def over(x: np.ndarray, background: Callable[[int], np.ndarray], decibels: float) -> np.ndarray:
            part = background(len(alone(x)))
            return alone(x) + part * (trimmed(x).std() / part.std() * 10 ** (-decibels / 20))

        def far(x: np.ndarray) -> np.ndarray:
            tail = rng.normal(size=RATE // 2) * 1e-3 ** (np.arange(RATE // 2) / (0.5 * RATE))
            return fftconvolve(alone(x), np.concatenate([[1], np.zeros(80), 1.5 * tail / np.linalg.norm(tail)]))

        conditions = {
            "quiet": alone,
            "talk-20dB": lambda x: over(x, other_talk, 20),
            "talk-10dB": lambda x: over(x, other_talk, 10),
            "household-10dB": lambda x: over(x, lambda count: np.resize(sounds[rng.integers(len(sounds))], count), 10),
            "far": far,
            "clipped": lambda x: alone(np.clip(4 * x / abs(x).max(), -1, 1)),
            "no-pause": lambda x: (
                np.concatenate([other_talk(RATE), (y := trimmed(x)) / y.std(), other_talk(RATE)]) / 20
            ),
        }
        missed, unrecognised = collections.defaultdict(list), []
        for s in self.tutors():
            tutor = self.taught("commands", self.ten_commands(), [(s, i) for i in range(3)])
            for word, (x, _) in self.clips("commands", self.ten_commands(), [(s, 3), (s, 4)]):
                for name, condition in conditions.items():
                    y = condition(x)
                    missed[name].append([d.word for d in self.heard(tutor, y)] != [word])
                    if name == "talk-20dB":
                        unrecognised.append(tutor.recognize((y, RATE)).word != word)
            for word, (x, _) in self.clips(
                "commands", self.ten_commands(), [(u, 0) for u in self.tutors() if u != s][:3]
            ):
                missed["stranger"].append([d.word for d in self.heard(tutor, alone(x))] != [word])
        for name, flags in missed.items():
            yield f"room-{name}-missed", percent(flags)
        yield "room-talk-20dB-recognize-missed", percent(unrecognised)

    def halves(self) -> Figures:
        """A phrase of two spliced commands. The listener should hear it, and neither half nor a changed half."""
        missed, fired = [], []
        for fold, s in enumerate(self.tutors()):
            for names in np.random.default_rng(fold).choice(self.commands, (3, 3), replace=False):
                a, b, c = (
                    [trimmed(x) for _, (x, _) in self.clips("commands", [str(w)], [(s, i) for i in range(5)])]
                    for w in names
                )
                tutor = self.new_tutor()
                tutor.teach("phrase", [(np.pad(np.concatenate([a[i], b[i]]), RATE // 2), RATE) for i in range(3)])
                for i in (3, 4):
                    tries = [[a[i], b[i]], [a[i]], [b[i]], [c[i], b[i]], [a[i], c[i]]]
                    whole, *parts = (bool(self.heard(tutor, np.pad(np.concatenate(t), RATE // 2))) for t in tries)
                    missed.append(not whole)
                    fired += parts
        yield "halves-whole-missed", percent(missed)
        yield "halves-fired", percent(fired)

    def orders(self) -> Figures:
        """Five drinks, each learned from five whole coffee orders that name it, and listened for in the others."""
        rows, missed, false = self.rows("orders/phrases.tsv"), [], []
        for fold in range(3):
            tutor, used = self.new_tutor(), set()
            for drink in DRINKS:
                names = [name for name, phrases in rows if drink in phrases][5 * fold :][:5]
                tutor.teach_from_sentences(drink, [read(self.speech / "orders" / name) for name in names])
                used |= set(names)
            for name, phrases in rows[fold::2]:
                if name not in used:
                    heard = {d.word for d in self.heard(tutor, read(self.speech / "orders" / name)[0])}
                    missed += [drink not in heard for drink in DRINKS if drink in phrases]
                    false.append(sum(drink not in phrases for drink in heard))
        yield "orders-missed", percent(missed)
        yield "orders-false-per-100-sentences", 100 * statistics.mean(false)
