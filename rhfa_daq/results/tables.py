"""The same fit on a user's own table."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.special import chdtr

from rhfa_analysis.conductivity import DEFAULT_POWERS, TooFewSpans, Uncertain, fit_means
from rhfa_analysis.conductivity.law import checked_powers
from rhfa_analysis.conductivity.table import Series, TableOptions, read_measurements
from rhfa_analysis.conductivity.uncertainty import error
from rhfa_daq.results.checks import fits_are_sound
from rhfa_daq.results.fits import Fit, Span
from rhfa_daq.settings.section import PA_PER_MBAR


@dataclass(frozen=True)
class TableResults:
    fits: tuple[Fit, ...]
    reading: str  # which column was taken for what
    warnings: list[str]


def fit_table(
    path: Path | str,
    powers: Sequence[float] = DEFAULT_POWERS,
    options: TableOptions | None = None,
    shared_u_percent: float = 0.0,
) -> TableResults:
    """One curve for each sample, gas and pressure. All rows share the error `shared_u_percent`."""
    powers = checked_powers(powers)
    table = read_measurements(path, options)
    shared = error(shared_u_percent / 100, "shared error")
    several_pressures = len({series.pressure_pa for series in table.series}) > 1
    fits = [_fit(series, powers, shared, several_pressures) for series in table.series]
    warnings = table.warnings + [check.text for check in fits_are_sound(fits) if not check.ok]
    curves = [fit.curve for fit in fits if fit.curve]
    if not shared_u_percent and any(c.dof and chdtr(c.dof, c.chi_squared) < 0.01 for c in curves):
        warnings.append(
            "The rows scatter far less than their stated uncertainty, so most of it is probably "
            "shared and does not average out. Give that part as --shared-u-percent."
        )
    return TableResults(tuple(fits), table.reading, warnings)


def _fit(series: Series, powers: Sequence[float], shared: Uncertain, name_pressure: bool) -> Fit:
    measured, unknown = series.conductivity, np.full(len(series.conductivity), math.nan)
    try:
        curve = fit_means(series.hot_k, series.cold_k, measured, powers, series.u, shared)
        fitted, problem = measured - curve.residuals, ""
    except TooFewSpans as too_few:
        curve, fitted, problem = None, unknown, str(too_few)
    u = unknown if series.u is None else series.u
    rows = np.column_stack([series.hot_k, series.cold_k, measured, u, fitted]).tolist()
    names = [series.sample, series.gas]
    if name_pressure and series.pressure_pa is not None:
        names.append(f"{series.pressure_pa / PA_PER_MBAR:.4g} mbar")
    label = ", ".join(filter(None, names))
    spans = tuple(Span("", *row) for row in rows)
    return Fit(label, series.gas, series.pressure_pa, spans, curve, problem)
