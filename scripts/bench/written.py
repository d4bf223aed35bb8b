"""Command sets that are only written. hassil says what each transcript means, and any other must not be obeyed."""

from __future__ import annotations

import statistics
import tempfile
import time
from collections.abc import Callable, Container, Iterator
from pathlib import Path
from typing import Any

import hassil
import numpy as np
import yaml
from field import RATE
from score import Figures, percent, read
from typed import Typed, loudest

SETS = Path(__file__).parent / "sets"
_FILES = tempfile.TemporaryDirectory()
Meaning = tuple[str, dict[str, str]]
Hearer = Callable[[np.ndarray], list[tuple[Meaning, float]]]
UNLISTED = ["latte", "iced mocha", "almond milk", "brown sugar", "triple shot", "sixteen ounce"]


def load(path: Path) -> dict[str, Any]:
    return yaml.safe_load(path.read_text("utf-8"))


def coffee_without(gone: Container[str]) -> dict[str, Any]:
    sentences = load(SETS / "coffee.yaml")
    for each in sentences["lists"].values():
        each["values"] = [value for value in each["values"] if value not in gone]
    return sentences


def meaning(intent: str, slots: dict[str, Any]) -> Meaning:
    return intent, {name: value.casefold() if isinstance(value, str) else f"{value:g}" for name, value in slots.items()}


def meant(text: str, intents: hassil.Intents) -> Meaning | None:
    found = hassil.recognize(text, intents) if text else None
    return meaning(found.intent.name, {name: each.value for name, each in found.entities.items()}) if found else None


def phrases(slots: dict[str, str]) -> set[str]:
    extras = (f"{slots.get(f'{kind}_amount', '')} {slots.get(kind, '')}".strip() for kind in ("milk", "sugar"))
    return {*(slots.get(name, "") for name in ("size", "roast", "shots", "drink")), *extras} - {""}


