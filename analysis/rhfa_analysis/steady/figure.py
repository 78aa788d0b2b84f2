"""A picture of a judged log."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rhfa_analysis.steady.logs import JudgedLog

_READING, _SMOOTHED, _STEADY = "#9aa5b1", "#1f4e79", "#2e8b57"


def save_figure(log: JudgedLog, heading: str, tolerance: float, path: Path) -> None:
    """The whole log, its last approach, and the bound on the drift against the tolerance."""
    figure = Figure(figsize=(8, 8), layout="constrained")
    whole, close, bound = figure.subplots(3, sharex=True)
    times = [time_s for time_s, _ in log.verdicts]
    smoothed = [verdict.value for _, verdict in log.verdicts]
    first = log.first_steady
    for axes in (whole, close):
        axes.plot(log.times_s, log.values, ".-", color=_READING, lw=0.6, ms=2, label="readings")
        axes.set_ylabel(heading, parse_math=False)
        axes.ticklabel_format(axis="y", useOffset=False)
    close.plot(times, smoothed, color=_SMOOTHED, lw=1.2, label="smoothed, from the past alone")
    centre = first[1].value if first else [0.0, *log.values[np.isfinite(log.values)]][-1]
    close.axhspan(centre - tolerance, centre + tolerance, color=_SMOOTHED, alpha=0.08, lw=0)
    close.set_ylim(centre - 6 * tolerance, centre + 6 * tolerance)
    close.legend(loc="upper right")
    _draw_bound(bound, log, tolerance)
    if first:
        for axes in (whole, close, bound):
            axes.axvline(first[0], color=_STEADY, lw=1.2)
    title = f"Steady at {first[0]:.6g} s" if first else f"Not steady: it {log.last.reason}"
    whole.set_title(title, loc="left")
    figure.savefig(path, dpi=130)


def _draw_bound(axes: Axes, log: JudgedLog, tolerance: float) -> None:
    times = [time_s for time_s, _ in log.verdicts] + [float(log.times_s[-1])]
    verdicts = [verdict for _, verdict in log.verdicts] + [log.last]
    drifts = [max(verdict.drift, tolerance / 100) for verdict in verdicts]
    axes.axhline(tolerance, color="black", lw=0.8, ls="--", label="tolerance")
    axes.step(times, drifts, where="post", color=_SMOOTHED, lw=1.2)
    axes.fill_between(
        times,
        0,
        [float(verdict.steady) for verdict in verdicts],
        step="post",
        transform=axes.get_xaxis_transform(),
        color=_STEADY,
        alpha=0.15,
        lw=0,
        label="steady",
    )
    axes.set(yscale="log", xlabel="Time (s)", ylabel="Bound on the drift")
    axes.legend(loc="upper right")
