"""Checks of what was recorded beside the readings: flags, purity and calibration dates."""

import math
from collections import defaultdict
from collections.abc import Iterator

from rhfa_daq.results.checks.check import Check, Evidence, numbered

_LEAST_PURITY = 0.995
_SCALES = ("metering_length_mm", "thermopile_uv_k", "room_w_k")
_NEEDED = {
    "room_k": "the room's temperature",
    "lower_imbalance_v": "the lower guard's imbalance",
    "upper_imbalance_v": "the upper guard's imbalance",
}


def calibrations_in_date(evidence: Evidence) -> Iterator[Check]:
    dues = {name: entry.due for name, entry in evidence.setup.calibrations if entry.due}
    overdue = [f"{name} (due {due})" for name, due in dues.items() if due < evidence.measured_on]
    if overdue:
        text = (
            f"Calibrations were overdue when the run measured on {evidence.measured_on}: "
            f"{', '.join(overdue)}. Calibrate, and give the new values in corrections.toml."
        )
        yield Check("calibration dates", False, text)
    elif dues:
        yield Check("calibration dates", True, "No calibration that has a due date was overdue.")


def calibrations_are_own(evidence: Evidence) -> Iterator[Check]:
    """The defaults are true of the twin, and of no real rig."""
    assumed = [name for name in evidence.setup.assumed() if name in _SCALES]
    if assumed and not evidence.simulated:
        text = (
            f"The result depends directly on {', '.join(assumed)}, for which the rig file "
            "still has assumed defaults. Give this rig's own values in corrections.toml."
        )
        yield Check("assumed calibrations", False, text)


def points_are_sound(evidence: Evidence) -> Iterator[Check]:
    doubts: dict[str, list[int]] = defaultdict(list)
    for point in evidence.points:
        if point.number in evidence.setup.corrections.exclude_points:
            continue
        if point.left_out:
            doubts[f"Left out, {point.left_out}"].append(point.number)
            continue
        for flag in point.raw.flags:
            doubts[f"Used, though flagged “{flag}”"].append(point.number)
        for channel, what in _NEEDED.items():
            if math.isnan(point.raw.means.get(channel, math.nan)):
                doubts[f"Used with an assumed value for {what}"].append(point.number)
        for ring in evidence.measurement.rings:
            for index in set(ring) - set(point.temperatures_k):
                doubts[f"Used without thermocouple {index + 1}"].append(point.number)
    lines = [f"{doubt}: {numbered('point', numbers)}." for doubt, numbers in doubts.items()]
    if any(point.unsteady for level in evidence.levels for point in level.points):
        lines.append("Points taken before steady state carry their drift in their uncertainty.")
    if evidence.points:
        fine = "Every point in the fit was taken at steady state, with all its readings."
        yield Check("points", not lines, " ".join(lines) or fine)


def gas_purity(evidence: Evidence) -> Iterator[Check]:
    known = [
        (point.raw.purity, level)
        for level in evidence.levels
        for point in level.points
        if math.isfinite(point.raw.purity)
    ]
    if known:
        purity, level = min(known, key=lambda pair: pair[0])
        text = f"The lowest estimated purity is {100 * purity:.3f} %, {evidence.place(level)}."
        cure = " The result there is that of a mixture. Look for a leak, or purge more often."
        ok = purity >= _LEAST_PURITY
        yield Check("gas purity", ok, text if ok else text + cure)
