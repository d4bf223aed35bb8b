"""How it learned: pictures from a word's own run."""

from __future__ import annotations

from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QGridLayout, QWidget

from ..core.session import Session, WordDetails
from ..kit.parts import Page, Scrolled, column, label, panel, row
from ..kit.theme import colours


class HowPage(Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.word = QComboBox()
        self.word.setAccessibleName("The word to explain")
        self.word.setMinimumWidth(200)
        self.word.setMaximumWidth(320)
        self.word.currentTextChanged.connect(self.redraw)
        self._area, self._empty = (
            Scrolled("Pictures of each stage"),
            label("Teach a word, and this page shows each step of how it was learned.", "muted"),
        )
        self._empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.plots: list[Any] = []
        layout = self.fill(row(self.word, None), self._area, self._empty)
        layout.setStretchFactor(self._empty, 1)
        self.setFocusProxy(self.word)
        session.words_changed.subscribe(self._list_words)
        self._list_words()

    def showEvent(self, event: object) -> None:
        self.redraw()

    def _list_words(self) -> None:
        chosen, words = self.word.currentText(), list(self.session.reports)
        kept = chosen in words and len(words) <= self.word.count()
        self.word.blockSignals(True)
        self.word.clear()
        self.word.addItems(words)
        self.word.setCurrentIndex(words.index(chosen) if kept else len(words) - 1)
        self.word.blockSignals(False)
        for part in (self.word, self._area):
            part.setVisible(bool(words))
        self._empty.setVisible(not words)
        self.redraw()

    def redraw(self) -> None:
        if self.isVisible() and self.word.currentText():
            self.session.details(self.word.currentText(), self._draw)

    def _draw(self, details: WordDetails) -> None:
        import pyqtgraph as pg  # a third of a second, so not before this page is wanted

        from .plots import PICTURES

        if not self.plots:
            pg.setConfigOptions(antialias=True)
            grid = QGridLayout(holder := QWidget())
            grid.setContentsMargins(0, 0, 6, 0)
            grid.setSpacing(10)
            for at, (title, caption, _) in enumerate(PICTURES):
                view = pg.PlotWidget(background=None, enableMenu=False)
                view.setAccessibleName(title)
                view.setAccessibleDescription(caption)
                view.setFocusPolicy(Qt.FocusPolicy.NoFocus)
                view.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)  # the wheel scrolls the page
                view.setFixedHeight(160)
                for side in ("left", "bottom"):  # only now: once it has a label, this call itself scales the axis
                    view.getAxis(side).enableAutoSIPrefix(False)
                grid.addWidget(
                    panel(column(label(title, "heading"), label(caption, "muted"), None, view), margin=10),
                    *divmod(at, 2),
                )
                grid.setColumnStretch(at % 2, 1)
                self.plots.append(view)
            self._area.setWidget(holder)
        theme = colours()
        for view, (_, _, draw) in zip(self.plots, PICTURES, strict=True):
            plot = view.getPlotItem()
            view.setBackground(theme.card)
            plot.clear()
            plot.hideButtons()
            plot.enableAutoRange()
            for side in ("left", "bottom"):
                plot.showAxis(side)
                plot.getAxis(side).setPen(theme.line)
                plot.getAxis(side).setTextPen(theme.muted)
            draw(plot, details, theme)
