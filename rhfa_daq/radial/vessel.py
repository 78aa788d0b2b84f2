"""The timed-volume gauge during a point, on a rig that has one."""

import math

from rhfa_daq.engine.bench import Bench
from rhfa_daq.settings.rig import Rig
from rhfa_drivers.volume_gauge import FillingFailed, TimedVolumeGauge


class Vessel:
    def __init__(self, bench: Bench, rig: Rig) -> None:
        self._bench = bench
        self._volume_m3 = rig.calibrations.gauge_volume_ml.value * 1e-6
        self._due_s = math.inf
        self._gauge: TimedVolumeGauge | None = None
        if rig.volume_gauge:
            valves, wiring = bench.instruments["valves"], rig.volume_gauge.model_dump()
            self._gauge = TimedVolumeGauge(valves, bench.clock, volume_m3=self._volume_m3, **wiring)

    @property
    def busy(self) -> bool:
        return self._gauge is not None and self._gauge.busy

    def flow_m3_s(self) -> tuple[float, float]:
        """The last filling's flow and its uncertainty from timing; NaN without one."""
        if not (self._gauge and self._gauge.filling):
            return math.nan, math.nan
        seconds, u_seconds = self._gauge.filling
        return self._volume_m3 / seconds, self._volume_m3 * u_seconds / seconds**2

    def start(self, expected_m3_s: float) -> None:
        if self._gauge:
            try:
                self._gauge.start(expected_m3_s)
            except FillingFailed as failure:
                self._warn(failure)
            self._due_s = -math.inf

    def cancel(self) -> None:
        if self._gauge:
            self._gauge.cancel()

    def poll_when_due(self, now_s: float) -> float:
        """Returns when to call again."""
        if self._gauge and now_s >= self._due_s - 1e-6:
            try:
                wait_s = self._gauge.poll()
            except FillingFailed as failure:
                self._warn(failure)
                wait_s = 0.0  # it may still have to open the drain
            if self._gauge.filling:
                self._bench.clear("vessel")
            self._due_s = self._bench.clock.now() + wait_s
        return self._due_s

    def _warn(self, failure: FillingFailed) -> None:
        text = f"The volume gauge gave no flow, so the flowmeter's is used: {failure}."
        self._bench.warn("vessel", "instrument", text)
