"""Telling an interruption from a slow logger."""

import math
from collections import deque
from statistics import median_low

_LONG_GAP_WINDOWS = 0.25
_LONG_GAP_STEPS = 3.5


class GapWatch:
    """A gap is long if it exceeds a quarter of a window and loses three readings or more."""

    def __init__(self, window_s: float) -> None:
        self._least_s = _LONG_GAP_WINDOWS * window_s
        self._last_s = math.nan
        self._steps_s: deque[float] = deque(maxlen=9)

    def interrupts(self, time_s: float, has_reading: bool) -> bool:
        """Whether the readings before this moment are cut off from it."""
        step_s = time_s - self._last_s
        is_long = step_s > self._least_s and (
            not self._steps_s or step_s > _LONG_GAP_STEPS * median_low(self._steps_s)
        )
        if has_reading:
            self._last_s = time_s
            if step_s > 0:
                self._steps_s.append(step_s)
        return is_long or step_s < 0
