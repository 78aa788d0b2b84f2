"""pyqtgraph in the window's colours."""

from collections.abc import Iterable
from html import escape
from itertools import cycle
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PyQt6.QtCore import Qt
from PyQt6.QtGui import QColor, QGuiApplication
from PyQt6.QtWidgets import QLabel, QWidget

from rhfa_gui.kit.theme import theme
from rhfa_gui.kit.widgets import column, ems


def translucent(colour: str, opacity: float) -> QColor:
    faded = QColor(colour)
    faded.setAlphaF(opacity)
    return faded


def pen(colour: str | QColor, width: float = 2, *, dashed: bool = False) -> Any:
    style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
    screen = QGuiApplication.primaryScreen()  # a plot's pens count in the screen's own pixels
    return pg.mkPen(colour, width=width * (screen.devicePixelRatio() if screen else 1), style=style)


class Legend(QLabel):
    """A key beside a plot, where it covers no data."""

    def __init__(self) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.RichText)
        self.setWordWrap(True)

    def name(self, entries: Iterable[tuple[str, str]], marks: str = "●") -> None:
        """Each entry is a text and its colour. The entries take the marks in turn."""
        keys = (
            f'<nobr><span style="color:{colour}">{mark}</span>&nbsp;{escape(text)}</nobr>'
            for (text, colour), mark in zip(entries, cycle(marks))
        )
        self.setText(" &nbsp; ".join(keys))


class Plot(QWidget):
    """One pair of axes. `item` is pyqtgraph's PlotItem, for what the methods do not cover."""

    def __init__(self, x_label: str, y_label: str, *, zoomable: bool = True) -> None:
        super().__init__()
        self.canvas = pg.PlotWidget(background=theme().card, enableMenu=False)
        self.item = self.canvas.getPlotItem()
        self.item.setMouseEnabled(zoomable, zoomable)
        self.item.showGrid(x=False, y=True, alpha=0.16)
        self.item.layout.setContentsMargins(0, 6, 6, 0)
        for side in ("bottom", "left"):
            axis = self.item.getAxis(side)
            axis.setPen(theme().muted)
            axis.setTextPen(theme().muted)
            axis.enableAutoSIPrefix(False)
            axis.setStyle(maxTickLevel=0)
            axis.setTickDensity(1.3)
        self.item.getAxis("left").setWidth(ems(5.4 if y_label else 4.4))
        self.label_axes(x_label, y_label)
        self.setLayout(column(self.canvas))

    def label_axes(self, x_label: str, y_label: str) -> None:
        for side, text in (("bottom", x_label), ("left", y_label)):
            self.item.setLabel(side, escape(text), color=theme().muted)

    def clear(self) -> None:
        """Hides the axes too, until there are data: empty ones would show made-up numbers."""
        self.item.clear()
        self.canvas.hide()

    def _add(self, drawn: Any) -> Any:
        self.item.addItem(drawn)
        self.canvas.show()
        return drawn

    def line(self, x: ArrayLike, y: ArrayLike, colour: str, *, dashed: bool = False) -> Any:
        stroke = pen(colour, dashed=dashed)
        return self._add(pg.PlotDataItem(np.asarray(x), np.asarray(y), pen=stroke, antialias=True))

    def dots(self, x: ArrayLike, y: ArrayLike, colour: str, symbol: str = "o") -> Any:
        look = {"symbol": symbol, "size": 8, "pen": None, "brush": colour}
        return self._add(pg.ScatterPlotItem(x=np.asarray(x), y=np.asarray(y), **look))

    def band(self, x: ArrayLike, low: ArrayLike, high: ArrayLike, colour: str) -> None:
        edges = [pg.PlotCurveItem(np.asarray(x), np.asarray(y)) for y in (low, high)]
        self._add(pg.FillBetweenItem(*edges, brush=translucent(colour, 0.18)))

    def spans(self, start: ArrayLike, end: ArrayLike, y: ArrayLike, colour: str) -> None:
        """Horizontal strokes, such as a mean over the temperatures that it spans."""
        x = np.column_stack([start, end]).ravel()
        stroke = pen(translucent(colour, 0.6), 1)
        self._add(pg.PlotDataItem(x, np.repeat(y, 2), connect="pairs", pen=stroke))

    def level(self, y: float) -> None:
        line = pg.InfiniteLine(y, angle=0, pen=pen(theme().muted, 1, dashed=True))
        self.item.addItem(line)
