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
_SPIKE_SHARE = 0.25  # any more, and they are the signal


class Bin(NamedTuple):
    time_s: float
    mean: float
    readings: int
    variance: float
    jitter: float  # the variance that steps between successive readings imply for white noise
    changes: int


class History:
    def __init__(self, window_s: float) -> None:
        self.bin_s = window_s / BINS_PER_WINDOW
        self._table = np.full((2, KEPT_BINS), math.nan)  # times and means, from before gaps too
        self._smallest_step, self._smallest_steps = math.inf, 0
        self.break_off()
        self.was_broken_off = False

    def break_off(self) -> None:
        """Start again after a gap. Only the extent and the resolution outlast it."""
        self.was_broken_off = True
        self.bins: deque[Bin] = deque(maxlen=KEPT_BINS)
        self.first_s = self.changed_s = self.latest = self._previous = math.nan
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

    def evenly_spaced(self, tolerance: float) -> tuple[NDArray[np.float64], float]:
        """The bin means, oldest first, and the time from one to the next."""
        times, means = self._table[:, KEPT_BINS - len(self.bins) :]
        if self.bins[-1].readings < 5:
            means = _without_lone_spikes(means, tolerance)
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
        before = values[0] if math.isnan(self._previous) else self._previous
        steps = [abs(b - a) for a, b in pairwise([before, *values]) if a != b]
        self._previous = values[-1]
        if steps:
            self._note_steps(steps)
            self.changed_s = times[-1]
        variance = sum([(value - mean) * (value - mean) for value in values]) / count
        jitter = sum([step * step for step in steps]) / (2 * count)
        self.bins.append(Bin(sum(times) / count, mean, count, variance, jitter, len(steps)))
        self._table[:, :-1] = self._table[:, 1:]
        self._table[:, -1] = self.bins[-1][:2]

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


def _without_lone_spikes(means: NDArray[np.float64], tolerance: float) -> NDArray[np.float64]:
    """Bins with too few readings to outvote a spike are checked against their neighbours."""
    before, own, after = means[:-2], means[1:-1], means[2:]
    excess = np.abs(own - np.clip(own, np.minimum(before, after), np.maximum(before, after)))
    usual_step = np.sort(np.abs(own - before))[len(own) // 2]
    is_spike = excess > np.maximum(max(5 * usual_step, tolerance), np.abs(after - before))
    if is_spike.sum() > 1 + _SPIKE_SHARE / 2 * len(own):
        return means
    return np.concatenate([means[:1], np.where(is_spike, (before + after) / 2, own), means[-1:]])
