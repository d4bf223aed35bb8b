"""Whole commands with slots: what the robot does, and what it costs."""

from __future__ import annotations

import collections
import itertools
import statistics
import time
from typing import Any

import numpy as np
from acts import Acts
from field import RATE, trimmed
from score import Figures, percent, read

DESK_GROUPS = {
    "times": "pagi siang malam",
    "people": "anda mereka",
    "senders": "kami saya",
    "places": "sekolah kantor",
    "units": "tanggal jam",
}
DESK = {
    "greet": ["halo selamat {times}"],
    "offer": ["ada yang bisa dibantu"],
    "address": ["dimana alamat {people}", "alamat {people} dimana"],
    "send": ["{senders} kirim bantuan segera"],
    "absent": ["kenapa tidak masuk {places}"],
    "when": ["untuk {units} berapa"],
}


class Commands(Acts):
    def obeyed(self, tutor: Any, x: np.ndarray, intents: dict[str, str], **options: Any) -> list[tuple[Any, float]]:
        """Each command that was understood, with the stream time at which it came out, fed 100 ms at a time."""
        ear, x, step = tutor.command_listener(RATE, intents, **options), np.pad(x, (RATE // 2, 3 * RATE)), RATE // 10
        found = [(c, (at + step) / RATE) for at in range(0, len(x), step) for c in ear.feed(x[at : at + step])]
        return [(c, at) for c, at in found + [(c, len(x) / RATE) for c in ear.flush()] if c.intent]

    def intents(self, taught: Any = None) -> Figures:
        """Six Indonesian intents, each word taught alone from one take. Natural sentences, live; most are none."""
        meanings = {}
        for intent, form in ((intent, form) for intent, forms in DESK.items() for form in forms):
            group = form.partition("{")[2].partition("}")[0]
            for slots in [{group: value} for value in DESK_GROUPS[group].split()] if group else [{}]:
                meanings[form.format(**slots)] = intent, slots
        rules, speakers = {intent: " | ".join(forms) for intent, forms in DESK.items()}, self.speakers("indonesian")
        missed, wrong, others, delays = collections.defaultdict(list), [], [], []
        for teacher, stranger in itertools.pairwise(speakers[: self.folds + 1]):
            needed = sorted({w for text in meanings for w in text.split()})
            tutor = taught(needed, teacher) if taught else self.taught("indonesian", needed, [(teacher, 0)])
            for group, words in DESK_GROUPS.items():
                tutor.set_group(group, words.split())
            for name, text, who in self.rows("indonesian/transcripts.tsv"):
                if who in (teacher, stranger):
                    found = self.obeyed(tutor, read(self.speech / "indonesian" / name)[0], rules)
                    heard = [(c.intent, c.slots) for c, _ in found]
                    if text in meanings:
                        missed["own" if who == teacher else "new"].append(heard != [meanings[text]])
                        wrong.append(any(h != meanings[text] for h in heard))
                        delays += [at - c.end for c, at in found]
                    else:
                        others.append(bool(heard))
        yield from ((f"intents-{voice}-missed", percent(flags)) for voice, flags in missed.items())
        yield "intents-wrong", percent(wrong)
        yield "intents-other-obeyed", percent(others)
        yield "intents-delay-ms", 1000 * statistics.median(delays or [float("inf")])

    def safety(self) -> Figures:
        """Spliced commands. "stop" must be heard whatever came before; a negated or overlong one must not run."""
        rules, results = (
            {"go": "move (left | right) [one | two]", "open": "open", "halt": "stop"},
            collections.defaultdict(list),
        )
        cases = {
            "stop-missed": [("stop", ["halt"]), ("options move stop", ["halt"]), ("stop stop", ["halt"])],
            "command-missed": [
                ("options move left two", ["go"]),
                ("options - - move right", ["go"]),
                ("options open", ["open"]),
            ],
            "wrongly-obeyed": [
                ("open", []),
                ("options no open", []),
                ("options move right seven", []),
                ("options move", []),
            ],
        }
        for s in self.tutors():
            tutor = self.taught(
                "commands",
                ["options", "move", "left", "right", "one", "two", "open", "stop"],
                [(s, i) for i in range(3)],
            )
            for take, (figure, pairs) in itertools.product((3, 4), cases.items()):
                for text, meant in pairs:
                    parts = [
                        np.zeros(RATE) if w == "-" else trimmed(self.clips("commands", [w], [(s, take)])[0][1][0])
                        for w in text.split()
                    ]
                    x = np.concatenate([np.pad(part, RATE // 25) for part in parts])
                    heard = {c.intent for c, _ in self.obeyed(tutor, x, rules, wake_word="options", always=["halt"])}
                    results[figure].append(heard != set(meant))
        yield from ((f"safety-{figure}", percent(flags)) for figure, flags in results.items())

    def in_one_breath(self, speaker: str, take: int, words: list[str]) -> np.ndarray:
        parts = (trimmed(x) for _, (x, _) in self.clips("commands", words, [(speaker, take)]))
        return np.concatenate([np.pad(part, RATE // 25) for part in parts])

    def mover(self, speaker: str) -> Any:
        tutor = self.taught("commands", ["move", "left", "right", "one", "two"], [(speaker, i) for i in range(3)])
        tutor.set_group("ways", ["left", "right"])
        return tutor

    def behind(self) -> Figures:
        """Spliced commands by their teacher, with other talk or a machine going on from 3 s before to 3 s after."""
        rng, missed, wrong = np.random.default_rng(0), collections.defaultdict(list), []
        talk = np.concatenate([(x := trimmed(read(p)[0])) / x.std() for p in self.audio("chatter")[:20]])
        backgrounds = {"talk-20dB": (talk, 20), "talk-10dB": (talk, 10)}
        backgrounds["machine-10dB"] = read(self.speech / "noise/machine.flac")[0], 10
        for s in self.tutors():
            tutor = self.mover(s)
            for take, words in itertools.product((3, 4), (["move", "left"], ["move", "right", "two"])):
                x = self.in_one_breath(s, take, words)
                for name, (sound, decibels) in backgrounds.items():
                    part = sound[rng.integers(len(sound) - len(x) - 6 * RATE) :][: len(x) + 6 * RATE]
                    mixed = np.pad(x, 3 * RATE) + part * (x.std() / part.std() * 10 ** (-decibels / 20))
                    heard = [list(c.words) for c, _ in self.obeyed(tutor, mixed, {"go": "move {ways} [one | two]"})]
                    missed[name].append(heard != [words])
                    wrong.append(any(each != words for each in heard))
        yield from ((f"behind-{name}-missed", percent(flags)) for name, flags in missed.items())
        yield "behind-wrong", percent(wrong)

    def passing(self) -> Figures:
        """A spliced command has an untaught word in its slot. That stretch alone teaches it, and it is said again."""
        results, rules = collections.defaultdict(list), {"go": "move {ways}"}
        for fold, s in enumerate(self.tutors()):
            tutor = self.mover(s)
            for word in [w for w in self.commands if w not in tutor.words][fold % 3 :: 3]:
                first = tutor.understand((np.pad(self.in_one_breath(s, 3, ["move", word]), RATE // 2), RATE), rules)
                results["wrongly-obeyed"].append(first.intent is not None)
                results["not-asked"].append(first.cause != "unknown-word")
                if first.cause == "unknown-word":
                    before = tutor.checkpoint()
                    tutor.teach(word, [first.doubt.sound])
                    tutor.add_to_group("ways", word)
                    again = tutor.understand((np.pad(self.in_one_breath(s, 4, ["move", word]), RATE // 2), RATE), rules)
                    results["then-missed"].append(again.slots != {"ways": word})
                    tutor.roll_back(before)
        yield from ((f"passing-{figure}", percent(flags)) for figure, flags in results.items())

    def load(self) -> Figures:
        """A command listener with an intent that is always heard, and a group of all its other words.

        The wait is from a command's end to its event: the pause, and the time that the last chunk took. The commands
        are spliced from the takes, one every five seconds.
        """
        paths = [path for word in self.words("lexicon") for path in self.audio(f"lexicon/{word}")]
        speaker = collections.Counter(path.stem for path in paths).most_common(1)[0][0]
        by_word = {path.parent.name: path for path in sorted(paths, key=lambda path: path.stem == speaker)}
        takes = sorted(by_word.items(), key=lambda each: each[1].stem != speaker)
        talk, tutor = np.concatenate([read(p)[0] for p in self.audio("chatter")[:6]]), self.new_tutor()
        for count in (40, 400):
            for word, path in takes[len(tutor.words) : count]:
                tutor.teach(word, [read(path)])
            (halt, _), (verb, spoken), *things = takes[:count]
            tutor.set_group("things", [word for word, _ in things])
            pairs = [np.concatenate([trimmed(read(p)[0]) for p in (spoken, path)]) for _, path in things[:12]]
            orders = np.concatenate([np.pad(x, (RATE, 4 * RATE - len(x))) for x in pairs])
            for name, x in (("commands", orders), ("talk", talk)):
                ear = tutor.command_listener(RATE, {"halt": f'"{halt}"', "do": f'"{verb}" {{things}}'}, always=["halt"])
                waits, spent = [], 0.0
                for at in range(RATE // 10, len(x), RATE // 10):
                    start = time.process_time()
                    found = ear.feed(x[at - RATE // 10 : at])
                    spent += (took := time.process_time() - start)
                    waits += [at / RATE - c.end + took for c in found if c.intent]
                yield f"load-{count}-words-{name}-core-percent", 100 * spent * RATE / len(x)
                if name == "commands":
                    yield f"load-{count}-words-wait-ms", 1000 * statistics.median(waits)
