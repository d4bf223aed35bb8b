"""Words that are typed, alone or beside a take, and coffee orders made of them."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np
from acts import equal_error
from commands import Commands
from field import RATE
from score import Figures, edit_distance, percent, read

CAFE_GROUPS = {
    "asks": "brew, can I get, can I have, I want, get me, give me, I'd like, make me, may I have",
    "sizes": "small, medium, large, eight ounce, twelve ounce, sixteen ounce, twenty ounce",
    "roasts": "light roast, medium roast, dark roast",
    "shots": "single shot, double shot, triple shot",
    "drinks": "americano, cappuccino, espresso, iced mocha, latte, mocha, coffee, "
    "drip coffee, house coffee, iced coffee",
    "amounts": "a little bit of, a bit of, some, a lot of, lots of",
    "milks": "milk, skim milk, whole milk, soy milk, almond milk, cream",
    "sugars": "sugar, brown sugar, sweetener",
}
_KINDS = " | ".join(
    " ".join(f"[{{{group}}}]" for group in order) for order in itertools.permutations(["sizes", "roasts", "shots"])
)
_MILK, _SUGAR = "[{amounts:milk_amount}] {milks}", "[{amounts:sugar_amount}] {sugars}"
CAFE = {"order": f"[{{asks}}] [a | an] ({_KINDS}) {{drinks}} [with ({_MILK} [and {_SUGAR}] | {_SUGAR} [and {_MILK}])]"}


def loudest(x: np.ndarray) -> float:
    return float(np.sqrt((x[: len(x) // 2048 * 2048].reshape(-1, 2048) ** 2).sum(axis=1).max()))


class Typed(Commands):
    def cafe(self) -> Figures:
        """Picovoice's coffee orders, live, with every word typed, in its kitchen noise at 6 to 24 dB."""
        tutor, rng, noise, wrong = self.new_tutor(), np.random.default_rng(0), read(self.audio("kitchen")[0])[0], []
        for word in ["a", "an", "with", "and", *(w for words in CAFE_GROUPS.values() for w in words.split(", "))]:
            tutor.teach_typed(word, language="en")
        for group, words in CAFE_GROUPS.items():
            tutor.set_group(group, words.split(", "))

        def phrases(slots: dict[str, str]) -> set[str]:
            extras = (
                f"{slots.get(f'{kind}_amount', '')} {slots.get(f'{kind}s', '')}".strip() for kind in ("milk", "sugar")
            )
            return {*(slots.get(group, "") for group in ("sizes", "roasts", "shots", "drinks")), *extras} - {""}

        for number, (name, said) in enumerate(self.rows("orders/phrases.tsv")[: 35 * self.folds]):
            x = read(self.speech / "orders" / name)[0]
            part = noise[rng.integers(len(noise) - len(x)) :][: len(x)]
            x = x + part * loudest(x) / loudest(part) * 10 ** (-(6 + 3 * (number % 7)) / 20)
            heard = [phrases(c.slots) for c, _ in self.obeyed(tutor, x / (2 * abs(x).max()), CAFE)]
            wrong.append((heard != [{phrase.strip() for phrase in said.split(",")}], bool(heard)))
        yield "cafe-not-right", percent(bad for bad, _ in wrong)
        yield "cafe-wrong", percent(bad and acted for bad, acted in wrong)
        yield (
            "cafe-talk-obeyed",
            percent(bool(self.obeyed(tutor, read(p)[0], CAFE)) for p in self.audio("chatter")[:60]),
        )

    def tried(self, tutor: Any, corpus: str, known: list[str], speakers: list[str]) -> tuple[list[bool], list[bool]]:
        """Misses of the known words, and acceptances of others."""
        takes = [(u, 0) for u in speakers]
        untaught = [read(p) for w in self.words("crowd-other") for p in self.audio(f"crowd-other/{w}")][::2]
        if corpus == "commands":
            untaught = [clip for _, clip in self.clips(corpus, [w for w in self.commands if w not in known], takes)]
        return [tutor.recognize(c).word != w for w, c in self.clips(corpus, known, takes)], [
            tutor.recognize(c).word is not None for c in untaught
        ]

    def typed(self) -> Figures:
        """Ten English commands, typed and never said; then taught from one take as well. Other people speak.

        The Arabic commands have English names, which are not their spellings: calling them English must do no harm.
        """
        tutor, words, speakers = self.new_tutor(), self.words("crowd"), self.speakers("crowd")
        for word in words:
            tutor.teach_typed(word, language="en")
        results = {"typed": [self.tried(tutor, "crowd", words, speakers)]}
        for name, corpus, known in (("spelled", "crowd", words), ("misnamed", "commands", self.commands[::2])):
            speakers = self.speakers(corpus)
            for s in speakers[:3]:
                tutor = self.new_tutor()
                for word, clip in self.clips(corpus, known, [(s, 0)]):
                    tutor.teach(word, [clip], language="en")
                results.setdefault(name, []).append(self.tried(tutor, corpus, known, speakers[3:][: 150 // len(known)]))
        for name, folds in results.items():
            yield f"{name}-missed", percent(flag for missed, _ in folds for flag in missed)
            yield f"{name}-accepted", percent(flag for _, accepted in folds for flag in accepted)

    def talk(self) -> Figures:
        """The ten typed English commands are listened for in talk in 18 other languages."""
        tutor, sound = self.new_tutor(), np.concatenate([read(path)[0] for path in self.audio("babel")[::3]])
        tutor.type_untaught(self.words("crowd"), "en")
        listener = tutor.listener(RATE)
        alarms = sum(len(listener.feed(sound[at : at + RATE])) for at in range(0, len(sound), RATE))
        yield "talk-typed-alarms-per-hour", alarms * 3600 * RATE / len(sound)

    def foreign(self) -> Figures:
        """The six Indonesian intents, live: with every word typed; and from one take, with its spelling too."""
        for name, takes in (("typed", False), ("spelled", True)):

            def taught(words: list[str], teacher: str, takes: bool = takes) -> Any:
                tutor = self.new_tutor()
                tutor.type_untaught(words, "id")
                for word, clip in self.clips("indonesian", words, [(teacher, 0)]) if takes else ():
                    tutor.teach(word, [clip])
                return tutor

            yield from ((figure.replace("intents", f"foreign-{name}"), value) for figure, value in self.intents(taught))

    def twins(self) -> Figures:
        """A word from one take and its spelling. Another speaker says it; and words a phone away, or that hold it."""
        phones, own, twins = {w: text.split() for w, text in self.rows("lexicon/phones.tsv")}, [], []
        for word, mine in phones.items():
            clips = self.audio(f"lexicon/{word}")
            if len(clips) > 1 and len(mine) > 2 and len(own) < 25 * self.folds:
                held_in = f" {' '.join(mine)} "
                near = [
                    w
                    for w, p in phones.items()
                    if p != mine and (edit_distance(mine, p) == 1 or held_in in f" {' '.join(p)} ")
                ]
                if near:
                    tutor = self.new_tutor()
                    tutor.teach(word, [read(clips[0])], language="en")
                    own.append(tutor.recognize(read(clips[1])))
                    twins += [tutor.recognize(read(self.audio(f"lexicon/{w}")[-1])) for w in near[:2]]
        yield "twins-missed", percent(r.word is None for r in own)
        yield "twins-accepted", percent(r.word is not None for r in twins)
        yield "twins-equal-error", equal_error([r.confidence for r in own], [r.confidence for r in twins])
