"""Beside the answer on the Listen page: the closest words, and all that has been heard."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtWidgets import QFrame, QGridLayout, QHeaderView, QProgressBar, QTreeWidgetItem, QWidget

from wordtutor import Candidate

from ..core.misses import in_short
from ..kit.parts import column, elided, label, table
from .state import Heard, Listening

_ALTERNATIVES = 3


class Closest(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.rows = [(label(wrap=False), QProgressBar(), label(role="muted", wrap=False)) for _ in range(_ALTERNATIVES)]
        grid = QGridLayout(self)
        grid.addWidget(label("Closest words", "heading"), 0, 0, 1, 3)
        for place, (name, bar, share) in enumerate(self.rows, 1):
            name.setFixedWidth(90)
            bar.setTextVisible(False)
            bar.setAccessibleName(f"Confidence of alternative {place}")
            for at, part in enumerate((name, bar, share)):
                grid.addWidget(part, place, at)

    def show_ranking(self, ranking: Sequence[Candidate]) -> None:
        self.setVisible(bool(ranking))
        for place, (name, bar, share) in enumerate(self.rows):
            for part in (name, bar, share):
                part.setVisible(place < len(ranking))
            if place < len(ranking):
                name.setText(elided(name, ranking[place].word, name.width()))
                bar.setValue(round(100 * ranking[place].confidence))
                share.setText(f"{ranking[place].confidence:.0%}")


class HeardList(QWidget):
    """Choosing a line brings that recording back, to be played or corrected."""

    def __init__(self, listening: Listening) -> None:
        super().__init__()
        self._listening = listening
        self._listed: list[tuple[Heard, str]] = []
        self.table = table("What has been heard", "Time", "Heard", "Sure")
        self.table.header().setStretchLastSection(False)
        self.table.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.table.header().setSectionResizeMode(1, QHeaderView.ResizeMode.Stretch)
        self.table.itemSelectionChanged.connect(self._choose)
        self.setLayout(layout := column(self.table))
        layout.setContentsMargins(0, 0, 0, 0)
        listening.changed.subscribe(self._refresh)

    def _choose(self) -> None:
        for item in self.table.selectedItems():
            self._listening.show(self._listed[self.table.indexOfTopLevelItem(item)][0])

    def _refresh(self) -> None:
        history, shown = self._listening.history, self._listening.shown
        self.table.blockSignals(True)
        if (listed := [(heard, _line(heard)) for heard in history]) != self._listed:
            self._listed = listed
            self.table.clear()
            for heard, line in listed:
                QTreeWidgetItem(self.table, [heard.time, line, f"{heard.confidence:.0%}" if heard.words else ""])
        if shown in history and (item := self.table.topLevelItem(history.index(shown))):
            self.table.setCurrentItem(item)
        else:
            self.table.clearSelection()
        self.table.blockSignals(False)


def _line(heard: Heard) -> str:
    said = " ".join(heard.words) or f"✗ {in_short(heard.refusal) if heard.refusal else 'No sentence'}"
    return said if not heard.answer else f"✓ {said}" if heard.answer == said else f"{said} → {heard.answer}"
