"""A run's recorded readings in place of the twin's."""

import math
from bisect import bisect_right

import numpy as np

from rhfa_analysis import InputError
from rhfa_daq.record import Run
from rhfa_drivers.roles import Flag
from rhfa_simulators.timeline import Timeline
from rhfa_simulators.wiring import Source

_CHANNELS = {"pirani_pa": "vacuum_pa", "controller_k": "inner_k"}  # by the twin's names


class Recording:
    """Each sweep takes the next scan, or a later one if the clock has moved further.

    The recording starts at the first poll, and anew at the first sweep. Its last scan is held.
    """

    def __init__(self, run: Run, clock: Timeline) -> None:
        self._scans = run.scans()
        if not len(self._scans.time_s):
            raise InputError(f"{run.record}: it holds no scans. Name a run that has some.")
        self._times: list[float] = self._scans.time_s.tolist()
        self._clock = clock
        self._offset_s: float | None = None
        self._row = 0
        self._swept: dict[str, int] = {}  # each scanner's last row

    def begin_sweep(self, scanner: str) -> None:
        if not self._swept:
            self._row, self._offset_s = 0, None
        self._swept[scanner] = self._move_to(self._swept.get(scanner, -1) + 1)

    def sensor(self, name: str) -> Source:
        channel = _CHANNELS.get(name, name)
        if channel not in self._scans.values:
            return lambda: math.nan
        values, flags = self._scans.values[channel].copy(), self._scans.flags[channel]
        if name.endswith("_pa"):
            values[flags == Flag.OVER_RANGE] = math.inf
            values[flags == Flag.UNDER_RANGE] = -math.inf
        elif name.endswith("_k") and name != "controller_k":
            values[np.isnan(values)] = math.inf  # an overload, even with no open check
        return lambda: float(values[self._move_to(self._row)])

    def recorded_power(self) -> Source:
        return self.sensor("heater_power_w")

    def _move_to(self, least_row: int) -> int:
        if self._offset_s is None:
            self._offset_s = self._times[0] - self._clock.time
        by_clock = bisect_right(self._times, self._clock.time + self._offset_s) - 1
        self._row = min(max(least_row, self._row, by_clock), len(self._times) - 1)
        return self._row
