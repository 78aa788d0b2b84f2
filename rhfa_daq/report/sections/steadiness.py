"""The evidence that each level was steady when its points were taken."""

import math

import numpy as np
from markupsafe import Markup

from rhfa_daq.report import figures
from rhfa_daq.report.page import Page
from rhfa_daq.report.wording import celsius, chemical, hours, number, symbols
from rhfa_daq.results import Level
from rhfa_daq.results.measurement import RINGS

_SHOWN_S, _BIN_S = 3 * 3600.0, 180.0


def evidence(page: Page) -> str:
    fits, steady = page.results.fits, page.results.setup.campaign.steady
    rows = [[chemical(fit.label), *_level_row(level)] for fit in fits for level in fit.levels]
    if not rows:
        return ""
    rule = (
        f"a confidence bound on its remaining drift, judged over {steady.window_s / 60:g} min,"
        if steady.rule == "bound"
        else f"the spread of its successive {steady.window_s / 60:g} min means"
    )
    text = (
        f"A channel counted as steady once {rule} lay within its tolerance. The campaign set "
        f"{steady.temperature_k:g} K for the sample's temperatures and "
        f"{steady.heat_flow_percent:g} % for the heat flow, and allowed each guard an axial leak "
        f"of {steady.imbalance_percent:g} %. Any change by the operator is among the events."
    )
    headings = ["Curve", "Level in °C", "First point in h", "Points", symbols("Drift of *T* in K")]
    headings += [symbols("Drift of *Q* in %"), "Guard leak in %", "Verdict"]
    caption = (
        "The largest bounds on the remaining drift among each level's points. That of the heat "
        "flow also holds the point's distance from the steady value after a change of water flow, "
        "so it can exceed the tolerance."
    )
    table = page.table(caption, headings, rows, words=(0, 7))
    return page.section("Steady state", text, _approach(page), table)


def _level_row(level: Level) -> list[str]:
    def largest(values: list[float]) -> float:
        return max((abs(value) for value in values if not math.isnan(value)), default=math.nan)

    raws, heat_w = [point.raw for point in level.points], level.heat_flow_w.x
    drift_k = largest([raw.drift.get(f"{ring}_k", math.nan) for raw in raws for ring in RINGS])
    drift_w = largest([raw.drift.get("heat_flow_w", math.nan) for raw in raws])
    leak_w = largest([leak_w for heat in level.heats for leak_w in heat.guards_w])
    return [
        celsius(level.step.level_k),
        hours(raws[0].start_s),
        str(len(raws)),
        number(drift_k, ".2f"),
        number(100 * drift_w / heat_w, ".2f"),
        number(100 * leak_w / heat_w, ".2f"),
        ", ".join(sorted({flag for raw in raws for flag in raw.flags})) or "steady",
    ]


def _approach(page: Page) -> Markup | str:
    """The heat flow settles last, so it is the one to look at."""
    if not page.status.scans:
        return ""
    scans = page.run.scans(channels=["heat_flow_w"])
    tolerance = page.results.setup.campaign.steady.heat_flow_percent
    reach = 8 * tolerance
    figure, (axes,) = figures.panels(2.2)
    for series, fit in enumerate(page.results.fits):
        dashes, colour = figures.dashes(series), figures.colour(series)
        axes.plot([], [], dashes, color=colour, label=chemical(fit.label))
        for level in fit.levels:
            start_s, end_s = level.points[0].raw.start_s, level.points[-1].raw.end_s
            final_w = level.points[0].raw.means.get("heat_flow_w", math.nan)
            span = slice(*np.searchsorted(scans.time_s, [start_s - _SHOWN_S, end_s]))
            time_s, heat_w = _binned(scans.time_s[span], scans.values["heat_flow_w"][span])
            percent = 100 * (heat_w / final_w - 1)
            # From where it last entered the picture: a ramp's swings would only hatch it.
            first = np.flatnonzero((np.abs(percent) > reach) & (time_s < start_s)).max(initial=0)
            time_h = (time_s[first:] - start_s) / 3600
            axes.plot(time_h, percent[first:], dashes, color=colour, lw=0.8)
    axes.axhspan(-tolerance, tolerance, color="0.9", lw=0, zorder=0)
    axes.axvline(0, color="0.5", lw=0.6)
    axes.set(xlabel="Time from the level's first point in h", ylabel="Heat flow deviation in %")
    axes.set_ylim(-reach, reach)
    axes.legend(loc="best", ncols=1 + len(page.results.fits) // 5)
    caption = (
        f"The heat flow's approach to its value at each level's first point, as {_BIN_S / 60:g} "
        "min medians. The grey band is the tolerance. After zero, the water flow changes in steps."
    )
    return page.figure("steady-state", figure, caption)


def _binned(time_s: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    read = np.isfinite(values)
    time_s, values = time_s[read], values[read]
    bins, starts = np.unique(time_s // _BIN_S, return_index=True)
    medians = [np.median(part) for part in np.split(values, starts)[1:]]
    return (bins + 0.5) * _BIN_S, np.array(medians)
