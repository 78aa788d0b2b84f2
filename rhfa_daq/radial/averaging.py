"""The scans of one point, reduced to each channel's mean and its standard error."""

import math
from collections.abc import Sequence

import numpy as np

from rhfa_daq.record.entries import Scan

# Without all of these a scan says nothing about the conductivity, and their means must be
# over the same scans.
_NEEDED = ("heat_flow_w", "bore_k")


class Average:
    def __init__(self, channels: Sequence[str]) -> None:
        self._channels = channels
        self._rows: list[list[float]] = []
        self.start_s = self.end_s = math.nan

    @property
    def scans(self) -> int:
        return len(self._rows)

    def add(self, scan: Scan) -> None:
        self.end_s = scan.time_s
        if math.isnan(self.start_s):
            self.start_s = scan.time_s
        if not any(channel in scan.flags for channel in _NEEDED):
            self._rows.append([scan.values[channel] for channel in self._channels])

    def means_and_errors(self) -> tuple[dict[str, float], dict[str, float]]:
        table = np.array(self._rows).reshape(self.scans, len(self._channels))
        means, errors = {}, {}
        for channel, column in zip(self._channels, table.T, strict=True):
            good = column[~np.isnan(column)]
            # A channel that came and went is not trusted for the part that it was there.
            whole = len(good) > max(0.75 * self.scans, 1)
            means[channel] = float(good.mean()) if whole else math.nan
            errors[channel] = float(good.std(ddof=1)) / math.sqrt(len(good)) if whole else math.nan
        return means, errors
