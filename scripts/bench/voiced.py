"""Words that are taught by voice, within commands that are written."""

from __future__ import annotations

import collections
import contextlib
import itertools
import statistics
import time
from typing import Any

import numpy as np
from field import RATE, trimmed
from score import Figures, percent, read
from written import SETS, Written, coffee_without, load, phrases

TAUGHT = {"americano": "zorble", "cappuccino": "quib", "espresso": "fenk"}
ARABIC = {
    "move": "تحريك",
    "rotate": "تدوير",
    "left": "يسار",
    "right": "يمين",
    "up": "أعلى",
    "down": "أسفل",
    "one": "واحد",
    "two": "اثنان",
    "three": "ثلاثة",
    "four": "أربعة",
}


class Voiced(Written):
    def mixed(self) -> Figures:
        """Three drinks are taught from five orders each, under names that are no spelling. All else is only written."""
        tutor, spare = self.new_tutor(), self.rows("orders/phrases.tsv")[210:]
        for drink, name in TAUGHT.items():
            files = [file for file, said in spare if drink in said][:5]
            tutor.teach_from_sentences(name, [read(self.speech / "orders" / file) for file in files])
        tutor.set_group("drink", list(TAUGHT.values()))
        orders = [(x, {TAUGHT.get(each, each) for each in said}) for x, said in self.in_the_kitchen()]
        hear = self.hearer(coffee_without(TAUGHT), tutor)
        yield from self.served("mixed", hear, [each for each in orders if each[1] & {*TAUGHT.values()}])
        yield from self.served("mixed-others", hear, [each for each in orders if not each[1] & {*TAUGHT.values()}][::2])

    def learning(self) -> Figures:
        """Those drinks are unknown at first. Strangers order in quiet, and the robot is given the name when it asks.

        `not-asked` is of the orders up to a drink's first lesson. The rest is from the drink's sixth order on.
        """
        from wordtutor import TutorError

        tutor, turns, asked, later, seconds = self.new_tutor(), collections.Counter[str](), [], [], []
        commands = self.command_set(coffee_without(TAUGHT), tutor)
        for file, said in self.rows("orders/phrases.tsv"):
            for name in (name for drink, name in TAUGHT.items() if drink in said):
                ear, turns[name] = tutor.command_listener(RATE, commands), turns[name] + 1
                heard = ear.feed(np.pad(read(self.speech / "orders" / file)[0], (RATE // 2, 3 * RATE))) + ear.flush()
                served = [c.slots.get("drink") for c in heard if c.intent]
                doubts = [c.doubt for c in heard if c.doubt and c.doubt.slot == "drink"]
                if name not in tutor.words:
                    asked.append(bool(doubts))
                if turns[name] > 5:
                    later.append((served != [name], any(each != name for each in served)))
                for doubt in doubts[:1]:
                    with contextlib.suppress(TutorError):
                        began = time.perf_counter()
                        tutor.teach_in_passing(doubt, name)
                        seconds.append(time.perf_counter() - began)
        yield "learning-not-asked", 100 - percent(asked)
        yield "learning-not-right", percent(bad for bad, _ in later)
        yield "learning-wrong", percent(wrong for _, wrong in later)
        yield "learning-lesson-ms", 1000 * statistics.median(seconds)

    def unspellable(self) -> Figures:
        """An Arabic word takes the place of each order's drink. Five are taught, by others than those who say them.

        The drink's place is model-labelled: it is the doubt of a menu that lacks it.
        """
        plain, places = self.new_tutor(), []
        for file, said in self.rows("orders/phrases.tsv"):
            named = {phrase.strip() for phrase in said.split(",")}
            for drink in named & {*TAUGHT, "latte"}:
                x = read(self.speech / "orders" / file)[0]
                doubt = plain.understand((x, RATE), self.command_set(coffee_without([drink]), plain)).doubt
                if doubt and doubt.slot == "drink":
                    places.append((x, round(doubt.start * RATE), round(doubt.end * RATE), named - {drink}))
        speakers, results = self.speakers("commands"), collections.defaultdict(list)
        for takes, fold in itertools.product(self.takes, range(self.folds)):
            words = self.commands[fold::4][:10]
            names = {word: f"drink {at}{fold}x" for at, word in enumerate(words[::2])}
            tutor, teachers = self.new_tutor(), [(speakers[(fold + at) % 8], 0) for at in range(takes)]
            for word, name in names.items():
                tutor.teach(name, [clip for _, clip in self.clips("commands", [word], teachers)])
            tutor.set_group("drink", list(names.values()))
            commands = self.command_set(load(SETS / "coffee.yaml"), tutor)
            for at, (x, start, end, rest) in enumerate(places[fold :: self.folds]):
                word = words[at % len(words)]
                said = trimmed(self.clips("commands", [word], [(speakers[8 + (at + fold) % 12], 3)])[0][1][0])
                said = np.pad(said * x[start:end].std() / said.std(), RATE // 50)
                ear = tutor.command_listener(RATE, commands)
                heard = (
                    ear.feed(np.pad(np.concatenate([x[:start], said, x[end:]]), (RATE // 2, 3 * RATE))) + ear.flush()
                )
                served = [phrases({k: str(v) for k, v in c.slots.items()}) for c in heard if c.intent]
                if word in names:
                    results[f"not-right@{takes}"].append(served != [rest | {names[word]}])
                    results[f"wrong@{takes}"].append(any(each != rest | {names[word]} for each in served))
                else:
                    results[f"untaught-obeyed@{takes}"].append(bool(served))
                    results[f"untaught-not-asked@{takes}"].append(not any(c.doubt for c in heard))
        yield from ((f"unspellable-{figure}", percent(flags)) for figure, flags in sorted(results.items()))

    def with_takes(self) -> Figures:
        """The Indonesian set of `written`, with one take of each word from a speaker who is then left out."""
        sentences, teacher, tutor = load(SETS / "indonesian.yaml"), self.speakers("indonesian")[0], self.new_tutor()
        for name in ("written", "one-take"):
            yield from self.one_set(f"indonesian-{name}", sentences, "indonesian", tutor=tutor, but=teacher)
            for word, clip in (
                self.clips("indonesian", self.words("indonesian"), [(teacher, 0)]) if not tutor.words else ()
            ):
                tutor.teach(word, [clip])

    def arabic(self) -> Figures:
        """Spliced Arabic commands by strangers: only written, and then with one take a word. One in four is none."""
        from wordtutor import CommandSet

        def written(*names: str) -> list[dict[str, str]]:
            return [{"in": ARABIC[name], "out": name} for name in names]

        verbs, ways, counts = ["move", "rotate"], ["left", "right", "up", "down"], ["one", "two", "three", "four"]
        lists = {"verb": written(*verbs), "way": written(*ways), "count": written(*counts)}
        commands = CommandSet({"go": "{verb} {way} {count}"}, "ar", lists=lists)
        speakers, rng, results = self.speakers("commands"), np.random.default_rng(0), collections.defaultdict(list)
        tutor: Any = self.new_tutor()
        for fold in range(self.folds):
            before, trials = tutor.checkpoint(), []
            for at in range(20):
                words = [str(rng.choice(each)) for each in (verbs, ways, counts)]
                if is_other := at % 4 == 3:
                    words[rng.integers(3)] = str(rng.choice([each for each in self.commands if each not in ARABIC]))
                trials.append(
                    (self.in_one_breath(speakers[6 + (at + fold) % 14], 3, words), None if is_other else words)
                )
            for name in ("written", "one-take"):
                for x, words in trials:
                    heard = [list(c.slots.values()) for c, _ in self.obeyed(tutor, x, commands)]
                    results[f"{name}-{'not-right' if words else 'other-obeyed'}"].append(heard != [words] * bool(words))
                    results[f"{name}-wrong"] += [any(each != words for each in heard)] * bool(words)
                for word, clip in (
                    self.clips("commands", list(ARABIC), [(speakers[fold], 0)]) if not tutor.words else ()
                ):
                    tutor.teach(ARABIC[word], [clip])
            tutor.roll_back(before)
        yield from ((f"arabic-{figure}", percent(flags)) for figure, flags in results.items())
