"""The results: curves, their tables, and the measurements behind them."""

import re

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes

from rhfa_analysis.conductivity import Curve
from rhfa_daq.report import figures
from rhfa_daq.report.page import Page
from rhfa_daq.report.wording import (
    LAMBDA_UNIT,
    celsius,
    chemical,
    hours,
    law,
    number,
    plus_minus,
    symbols,
)
from rhfa_daq.results import EvaluatedPoint, Fit
from rhfa_daq.results.fits import fitted
from rhfa_daq.results.summary import letter
from rhfa_daq.settings.section import M3_S_PER_L_H, PA_PER_MBAR, ZERO_C

_COLUMNS_A_TABLE = 4


def summary(page: Page) -> str:
    results, t_k = page.results, page.results.reference_k
    values = [
        (
            chemical(fit.label),
            plus_minus(curve.at(t_k), curve.coverage_factor),
            curve.extrapolates(t_k),
        )
        for fit, curve in fitted(results.fits)
    ]
    pressures_mbar = {(fit.pressure_pa or 0.0) / PA_PER_MBAR for fit in results.fits}
    text = page.render(
        "summary.html",
        pressure=f" and {min(pressures_mbar):g} mbar" if len(pressures_mbar) == 1 else "",
        values=values,
        at_c=celsius(t_k, "g"),
        used=sum(not point.left_out for point in results.points),
    )
    return page.section("Summary", text)


def checks(page: Page) -> str:
    found = [
        (check.ok, re.sub(r" -(?=\d)", " −", chemical(check.text))) for check in page.results.checks
    ]
    return page.section("Checks", page.render("checks.html", checks=found)) if found else ""


