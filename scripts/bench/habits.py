"""How people really talk to a robot, and the noise that it stands in. Words are taught in quiet, from three takes."""

from __future__ import annotations

import collections
import contextlib
import itertools
from collections.abc import Callable

import numpy as np
from field import NEAR_PAIRS, RATE, Field, trimmed
from scipy.signal import correlate, fftconvolve
from score import Figures, percent, read

from wordtutor import TutorError

Change = Callable[[np.ndarray], np.ndarray]
_GRAIN, _SLACK = 512, 160


def retimed(x: np.ndarray, said: list[float], wanted: list[float]) -> np.ndarray:
    """Moves the samples at `said` to `wanted`, at the same pitch (waveform-similarity overlap-add)."""
    half, window = _GRAIN // 2, np.hanning(_GRAIN + 1)[:-1]
    x, out, last = np.pad(x, (_SLACK, 2 * _GRAIN + _SLACK)), np.zeros(int(wanted[-1]) + _GRAIN), _SLACK - half
    for at in range(0, int(wanted[-1]), half):
        near = int(np.interp(at, wanted, said))
        last = near + int(correlate(x[near : near + _GRAIN + 2 * _SLACK], x[last + half :][:_GRAIN], "valid").argmax())
        out[at : at + _GRAIN] += window * x[last : last + _GRAIN]
    return out


def vowel_held(x: np.ndarray, seconds: float) -> np.ndarray:
    middle = np.clip(np.convolve(x**2, np.ones(1600), "same").argmax(), 801, len(x) - 801)
    said = [0, middle - 800, middle + 800, len(x)]
    return retimed(x, said, list(said + np.array([0, 0, 1, 1]) * seconds * RATE))


