"""Is this channel now within the tolerance of where it will end?"""

import math
from dataclasses import replace
from itertools import islice

import numpy as np

from rhfa_analysis.steady.approaches import HORIZONS, Array
from rhfa_analysis.steady.forecast import SPANS, Forecast, forecast
from rhfa_analysis.steady.gaps import GapWatch
from rhfa_analysis.steady.history import Bin, History
from rhfa_analysis.steady.verdict import Verdict, require_positive

_SLOWEST_WINDOWS = 4.0


class SteadyDetector:
    """Steady when a confidence bound on the distance from the final value is within `tolerance`.

    It watches for at least `window_s`, and allows for time constants up to `slowest_s` (four
    windows unless given) even where the readings do not show them. `tolerance` may be changed at
    any time. The verdict is renewed ten times a window, from at most ten windows of the past.
    """

    def __init__(self, tolerance: float, window_s: float, slowest_s: float | None = None) -> None:
        slowest_s = _SLOWEST_WINDOWS * window_s if slowest_s is None else slowest_s
        require_positive(tolerance=tolerance, window_s=window_s, slowest_s=slowest_s)
        self.tolerance = tolerance
        self.window_s = window_s
        self.slowest_s = slowest_s
        self._gaps = GapWatch(window_s)
        self.reset()

    def reset(self) -> None:
        """Forget the past, as after a disturbance."""
        self._history = History(self.window_s)
        self._after_gap = False
        self._verdict: Verdict | None = None
        self._judged_with = self.tolerance

    def add(self, time_s: float, value: float) -> None:
        """Take one reading. NaN is a gap; a long gap, or time running back, starts afresh."""
        has_reading = abs(value) < 1e100
        if self._gaps.interrupts(time_s, has_reading):
            self.reset()
            self._after_gap = True
        if has_reading and self._history.add(time_s, value, self.tolerance):
            self._verdict = None

    def verdict(self) -> Verdict:
        verdict, tolerance = self._verdict, self.tolerance
        if (
            verdict is None
            or verdict.steady != (verdict.drift <= tolerance)
            or abs(tolerance - self._judged_with) > 0.2 * tolerance
        ):
            verdict = self._verdict = self._judge()
            self._judged_with = tolerance
        return verdict

    def _judge(self) -> Verdict:
        history = self._history
        if len(history.bins) < SPANS[0] or not self.tolerance > 0:
            return self._still_watching()
        means, step_s = history.evenly_spaced()
        least_bins = next(span for span in SPANS if span * step_s >= 0.99 * self.window_s)
        if len(means) < least_bins:
            return self._still_watching()
        recent = list(islice(reversed(history.bins), least_bins))
        if recent[0].readings < 5:
            means = _without_lone_spikes(means, self.tolerance)
        # Rounded, so that uneven steps find their approaches in the cache.
        slowest = 40 * 2 ** (round(8 * math.log2(self.slowest_s / step_s / 40)) / 8)
        ahead = forecast(means, least_bins, slowest, self.tolerance, history.resolution)
        slope = float(ahead.fitted[-1] - ahead.fitted[-2]) / step_s
        expected = float(ahead.expected.max())
        swing = expected + _swing(ahead, recent)
        unseen = expected + self._hidden_by_resolution(recent, len(ahead.fitted) * step_s)
        drift = max(ahead.bound, swing, unseen)
        value = float(ahead.fitted[-1])
        verdict = Verdict(True, value, drift, slope, f"is within {drift:.2g} of its end", 0.0)
        if drift <= self.tolerance:
            return verdict
        if expected > self.tolerance:
            reason = self._motion(ahead, slope, expected)
        elif drift == swing:
            reason = f"swings by up to {swing:.2g}"
        elif drift == unseen:
            reason = f"moves in steps of {history.resolution:.2g}, which may hide a drift"
        else:
            reason = f"looks flat, but a drift of {drift:.2g} cannot be ruled out yet"
        time_left_s = self._time_left_s(ahead, drift, slowest * step_s)
        return replace(verdict, steady=False, reason=reason, time_left_s=time_left_s)

    def _still_watching(self) -> Verdict:
        history, since = self._history, " since a gap" if self._after_gap else ""
        if math.isnan(history.latest):
            reason = f"has no readings{since}"
            return Verdict(False, math.nan, math.inf, 0.0, reason, self.window_s)
        value, watched_s, slope = history.latest, 0.0, 0.0
        if history.bins:
            first, last = history.bins[0], history.bins[-1]
            value, watched_s = last.mean, last.time_s - history.first_s
            if first is not last:
                slope = (last.mean - first.mean) / (last.time_s - first.time_s)
        lack = "less than a window of" if watched_s < self.window_s else "too few"
        time_left_s = max(self.window_s - watched_s, history.bin_s)
        return Verdict(False, value, math.inf, slope, f"has {lack} readings{since}", time_left_s)

    def _hidden_by_resolution(self, recent: list[Bin], fitted_s: float) -> float:
        """What is left of the slowest decay if it has moved less than one digit unnoticed."""
        if sum(b.changes for b in recent) > 0.1 * sum(b.readings for b in recent):
            return 0.0  # noise dithers the last digit, so that means resolve finer steps
        quiet_s = max(fitted_s, recent[0].time_s - self._history.changed_s)
        return self._history.resolution / math.expm1(min(quiet_s / self.slowest_s, 50))

    def _motion(self, ahead: Forecast, slope: float, expected: float) -> str:
        if abs(slope) * self.slowest_s < 0.5 * expected and np.ptp(np.sign(np.diff(ahead.fitted))):
            return f"is at a turning point, with about {expected:.2g} to go"
        direction = "rising" if slope > 0 else "falling"
        return f"is still {direction} by {abs(slope) * self.window_s:.2g} a window"

    def _time_left_s(self, ahead: Forecast, drift: float, slowest_s: float) -> float | None:
        """Until the expected distance leaves room for its own uncertainty."""
        goal = 0.6 * self.tolerance
        outside = np.flatnonzero(ahead.expected > goal)
        if not outside.size:  # only evidence is lacking, and a slope's error falls as time^1.5
            fitted_s = len(ahead.fitted) * self._history.bin_s
            return max(fitted_s * ((drift / self.tolerance) ** (2 / 3) - 1), self._history.bin_s)
        last = int(outside[-1])
        if last == len(HORIZONS) - 1:
            return None
        before, after = ahead.expected[last], max(ahead.expected[last + 1], 1e-9 * goal)
        share = math.log(before / goal) / math.log(before / after)
        return slowest_s * float(HORIZONS[last] + share * (HORIZONS[last + 1] - HORIZONS[last]))


def _without_lone_spikes(means: Array, tolerance: float) -> Array:
    """Bins with too few readings to outvote a spike are checked against their neighbours."""
    before, own, after = means[:-2], means[1:-1], means[2:]
    excess = np.abs(own - np.clip(own, np.minimum(before, after), np.maximum(before, after)))
    usual_step = np.sort(np.abs(own - before))[len(own) // 2]
    is_spike = excess > np.maximum(max(5 * usual_step, tolerance), np.abs(after - before))
    return np.concatenate([means[:1], np.where(is_spike, (before + after) / 2, own), means[-1:]])


def _swing(ahead: Forecast, recent: list[Bin]) -> float:
    """The part of the last window's excursions that neither the fit nor noise explains."""
    jitter = sorted(b.jitter for b in recent)[len(recent) // 2]
    readings = sum(b.readings for b in recent) / len(recent)
    between = float(np.abs(ahead.residuals[-len(recent) :]).max())
    within = sum(b.variance - 3 * b.jitter for b in recent) / len(recent)
    return math.hypot(
        max(between - 2 * math.sqrt(jitter / readings), 0), math.sqrt(max(2 * within, 0))
    )
