"""A take, as the window shows it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from wordtutor import Advice, Tutor

from .history import Step
from .session import Session, WordDetails
from .sound import Sound
from .wording import Notice, counted, quoted


@dataclass(eq=False)
class Card:
    sound: Sound
    word: str
    """What it was recorded for. Empty for a file that came before any name."""
    sentence: bool = False
    saved_as: int | None = None
    """Its index among the word's takes; None until it is learned."""
    notes: tuple[str, ...] = ()
    span: tuple[float, float] | None = None
    """Where the word was found in a sentence, in seconds."""
    undone: bool = False
    """Whether it was learned, and that was undone."""
    way: int | None = None
    """If the word has several."""
    doubt: Literal["", "way", "take"] = ""
    """Whether the tutor is to say if its way is meant, or this take, which is left out."""

    @property
    def found(self) -> Sound:
        (samples, rate), (start, end) = self.sound, self.span or (0, 0)
        return samples[round(start * rate) : round(end * rate)], rate


def cards_of(details: WordDetails, advice: Iterable[Advice]) -> list[Card]:
    report = details.report
    cards = [Card(sound, report.word, at in report.sentences, at) for at, sound in enumerate(details.takes)]
    for each in advice:
        if each.take is not None and each.take < len(cards):
            cards[each.take].notes += (each.message,)
            if each.kind == "two-ways":
                cards[each.take].doubt = "way"
    for at in set(report.left_out) - set(report.sentences):
        cards[at].doubt = "take"
    for way, takes in enumerate(report.ways if len(report.ways) > 1 else ()):
        for at in takes:
            cards[at].way = way
    for at in report.sentences:
        cards[at].span = report.spans[at] if report.spans[at][1] else None
    return cards


def _place_of(tutor: Tutor, card: Card) -> int | None:
    """By content: an earlier deletion, still in hand when this card was clicked, has shifted the indices."""
    takes = tutor.takes(card.word) if card.word in tutor.words else []
    return next((at for at, (samples, _) in enumerate(takes) if samples.tobytes() == card.sound[0].tobytes()), None)


def remove_from(tutor: Tutor, card: Card) -> bool:
    if (at := _place_of(tutor, card)) is not None:
        tutor.remove_take(card.word, at)
    return at is not None


def keep_ways(session: Session, word: str, card: Card | None = None) -> None:
    def keep(tutor: Tutor) -> Notice:
        ways = len(tutor.keep_ways(word, _place_of(tutor, card) if card else None).ways)
        return Notice(f"I know {quoted(word)} in {counted(ways, 'way')}.")

    session.change(Step(f"keeping the ways of {quoted(word)}"), keep)


def drop_way(session: Session, card: Card) -> None:
    def drop(tutor: Tutor) -> Notice | None:
        at, ways = _place_of(tutor, card), tutor.report(card.word).ways
        if not (way := next((way for way in ways if at in way), None)):
            return None
        tutor.drop_way(card.word, ways.index(way))
        return Notice(f"Dropped {counted(len(way), 'take')} of {quoted(card.word)}.")

    session.change(Step(f"dropping a way of {quoted(card.word)}"), drop)


def delete_saved(session: Session, card: Card) -> None:
    which = f"take {(card.saved_as or 0) + 1} of {quoted(card.word)}"
    session.change(
        Step(f"deleting {which}"), lambda tutor: Notice(f"Deleted {which}.") if remove_from(tutor, card) else None
    )
