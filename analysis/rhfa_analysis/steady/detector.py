"""Is this channel now within the tolerance of where it will end?"""

import math
from enum import Enum
from itertools import islice

from rhfa_analysis.steady import checks
from rhfa_analysis.steady.approaches import Array
from rhfa_analysis.steady.forecast import SPANS, Forecast, forecast
from rhfa_analysis.steady.gaps import GapWatch
from rhfa_analysis.steady.history import History
from rhfa_analysis.steady.verdict import Verdict, is_reading, require_positive

_SLOWEST_WINDOWS = 4.0
_SLOWEST_BINS = (5, 10_000)  # beyond these, ten windows of bins tell no difference
_ROOM_FOR_UNCERTAINTY = 0.5  # of the tolerance: about where the expected distance is at a verdict


class _Doubt(Enum):
    """Each gives a bound on the drift, and the largest counts."""

    FORECAST = "shows no clear drift, but one of {drift:.2g} cannot be ruled out yet"
    TREND = "is still {direction} by {per_window:.2g} a window"
    BEND = "has not been flat for long enough to rule out a turning point"
    SWING = "swings by up to {drift:.2g}"
    RESOLUTION = "moves in steps of {digit:.2g}, which may hide a drift of {drift:.2g}"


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
        means, step_s = history.evenly_spaced()
        window = next(span for span in SPANS if span * step_s >= 0.99 * self.window_s)
        if len(means) < window:
            return self._still_watching()
        scaled = (means - means[-1]) / tolerance
        slowest = _rounded_for_the_cache(self.slowest_s / step_s)
        extents, digit = history.extents() / tolerance, history.resolution / tolerance
        ahead = forecast(scaled, window, slowest, extents, digit)
        bounds = self._bounds(scaled, ahead, window, step_s)
        doubt = max(bounds, key=bounds.__getitem__)
        drift = bounds[doubt] * tolerance
        value = float(means[-1] + ahead.fitted[-1] * tolerance)
        slope = float(ahead.fitted[-1] - ahead.fitted[-2]) * tolerance / step_s
        if drift <= tolerance:
            return Verdict(True, value, drift, slope, f"is within {drift:.2g} of its end", 0.0)

        if bounds[_Doubt.TREND] * max(min(ahead.expected[0], 3), 1) > 1:  # the plainest reason
            doubt = _Doubt.TREND
        reason = doubt.value.format(
            drift=drift,
            digit=history.resolution,
            direction="rising" if slope > 0 else "falling",
            per_window=abs(slope) * self.window_s,
        )
        bins_left = ahead.bins_until(_ROOM_FOR_UNCERTAINTY)
        if bins_left is not None:  # evidence may be lacking too; a slope's error falls as time^1.5
            bins_left = max(bins_left, window * min((drift / tolerance) ** (2 / 3) - 1, 1), 1)
        return Verdict(False, value, drift, slope, reason, bins_left and bins_left * step_s)

    def _bounds(
        self, means: Array, ahead: Forecast, window: int, step_s: float
    ) -> dict[_Doubt, float]:
        history, expected, listed = self._history, max(ahead.expected), means.tolist()
        recent = list(islice(reversed(history.bins), window))
        trend = checks.trend(means[-window:], float(ahead.fitted[-1] - ahead.fitted[-2]))
        bend = 0.0 if ahead.is_trusted else checks.bend(means, window)
        # Ringing has slopes and bends too, but a whole cycle shows how far it goes.
        cycle = checks.last_cycle(listed, window) if max(trend, bend) > 1 else math.inf
        half_range = (max(listed[-window:]) - min(listed[-window:])) / 2
        ripple = checks.ripple(ahead.residuals, recent, self.tolerance)
        quiet_s = max(len(ahead.fitted) * step_s, recent[0].time_s - history.changed_s)
        digit = history.resolution / self.tolerance
        hidden = checks.hidden_by_resolution(recent, digit, quiet_s / self.slowest_s)
        rings = cycle < max(trend, bend)
        return {
            _Doubt.FORECAST: ahead.bound,
            _Doubt.TREND: 0.0 if rings else max(trend, half_range),
            _Doubt.BEND: 0.0 if rings else bend,
            _Doubt.SWING: max(expected + ripple, max(cycle, half_range) if rings else 0.0),
            _Doubt.RESOLUTION: expected + hidden,
        }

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
