"""The flash view's plots: one shot with its model, and a quantity against temperature."""

from typing import TYPE_CHECKING

import numpy as np
import pyqtgraph as pg
from PyQt6.QtWidgets import QWidget

from rhfa_daq.settings.section import ZERO_C
from rhfa_gui.kit.plots import Legend, Plot, pen, translucent
from rhfa_gui.kit.theme import theme
from rhfa_gui.kit.widgets import Label, column

if TYPE_CHECKING:
    from rhfa_gui.views.flash.digest import Chart, ShownShot

_SYMBOLS, _MARKS = ("o", "s", "t1", "d", "t", "star"), "●■▲◆▼★"


class ShotPlot(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._legend = Legend()
        self.signal = Plot("", "Detector, V")
        self.residuals = Plot("Time since the pulse, s", "Residual, mV")
        self.residuals.item.setXLink(self.signal.item)
        self.signal.item.getAxis("bottom").setStyle(showValues=False)
        self.remark = Label("No shot yet. The first comes when the furnace is steady.", wrap=True)
        self.setLayout(column(self._legend, (self.signal, 5), (self.residuals, 3), self.remark))
        self.signal.clear()
        self.residuals.clear()

    def draw(self, number: int, shot: "ShownShot") -> None:
        recorded, modelled = theme().nth(0), theme().nth(1)
        self.signal.clear()
        self.residuals.clear()
        self.residuals.level(0.0)
        volts = np.where(np.isfinite(shot.volts), shot.volts, np.nan)
        self.signal.item.plot(shot.time_s, volts, pen=pen(recorded, 1), connect="finite")
        for plot in (self.signal, self.residuals):
            plot.canvas.show()  # the lower one carries the time axis, even without residuals
        names = [(f"Shot {number}", recorded)]
        if shot.result is None:
            self.remark.say("Evaluating…", "muted")
        else:
            found = shot.result.evaluation
            if trace := found.trace:
                self.signal.line(trace.time_s, trace.fitted, modelled, dashed=True)
                left_mv = 1e3 * (trace.signal - trace.fitted)
                self.residuals.item.plot(trace.time_s, left_mv, pen=pen(recorded, 1))
                names.append((found.model or "Best model", modelled))
            notes = [found.reason] * found.usable + list(found.warnings)
            self.remark.say(" ".join(notes), "muted" if found.usable else "warning")
        self._legend.name(names)
        self.signal.item.enableAutoRange()


class TemperaturePlot(QWidget):
    def __init__(self, label: str, scale: float) -> None:
        super().__init__()
        self._scale = scale
        self._legend = Legend()
        self.plot = Plot("Temperature, °C", label)
        self.remark = Label(tone="muted", wrap=True)
        self.setLayout(column(self._legend, (self.plot, 1), self.remark))

    def draw(self, chart: "Chart", doubt: str = "") -> None:
        plot, scale = self.plot, self._scale
        plot.clear()
        names = list(dict.fromkeys([*chart.means, *chart.radial]))
        for index, name in enumerate(names):
            colour = theme().nth(index)
            for curves in (chart.curves, chart.radial):
                if curve := curves.get(name):
                    t_c, value = curve.temperature_k - ZERO_C, curve.value * scale
                    plot.line(t_c, value, colour, dashed=curves is chart.radial)
            if means := chart.means.get(name):
                known = np.isfinite(means.value)
                t_c, value = means.temperature_k[known] - ZERO_C, means.value[known] * scale
                height, stroke = 2 * means.reach[known] * scale, translucent(colour, 0.6)
                plot.item.addItem(pg.ErrorBarItem(x=t_c, y=value, height=height, pen=stroke))
                plot.dots(t_c, value, colour, _SYMBOLS[index % len(_SYMBOLS)])
        self._legend.name(((name, theme().nth(index)) for index, name in enumerate(names)), _MARKS)
        dashed = " Dashed: the radial heat flow apparatus." * bool(chart.radial)
        self.remark.setText(f"Means of the shots, with 95 % intervals.{dashed} {doubt}")
