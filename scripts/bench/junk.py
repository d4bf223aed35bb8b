"""What is taught by mistake, and what a guard against that costs good takes."""

from __future__ import annotations

import collections
import contextlib
from collections.abc import Iterator
from typing import Any

import numpy as np
from field import RATE, Field, trimmed
from score import Clip, Figures, percent, read

from wordtutor import Lesson, TutorError

_DOUBTS = {"odd-take", "two-ways", "unconfirmed", "same-opening"}


def doubted(report: Any) -> bool:
    return any(advice.kind in _DOUBTS for advice in report.warnings)


class Junk(Field):
    def homes(self, count: int) -> Iterator[tuple[str, list[str], list[str]]]:
        """A corpus, five of its words, and its speakers in some order."""
        for corpus in ("commands", "mandarin", "crowd"):
            words, speakers = self.words(corpus), self.speakers(corpus, 2)
            for rng in map(np.random.default_rng, range(count * self.folds)):
                yield corpus, rng.permutation(words)[:5].tolist(), rng.permutation(speakers).tolist()

    def said(self, corpus: str, words: list[str], speakers: list[str], *numbers: int) -> list[Clip]:
        return [clip for _, clip in self.clips(corpus, words, [(s, n) for s in speakers for n in numbers])]

    def mistakes(self) -> Figures:
        """Two takes and one of something else; and good takes, of one voice or several."""
        flags, talk = collections.defaultdict(list), self.audio("chatter")
        for number, (corpus, words, speakers) in enumerate(self.homes(5)):
            own, radio = self.said(corpus, words[:1], speakers[:1], 0, 1, 2), read(talk[number])[0]
            for name, takes in {
                "other-word-not-told": [*own[:2], *self.said(corpus, words[1:2], speakers[:1], 0)],
                "talk-not-told": [*own[:2], (trimmed(radio)[:RATE], RATE)],
                "one-voice-doubted": own,
                "three-voices-doubted": self.said(corpus, words[:1], speakers[:3], 0),
                "second-voice-doubted": [*own, *self.said(corpus, words[:1], speakers[1:2], 0, 1)],
            }.items():
                flags[name].append(doubted(self.new_tutor().teach("word", takes)) == name.endswith("doubted"))
        yield from ((f"mistakes-{name}", percent(each)) for name, each in flags.items())

    def lessons(self) -> Figures:
        """Hands-free lessons that hear five different words, a taught word, unrelated sentences, or the word."""
        flags, talk = collections.defaultdict(list), self.audio("chatter")

        def after(tutor: Any, sounds: list[Clip], sentences: bool = False) -> Any:
            lesson = Lesson(tutor, "new", RATE, sentences=sentences)
            for sound in sounds:
                lesson.add(sound)
                with contextlib.suppress(TutorError):
                    if lesson.over:
                        return lesson.learn()
            return None

        for number, (corpus, words, speakers) in enumerate(self.homes(3)):
            report = after(self.new_tutor(), self.said(corpus, words, speakers[:1], 0))
            flags["five-words-learned-unwarned"].append(bool(report) and not doubted(report))
            tutor = self.taught(corpus, words[1:], [(speakers[0], 0), (speakers[0], 1)])
            lesson = Lesson(tutor, "new", RATE)
            for speaker in speakers[:2]:
                lesson.add(self.said(corpus, words[1:2], [speaker], 2)[0])
            flags["taught-word-is-a-take"].append(bool(lesson.takes))
            flags["word-needs-more-takes"].append(not after(tutor, self.said(corpus, words[:1], speakers[:1], 0, 1, 2)))
            report = after(self.new_tutor(), [read(talk[(3 * number + n) % len(talk)]) for n in range(6)], True)
            flags["talk-learned-unwarned"].append(bool(report) and not doubted(report))
        yield from ((f"lessons-{name}", percent(each)) for name, each in flags.items())

    def visitor(self) -> Figures:
        """While the room is learned a second person says a taught word. Is their next one lost for it?"""
        lost, rng = [], np.random.default_rng(0)
        for corpus, words, speakers in self.homes(2):
            tutor = self.taught(corpus, words, [(speakers[0], n) for n in range(3)])
            first, later = (self.said(corpus, words, speakers[1:2], n) for n in (0, 1))
            heard = [tutor.recognize(clip).word == word for word, clip in zip(words, later, strict=True)]
            room = np.concatenate([*(np.pad(x, 3 * RATE // 2) for x, _ in first), np.zeros(8 * RATE)])
            tutor.learn_room((room + rng.normal(0, 2e-4, len(room)), RATE))
            lost += [tutor.recognize(c).word != w for w, c, was in zip(words, later, heard, strict=True) if was]
        yield "visitor-no-longer-heard", percent(lost)
