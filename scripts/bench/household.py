"""Home Assistant's own English sentences, with a whole home's names. hassil says what a transcript means there."""

from __future__ import annotations

import itertools
import resource
import statistics
import time
from typing import Any

import hassil
import numpy as np
from field import RATE
from hassil.recognize import recognize_best
from score import Figures, read
from voiced import Voiced

ENTITIES = {
    "Mood Lighting": "scene", "Shopping List": "todo", "Front Door": "lock", "Garage Door": "cover",
    "Party Time": "script", "Bed Light": "light", "TV": "media_player", "Standing Light": "light",
    "Outdoor Humidity": "sensor", "EcoBee": "climate", "New York": "weather",
}  # fmt: skip
AREAS = ["Kitchen", "Office"]
_ROOMS = "Bedroom Bathroom Hall Garden Basement Attic Porch Nursery Pantry Laundry Lounge Studio Patio Closet Gym"
_OTHERS = "Desk Back Side Main Guest Kids Corner Ceiling Wall Floor Reading Night Upper Lower North South East West"
_KINDS = {
    "Light": "light", "Lamp": "light", "Lighting": "scene", "Door": "lock", "Gate": "cover", "Blind": "cover",
    "Fan": "fan", "Heater": "switch", "Plug": "switch", "Speaker": "media_player", "Radio": "media_player",
    "Humidity": "sensor", "Temperature": "sensor", "Motion": "binary_sensor", "Thermostat": "climate",
    "Time": "script", "List": "todo", "Window": "cover", "Vacuum": "vacuum", "Camera": "camera", "Strip": "light",
    "Spot": "light", "Kettle": "switch", "Charger": "switch", "Screen": "media_player", "Valve": "valve",
    "Battery": "sensor", "Power": "sensor", "Curtain": "cover", "Sprinkler": "switch", "Alarm": "switch",
}  # fmt: skip


def home_of(others: int, without: str = "") -> dict[str, Any]:
    """The corpus's names among so many made-up ones, of which a dozen are areas. None that `without` holds is there."""
    pairs = list(itertools.product([*_ROOMS.split(), *_OTHERS.split()], _KINDS))
    made = (pairs[at] for at in np.random.default_rng(0).permutation(len(pairs))[: others - 12])
    names = {f"{first} {kind}": _KINDS[kind] for first, kind in made} | ENTITIES
    return {
        "names": {name: domain for name, domain in names.items() if name not in without},
        "areas": [area for area in (*AREAS, *_ROOMS.split()[:12]) if area not in without],
    }


def meaning_in(home: dict[str, Any]) -> Any:
    from home_assistant_intents import get_intents

    intents = hassil.Intents.from_dict(get_intents("en"))
    names = [(name, name, {"domain": domain}) for name, domain in home["names"].items()]
    lists = {
        "name": hassil.TextSlotList.from_tuples(names, allow_template=False),
        "area": hassil.TextSlotList.from_strings(home["areas"], allow_template=False),
        "floor": hassil.TextSlotList.from_strings([]),
    }

    def meaning(text: str) -> object:
        found = text and recognize_best(text, intents, lists, intent_context={"area": "here"}, best_slot_name="name")
        return found and (found.intent.name, {slot: str(each.value).lower() for slot, each in found.entities.items()})

    return meaning


class Household(Voiced):
    def transcript(self, tutor: Any, file: str, commands: Any) -> str:
        """As `wordtutor serve` gives it."""
        command = tutor.understand((np.pad(read(self.speech / "home" / file)[0], RATE // 2), RATE), commands)
        return " ".join(command.words) if command.intent else ""

    def assistant(self) -> Figures:
        """`home` among 200 other names; and each sentence that has a name, with that taken away. These are counts."""
        from wordtutor import CommandSet

        tutor, commands, meaning = self.new_tutor(), CommandSet.home_assistant(**home_of(200)), meaning_in(home_of(200))
        rows = [(file, text) for file, text, *_ in self.rows("home/transcripts.tsv") if text]
        pairs = [(meaning(text), meaning(self.transcript(tutor, file, commands))) for file, text in rows]
        yield "assistant-sentences", sum(bool(meant) for meant, _ in pairs)
        yield "assistant-missed", sum(bool(meant and not heard) for meant, heard in pairs)
        yield "assistant-wrong", sum(bool(heard and heard != meant) for meant, heard in pairs)
        named = [(file, text) for file, text in rows if any(name in text for name in (*ENTITIES, *AREAS))]
        sets = ((file, CommandSet.home_assistant(**home_of(200, text))) for file, text in named)
        yield "assistant-named", len(named)
        yield "assistant-nameless-obeyed", sum(bool(self.transcript(tutor, file, each)) for file, each in sets)

    def mansion(self) -> Figures:
        """With 1,000 names: from nothing to the first transcript, each later one, and the process's peak memory."""
        from wordtutor import CommandSet

        began, files = time.process_time(), [file for file, *_ in self.rows("home/transcripts.tsv")]
        tutor, commands, seconds = self.new_tutor(), CommandSet.home_assistant(**home_of(1000)), []
        for file in files:
            self.transcript(tutor, file, commands)
            seconds.append(-began + (began := time.process_time()))
        yield "mansion-start-seconds", seconds[0]
        yield "mansion-median-ms", 1000 * statistics.median(seconds[1:])
        yield "mansion-worst-ms", 1000 * max(seconds[1:])
        yield "mansion-megabytes", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
