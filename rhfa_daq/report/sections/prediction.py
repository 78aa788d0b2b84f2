"""Each curve beside what the pore structure predicts for it, and λ against the gas's own."""

import math

from markupsafe import Markup
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter

from rhfa_daq.prediction.curves import Overview, overview
from rhfa_daq.report import figures
from rhfa_daq.report.page import Page
from rhfa_daq.report.wording import LAMBDA_UNIT, celsius, chemical, number
from rhfa_daq.settings.section import ZERO_C


def prediction(page: Page) -> str:
    found = overview(page.results)
    if len(found.gas_points) < 2:
        return ""
    parts = [_curves(page, found), _misses(page, found)] if found.comparisons else []
    return page.section(
        "Prediction from the pore structure", *parts, " ".join(found.notes), _by_gas(page, found)
    )


def _curves(page: Page, found: Overview) -> Markup:
    figure, (axes,) = figures.panels(3.0)
    for index, comparison in enumerate(found.comparisons):
        t_c, colour = comparison.t_k - ZERO_C, figures.colour(index)
        predicted, u = comparison.predicted_w_mk, comparison.u_w_mk
        axes.fill_between(t_c, predicted - u, predicted + u, color=colour, alpha=0.12, lw=0)
        axes.plot(t_c, predicted, color=colour, ls="--")
        marker, label = figures.marker(index), chemical(comparison.series.label)
        axes.plot(t_c, comparison.measured_w_mk, color=colour, marker=marker, label=label)
    axes.set(xlabel="Temperature in °C", ylabel=f"Thermal conductivity λ in {LAMBDA_UNIT}")
    axes.legend(ncols=1 + len(found.comparisons) // 6)
    caption = (
        "Each measured curve (solid), and its prediction from the other curves alone (dashed, "
        "with its standard uncertainty as a band). The pore sizes are those that Raed (2013) "
        "published for this material, not those of this sample."
    )
    return page.figure("prediction", figure, caption)


def _misses(page: Page, found: Overview) -> Markup:
    rows = [
        [
            chemical(each.series.label),
            each.models,
            each.exponents,
            number(100 * each.worst_miss, "+.1f"),
        ]
        for each in found.comparisons
    ]
    headings = ["Curve", "Model", "Coupling exponent", "Largest miss in %"]
    return page.table("How far each prediction lies from the measurement.", headings, rows, (0, 1))


def _by_gas(page: Page, found: Overview) -> Markup:
    figure, (axes,) = figures.panels(2.4)
    for index, point in enumerate(found.gas_points):
        colour, marker = figures.colour(index), figures.marker(index)
        value, u = point.conductivity_w_mk, point.u_w_mk
        for gas_w_mk, face in ((point.free_gas_w_mk, "white"), (point.pore_gas_w_mk, colour)):
            axes.errorbar(gas_w_mk, value, u, color=colour, marker=marker, mfc=face, lw=0.7)
        axes.plot([point.pore_gas_w_mk, point.free_gas_w_mk], [value] * 2, ":", color=colour)
        axes.plot([], [], marker, color=colour, label=chemical(point.label))
    axes.set(
        xscale="log",
        xlabel=f"Conductivity of the gas in {LAMBDA_UNIT}",
        ylabel=f"λ in {LAMBDA_UNIT}",
    )
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.legend(loc="upper left", ncols=1 + len(found.gas_points) // 6)
    caption = (
        f"Conductivity at {celsius(found.reference_k, 'g')} °C, with its standard uncertainty, "
        "against that of the free gas (open markers)"
    )
    if not math.isnan(found.gas_points[0].pore_gas_w_mk):
        caption += " and of the gas in the pores (filled). The gap is the Knudsen effect"
    return page.figure("against-gas", figure, f"{caption}.")
