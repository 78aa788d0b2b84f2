"""A channel's recent past in a fixed number of bins, with its spikes taken out."""

import math
from collections import deque
from itertools import pairwise
from statistics import median
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

BINS_PER_WINDOW = 10
KEPT_BINS = 100

_SPIKE_DEVIATIONS = 7  # median absolute deviations: about five standard deviations
# Any more of them, and spikes are the signal.
_SPIKE_SHARE = 0.25
_BINS_BETWEEN_SPIKES = 6


class Bin(NamedTuple):
    time_s: float
    mean: float
    readings: int
    variance: float
    jitter: float  # the variance of white noise with the same second differences
    changes: int


class History:
    def __init__(self, window_s: float) -> None:
        self.bin_s = window_s / BINS_PER_WINDOW
        self._table = np.full((2, KEPT_BINS), math.nan)  # times and means, from before gaps too
        self._smallest_step, self._smallest_steps = math.inf, 0
        self.was_broken_off = False
        self._start()

    def break_off(self) -> None:
        """Start again after a gap. Only the extent and the resolution outlast it."""
        self.was_broken_off |= not math.isnan(self.latest)
        self._start()

    def _start(self) -> None:
        self.bins: deque[Bin] = deque(maxlen=KEPT_BINS)
        self.first_s = self.changed_s = self.latest = math.nan
        self._last_two: list[float] = []
        self._bins_since_spike = _BINS_BETWEEN_SPIKES
        self._end_s = -math.inf
        self._times: list[float] = []
        self._values: list[float] = []

    def add(self, time_s: float, value: float, tolerance: float) -> bool:
        """Take one reading, and say whether it closed a bin."""
        closes = time_s >= self._end_s
        if closes:
            if self._values:
                self._close(tolerance)
            else:
                self.first_s = self.changed_s = time_s
            # The margin keeps rounding from moving a reading that falls on a boundary.
            passed = math.floor((time_s - self.first_s) / self.bin_s + 1e-6)
            self._end_s = self.first_s + (passed + 1 - 1e-6) * self.bin_s
        self._times.append(time_s)
        self._values.append(value)
        self.latest = value
        return closes

    @property
    def resolution(self) -> float:
        """The smallest step between readings, once it has come often enough to be a digit."""
        return self._smallest_step if self._smallest_steps >= 3 else 0.0

    def extents(self) -> NDArray[np.float64]:
        """The range of the latest bin, of the latest two, and so on."""
        means = self._table[1, ::-1]
        return np.fmax.accumulate(means) - np.fmin.accumulate(means)

    def evenly_spaced(self) -> tuple[NDArray[np.float64], float]:
        """The bin means, oldest first, and the time from one to the next."""
        times, means = self._table[:, KEPT_BINS - len(self.bins) :]
        covered_s = self.bins[-1].time_s - self.bins[0].time_s
        step_s = covered_s / (len(times) - 1)
        if step_s < 1.15 * self.bin_s:  # few are empty
            step_s = self.bin_s
        count = min(round(covered_s / step_s) + 1, KEPT_BINS)
        return np.interp(times[-1] + step_s * np.arange(1 - count, 1), times, means), step_s

    def _close(self, tolerance: float) -> None:
        times, values = _without_spikes(self._times, self._values, tolerance)
        self._times, self._values = [], []
        count, mean = len(values), sum(values) / len(values)
        joined = self._last_two + values
        self._last_two = joined[-2:]
        differences = [b - a for a, b in pairwise(joined)]
        steps = [abs(step) for step in differences[-count:] if step]
        bends = [(b - a) * (b - a) for a, b in pairwise(differences)]
        if steps:
            self._note_steps(steps)
            self.changed_s = times[-1]
        variance = sum([(value - mean) * (value - mean) for value in values]) / count
        jitter = sum(bends) / (6 * len(bends)) if bends else 0.0
        self.bins.append(Bin(sum(times) / count, mean, count, variance, jitter, len(steps)))
        self._table[:, :-1] = self._table[:, 1:]
        self._table[:, -1] = self.bins[-1][:2]
        self._bins_since_spike += 1
        if count < 5 and len(self.bins) > 2 and self._bins_since_spike > _BINS_BETWEEN_SPIKES:
            self._mend_lone_spike(tolerance)

    def _mend_lone_spike(self, tolerance: float) -> None:
        """A bin with too few readings to outvote a spike is checked against its neighbours."""
        *earlier, own, after = self._table[1, -min(len(self.bins), 10) :].tolist()
        before = earlier[-1]
        excess = max(own - max(before, after), min(before, after) - own)
        usual_step = median(abs(b - a) for a, b in pairwise([*earlier, after]))
        if excess > max(tolerance, 5 * usual_step, abs(after - before)):
            self._table[1, -2] = (before + after) / 2
            self._bins_since_spike = 0

    def _note_steps(self, steps: list[float]) -> None:
        smallest = min(steps)
        if smallest < 0.8 * self._smallest_step:
            self._smallest_step, self._smallest_steps = smallest, 0
        if self._smallest_steps < 3:
            self._smallest_steps += sum(step < 1.25 * self._smallest_step for step in steps)


def _without_spikes(
    times: list[float], values: list[float], tolerance: float
) -> tuple[list[float], list[float]]:
    count = len(values)
    if count < 3 or max(values) - min(values) <= tolerance:
        return times, values
    # A line through the medians of both halves, so that a steep approach hides no spike.
    half = count // 2
    early, late = median(values[:half]), median(values[-half:])
    slope = (late - early) / (count - half) if count >= 6 else 0.0
    level = [value - slope * index for index, value in enumerate(values)]
    centre = median(level)
    distances = [abs(value - centre) for value in level]
    limit = max(_SPIKE_DEVIATIONS * median(distances), tolerance)
    kept = [index for index, distance in enumerate(distances) if distance <= limit]
    if count - len(kept) > max(1, _SPIKE_SHARE * count):
        return times, values
    return [times[index] for index in kept], [values[index] for index in kept]
