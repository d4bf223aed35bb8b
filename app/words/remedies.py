"""A word's health in a few words, and the one thing that would mend it."""

from __future__ import annotations

from typing import NamedTuple

from wordtutor import Advice, Health

from ..core.cards import cards_of
from ..core.session import Session, WordDetails
from ..core.wording import counted, quoted
from ..teach.state import Teaching

# For each kind of advice: the word's state, and the button.
_TEXTS = {
    "odd-take": ("Take {take} sounds wrong", "Replace take {take}"),
    "two-ways": ("Sounds like two words", "Keep both ways"),
    "clipping": ("Take {take} distorts", "Replace take {take}"),
    "noise": ("Take {take} is noisy", "Replace take {take}"),
    "repeated": ("Take {take} repeats itself", "Replace take {take}"),
    "sounds-like": ("Sounds like {other}", "Tell it from {other}"),
    "spelling": ("Spelled like {other}", "Rename it…"),
    "same-opening": ("Its sentences open alike", "Add sentences"),
    "few-takes": ("Needs more takes", "Add takes"),
    "unconfirmed": ("Not yet confirmed", "Say it"),
    "one-voice": ("Ready, in one voice", "Add another voice"),
}
_REQUESTS = {"same-opening": "Open each in a different way.", "one-voice": "Let someone else speak."}


class Remedy(NamedTuple):
    state: str
    button: str


def remedy_for(health: Health) -> Remedy:
    if not health.advice:
        return Remedy("Ready", "")
    advice = health.advice[0]
    parts = {"take": (advice.take or 0) + 1, "other": quoted(advice.other_word or "")}
    return Remedy(*(text.format(**parts) for text in _TEXTS[advice.kind]))


def readiness(session: Session) -> str:
    words, ready = len(session.reports), sum(health.ready for health in session.health.values())
    if len(session.health) < words:
        return counted(words, "word")
    return f"{ready} of {counted(words, 'word')} ready"


def record_for(session: Session, teaching: Teaching, word: str, advice: Advice) -> None:
    """Starts the recording that the advice calls for."""

    def ask(details: WordDetails) -> None:
        if advice.take is None or advice.take >= len(details.takes):
            teaching.ask_for(word, _REQUESTS.get(advice.kind, ""), advice.kind == "same-opening")
        else:
            card = cards_of(details, ())[advice.take]
            teaching.ask_for(word, f"This will replace take {advice.take + 1}.", card.sentence, card)

    session.details(word, ask)
