"""A word's takes as cards."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QGridLayout, QScrollArea, QWidget

from ..state.sound import Sound
from ..state.teaching import Card
from .parts import column, label, panel, row, small_button
from .sound_views import Waveform


class Cards(QScrollArea):
    def __init__(self, across: int, play: Callable[[Sound], None], remove: Callable[[Card], None]) -> None:
        super().__init__()
        self._across, self._play, self._remove = across, play, remove
        self.cards: list[Card] = []
        self.setWidgetResizable(True)
        self.setAccessibleName("Takes")
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def show_cards(self, cards: list[Card]) -> None:
        if cards == self.cards:
            return
        self.cards, holder = list(cards), QWidget()
        grid = QGridLayout(holder)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(10)
        for at, card in enumerate(cards):
            grid.addWidget(self._card(at + 1, card), *divmod(at, self._across))
        for place in range(self._across):
            grid.setColumnStretch(place, 1)
        grid.setRowStretch(grid.rowCount(), 1)
        # Later, not now: the button that caused this change may be on one of the old cards.
        if old := self.takeWidget():
            old.deleteLater()
        self.setWidget(holder)

    def _card(self, number: int, card: Card) -> QFrame:
        play = small_button("Play", f"Play take {number}", lambda: self._play(card.sound))
        delete = small_button("Delete", f"Delete take {number}", lambda: self._remove(card))
        delete.setEnabled(card.saved_as is None or sum(other.saved_as is not None for other in self.cards) > 1)
        title = label(f"Take {number}" + (" · new" if card.saved_as is None else ""), "heading", wrap=False)
        top = row(title, None, play, delete)
        top.setSpacing(0)
        notes = [label(note, "warning") for note in card.notes]
        return panel(column(top, Waveform(card.sound[0]), *notes, None), "doubtful" if notes else "card", 10)
