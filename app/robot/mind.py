"""The robot's intents, and the order that each command means.

A word's name is its meaning, so the tutor may say it in any language, and the words of an order in any order.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence

from wordtutor import Command

from .world import DIRECTIONS, NUMBERS, THINGS, TRICKS, Order

GROUP = "things"
"""It holds the tutor's own things too."""
STOP = "stop"
MEANINGS = (*DIRECTIONS, *TRICKS, STOP, *NUMBERS, *THINGS)


def intents_for(taught: Collection[str], things: Sequence[str]) -> dict[str, str]:
    """Those that it has the words for."""

    def any_of(words: Iterable[str], *more: str) -> str:
        choices = [*more, *(word for word in words if word in taught)]
        return f"({' | '.join(choices)})" if choices else ""

    way, number, fetch = any_of(DIRECTIONS), any_of(NUMBERS), any_of(["fetch"])
    thing = any_of(THINGS, *[f"{{{GROUP}}}"] * bool(things))
    intents = {
        **{name: any_of([name]) for name in (STOP, "tidy", "dance")},
        "go": way and (f"{way} [{number}] | {number} {way}" if number else way),
        "fetch": fetch and thing and f"{fetch} {thing} | {thing} {fetch}",
        "visit": thing,
    }
    return {name: template for name, template in intents.items() if template} or {"unknown": "..."}


def order_of(command: Command) -> Order | None:
    words = command.words
    if command.intent == "go":
        return Order(next(word for word in words if word in DIRECTIONS), max(NUMBERS.get(word, 1) for word in words))
    if command.intent in ("fetch", "visit"):
        return Order(command.intent, thing=next((word for word in words if word != "fetch"), words[0]))
    return Order(command.intent) if command.intent in (STOP, *TRICKS) else None
