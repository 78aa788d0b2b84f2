"""What happened over the run: temperatures, gases and events."""

import itertools

import numpy as np
from matplotlib.axes import Axes

from rhfa_daq.record import Event
from rhfa_daq.report import figures
from rhfa_daq.report.page import Page
from rhfa_daq.report.wording import chemical, hours, number
from rhfa_daq.settings.section import PA_PER_MBAR, ZERO_C

_RADII = {"bore_k": "bore", "inner_k": "inner", "middle_k": "middle", "outer_k": "outer"}
_BINS = 700
_MOST_EVENTS = 300
# These have their own tables and figures.
_ROUTINE = ("phase", "point", "steady", "gas", "shot")


def temperatures(page: Page) -> str:
    if page.status.scans < 2:
        return ""
    scans = page.run.scans(channels=[*_RADII, "heater_power_w", "heat_flow_w", "pressure_pa"])
    time_h, values = scans.time_s / 3600, scans.values
    figure, (hot, heater, heat, pressure) = figures.panels(2.3, 1.0, 1.1, 1.1)
    for series, (channel, name) in enumerate(_RADII.items()):
        _trace(hot, time_h, values[channel] - ZERO_C, series, name)
    _trace(heater, time_h, values["heater_power_w"])
    _trace(heat, time_h, values["heat_flow_w"])
    _trace(pressure, time_h, values["pressure_pa"] / PA_PER_MBAR)
    taken = [(p.raw.end_s / 3600, p.heat.sample_w.x) for p in page.results.points if p.heat]
    heat.plot(*np.array(taken).reshape(-1, 2).T, "o", color="black", ms=2)
    hot.set_ylabel("Temperature in °C")
    hot.set_ylim(top=1.25 * hot.get_ylim()[1])
    hot.legend(loc="upper left", ncols=len(_RADII), bbox_to_anchor=(0, 0.94))
    heater.set_ylabel("Heater in W")
    heat.set_ylabel("Heat flow in W")
    pressure.set(xlabel="Time in h", ylabel="Pressure in mbar", xlim=(time_h[0], time_h[-1]))
    _name_gases(hot, page.events, scans.time_s[-1])
    caption = (
        "The sample's temperatures (that of the bore is extrapolated), the heater's power, the "
        "heat flow into the metering calorimeter with the points as dots, and the pressure."
    )
    return page.section("History", page.figure("history", figure, caption))


def _trace(
    axes: Axes, time_h: np.ndarray, values: np.ndarray, series: int = 0, label: str = ""
) -> None:
    """Long records shrink to each bin's extremes, so that no spike and no gap is lost."""
    if len(values) > 2 * _BINS:
        starts = np.linspace(0, len(values), _BINS, endpoint=False).astype(int)
        low, high = np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)
        falling = values[starts] > values[np.append(starts[1:], len(values)) - 1]
        values = np.where(falling, [high, low], [low, high]).T.ravel()
        ends = np.append(starts[1:], len(time_h)) - 1
        time_h = np.column_stack([time_h[starts], time_h[ends]]).ravel()
    axes.plot(time_h, values, color=figures.colour(series), lw=0.8, label=label)


def _name_gases(axes: Axes, events: list[Event], end_s: float) -> None:
    phases = [event for event in events if event.kind == "phase" and event.data.get("gas")]
    firsts = [next(same) for _, same in itertools.groupby(phases, lambda e: e.data["gas"])]
    edges_h = [event.time_s / 3600 for event in firsts] + [end_s / 3600]
    for index, event in enumerate(firsts):
        left, right = edges_h[index : index + 2]
        if index % 2:
            axes.axvspan(left, right, color="0.94", lw=0, zorder=0)
        middle, gas, on_top = (
            (left + right) / 2,
            chemical(event.data["gas"]),
            axes.get_xaxis_transform(),
        )
        axes.text(middle, 0.975, gas, transform=on_top, ha="center", va="top", weight="bold")


def gases(page: Page) -> str:
    def scaled(event: Event, key: str, factor: float) -> float | None:
        value = event.data.get(key)
        return None if value is None else value * factor

    rows = [
        [
            hours(event.time_s),
            event.text,
            number(scaled(event, "leak_pa_s", 3600 / PA_PER_MBAR), "z.3f"),
            number(scaled(event, "purity", 100), ".4f"),
        ]
        for event in page.events
        if event.kind == "gas"
    ]
    if not rows:
        return ""
    caption = "Evacuations and fillings. The purity is estimated from the pressures and the leak."
    headings = ["Time in h", "Step", "Leak in mbar/h", "Purity in %"]
    return page.section("Gas history", page.table(caption, headings, rows, words=(1,)))


def events(page: Page) -> str:
    """For any kind of run."""
    notable = [e for e in page.events if e.kind not in _ROUTINE or e.severity != "info"]
    if not notable:
        return ""
    by_weight = sorted(notable, key=lambda e: ("alarm", "warning", "info").index(e.severity))
    shown = sorted(by_weight[:_MOST_EVENTS], key=lambda event: event.time_s)
    caption = "Events other than the sequence's routine steps; rhfa export lists them all."
    if len(shown) < len(notable):
        caption += f" These are the {len(shown)} gravest of {len(notable)}."
    rows = [[hours(e.time_s), e.kind, e.severity, e.text] for e in shown]
    table = page.table(caption, ["Time in h", "Kind", "Severity", "Event"], rows, words=(1, 2, 3))
    return page.section("Events", table)
