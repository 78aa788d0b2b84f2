"""One curve for each gas and pressure, from a run's levels or from a user's table."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from rhfa_analysis.conductivity import Curve, TooFewSpans, Uncertain, fit_layers
from rhfa_daq.results.levels import Level
from rhfa_daq.settings.section import PA_PER_MBAR, ZERO_C


@dataclass(frozen=True)
class Span:
    """A measured mean conductivity beside the curve's mean between the same temperatures."""

    layer: str  # inner, outer or combined; empty for a table's row
    hot_k: float
    cold_k: float
    conductivity: float
    u: float  # NaN where a table states none
    fitted: float  # NaN without a curve

    @property
    def residual(self) -> float:
        """Measured less fitted, as a share of the measured."""
        return 1 - self.fitted / self.conductivity


@dataclass(frozen=True)
class Fit:
    label: str  # the gas, with whatever else tells this series from the others
    gas: str | None
    pressure_pa: float | None
    spans: tuple[Span, ...]
    curve: Curve | None
    problem: str = ""  # why there is no curve
    levels: tuple[Level, ...] = ()

    def round_temperatures_k(self, most: int = 12) -> list[float]:
        """Round values in °C within the measured range, for a table."""
        faces_c = [t_k - ZERO_C for span in self.spans for t_k in (span.hot_k, span.cold_k)]
        return [t_c + ZERO_C for t_c in _round_values(min(faces_c), max(faces_c), most)]


@dataclass(frozen=True)
class Difference:
    """`second` less `first`."""

    first: Fit
    second: Fit
    t_k: float
    value: Uncertain  # what both share has cancelled
    u_independent: float  # as if they shared nothing (Raed 2013, eq. 82)
    extrapolated: bool


def fit_levels(levels: Sequence[Level], powers: Sequence[float]) -> list[Fit]:
    series: dict[tuple[str, float], list[Level]] = defaultdict(list)
    for level in levels:
        if level.layers:
            series[level.step.gas, level.step.pressure_pa].append(level)
    one_pressure = len({pressure_pa for _, pressure_pa in series}) == 1
    fits = []
    for (gas, pressure_pa), group in series.items():
        layers = [layer for level in group for layer in level.independent_layers]
        try:
            curve, problem = fit_layers(layers, powers), ""
        except TooFewSpans as error:
            curve, problem = None, str(error)
        label = gas if one_pressure else f"{gas}, {pressure_pa / PA_PER_MBAR:g} mbar"
        spans = tuple(_spans(group, curve))
        fits.append(Fit(label, gas, pressure_pa, spans, curve, problem, tuple(group)))
    return fits


def fitted(fits: Sequence[Fit]) -> list[tuple[Fit, Curve]]:
    """Those that have a curve, each with it."""
    return [(fit, fit.curve) for fit in fits if fit.curve]


def differences(fits: Sequence[Fit], t_k: float) -> list[Difference]:
    """Between each two curves that differ in the gas alone or in the pressure alone."""
    values = [(fit, curve, curve.at(t_k)) for fit, curve in fitted(fits)]
    return [
        Difference(
            first,
            second,
            t_k,
            value=b - a,
            u_independent=math.hypot(a.u, b.u),
            extrapolated=one.extrapolates(t_k) or other.extrapolates(t_k),
        )
        for (first, one, a), (second, other, b) in itertools.combinations(values, 2)
        if (first.gas == second.gas) != (first.pressure_pa == second.pressure_pa)
    ]


def reference_k(fits: Sequence[Fit]) -> float:
    """Where budgets and differences are shown: 400 °C if all curves cover it, else mid-range."""
    ranges = np.array([fit.curve.range_k for fit in fits if fit.curve]).reshape(-1, 2) - ZERO_C
    low_c, high_c = ranges[:, 0].max(initial=-np.inf), ranges[:, 1].min(initial=np.inf)
    if low_c <= 400 <= high_c:
        return 400 + ZERO_C
    middle_c = float(low_c + high_c) / 2
    inside = _round_values(low_c, high_c, 8) if low_c < high_c else [round(middle_c)]
    return min(inside, key=lambda t_c: abs(t_c - middle_c)) + ZERO_C


def _spans(levels: Sequence[Level], curve: Curve | None) -> Iterator[Span]:
    for level in levels:
        for name, layer in level.layers.items():
            on_curve = curve.value_over(layer) if curve else math.nan
            yield Span(name, *layer.span_k, layer.conductivity.x, layer.conductivity.u, on_curve)


def _round_values(low: float, high: float, most: int) -> list[float]:
    if high - low < 1e-3:
        return [float(low)]
    decade = 10.0 ** math.floor(math.log10((high - low) / most))
    step = next(decade * size for size in (1, 2, 5, 10) if (high - low) / (decade * size) < most)
    slack = 1e-3 * (high - low)  # as `Curve.extrapolates` grants
    counts = range(math.ceil((low - slack) / step), math.floor((high + slack) / step) + 1)
    return [round(count * step, 9) for count in counts]
