"""A word's takes as cards."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QFrame, QGridLayout, QWidget

from ..core.cards import Card, drop_way, keep_ways
from ..core.session import Session
from .parts import Scrolled, column, label, panel, row, small_button
from .sound_views import Waveform


class Cards(Scrolled):
    def __init__(self, session: Session, across: int, remove: Callable[[Card], None]) -> None:
        super().__init__("Takes")
        self._session, self._across, self._play, self._remove = session, across, session.sound.play, remove
        self.cards: list[Card] = []
        self._kinds: list[bool] = []
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    def show_cards(self, cards: list[Card]) -> None:
        kinds = [card.sentence for card in cards]
        if (cards, kinds) == (self.cards, self._kinds):
            return
        self.cards, self._kinds, holder = list(cards), kinds, QWidget()
        grid = QGridLayout(holder)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(10)
        frames = {card: self._card(number, card) for number, card in enumerate(cards, 1)}
        for at, frame in enumerate(frames.values()):
            grid.addWidget(frame, *divmod(at, self._across))
        for place in range(self._across):
            grid.setColumnStretch(place, 1)
        grid.setRowStretch(grid.rowCount(), 1)
        # Later, not now: the button that caused this change may be on one of the old cards.
        if old := self.takeWidget():
            old.deleteLater()
        self.setWidget(holder)
        if urgent := [card for card in cards[::-1] if card.saved_as is None] + [card for card in cards if card.notes]:
            QTimer.singleShot(0, holder, lambda: self.ensureWidgetVisible(frames[urgent[0]], 0, 0))

    def _card(self, number: int, card: Card) -> QFrame:
        play = small_button("Play", f"Play take {number}", lambda: self._play(card.sound), keeps_focus=True)
        delete = small_button("Delete", f"Delete take {number}", lambda: self._remove(card))
        delete.setEnabled(card.saved_as is None or sum(other.saved_as is not None for other in self.cards) > 1)
        title = f"{'Sentence' if card.sentence else 'Take'} {number}" + " · new" * (card.saved_as is None)
        title += "" if card.way is None else f" · way {card.way + 1}"
        top, picture = (
            row(label(title, "heading", wrap=False), None, play, delete),
            row(Waveform(card.sound, card.span)),
        )
        top.setSpacing(0)
        if card.span:
            name = f"Play the word in sentence {number}"
            picture.addWidget(small_button("Play\nword", name, lambda: self._play(card.found), keeps_focus=True))
        notes = [label(note, "warning") for note in card.notes]
        layout = column(top, picture, *notes, row(*self._choices(number, card), None), None)
        made = panel(layout, "doubtful" if notes else "card")
        layout.setSpacing(2)
        layout.setContentsMargins(10, 2, 6, 8)
        return made

    def _choices(self, number: int, card: Card) -> list[QWidget]:
        def keep() -> None:
            keep_ways(self._session, card.word, card)

        if card.doubt == "way":
            drop = small_button("Drop this way", "Drop this way", lambda: drop_way(self._session, card))
            return [small_button("Keep both ways", "Keep both ways", keep), drop]
        return [small_button("Keep it as a new way", f"Keep take {number} as a new way", keep)] if card.doubt else []
