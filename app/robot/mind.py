"""The robot's intents, and the order that each command means.

A word's name is its meaning, so the tutor may say it in any language, and the words of an order in any order.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence

from wordtutor import Command, CommandSet

from .world import DIRECTIONS, NUMBERS, THINGS, TRICKS, Order

GROUP = "things"
"""It holds the tutor's own things too."""
STOP = "stop"
MEANINGS = (*DIRECTIONS, *TRICKS, STOP, *NUMBERS, *THINGS)
_MOVES = ("visit", STOP, *TRICKS)


def intents_for(taught: Collection[str], things: Sequence[str]) -> CommandSet | dict[str, str]:
    """Those that it has the words for. With none, all speech is something to ask about."""
    numbers = [{"in": word, "out": number} for word, number in NUMBERS.items() if word in taught]
    ways, known = ([word for word in words if word in taught] for words in (DIRECTIONS, THINGS))
    thing = bool(known or things) and f"{{{GROUP}:thing}}"
    intents = {
        **{name: name in taught and name for name in (STOP, "tidy", "dance")},
        "go": bool(ways) and ("({way}; [{times}])" if numbers else "{way}"),
        "fetch": "fetch" in taught and thing and f"(fetch; {thing})",
        "visit": thing,
    }
    usable = {name: template for name, template in intents.items() if isinstance(template, str)}
    return CommandSet(usable, lists={"way": ways, "times": numbers, GROUP: known}) if usable else {"unknown": "..."}


def order_of(command: Command) -> Order | None:
    if command.intent == "go":
        return Order(command.slots["way"], command.slots.get("times", 1))
    return Order(command.intent, thing=command.slots.get("thing", "")) if command.intent in _MOVES else None
