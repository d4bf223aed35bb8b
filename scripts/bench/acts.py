"""Whether a robot hears what was said and nothing else: strings of words, and words that are nearly a taught one.

The three calls that hear are `recognize`, `transcribe` with a sensitivity, and a listener.
"""

from __future__ import annotations

import collections
import itertools
from typing import Any

import numpy as np
from field import RATE, Field
from score import DIGIT_SPEAKERS, DIGITS, Clip, Figures, edit_distance, percent, read


def equal_error(right: list[float], wrong: list[float]) -> float:
    return 100 * min(
        max(np.mean(np.less(right, bar)), np.mean(np.greater_equal(wrong, bar))) for bar in {*right, *wrong}
    )


class Acts(Field):
    def live(self, tutor: Any, x: np.ndarray, **options: Any) -> list[str]:
        return [d.word for d in self.heard(tutor, np.pad(x, RATE // 2), **options)]

    def by_each_call(self, tutor: Any, clip: Clip) -> dict[str, list[str]]:
        word = tutor.recognize(clip).word
        return {
            "recognize": [word] if word else [],
            "transcribe": [d.word for d in tutor.transcribe(clip, sensitivity=0.5)],
            "listener": self.live(tutor, clip[0]),
        }

    def agreement(self) -> Figures:
        """Ten commands are taught. The teacher says all forty to each call; the ten also amid 2 s of quiet."""
        known, missed, accepted, differ = (
            self.ten_commands(),
            collections.defaultdict(list),
            collections.defaultdict(list),
            [],
        )
        in_quiet, rng = collections.defaultdict(list), np.random.default_rng(0)
        for s in self.tutors():
            tutor = self.taught("commands", known, [(s, i) for i in range(3)])
            for word, clip in self.clips("commands", self.commands, [(s, 3)]):
                answers = self.by_each_call(tutor, clip)
                differ.append(len(set(map(tuple, answers.values()))) > 1)
                for call, heard in answers.items():
                    missed[call].append(heard != [word]) if word in known else accepted[call].append(bool(heard))
                if word in known:
                    x = np.pad(clip[0], 2 * RATE)
                    for call, heard in self.by_each_call(tutor, (x + rng.normal(0, 2e-4, len(x)), RATE)).items():
                        in_quiet[call].append(heard != [word])
        yield "agreement-worst-missed", max(map(percent, missed.values()))
        yield "agreement-worst-accepted", max(map(percent, accepted.values()))
        yield "agreement-worst-missed-in-quiet", max(map(percent, in_quiet.values()))
        yield "agreement-differ", percent(differ)

    def strings(self) -> Figures:
        """Naturally spoken digit strings, live, under a grammar. A string is wrong if something else came out."""
        tutor = self.taught("digits", DIGITS, [(DIGIT_SPEAKERS[i % 6], 15 + i) for i in range(10)])
        grammar, live, offline = f"({' | '.join(DIGITS)})+", [], []
        for name, text in self.rows("connected/transcripts.tsv"):
            clip = read(self.speech / "connected" / name)
            live.append((text.split(), self.live(tutor, clip[0], grammar=grammar)))
            offline.append((text.split(), [d.word for d in tutor.transcribe(clip, grammar=grammar, sensitivity=0.5)]))
        for call, results in (("live", live), ("transcribe", offline)):
            yield f"strings-{call}-not-right", percent(heard != said for said, heard in results)
            yield f"strings-{call}-wrong", percent(heard not in ([], said) for said, heard in results)

    def sentences_of(self, speaker: str, words: list[str]) -> list[tuple[list[str], Clip]]:
        rows = [(text.split(), name) for name, text, who in self.rows("indonesian/transcripts.tsv") if who == speaker]
        return [(said, read(self.speech / "indonesian" / name)) for said, name in rows if set(said) <= set(words)]

    def fluent(self) -> Figures:
        """Indonesian words taught alone from one take, and natural sentences of them by the same speaker.

        First every word is taught. Then every third is not: a listener should give the others and invent none, and
        `transcribe` with a sensitivity should give nothing.
        """
        words, errors, count, invented, lost, transcribed = (
            self.words("indonesian"),
            collections.Counter(),
            0,
            [],
            [],
            [],
        )
        for fold, s in enumerate(self.speakers("indonesian")[: self.folds]):
            some = [w for i, w in enumerate(words) if (i + fold) % 3]
            whole, part = (self.taught("indonesian", known, [(s, 0)]) for known in (words, some))
            for said, clip in self.sentences_of(s, words):
                errors["transcribe"] += edit_distance(said, [d.word for d in whole.transcribe(clip)])
                errors["live"] += edit_distance(said, self.live(whole, clip[0]))
                count += len(said)
                if set(said) - set(some):
                    heard = set(self.live(part, clip[0]))
                    transcribed.append(bool(part.transcribe(clip, sensitivity=0.5)))
                    invented.append(bool(heard - set(said)))
                    lost += [w not in heard for w in said if w in some]
        yield from ((f"fluent-{call}-word-error", 100 * n / count) for call, n in errors.items())
        yield "fluent-untaught-invented", percent(invented)
        yield "fluent-untaught-lost", percent(lost)
        yield "fluent-untaught-transcribed", percent(transcribed)

    def calls(self) -> Figures:
        """Five keywords taught alone by one caller, and listened for in what other callers made up. Telephone sound."""
        rows, missed, false = self.rows("calls/keywords.tsv"), [], []
        for fold, s in enumerate(self.speakers("calls")[: self.folds]):
            tutor = self.taught("calls", self.words("calls"), [(s, 0)])
            for name, said in rows[fold % 3 :: 3]:
                if not name.startswith(s):
                    heard = set(self.live(tutor, read(self.speech / "calls" / name)[0]))
                    missed += [word not in heard for word in said.split()]
                    false.append(bool(heard - set(said.split())))
        yield "calls-missed", percent(missed)
        yield "calls-false", percent(false)

    def rhymes(self) -> Figures:
        """Sets of six English words that differ in one consonant. Three talkers teach, and the fourth is tested.

        With all six taught, the closest word. With one taught, the other five should be refused.
        """
        talkers, wrong, own, twins = self.speakers("rhymes"), [], [], []
        for number, (_, group) in enumerate(itertools.groupby(self.words("rhymes"), lambda word: word[:2])):
            six, tested = list(group), talkers[number % len(talkers)]
            takes, tests = [(t, 0) for t in talkers if t != tested], self.clips("rhymes", six, [(tested, 0)])
            wrong += self.wrong(self.taught("rhymes", six, takes), tests)
            for taught in six[number % 2 :: 2]:
                tutor = self.taught("rhymes", [taught], takes)
                for word, clip in tests:
                    (own if word == taught else twins).append(tutor.recognize(clip))
        yield "rhymes-wrong", percent(wrong)
        yield "rhymes-missed", percent(r.word is None for r in own)
        yield "rhymes-twin-accepted", percent(r.word is not None for r in twins)
        yield "rhymes-equal-error", equal_error([r.confidence for r in own], [r.confidence for r in twins])

    def tones(self) -> Figures:
        """A Mandarin syllable in four tones, taught by one voice and said by another. Closest word; chance is 75."""
        wrong = []
        for number, (_, group) in enumerate(itertools.groupby(self.words("tones"), lambda word: word[:-1])):
            four, (teacher, other) = list(group), "ab" if number % 2 else "ba"
            wrong += self.wrong(self.taught("tones", four, [(teacher, 0)]), self.clips("tones", four, [(other, 0)]))
        yield "tones-wrong", percent(wrong)

    def longer(self, typed: bool = False) -> Figures:
        """One English word is taught. Its teacher says one that holds all of its phones, as "unlock" holds "lock"."""
        phones, fired = dict(self.rows("lexicon/phones.tsv")), []
        for short, long in itertools.permutations(phones, 2):
            if (
                len(phones[short].split()) >= 3
                and f" {phones[short]} " in f" {phones[long]} "
                and phones[short] != phones[long]
            ):
                both = [{p.stem: p for p in self.audio(f"lexicon/{word}")} for word in (short, long)]
                for take in sorted(both[0].keys() & both[1].keys())[:1]:
                    tutor = self.new_tutor()
                    tutor.teach_typed(short, "en") if typed else tutor.teach(short, [read(both[0][take])])
                    fired.append(bool(self.live(tutor, read(both[1][take])[0])))
        yield f"longer{'-typed' * typed}-fired", percent(fired)

    def longer_typed(self) -> Figures:
        return self.longer(typed=True)
