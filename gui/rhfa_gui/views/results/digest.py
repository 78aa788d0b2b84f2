"""Turns results into the plain arrays and texts that the views draw. It runs in a worker."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from rhfa_daq.settings.section import ZERO_C
from rhfa_gui.kit.numbers import CELSIUS, LITRE_PER_HOUR, NOTHING, sentence
from rhfa_gui.kit.table import Row

if TYPE_CHECKING:
    from rhfa_daq.results import EvaluatedPoint, Fit, Results

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Series:
    """One gas: its measured means over their spans, and its curve with the 95 % band."""

    label: str
    problem: str
    cold_c: Array
    hot_c: Array
    measured: Array
    residual_percent: Array
    curve_c: Array  # empty without a curve
    curve: Array
    band: tuple[Array, Array]


@dataclass(frozen=True)
class Curves:
    series: list[Series]
    values: list[Row]
    points: list[Row]
    radii_mm: list[float]
    u_radius_mm: float
    failed_checks: int


@dataclass(frozen=True)
class Budget:
    subjects: list[str]
    headline: str
    reference_c: float
    shares: list[tuple[str, float]]  # each source's standard uncertainty, in percent
    checks: list[tuple[bool, str]]
    notes: list[str]


def curves(results: "Results") -> Curves:
    sample = results.setup.sample
    return Curves(
        [_series(fit) for fit in results.fits],
        [row for fit in results.fits for row in _value_rows(fit)],
        [_point_row(point) for point in results.points],
        sample.radii_mm,
        sample.u_radius_mm,
        len(results.warnings),
    )


def budget(results: "Results", subject: str, at_c: float | None) -> Budget:
    """Of the curve or the point that `subject` names, or else of the first."""
    from rhfa_analysis import conductivity

    fitted = {f"{fit.label} curve": fit.curve for fit in results.fits if fit.curve}
    points = {f"Point {point.number}": point for point in results.points if point.layers}
    subjects = [*fitted, *points]
    t_k = results.reference_k if at_c is None else at_c + ZERO_C
    checks = [(check.ok, check.text) for check in results.checks]
    notes = [*_differences(results, t_k), *results.setup.changes()]
    if not subjects:
        return Budget([], "No points yet", t_k - ZERO_C, [], checks, notes)
    subject = subject if subject in subjects else subjects[0]
    if subject in fitted:
        value = fitted[subject].at(t_k)
        remark = ", extrapolated" if fitted[subject].extrapolates(t_k) else ""
    else:
        value, remark = _mean(points[subject]), ""
    shares = [(name, 100 * u / abs(value.x)) for name, u in conductivity.budget(value).items()]
    headline = f"λ = {_with_u(value)} W/(m K), {100 * value.u / abs(value.x):.1f} %{remark}"
    return Budget(subjects, headline, t_k - ZERO_C, shares, checks, notes)


def _differences(results: "Results", t_k: float) -> list[str]:
    return [
        f"{d.second.label} − {d.first.label} at {t_k - ZERO_C:g} °C is {_with_u(d.value)} W/(m K)"
        f"{', extrapolated' if d.extrapolated else ''}."
        for d in results.differences(t_k)
    ]


def _with_u(value: Any) -> str:
    from rhfa_analysis.conductivity import rounded

    return " ± ".join(rounded(value.x, value.u))


def _mean(point: "EvaluatedPoint") -> Any:
    return (point.layers.get("combined") or next(iter(point.layers.values()))).conductivity


def _series(fit: "Fit") -> Series:
    rows = [
        (s.cold_k - ZERO_C, s.hot_k - ZERO_C, s.conductivity, 100 * s.residual) for s in fit.spans
    ]
    cold_c, hot_c, measured, residual_percent = np.array(rows).reshape(-1, 4).T
    t_k = np.linspace(*fit.curve.range_k, 120) if fit.curve else np.empty(0)
    curve, band = (fit.curve.values(t_k), fit.curve.band(t_k)) if fit.curve else (t_k, (t_k, t_k))
    return Series(
        fit.label, fit.problem, cold_c, hot_c, measured, residual_percent, t_k - ZERO_C, curve, band
    )


def _value_rows(fit: "Fit") -> list[Row]:
    if fit.curve is None:
        return []
    values = {t_k: fit.curve.at(t_k) for t_k in fit.round_temperatures_k(7)}
    return [
        Row([fit.label, f"{t_k - ZERO_C:g}", _with_u(v), f"{100 * v.u / abs(v.x):.1f}"])
        for t_k, v in values.items()
    ]


def _point_row(point: "EvaluatedPoint") -> Row:
    raw = point.raw
    remarks = [f"✕ {sentence(point.left_out)}"] if point.left_out else []
    remarks += [f"▲ {flag}" for flag in raw.flags]
    cells = [
        str(point.number),
        raw.gas,
        f"{CELSIUS.convert(raw.level_k):.0f}",
        LITRE_PER_HOUR.number(point.heat.flow_m3_s if point.heat else None),
        _with_u(_mean(point)) if point.layers else NOTHING,
        "  ".join(remarks),
    ]
    return Row(cells, "muted" if point.left_out else "warning" if raw.flags else "text")