class Written(Typed):
    def command_set(self, sentences: dict[str, Any], tutor: Any) -> Any:
        from wordtutor import CommandSet

        with tempfile.NamedTemporaryFile("w", encoding="utf-8", suffix=".yaml", dir=_FILES.name, delete=False) as file:
            yaml.safe_dump(sentences, file, allow_unicode=True)
        return CommandSet.load(file.name)

    def hearer(self, sentences: dict[str, Any], tutor: Any = None) -> Hearer:
        """Live. Each command comes with the seconds of sound from its end to its event."""
        tutor = tutor or self.new_tutor()
        commands = self.command_set(sentences, tutor)
        return lambda x: [(meaning(c.intent, c.slots), at - c.end) for c, at in self.obeyed(tutor, x, commands)]

    def one_set(
        self,
        name: str,
        sentences: dict[str, Any],
        folder: str,
        scene: Callable[[np.ndarray], np.ndarray] = lambda x: x,
        tutor: Any = None,
        but: str | None = None,
    ) -> Figures:
        hear, oracle, own, others = self.hearer(sentences, tutor), hassil.Intents.from_dict(sentences), [], []
        for file, text, *_ in [row for row in self.rows(f"{folder}/transcripts.tsv") if but not in row][
            : 50 * self.folds
        ]:
            heard = [each for each, _ in hear(scene(read(self.speech / folder / file)[0]))]
            if right := meant(text, oracle):
                own.append((heard != [right], any(each != right for each in heard)))
            else:
                others.append(bool(heard))
        yield f"{name}-not-right", percent(bad for bad, _ in own)
        yield f"{name}-wrong", percent(wrong for _, wrong in own)
        yield f"{name}-other-obeyed", percent(others)

    def written(self) -> Figures:
        """Numbers, dates and keys; a home; a desk in Indonesian. Many of the other sentences nearly are commands."""
        for name in ("terminal", "home", "indonesian"):
            yield from self.one_set(name, load(SETS / f"{name}.yaml"), name)

    def rough(self) -> Figures:
        """The terminal's commands in a measured room, with other talk 20 dB below from before they start."""
        rng, rooms, talk = (
            np.random.default_rng(0),
            [read(p)[0] for p in self.audio("rooms")],
            np.concatenate([read(p)[0] for p in self.audio("chatter")[:20]]),
        )

        def scene(x: np.ndarray) -> np.ndarray:
            x, room = np.pad(x, 2 * RATE), rooms[rng.integers(len(rooms))]
            x = np.fft.irfft(np.fft.rfft(x, 1 << 19) * np.fft.rfft(room, 1 << 19))[: len(x)]
            behind = talk[rng.integers(len(talk) - len(x)) :][: len(x)]
            x = x + behind * loudest(x) / loudest(behind) / 10
            return (x / (2 * abs(x).max())).astype(np.float32)

        yield from self.one_set("rough", load(SETS / "terminal.yaml"), "terminal", scene)

    def in_the_kitchen(self) -> Iterator[tuple[np.ndarray, set[str]]]:
        """The orders as `cafe` mixes them."""
        rng, noise = np.random.default_rng(0), read(self.audio("kitchen")[0])[0]
        for number, (name, said) in enumerate(self.rows("orders/phrases.tsv")[: 35 * self.folds]):
            x = read(self.speech / "orders" / name)[0]
            part = noise[rng.integers(len(noise) - len(x)) :][: len(x)]
            x = x + part * loudest(x) / loudest(part) * 10 ** (-(6 + 3 * (number % 7)) / 20)
            yield x / (2 * abs(x).max()), {phrase.strip() for phrase in said.split(",")}

    def served(self, name: str, hear: Hearer, orders: list[tuple[np.ndarray, set[str]]]) -> Figures:
        hear(orders[0][0])
        began = time.process_time()
        found = [(hear(x), said) for x, said in orders]
        seconds, bad = (
            time.process_time() - began,
            [([phrases(slots) for (_, slots), _ in heard] != [said], bool(heard)) for heard, said in found],
        )
        yield f"{name}-not-right", percent(wrong for wrong, _ in bad)
        yield f"{name}-wrong", percent(wrong and acted for wrong, acted in bad)
        yield (
            f"{name}-delay-ms",
            1000 * statistics.median([delay for heard, _ in found for _, delay in heard] or [float("inf")]),
        )
        yield f"{name}-cpu-ms", 1000 * seconds / len(orders)

    def coffee(self) -> Figures:
        """`cafe`, from a file and with no word typed beforehand."""
        hear = self.hearer(load(SETS / "coffee.yaml"))
        yield from self.served("coffee", hear, list(self.in_the_kitchen()))
        yield "coffee-talk-obeyed", percent(bool(hear(read(p)[0])) for p in self.audio("chatter")[:60])

    def unlisted(self) -> Figures:
        """Orders with one thing that is not on the menu. Serving the nearest thing, or the rest, is a wrong act."""
        hear = self.hearer(coffee_without(UNLISTED))
        orders = (
            x
            for x, said in self.in_the_kitchen()
            if sum(phrase.endswith(value) for phrase in said for value in UNLISTED) == 1
        )
        yield "unlisted-obeyed", percent(bool(hear(x)) for x in orders)

    def home_clips(self) -> Figures:
        """The time for each clip of `home` under its own small set, to set beside `mansion`."""
        hear, seconds = self.hearer(load(SETS / "home.yaml")), []
        for file, *_ in self.rows("home/transcripts.tsv"):
            x, began = read(self.speech / "home" / file)[0], time.process_time()
            hear(x)
            seconds.append(time.process_time() - began)
        yield "home-clips-median-ms", 1000 * statistics.median(seconds[1:])
        yield "home-clips-worst-ms", 1000 * max(seconds[1:])

    def constant_talk(self) -> Figures:
        """The share of a core that the coffee set takes amid talk. The peer is given the same talk, clip by clip."""
        clips, sentences = [read(p)[0] for p in self.audio("chatter")[:30]], load(SETS / "coffee.yaml")
        for name, more in (("constant-talk", {}), ("constant-talk-asleep", {"wake_word": "computer"})):
            (hear := self.hearer(sentences | more))(clips[0])
            began = time.process_time()
            for x in [np.concatenate(clips)] if self.new_tutor else clips:
                hear(x)
            yield f"{name}-core-percent", 100 * (time.process_time() - began) * RATE / sum(map(len, clips))

    def crowded(self) -> Figures:
        """5,000 more drinks, each named by two English words. Seconds are from the file to the first answer."""
        sentences, words, rng = load(SETS / "coffee.yaml"), self.words("lexicon"), np.random.default_rng(0)
        sentences["lists"]["drink"]["values"] += sorted({" ".join(pair) for pair in rng.choice(words, (5000, 2))})
        orders, began = list(self.in_the_kitchen())[::2], time.process_time()
        (hear := self.hearer(sentences))(orders[0][0])
        yield "crowded-start-seconds", time.process_time() - began
        yield from self.served("crowded", hear, orders)
