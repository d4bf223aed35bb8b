"""How it learned: pictures from a word's own run."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QWidget

from ..core.session import Session, WordDetails
from ..core.wording import quoted
from ..kit.parts import Page, Scrolled, button, column, label, panel, row, small_button
from ..kit.theme import colours


class HowPage(Page):
    def __init__(self, session: Session, back: Callable[[], None]) -> None:
        super().__init__(session)
        self.word, self._back = "", back
        self._title, self._area = label(role="title"), Scrolled("Pictures of each stage")
        self.reset = button("Undo its adaptation", lambda: session.reset_adaptation(self.word))
        self.plots: list[Any] = []
        top = row(small_button("‹ My words", "Back to my words", back), self._title, self.reset)
        top.setStretchFactor(self._title, 1)
        self.fill(top, self._area)
        self.setFocusProxy(self._area)
        session.words_changed.subscribe(self.redraw)

    def showEvent(self, event: object) -> None:
        self.redraw()

    def redraw(self) -> None:
        if self.isVisible() and self.word in self.session.reports:
            self._title.setText(f"How it learned {quoted(self.word)}")
            self.session.details(self.word, self._draw)
        elif self.isVisible():
            self._back()

    def _draw(self, details: WordDetails) -> None:
        import pyqtgraph as pg  # a third of a second, so not before this page is wanted

        from .plots import PICTURES

        self.reset.setVisible(bool(details.adaptations))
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
            view.setFixedHeight(6 * self._title.fontMetrics().height())
            view.setBackground(theme.card)
            plot.clear()
            plot.hideButtons()
            plot.enableAutoRange()
            for side in ("left", "bottom"):
                plot.showAxis(side)
                plot.getAxis(side).setPen(theme.line)
                plot.getAxis(side).setTextPen(theme.muted)
            draw(plot, details, theme)
