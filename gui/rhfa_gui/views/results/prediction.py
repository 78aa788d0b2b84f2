"""Each curve beside its prediction from the others, and λ against the gas's own."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

from rhfa_daq.settings.section import ZERO_C
from rhfa_gui.kit.plots import Legend, Plot
from rhfa_gui.kit.table import Row, Table
from rhfa_gui.kit.theme import theme
from rhfa_gui.kit.widgets import Card, Label, column, row
from rhfa_gui.views.results.evaluated import EvaluatedView
from rhfa_gui.watch.session import Session

if TYPE_CHECKING:
    from rhfa_daq.prediction.curves import Overview
    from rhfa_daq.results import Results

_LAMBDA = "Conductivity, W/(m K)"


def _overview(results: "Results") -> "Overview":
    from rhfa_daq.prediction.curves import overview  # slow to import, so only in the worker

    return overview(results)


def _signed(share: float) -> str:
    return f"{100 * share:+.1f} %".replace("-", "−")


class PredictionView(EvaluatedView["Overview"]):
    title = "Prediction"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.shown: Overview | None = None
        self.curves = Plot("Temperature, °C", _LAMBDA)
        self.by_gas = Plot("Conductivity of the gas, W/(m K)", _LAMBDA)
        self.misses = Table(["Curve", "Model", "Exponent", "Largest miss"], numeric=(2, 3), wide=1)
        self.notes = Label("Evaluating…", "muted", wrap=True)
        self._legend = Legend()
        key = "Solid: measured. Dashed: from the other curves, with its standard uncertainty."
        self._key = Label(key, "muted", wrap=True)
        left = Card(
            "Measured and predicted",
            self._legend,
            (self.curves, 1),
            self._key,
            self.notes,
        )
        right = column((Card("Against the gas", (self.by_gas, 1)), 3), (self.misses, 2))
        self.setLayout(column(self.trouble, (row((left, 5), (right, 4)), 1)))

    def digester(self) -> "Callable[[Results], Overview]":
        return _overview

    def present(self, shown: "Overview") -> None:
        self.shown = shown
        self.notes.setText(" ".join(shown.notes))
        self._key.setVisible(bool(shown.comparisons))
        self._legend.name((point.label, theme().nth(i)) for i, point in enumerate(shown.gas_points))
        self._draw_curves(shown)
        self._draw_by_gas(shown)
        self.misses.set_rows(
            [
                Row([each.series.label, each.models, each.exponents, _signed(each.worst_miss)])
                for each in shown.comparisons
            ]
        )

    def _draw_curves(self, shown: "Overview") -> None:
        self.curves.clear()
        for index, comparison in enumerate(shown.comparisons):
            t_c, colour = comparison.t_k - ZERO_C, theme().nth(index)
            predicted, u = comparison.predicted_w_mk, comparison.u_w_mk
            self.curves.band(t_c, predicted - u, predicted + u, colour)
            self.curves.line(t_c, predicted, colour, dashed=True)
            self.curves.line(t_c, comparison.measured_w_mk, colour)

    def _draw_by_gas(self, shown: "Overview") -> None:
        self.by_gas.clear()
        if not shown.gas_points:
            return
        is_free = math.isnan(shown.gas_points[0].pore_gas_w_mk)
        self.by_gas.label_axes(
            f"Conductivity of the {'free gas' if is_free else 'gas in the pores'}, W/(m K)",
            f"λ at {shown.reference_k - ZERO_C:g} °C, W/(m K)",
        )
        gas = [
            point.free_gas_w_mk if is_free else point.pore_gas_w_mk for point in shown.gas_points
        ]
        values = [point.conductivity_w_mk for point in shown.gas_points]
        x, y = zip(*sorted(zip(gas, values, strict=True)), strict=True)
        self.by_gas.line(x, y, theme().muted, dashed=True)
        for index, pair in enumerate(zip(gas, values, strict=True)):
            self.by_gas.dots(pair[:1], pair[1:], theme().nth(index))
