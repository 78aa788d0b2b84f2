"""The uncertainty budget of each curve."""

import numpy as np
from matplotlib.figure import Figure

from rhfa_analysis.conductivity import budget
from rhfa_daq.report import figures
from rhfa_daq.report.page import Page
from rhfa_daq.report.wording import celsius, chemical, number
from rhfa_daq.results.fits import fitted

_COLUMNS_A_TABLE = 6


def budgets(page: Page) -> str:
    t_k = page.results.reference_k
    values = {chemical(fit.label): curve.at(t_k) for fit, curve in fitted(page.results.fits)}
    percents = {
        label: {source: 100 * u / abs(value.x) for source, u in budget(value).items()}
        for label, value in values.items()
        if value.u > 0
    }
    if not percents:
        return ""
    variances: dict[str, float] = {}
    for lines in percents.values():
        for source, percent in lines.items():
            variances[source] = variances.get(source, 0.0) + percent**2
    sources = sorted(variances, key=lambda source: -variances[source])
    leaders = [f"{s} ({100 * variances[s] / sum(variances.values()):.0f} %)" for s in sources[:3]]
    at = f"at {celsius(t_k, 'g')} °C"
    text = (
        f"The largest shares of the variance {at} are: {', '.join(leaders)}. "
        "More repeats would shrink only the scatter."
    )

    tables, labels = [], list(percents)
    for start in range(0, len(labels), _COLUMNS_A_TABLE):
        shown = labels[start : start + _COLUMNS_A_TABLE]
        rows = [
            [source.capitalize(), *(number(percents[c].get(source, 0.0), ".2f") for c in shown)]
            for source in sources
        ]
        totals = [number(100 * values[c].u / abs(values[c].x), ".2f") for c in shown]
        caption = f"Relative standard uncertainty of the true conductivity {at}, in %, by source."
        tables.append(page.table(caption, ["Source", *shown], [*rows, ["Combined", *totals]]))
    caption = f"What each source gives to the standard uncertainty {at}."
    picture = page.figure("budget", _bars(percents, sources), caption)
    return page.section("Uncertainty budget", text, picture, *tables)


def _bars(percents: dict[str, dict[str, float]], sources: list[str]) -> Figure:
    figure, (axes,) = figures.panels(0.2 * len(sources) + 0.2, left_in=1.75)
    rows = np.arange(len(sources))
    table = np.array([[lines.get(s, 0.0) for s in sources] for lines in percents.values()])
    axes.barh(rows, table.mean(axis=0), height=0.7, color="0.85", label="mean")
    for series, (label, values) in enumerate(zip(percents, table, strict=True)):
        marker, colour = figures.marker(series), figures.colour(series)
        axes.plot(values, rows, marker, color=colour, mfc="none", clip_on=False, label=label)
    axes.set_yticks(rows, [source.capitalize() for source in sources])
    axes.tick_params(axis="y", length=0)
    axes.set(xlabel="Relative standard uncertainty in %", ylim=(len(sources) - 0.4, -0.6))
    axes.legend(loc="lower right", ncols=1 + len(percents) // 8)
    return figure
