"""Is this channel now within the tolerance of where it will end?"""

import math
from itertools import islice

import numpy as np

from rhfa_analysis.steady import checks
from rhfa_analysis.steady.forecast import SPANS, Forecast, forecast
from rhfa_analysis.steady.gaps import GapWatch
from rhfa_analysis.steady.history import History
from rhfa_analysis.steady.verdict import Verdict, is_reading, require_positive

_SLOWEST_WINDOWS = 4.0
_SLOWEST_BINS = (5, 10_000)  # beyond these, ten windows of bins tell no difference
_ROOM_FOR_UNCERTAINTY = 0.5  # of the tolerance: about where the expected distance is at a verdict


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
        self._verdict: Verdict | None = None
        self._judged_with = self.tolerance

    def add(self, time_s: float, value: float) -> None:
        """Take one reading. NaN is a gap; after a long gap the window starts again."""
        has_reading = is_reading(value)
        if self._gaps.interrupts(time_s, has_reading):
            self._history.break_off()
            self._verdict = None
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
        history, tolerance = self._history, self.tolerance
        if len(history.bins) < SPANS[0] or not 0 < tolerance < math.inf:
            return self._still_watching()
        means, step_s = history.evenly_spaced(tolerance)
        window = next(span for span in SPANS if span * step_s >= 0.99 * self.window_s)
        if len(means) < window:
            return self._still_watching()
        slowest = _rounded_for_the_cache(self.slowest_s / step_s)
        digit = history.resolution / tolerance
        scaled = (means - means[-1]) / tolerance
        ahead = forecast(scaled, window, slowest, history.extent() / tolerance, digit)

        recent = list(islice(reversed(history.bins), window))
        expected = ahead.furthest * tolerance
        quiet_s = max(len(ahead.fitted) * step_s, recent[0].time_s - history.changed_s)
        bounds = {
            "forecast": ahead.bound * tolerance,
            "trend": checks.trend(means[-window:] - means[-1]),
            "swing": checks.swing(ahead.residuals * tolerance, means[-window:], recent, expected),
            "resolution": expected
            + checks.hidden_by_resolution(recent, history.resolution, quiet_s / self.slowest_s),
        }
        drift = max(bounds.values())
        value = float(means[-1] + ahead.fitted[-1] * tolerance)
        slope = float(ahead.fitted[-1] - ahead.fitted[-2]) * tolerance / step_s
        if drift <= tolerance:
            return Verdict(True, value, drift, slope, f"is within {drift:.2g} of its end", 0.0)
        reason = self._reason(bounds, ahead, slope, window)
        bins_left = ahead.bins_until(_ROOM_FOR_UNCERTAINTY)
        if bins_left is not None:  # evidence may be lacking too; a slope's error falls as time^1.5
            bins_left = max(bins_left, window * min((drift / tolerance) ** (2 / 3) - 1, 1), 1)
        return Verdict(False, value, drift, slope, reason, bins_left and bins_left * step_s)

    def _reason(self, bounds: dict[str, float], ahead: Forecast, slope: float, window: int) -> str:
        worst = max(bounds, key=bounds.__getitem__)
        steps = np.diff(ahead.fitted[-window:])
        if ahead.furthest > 1 and steps[0] * steps[-1] < 0:
            return f"has just turned, and has about {ahead.furthest * self.tolerance:.2g} to go"
        if ahead.furthest > 1 or worst == "trend":
            direction = "rising" if slope > 0 else "falling"
            return f"is still {direction} by {abs(slope) * self.window_s:.2g} a window"
        if worst == "swing":
            return f"swings by up to {bounds[worst]:.2g}"
        if worst == "resolution":
            return f"moves in steps of {self._history.resolution:.2g}, which may hide a drift"
        return f"shows no clear drift, but one of {bounds[worst]:.2g} cannot be ruled out yet"

    def _still_watching(self) -> Verdict:
        history = self._history
        since = " since a gap" if history.was_broken_off else ""
        if math.isnan(history.latest):
            return Verdict(False, math.nan, math.inf, 0.0, f"has no readings{since}", self.window_s)
        value, watched_s, slope = history.latest, 0.0, 0.0
        if history.bins:
            first, last = history.bins[0], history.bins[-1]
            value, watched_s = last.mean, last.time_s - history.first_s
            if last.time_s > first.time_s:
                slope = (last.mean - first.mean) / (last.time_s - first.time_s)
        lack = "less than a window of" if watched_s < self.window_s else "too few"
        reason = f"has {lack} readings{since}" if self.tolerance > 0 else "has no tolerance"
        time_left_s = max(self.window_s - watched_s, history.bin_s)
        return Verdict(False, value, math.inf, slope, reason, time_left_s)


def _rounded_for_the_cache(slowest: float) -> float:
    """Uneven steps would otherwise need new approaches for every verdict."""
    slowest = min(max(slowest, _SLOWEST_BINS[0]), _SLOWEST_BINS[1])
    return 40 * 2 ** (round(4 * math.log2(slowest / 40)) / 4)
