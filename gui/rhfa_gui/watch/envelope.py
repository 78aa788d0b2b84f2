"""Any number of scans in bounded memory: the least and the greatest reading in each time bin.

A mean or a sample would lose a one-scan spike. The extremes keep it at every zoom.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rhfa_daq.record.run import Scans

_ARRAYS = ("first_scan", "start_s", "end_s", "low", "high", "broken")


@dataclass(frozen=True)
class Envelope:
    """Never changed once made, so threads can share it. Arrays have one row for each bin."""

    channels: tuple[str, ...]
    width_s: float  # 0 while each bin is one scan
    first_scan: NDArray[np.int64]
    start_s: NDArray[np.float64]
    end_s: NDArray[np.float64]
    low: NDArray[np.float32]
    high: NDArray[np.float32]
    broken: NDArray[np.bool_]  # readings are missing in this bin, or just before it

    @classmethod
    def empty(cls, channels: tuple[str, ...]) -> "Envelope":
        times, values = np.empty(0), np.empty((0, len(channels)), np.float32)
        return cls(channels, 0.0, np.empty(0, np.int64), times, times, values, values, values > 0)

    def __len__(self) -> int:
        return len(self.start_s)

    def __getitem__(self, rows: slice) -> "Envelope":
        arrays = (getattr(self, name)[rows] for name in _ARRAYS)
        return Envelope(self.channels, self.width_s, *arrays)

    def extended(self, scans: Scans, first_scan: int, longest_pause_s: float) -> "Envelope":
        """With later scans added. A longer pause between two of them is a gap."""
        times = scans.time_s
        if not len(times):
            return self
        values = np.stack([scans.values[name] for name in self.channels], axis=1, dtype=np.float32)
        paused = np.diff(times, prepend=self.end_s[-1] if len(self) else times[0]) > longest_pause_s
        numbers = first_scan + np.arange(len(times))
        broken = np.isnan(values) | paused[:, None]
        new = Envelope(self.channels, 0.0, numbers, times, times, values, values, broken)
        arrays = (np.concatenate([getattr(self, name), getattr(new, name)]) for name in _ARRAYS)
        return Envelope(self.channels, self.width_s, *arrays)

    def thinned(self, most_bins: int) -> "Envelope":
        """Bins are a power of two wide, so they nest, and stay put while a plot scrolls."""
        if len(self) <= most_bins:
            return self
        span_s = max(self.end_s[-1] - self.start_s[0], 1.0)
        width_s = max(2.0 ** math.ceil(math.log2(span_s / (most_bins - 1))), self.width_s)
        firsts = np.flatnonzero(np.diff(self.start_s // width_s, prepend=-math.inf))
        return Envelope(
            self.channels,
            width_s,
            self.first_scan[firsts],
            self.start_s[firsts],
            np.maximum.reduceat(self.end_s, firsts),
            np.fmin.reduceat(self.low, firsts),
            np.fmax.reduceat(self.high, firsts),
            np.logical_or.reduceat(self.broken, firsts),
        )

    def between(self, start_s: float, end_s: float) -> "Envelope":
        """With one bin more at each end, so that lines reach the edges of a plot."""
        first = int(np.searchsorted(self.end_s, start_s)) - 1
        return self[max(first, 0) : int(np.searchsorted(self.start_s, end_s, "right")) + 1]

    def only(self, channels: tuple[str, ...]) -> "Envelope":
        columns = [self.channels.index(name) for name in channels]
        picked = {name: getattr(self, name)[:, columns] for name in ("low", "high", "broken")}
        return replace(self, channels=channels, **picked)

    def trace(self, channel: str) -> tuple[NDArray[Any], NDArray[Any], NDArray[np.bool_]]:
        """The times and values of a line, and whether each vertex is joined to the next."""
        index = self.channels.index(channel)
        low, high = self.low[:, index].astype(float), self.high[:, index].astype(float)
        read = ~np.isnan(low)
        onward = read & np.append(~self.broken[1:, index], False)[: len(self)]
        falling = np.diff(low, prepend=low[:1]) < 0
        values = np.column_stack([np.where(falling, high, low), np.where(falling, low, high)])
        times = np.column_stack([self.start_s, self.end_s])
        joined = np.column_stack([read, onward])
        return times[read].ravel(), values[read].ravel(), joined[read].ravel()

    def at(self, time_s: float, channel: str, reach_s: float) -> tuple[float, float]:
        """The extremes in the nearest bin; NaN if none is within reach."""
        distance_s = np.maximum(self.start_s - time_s, time_s - self.end_s)
        if not len(self) or distance_s.min() > reach_s:
            return math.nan, math.nan
        cell = int(distance_s.argmin()), self.channels.index(channel)
        return float(self.low[cell]), float(self.high[cell])