def curves(page: Page) -> str:
    fits = page.results.fits
    if not fits:
        return ""
    figure, (above, below) = figures.panels(3.3, 1.1)
    for series, fit in enumerate(fits):
        _draw_fit(above, below, fit, series)
    above.set_ylabel(f"Thermal conductivity λ in {LAMBDA_UNIT}")
    above.legend(loc="best", ncols=1 + len(fits) // 6)
    below.axhline(0, color="0.5", linewidth=0.6)
    reach = 1.1 * max(0.1, *map(abs, below.get_ylim()))
    below.set(xlabel="Temperature in °C", ylabel="Residual in %", ylim=(-reach, reach))
    caption = (
        "True conductivity, with its 95 % interval as a band. Markers are the mean conductivities "
        "of the inner (filled) and outer (open) layer, at the middle of the span that their bar "
        "shows. Where the curve bends, a mean lies beside it; the residuals hold it against the "
        "curve's own mean over that span."
    )
    have_curves = fitted(fits)
    tables = [
        _curve_table(page, have_curves[start : start + _COLUMNS_A_TABLE])
        for start in range(0, len(have_curves), _COLUMNS_A_TABLE)
    ]
    return page.section("True conductivity", page.figure("conductivity", figure, caption), *tables)


def _draw_fit(above: Axes, below: Axes, fit: Fit, series: int) -> None:
    colour, marker = figures.colour(series), figures.marker(series)
    dashes = figures.dashes(series) if fit.curve else "none"
    if fit.curve:
        t_k = np.linspace(*fit.curve.range_k, 80)
        above.fill_between(t_k - ZERO_C, *fit.curve.band(t_k), color=colour, alpha=0.18, lw=0)
        above.plot(t_k - ZERO_C, fit.curve.values(t_k), color=colour, ls=dashes)
    above.plot([], [], color=colour, marker=marker, ls=dashes, label=chemical(fit.label))
    halves = any(span.layer != "combined" for span in fit.spans)
    for layer, face in (("inner" if halves else "combined", colour), ("outer", "white")):
        rows = [
            (s.hot_k, s.cold_k, s.conductivity, s.residual) for s in fit.spans if s.layer == layer
        ]
        hot_k, cold_k, mean, residual = np.array(rows).reshape(-1, 4).T
        middle_c = (hot_k + cold_k) / 2 - ZERO_C
        above.hlines(mean, cold_k - ZERO_C, hot_k - ZERO_C, colors=colour, lw=0.4, alpha=0.6)
        for axes, values in ((above, mean), (below, 100 * residual)):
            axes.plot(middle_c, values, marker, color=colour, mfc=face, mew=0.8)


def _curve_table(page: Page, fits: list[tuple[Fit, Curve]]) -> Markup:
    widest = max((fit for fit, _ in fits), key=lambda fit: max(span.hot_k for span in fit.spans))
    rows = [
        [
            celsius(t_k, "g"),
            *(
                "* " * curve.extrapolates(t_k) + plus_minus(curve.at(t_k), curve.coverage_factor)
                for _, curve in fits
            ),
        ]
        for t_k in widest.round_temperatures_k()
    ]
    factors = sorted({f"{curve.coverage_factor:.1f}" for _, curve in fits}, key=float)
    caption = symbols(
        f"True conductivity in {LAMBDA_UNIT}, with its expanded uncertainty for 95 % "
        f"(*k* = {' to '.join(dict.fromkeys((factors[0], factors[-1])))})."
    )
    if any(cell.startswith("*") for row in rows for cell in row):
        caption += " A star marks a value extrapolated beyond the measured range."
    headings = [symbols("*T* in °C"), *(chemical(fit.label) for fit, _ in fits)]
    return page.table(caption, headings, rows, words=())


def differences(page: Page) -> str:
    t_k = page.results.reference_k
    rows = [
        [
            chemical(f"{found.second.label} − {found.first.label}")
            + " (extrapolated)" * found.extrapolated,
            plus_minus(found.value),
            number(found.u_independent, "#.2g"),
        ]
        for found in page.results.differences(t_k)
    ]
    if not rows:
        return ""
    return page.section(
        "Differences between the curves",
        "All curves share one sample and one set of calibrations, whose errors largely cancel in a "
        "difference. The last column is what adding the two uncertainties in quadrature would "
        "claim (Raed 2013, eq. 82).",
        page.table(
            f"Differences at {celsius(t_k, 'g')} °C in {LAMBDA_UNIT}, with standard uncertainties.",
            ["Curves", symbols("Δ*λ*"), symbols("*u* if independent")],
            rows,
        ),
    )


def fitted_law(page: Page) -> str:
    results, t_k = page.results, page.results.reference_k
    fits = fitted(results.fits)
    if not fits:
        return ""
    names = [letter(index) for index in range(len(results.powers))]
    pairs = [(i, j) for i in range(len(names)) for j in range(i + 1, len(names))]
    coefficients = page.table(
        Markup("Coefficients of {}").format(law(results.powers))
        + symbols(
            f", for *T* in K and *λ* in {LAMBDA_UNIT}. They keep more digits than their "
            "uncertainties warrant, so that the curve can be worked out from them."
        ),
        ["Curve", *(symbols(f"*{name}*") for name in names), "Range in °C", symbols("*χ*²/*ν*")],
        [
            [
                chemical(fit.label),
                *(number(coefficient.x, "#.6g") for coefficient in curve.coefficients),
                " to ".join(map(celsius, curve.range_k)),
                f"{curve.chi_squared:.1f}/{curve.dof}",
            ]
            for fit, curve in fits
        ],
    )
    covariance = page.table(
        symbols("Their covariance, as standard uncertainties *u* and correlations *r*."),
        [
            "Curve",
            *(symbols(f"*u*(*{name}*)") for name in names),
            *(symbols(f"*r*(*{names[i]}*, *{names[j]}*)") for i, j in pairs),
        ],
        [
            [
                chemical(fit.label),
                *(number(value, "#.4g") for value in u),
                *(number(_correlation(curve, i, j), ".4f") for i, j in pairs),
            ]
            for fit, curve in fits
            for u in [[coefficient.u for coefficient in curve.coefficients]]
        ],
    )
    terms = page.table(
        f"The terms at {celsius(t_k, 'g')} °C in {LAMBDA_UNIT}, with standard uncertainties.",
        ["Curve", *(name[0].upper() + name[1:] for name in fits[0][1].parts(t_k))],
        [[chemical(fit.label), *map(plus_minus, curve.parts(t_k).values())] for fit, curve in fits],
    )
    caution = (
        "Only the sum is measured. The law takes gas conduction, solid conduction and radiation "
        "to run in parallel and leaves out their interaction (Raed 2013), and the fit can trade "
        "one term for another. Read the terms as a description of the curve, not as measurements "
        "of the three mechanisms."
    )
    return page.section("The fitted law", coefficients, covariance, caution, terms)


def _correlation(curve: Curve, i: int, j: int) -> float | None:
    product = curve.coefficients[i].u * curve.coefficients[j].u
    return float(curve.covariance[i, j] / product) if product else None


def layers(page: Page) -> str:
    rows = [
        [
            chemical(fit.label),
            celsius(level.step.level_k),
            name,
            *(celsius(t_k, ".1f") for t_k in layer.span_k),
            plus_minus(level.heat_flow_w),
            plus_minus(layer.conductivity),
            number(100 * next(residuals), "z.2f"),
        ]
        for fit in page.results.fits
        for residuals in [(span.residual for span in fit.spans)]
        for level in fit.levels
        for name, layer in level.layers.items()
    ]
    if not rows:
        return ""
    headings = ["Curve", "Level in °C", "Layer", "*T*_{hot} in °C", "*T*_{cold} in °C", "*Q* in W"]
    headings += [f"*λ*_{{m}} in {LAMBDA_UNIT}", "Residual in %"]
    caption = (
        "Heat flow and mean conductivity of each layer, averaged over the level's points, with "
        "standard uncertainties. The combined layer follows from the other two."
    )
    table = page.table(caption, [symbols(text) for text in headings], rows, words=(0, 2))
    return page.section("Measured layers", table)


def points(page: Page) -> str:
    if not page.results.points:
        return ""
    headings = ["No.", "Time in h", "Gas", "*p* in mbar", "Level in °C", "Flow in l/h"]
    headings += ["Δ*T*_{w} in K", "*Q* in W", f"*λ*_{{m}} in {LAMBDA_UNIT}", "Remarks"]
    caption = (
        "Each evaluation of the heat flow, and the combined layer's mean conductivity with its "
        "standard uncertainty. Nearly all of that is shared between the points."
    )
    rows = map(_point_row, page.results.points)
    table = page.table(caption, [symbols(text) for text in headings], rows, words=(2, 9))
    return page.section("Points", table)


def _point_row(point: EvaluatedPoint) -> list[str]:
    raw, heat, combined = point.raw, point.heat, point.layers.get("combined")
    return [
        str(point.number),
        hours(raw.end_s),
        chemical(raw.gas),
        number(raw.pressure_pa / PA_PER_MBAR, ".0f"),
        celsius(raw.level_k),
        number(heat.flow_m3_s / M3_S_PER_L_H if heat else None, ".3f"),
        number(heat.rise_k if heat else None, ".3f"),
        number(heat.sample_w.x if heat else None, ".3f"),
        plus_minus(combined.conductivity) if combined else "–",
        "; ".join([*raw.flags, *([f"left out: {point.left_out}"] if point.left_out else [])]),
    ]
