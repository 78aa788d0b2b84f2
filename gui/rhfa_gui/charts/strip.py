"""One panel of a time chart: its plot, and beside it a key that reads out the values."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PyQt6.QtWidgets import QGridLayout, QWidget

from rhfa_gui.charts.panels import Panel
from rhfa_gui.charts.phases import Shading
from rhfa_gui.kit.numbers import run_time
from rhfa_gui.kit.plots import Plot, pen
from rhfa_gui.kit.theme import theme
from rhfa_gui.kit.widgets import STRETCH, Label, column, ems, holder, row
from rhfa_gui.watch.envelope import Envelope

_TICKS_S = (
    10,
    30,
    60,
    300,
    600,
    1800,
    *(3600 * h for h in (1, 2, 3, 6, 12, 24, 48, 120, 240, 480)),
)
_LEAST_PRESSURE = 1e-4  # in the panel's unit; a gauge's zero has no place on a log axis


class Strip(QWidget):
    def __init__(self, panel: Panel) -> None:
        super().__init__()
        self.panel = panel
        self.plot = Plot("", "")
        self.box = self.plot.item.getViewBox()
        self.box.setMouseEnabled(x=True, y=False)
        self.box.disableAutoRange()
        self.plot.item.hideButtons()
        self.shading = Shading()
        self.cursor_line = pg.InfiniteLine(angle=90, pen=pen(theme().muted, 1, dashed=True))
        self.cursor_line.hide()
        self.curves: dict[str, Any] = {}
        self.readouts: dict[str, Label] = {}
        self.must_show: Sequence[float] = ()  # values that the vertical axis has to reach
        for item in (self.shading, self.cursor_line):
            self.box.addItem(item, ignoreBounds=True)
        self.plot.setMinimumHeight(ems(5))
        self.setLayout(row((self.plot, 1), self._key(), gap=6))

    def _key(self) -> QWidget:
        grid = QGridLayout()
        grid.setSpacing(0)
        grid.setColumnStretch(1, 1)
        for index, (channel, name) in enumerate(self.panel.lines.items()):
            planned = channel == "setpoint_k"
            colour = theme().muted if planned else theme().nth(_colour_index(channel, index))
            curve = pg.PlotCurveItem(pen=pen(colour, 1 if planned else 1.7), antialias=True)
            curve.setSegmentedLineMode("on")  # Qt is slow with long, wide paths
            self.box.addItem(curve, ignoreBounds=True)
            self.curves[channel], self.readouts[channel] = curve, Label(size=0.95)
            stroke = Label("─ " if planned else "━ ")
            stroke.setStyleSheet(f"color: {colour}")
            grid.addWidget(stroke, index, 0)
            grid.addWidget(Label(name, "muted", 0.95), index, 1)
            grid.addLayout(row(STRETCH, self.readouts[channel]), index, 2)
        title = Label(f"{self.panel.title}, {self.panel.unit.symbol}", bold=True)
        key = holder(column(title, grid, STRETCH, gap=1))
        key.setFixedWidth(ems(15.5))
        return key

    def draw(self, envelope: Envelope, start_s: float, end_s: float) -> None:
        extremes = list(self.must_show)
        for channel, curve in self.curves.items():
            times, si, joined = envelope.trace(channel)
            values = self.panel.unit.convert(si)
            if self.panel.logarithmic:
                values = np.log10(np.maximum(values, _LEAST_PRESSURE))
            curve.setData(times, values, connect=joined, skipFiniteCheck=True)
            if len(values):
                extremes += [values.min(), values.max()]
        low, high = (min(extremes), max(extremes)) if extremes else (0.0, 1.0)
        least = 1.0 if self.panel.logarithmic else max(abs(high) * 1e-3, 1e-2)
        margin = max(0.07 * (high - low), (least - (high - low)) / 2)
        self.box.setRange(xRange=(start_s, end_s), yRange=(low - margin, high + margin), padding=0)
        self.plot.item.getAxis("bottom").setTicks([_time_ticks(start_s, end_s)])
        if self.panel.logarithmic:
            self.plot.item.getAxis("left").setTicks([_log_ticks(low - margin, high + margin)])

    def read_out(self, extremes: Callable[[str], tuple[float, float]]) -> None:
        """Where a pixel holds many scans, the readout is their range."""
        for channel, readout in self.readouts.items():
            low, high = (self.panel.unit.number(value) for value in extremes(channel))
            readout.setText(low if low == high else f"{low}…{high}")


def _colour_index(channel: str, place: int) -> int:
    """The radii keep their colours from view to view."""
    return {"inner_k": 1, "middle_k": 2, "outer_k": 0, "bore_k": 3}.get(channel, place)


def _time_ticks(start_s: float, end_s: float) -> list[tuple[float, str]]:
    step_s = next((step for step in _TICKS_S if (end_s - start_s) / step <= 8), _TICKS_S[-1])

    def label(time_s: int) -> str:
        if step_s >= 3600:
            return f"{time_s // 86400}d" if step_s >= 86400 else f"{time_s // 3600}h"
        return run_time(time_s) if step_s < 60 else run_time(time_s)[:-4]

    first_s = max(math.ceil(start_s / step_s), 0) * step_s
    return [(time_s, label(time_s)) for time_s in range(first_s, int(end_s) + 1, step_s)]


def _log_ticks(low: float, high: float) -> list[tuple[float, str]]:
    leading = (1, 2, 5) if high - low < 2.5 else (1,)
    values = [n * 10.0**power for power in range(math.floor(low), math.ceil(high)) for n in leading]
    return [(math.log10(value), f"{value:g}") for value in values]
