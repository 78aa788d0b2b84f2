"""The conductivity as it comes: means, fitted curves, residuals and tables."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from rhfa_gui.kit.plots import Legend, Plot
from rhfa_gui.kit.table import Table
from rhfa_gui.kit.theme import theme
from rhfa_gui.kit.widgets import Card, Label, Tabs, column, ems, holder, row
from rhfa_gui.views.results import digest
from rhfa_gui.views.results.correcting import Points, Radii
from rhfa_gui.views.results.evaluated import EvaluatedView
from rhfa_gui.views.results.publishing import Publishing
from rhfa_gui.watch.session import Session

if TYPE_CHECKING:
    from rhfa_daq.results import Results

_SYMBOLS, _MARKS = ("o", "s", "t1", "d", "t", "star"), "●■▲◆▼★"


class CurvesView(EvaluatedView[digest.Curves]):
    title = "Results"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.shown: digest.Curves | None = None
        self.publishing = Publishing(session)
        self._checks = Label()
        self._legend = Legend()
        self._remark = Label("Evaluating…", "muted", wrap=True)
        self._curves = Plot("", "Conductivity, W/(m K)")
        self._residuals = Plot("Temperature, °C", "Residual, %")
        self._residuals.item.setXLink(self._curves.item)
        self.values = Table(["Gas", "°C", "λ ± u, W/(m K)", "u, %"], numeric=(1, 2, 3), wide=0)
        self.points, self.radii = Points(session), Radii(session)
        about = Label("The true conductivity, with its standard uncertainty u.", "muted", wrap=True)
        values = holder(column((self.values, 1), about))
        self.tabs = Tabs({"Curves": values, "Points": self.points, "Radii": self.radii})
        plots = Card("", self._legend, (self._curves, 5), (self._residuals, 2), self._remark)
        tables = Card("", (self.tabs, 1))
        tables.setFixedWidth(ems(40))
        body = row((plots, 1), tables)
        self.setLayout(column(self.trouble, row((self.publishing, 1), self._checks), (body, 1)))

    def digester(self) -> "Callable[[Results], digest.Curves]":
        return digest.curves

    def present(self, shown: digest.Curves) -> None:
        self.shown = shown
        self._draw(shown.series)
        self.values.set_rows(shown.values)
        self.points.list_points(shown.points)
        self.radii.suggest(shown.radii_mm, shown.u_radius_mm)
        if failed := shown.failed_checks:
            plural = "s need" if failed > 1 else " needs"
            self._checks.say(f"▲ {failed} check{plural} a look: see Uncertainty", "warning")
        else:
            self._checks.say("✓ All checks pass" if shown.series else "", "good")
        problems = [
            f"{series.label}: {series.problem}" for series in shown.series if series.problem
        ]
        key = "Strokes: measured means over their spans. Bands: 95 % intervals."
        waiting = "No points yet. The first come when the first level is steady."
        self._remark.setText("\n".join([key, *problems[:2]]) if shown.series else waiting)

    def _draw(self, all_series: list[digest.Series]) -> None:
        self._curves.clear()
        self._residuals.clear()
        self._residuals.level(0.0)
        for index, series in enumerate(all_series):
            colour, symbol = theme().nth(index), _SYMBOLS[index % len(_SYMBOLS)]
            middle_c = (series.cold_c + series.hot_c) / 2
            self._curves.spans(series.cold_c, series.hot_c, series.measured, colour)
            self._curves.dots(middle_c, series.measured, colour, symbol)
            if len(series.curve):
                self._curves.band(series.curve_c, *series.band, colour)
                self._curves.line(series.curve_c, series.curve, colour)
                fitted = np.isfinite(series.residual_percent)
                self._residuals.dots(
                    middle_c[fitted], series.residual_percent[fitted], colour, symbol
                )
        self._legend.name(((s.label, theme().nth(i)) for i, s in enumerate(all_series)), _MARKS)
