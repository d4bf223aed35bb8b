"""The pictures of how a word was learned, each drawn from its report."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor

from ..core import pictures
from ..core.session import WordDetails
from ..kit.theme import Colours

_MOST_ROWS = 6


def _state_colour(state: int) -> QColor:
    return QColor.fromHsvF(state * 0.381966 % 1, 0.42, 0.92)


def _say_instead(plot: Any, text: str, theme: Colours) -> None:
    plot.addItem(pg.TextItem(text, theme.muted, anchor=(0.5, 0.5)))
    plot.setRange(xRange=(-1, 1), yRange=(-1, 1))
    plot.hideAxis("left")


def kept_states(plot: Any, details: WordDetails, theme: Colours) -> None:
    report = details.report
    brushes = [
        _state_colour(state) if state in report.kept_states else theme.line for state in range(len(report.occupancy))
    ]
    if brushes:
        plot.addItem(
            pg.BarGraphItem(
                x=np.arange(len(brushes)),
                height=100 * np.array(report.occupancy),
                width=0.8,
                brushes=brushes,
                pen=pg.mkPen(None),
            )
        )
    plot.setLabels(bottom="generic state", left="% of the takes")


def alignment(plot: Any, details: WordDetails, theme: Colours) -> None:
    merged, takes = details.report.merged, details.report.ways[0][:_MOST_ROWS] if details.report.decoded else ()
    decoded = [details.report.decoded[at] for at in takes]
    rows = [dict(enumerate(merged)), *(pictures.columns_under(merged, sequence) for sequence in decoded[::-1])]
    heights = [-0.3, *range(1, len(rows))]
    for height, cells in zip(heights, rows, strict=True):
        if cells:
            brushes = [_state_colour(state) for state in cells.values()]
            plot.addItem(
                pg.BarGraphItem(
                    x=list(cells), y=[height] * len(cells), width=0.9, height=0.8, brushes=brushes, pen=pg.mkPen(None)
                )
            )
    names = ["merged", *(f"take {at + 1}" for at in takes[::-1])]
    plot.getAxis("left").setTicks([list(zip(heights, names, strict=True))])
    plot.getAxis("bottom").setTicks([[(at, str(state)) for at, state in enumerate(merged)][:: 1 + len(merged) // 16]])
    plot.setLabels(bottom="generic state")


def model_over_take(plot: Any, details: WordDetails, theme: Colours) -> None:
    if not details.report.ways[0]:
        _say_instead(plot, "It is typed, so there is no take to show.", theme)
        return
    take = details.report.ways[0][0]
    (samples, rate), starts = details.takes[take], np.array(details.report.state_starts[take])
    first = max(0, round((starts[0] - 0.05) * rate))
    shown = samples[first : round((starts[-1] + 0.05) * rate)]
    decibels = pictures.spectrogram(shown, rate)
    image = pg.ImageItem(
        decibels, levels=(decibels.max() - 60, decibels.max()), colorMap=pg.ColorMap(None, [theme.card, theme.accent])
    )
    image.setRect(QRectF(first / rate, 0, len(shown) / rate, pictures.TOP_HZ / 1000))
    plot.addItem(image)
    top = pictures.TOP_HZ / 1000 + 0.4
    plot.plot(starts.repeat(2), np.tile([0, top], len(starts)), connect="pairs", pen=pg.mkPen(theme.muted, width=0.5))
    middles = (starts[1:] + starts[:-1]) / 2
    plot.plot(
        middles,
        np.full(len(middles), top),
        pen=theme.warning,
        symbol="o",
        symbolSize=8,
        symbolBrush=theme.warning,
        symbolPen=None,
    )
    plot.setLabels(bottom=f"seconds into take {take + 1}", left="kHz")


def _curve(plot: Any, first: int, values: tuple[float, ...], theme: Colours) -> None:
    steps = list(range(first, first + len(values)))
    plot.plot(
        steps,
        values,
        pen=pg.mkPen(theme.accent, width=2),
        symbol="o",
        symbolSize=6,
        symbolBrush=theme.accent,
        symbolPen=None,
    )
    plot.getAxis("bottom").setTicks([[(step, str(step)) for step in steps[:: 1 + len(steps) // 13]]])


def likelihood(plot: Any, details: WordDetails, theme: Colours) -> None:
    _curve(plot, 0, details.report.log_likelihoods, theme)
    plot.setLabels(bottom="iteration", left="log likelihood")


def floor(plot: Any, details: WordDetails, theme: Colours) -> None:
    report = details.report
    _curve(plot, 1, report.floor_factors, theme)
    marked = [len(report.ways[0])] if report.ways[0] else []
    plot.plot(
        marked,
        [report.floor_factors[takes - 1] for takes in marked],
        symbol="o",
        symbolSize=14,
        symbolBrush=theme.warning,
        symbolPen=None,
    )
    plot.setLabels(bottom="takes", left="floor factor")


def margins(plot: Any, details: WordDetails, theme: Colours) -> None:
    own = details.report.margins[::2][:_MOST_ROWS]
    places = np.arange(len(own))
    for shift, heights, colour in (
        (-0.19, [m.before for m in own], theme.line),
        (0.19, [m.after for m in own], theme.accent),
    ):
        if own:
            plot.addItem(
                pg.BarGraphItem(x=places + shift, height=heights, width=0.36, brush=colour, pen=pg.mkPen(None))
            )
    if not own:
        _say_instead(plot, "It was the first word, so it had no rivals.", theme)
    plot.getAxis("bottom").setTicks([[(place, m.rival[:14]) for place, m in enumerate(own)]])  # ticks are plain text
    plot.setLabel("bottom", "closest words")
    if own:
        plot.setLabel("left", "least lead")


PICTURES: list[tuple[str, str, Callable[[Any, WordDetails, Colours], None]]] = [
    ("1. The sounds it kept", "Of the sounds common to all speech, it kept the coloured ones.", kept_states),
    ("2. Their order", "Each take passes through those sounds. The takes are merged into one order.", alignment),
    ("3. The word's model", "A chain of states, each for one moment of the word, left to right.", model_over_take),
    ("4. Fitting", "Each round fits the takes better. The last gives some back, to suit other voices.", likelihood),
    ("5. Room for other voices", "Fewer takes get a higher variance floor. The large dot is this word.", floor),
    ("6. Telling it from others", "Its lead over the closest words, before (grey) and after margin training.", margins),
]