def stammered(x: np.ndarray) -> np.ndarray:
    word = trimmed(x)
    opening = word[: min(2400, len(word) // 3)]
    return np.concatenate(
        [np.pad(opening * np.minimum(1, np.arange(len(opening))[::-1] / 240), (0, 1600))] * 2 + [word]
    )


class Habits(Field):
    def under(self, changes: dict[str, Change]) -> dict[str, list[tuple[str, list[str]]]]:
        """Ten commands from their teacher: for each change, what was said and what the listener heard."""
        heard = collections.defaultdict(list)
        for s in self.tutors():
            tutor = self.taught("commands", self.ten_commands(), [(s, i) for i in range(3)])
            for word, (x, _) in self.clips("commands", self.ten_commands(), [(s, 3), (s, 4)]):
                for name, change in changes.items():
                    heard[name].append((word, [d.word for d in self.heard(tutor, change(x))]))
        return heard

    def pace(self) -> Figures:
        """Said slowly, quickly, with the vowel held, and with a stammer. A word that fires twice is missed."""
        changes: dict[str, Change] = {
            "slow": lambda x: retimed(x, [0, len(x)], [0, 2.2 * len(x)]),
            "quick": lambda x: retimed(x, [0, len(x)], [0, 0.6 * len(x)]),
            "held": lambda x: vowel_held(x, 0.6),
            "stammered": stammered,
        }
        for name, pairs in self.under({n: lambda x, c=c: np.pad(c(x), RATE // 2) for n, c in changes.items()}).items():
            yield f"pace-{name}-missed", percent(heard != [word] for word, heard in pairs)

    def din(self) -> Figures:
        """Measured rooms; and machines and music that have been going for three seconds. Then those sounds alone."""
        rng = np.random.default_rng(0)
        rooms, machines, music = ([read(p)[0] for p in self.audio(folder)] for folder in ("rooms", "noise", "music"))

        def over(x: np.ndarray, sounds: list[np.ndarray], decibels: float) -> np.ndarray:
            sound, y = sounds[rng.integers(len(sounds))], np.pad(x, (3 * RATE, RATE))
            part = sound[rng.integers(len(sound) - len(y)) :][: len(y)]
            return y + part * (trimmed(x).std() / part.std() * 10 ** (-decibels / 20))

        changes: dict[str, Change] = {
            "room": lambda x: fftconvolve(np.pad(x, RATE // 2), rooms[rng.integers(len(rooms))]) / 4,
            "machine-5dB": lambda x: over(x, machines, 5),
            "machine-0dB": lambda x: over(x, machines, 0),
            "music-5dB": lambda x: over(x, music, 5),
        }
        results = self.under(changes)
        for name, pairs in results.items():
            yield f"din-{name}-missed", percent(heard != [word] for word, heard in pairs)
        yield (
            "din-wrong-word",
            percent(any(w != word for w in heard) for pairs in results.values() for word, heard in pairs),
        )
        tutors = (self.taught("commands", self.ten_commands(), [(s, i) for i in range(3)]) for s in self.tutors()[:3])
        yield "din-alarms", sum(len(self.heard(tutor, sound)) for tutor in tutors for sound in machines + music)

    def pauses(self) -> Figures:
        """Spliced phrases, taught fluently, whose first word is a command too. They are said with a pause inside."""
        missed, cut_short, first_missed = collections.defaultdict(list), [], []
        for fold, s in enumerate(self.tutors()):
            pairs = np.random.default_rng(fold).choice(self.commands, (5, 2), replace=False).tolist()

            def said(names: list[str], take: int, pause: float = 0.03, s: str = s) -> np.ndarray:
                words = [
                    (x := trimmed(clip[0])) / x.std() / 20 for _, clip in self.clips("commands", names, [(s, take)])
                ]
                return np.pad(np.concatenate([np.pad(x, (0, int(pause * RATE))) for x in words]), RATE)

            tutor = self.new_tutor()
            for names in (*pairs, *(pair[:1] for pair in pairs)):
                tutor.teach("+".join(names), [(said(names, take), RATE) for take in range(3)])
            for pair, take in itertools.product(pairs, (3, 4)):
                first_missed.append([d.word for d in self.heard(tutor, said(pair[:1], take))] != pair[:1])
                for pause in (0.03, 0.3):
                    heard = [d.word for d in self.heard(tutor, said(pair, take, pause))]
                    missed[pause].append(heard != ["+".join(pair)])
                cut_short.append(pair[0] in heard)
        yield "pauses-fluent-missed", percent(missed[0.03])
        yield "pauses-300ms-missed", percent(missed[0.3])
        yield "pauses-300ms-first-word-fired", percent(cut_short)
        yield "pauses-first-word-alone-missed", percent(first_missed)

    def ways(self) -> Figures:
        """One name for three takes of one command and two of another. Is each heard, and is the tutor told?"""
        missed, told = [], []
        for fold, s in enumerate(self.tutors()):
            tutor, pairs = (
                self.new_tutor(),
                np.random.default_rng(fold).choice(self.commands, (5, 2), replace=False).tolist(),
            )
            for a, b in pairs:
                takes = self.clips("commands", [a], [(s, i) for i in range(3)]) + self.clips(
                    "commands", [b], [(s, 0), (s, 1)]
                )
                told.append(bool(tutor.teach(a, [clip for _, clip in takes]).warnings))
            for a, b in pairs:
                missed += [
                    tutor.recognize(clip).word != a for _, clip in self.clips("commands", [a, b], [(s, 3), (s, 4)])
                ]
        yield "ways-missed", percent(missed)
        yield "ways-not-told", percent(not flag for flag in told)

    def ignoring(self) -> Figures:
        """Five words are taught, and one take of each one's near twin is marked as not a word."""
        twins_accepted, missed, speakers = (
            collections.defaultdict(list),
            collections.defaultdict(list),
            self.speakers("mandarin"),
        )
        for s, (words, twins) in itertools.product(
            speakers[: self.folds], itertools.permutations(zip(*NEAR_PAIRS, strict=True))
        ):
            tutor = self.taught("mandarin", list(words), [(s, i) for i in range(3)])
            tests = {"own": [(s, 3)], "others": [(u, 0) for u in speakers if u != s][-3:]}
            before = [tutor.recognize(c).word != w for w, c in self.clips("mandarin", list(words), tests["others"])]
            for _, clip in self.clips("mandarin", list(twins), [(s, 2)]):
                with contextlib.suppress(TutorError):  # a twin that is refused stays accepted, and counts
                    tutor.ignore(clip)
            for who, takes in tests.items():
                twins_accepted[who] += [
                    tutor.recognize(c).word is not None for _, c in self.clips("mandarin", list(twins), takes)
                ]
                missed[who] += [tutor.recognize(c).word != w for w, c in self.clips("mandarin", list(words), takes)]
            missed["before"] += before
        yield "ignoring-twin-accepted", percent(twins_accepted["own"])
        yield "ignoring-own-missed", percent(missed["own"])
        yield "ignoring-others-missed-more", percent(missed["others"]) - percent(missed["before"])
