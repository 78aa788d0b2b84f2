"""Telling an interruption from a slow logger."""

import math

_LONG_GAP_WINDOWS = 0.25
_LONG_GAP_STEPS = 3.5


class GapWatch:
    """A gap is long if it exceeds a quarter of a window and loses three readings or more."""

    def __init__(self, window_s: float) -> None:
        self._least_s = _LONG_GAP_WINDOWS * window_s
        self._last_s = math.nan
        self._step_s = math.inf

    def interrupts(self, time_s: float, has_reading: bool) -> bool:
        """Whether the readings before this moment are cut off from it."""
        step_s = time_s - self._last_s
        is_long = step_s > self._least_s and step_s > _LONG_GAP_STEPS * self._step_s
        if has_reading:
            self._last_s = time_s
            if step_s > 0:  # the usual step follows slowly, so that one gap cannot excuse the next
                usual_s = min(self._step_s, 1e3 * step_s)
                usual_s = step_s if self._step_s == math.inf else usual_s
                self._step_s = 0.8 * usual_s + 0.2 * min(step_s, 4 * usual_s)
        return is_long or step_s < 0
