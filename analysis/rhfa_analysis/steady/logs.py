"""A rule's verdicts on a finished log, as it would have given them while the log was written."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rhfa_analysis.steady.approaches import Array
from rhfa_analysis.steady.block_rule import BlockRule
from rhfa_analysis.steady.detector import SteadyDetector
from rhfa_analysis.steady.verdict import Verdict

_FEW_CLOCK_CHANGES = 0.02  # of the rows; with more, the rows are simply out of order


@dataclass(frozen=True)
class JudgedLog:
    times_s: Array  # in order, from the earliest row
    values: Array
    verdicts: list[tuple[float, Verdict]]  # each new one, with its time
    warnings: list[str]

    @property
    def first_steady(self) -> tuple[float, Verdict] | None:
        return next((pair for pair in self.verdicts if pair[1].steady), None)

    @property
    def last(self) -> Verdict:
        return self.verdicts[-1][1]


def judge_log(times_s: ArrayLike, values: ArrayLike, rule: SteadyDetector | BlockRule) -> JudgedLog:
    """Rows without a time are left out, and the rest are put in order."""
    times, readings = np.asarray(times_s, np.float64), np.asarray(values, np.float64)
    timed = np.isfinite(times)
    warnings = [] if timed.all() else [f"{(~timed).sum()} rows have no time and were left out."]
    times, readings = times[timed], readings[timed]
    times, restarts = _without_clock_changes(times, rule.window_s, warnings)
    if (np.diff(times) < 0).any():
        warnings.append("The rows were not in order of time, and were sorted.")
        order = np.argsort(times, kind="stable")
        times, readings = times[order], readings[order]
    times = times - times[:1]

    rule.reset()
    verdicts = [(0.0, rule.verdict())]
    for row, (time_s, value) in enumerate(zip(times.tolist(), readings.tolist(), strict=True)):
        if row in restarts:
            rule.reset()
        rule.add(time_s, value)
        verdict, before = rule.verdict(), verdicts[-1][1]
        if verdict is not before and (verdict.drift, verdict.reason) != (
            before.drift,
            before.reason,
        ):
            verdicts.append((time_s, verdict))
    log = JudgedLog(times, readings, verdicts, warnings)
    _warn_if_it_moved_on(log, rule.tolerance)
    return log


def _without_clock_changes(
    times: Array, window_s: float, warnings: list[str]
) -> tuple[Array, set[int]]:
    """Where the clock was set back, time goes on by its usual step."""
    steps = np.diff(times)
    back = np.flatnonzero(steps < -window_s / 4)
    if not back.size or (steps < 0).sum() > 1 + _FEW_CLOCK_CHANGES * len(steps) or len(steps) < 3:
        return times, set()
    warnings.append(
        f"Time runs back by {-steps[back[0]]:g} s after {times[back[0]] - times[0]:g} s. "
        "This was taken as a change of the clock, and the window starts again at each such place."
    )
    steps[back] = np.median(steps)
    return np.concatenate([[0.0], steps.cumsum()]), set((back + 1).tolist())


def _warn_if_it_moved_on(log: JudgedLog, tolerance: float) -> None:
    if first := log.first_steady:
        for time_s, later in log.verdicts:
            is_judged = time_s > first[0] and later.drift < np.inf
            if is_judged and abs(later.value - first[1].value) > 2 * tolerance:
                log.warnings.append(
                    f"The channel moved on after it was steady: to {later.value:.6g} at "
                    f"{time_s:.0f} s. It was disturbed, or the window is too short for it."
                )
                return
