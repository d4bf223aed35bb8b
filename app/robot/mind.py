"""The robot's intents, and the order that each command means.

A word's name is its meaning, so the tutor may say it in any language, and the words of an order in any order.
"""

from __future__ import annotations

from wordtutor import Command, CommandSet, Tutor, TutorError, typing_languages

from .world import DIRECTIONS, NUMBERS, THINGS, TRICKS, Order

GROUP = "things"
"""It holds the tutor's own things too."""
STOP = "stop"
MEANINGS = (*DIRECTIONS, *TRICKS, STOP, *NUMBERS, *THINGS)
_MOVES = ("visit", STOP, *TRICKS)


def intents_for(tutor: Tutor) -> CommandSet | dict[str, str]:
    """If it knows English, a word that is not taught is heard as it is written.

    Otherwise it has only those that it has the words for. With none, all speech is something to ask about.
    """
    usable = MEANINGS if knows_english(tutor) else tutor.words
    numbers = [{"in": word, "out": number} for word, number in NUMBERS.items() if word in usable]
    ways, known = ([word for word in words if word in usable] for words in (DIRECTIONS, THINGS))
    # Without the decoder each further word would have to be typed, and could be taken for one of the tutor's.
    go, the, up, steps = ("[go|move] ", "[the] ", " [up]", " [steps]") if tutor.verifier else [""] * 4
    thing = bool(known or tutor.groups.get(GROUP)) and f"{the}{{{GROUP}:thing}}"
    intents = {
        **{name: name in usable and name for name in (STOP, "dance")},
        "tidy": "tidy" in usable and f"tidy{up}",
        "go": bool(ways) and go + (f"({{way}}; [{{times}}{steps}])" if numbers else "{way}"),
        "fetch": "fetch" in usable and thing and f"(fetch; {thing})",
        "visit": thing,
    }
    templates = {name: template for name, template in intents.items() if isinstance(template, str)}
    lists = {"way": ways, "times": numbers, GROUP: known}
    return CommandSet(templates, lists=lists) if templates else {"unknown": "..."}


def knows_english(tutor: Tutor) -> bool:
    """By the decoder, or else by the synthesiser."""
    try:
        return tutor.verifier or bool(typing_languages())
    except TutorError:
        return False


def order_of(command: Command) -> Order | None:
    if command.intent == "go":
        return Order(command.slots["way"], command.slots.get("times", 1))
    return Order(command.intent, thing=command.slots.get("thing", "")) if command.intent in _MOVES else None
