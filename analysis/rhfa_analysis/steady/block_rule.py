"""The classic rule, for laboratories that are bound to it."""

import math
from collections import deque

from rhfa_analysis.steady.gaps import GapWatch
from rhfa_analysis.steady.verdict import Verdict, is_reading, require_positive

_BLOCKS = 4


class BlockRule:
    """Steady when the means of four successive windows lie within the tolerance of each other.

    Its `drift` is the spread of those means, which bounds nothing that is still to come.
    """

    def __init__(self, tolerance: float, window_s: float) -> None:
        require_positive(tolerance=tolerance, window_s=window_s)
        self.tolerance = tolerance
        self.window_s = window_s
        self._gaps = GapWatch(window_s)
        self.reset()

    def reset(self) -> None:
        self._means: deque[float] = deque(maxlen=_BLOCKS)
        self._block_end_s = self._now_s = math.nan
        self._sum, self._count = 0.0, 0

    def add(self, time_s: float, value: float) -> None:
        """Take one reading. NaN is a gap, and a long gap starts the blocks again."""
        has_reading = is_reading(value)
        if self._gaps.interrupts(time_s, has_reading):
            self.reset()
        if not has_reading:
            return
        if not self._count:
            self._block_end_s = time_s + self.window_s
        elif time_s >= self._block_end_s:
            self._means.append(self._sum / self._count)
            self._block_end_s += self.window_s * (1 + (time_s - self._block_end_s) // self.window_s)
            self._sum, self._count = 0.0, 0
        self._now_s = time_s
        self._sum += value
        self._count += 1

    def verdict(self) -> Verdict:
        means = self._means
        if not self._count:
            wait_s = _BLOCKS * self.window_s
            return Verdict(False, math.nan, math.inf, 0.0, "has no readings", wait_s)
        value = means[-1] if means else self._sum / self._count
        slope = (means[-1] - means[-2]) / self.window_s if len(means) > 1 else 0.0
        wait_s = self._block_end_s - self._now_s
        if len(means) < _BLOCKS:
            wait_s += (_BLOCKS - len(means) - 1) * self.window_s
            reason = f"has {len(means)} of {_BLOCKS} blocks"
            return Verdict(False, value, math.inf, slope, reason, wait_s)
        spread = max(means) - min(means)
        steady = spread <= self.tolerance
        reason = f"has {_BLOCKS} block means that differ by {spread:.2g}"
        return Verdict(steady, value, spread, slope, reason, 0.0 if steady else None)
