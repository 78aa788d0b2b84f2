"""Takes one point: averages the scans, times the gauge's vessel, and records the result."""

import math
from typing import Any

from rhfa_daq.engine.bench import Bench
from rhfa_daq.engine.gas import GasChamber
from rhfa_daq.engine.gas.chamber import LEAST_PURITY
from rhfa_daq.radial.averaging import Average
from rhfa_daq.radial.criteria import SETTLING, RigRule
from rhfa_daq.radial.vessel import Vessel
from rhfa_daq.record.entries import Point, Scan
from rhfa_daq.settings.campaign import Campaign, Step
from rhfa_daq.settings.rig import CALORIMETERS, Rig

_PATIENCE = 4  # times the point's length, after which it is taken with the scans that it has


class PointTaker:
    def __init__(
        self, bench: Bench, rig: Rig, campaign: Campaign, gas: GasChamber, rule: RigRule
    ) -> None:
        self._bench, self._gas, self._rule = bench, gas, rule
        self._point_s = campaign.sequence.point_s
        self._least_scans = max(round(0.75 * self._point_s / rig.scan_interval_s), 2)
        flows = [f"{name}_flow_m3_s" for name in CALORIMETERS]
        self._channels = [*rig.sensors.named(), *flows, "heater_power_w", "pressure_pa", *SETTLING]
        self._average: Average | None = None
        self._averaged_s = 0.0
        self.vessel = Vessel(bench, rig)

    def discard(self) -> None:
        self._average = None
        self.vessel.cancel()

    def add(self, scan: Scan, seconds: float) -> bool:
        """True once the point is complete."""
        if self._average is None:
            self._average, self._averaged_s = Average(self._channels), 0.0
            self.vessel.start(scan.values["metering_flow_m3_s"])
        self._average.add(scan)
        self._averaged_s += seconds
        if self._averaged_s < self._point_s - 1e-3 or self.vessel.busy:
            return False
        enough = self._average.scans >= self._least_scans
        return enough or self._averaged_s >= _PATIENCE * self._point_s

    def record(self, step: Step, place: dict[str, Any], flags: list[str]) -> Point:
        """`place` is the point's step, flow_index and repeat."""
        average, self._average = self._average, None
        assert average is not None
        means, scatter = average.means_and_errors()
        unguarded = math.isnan(means["lower_imbalance_v"] + means["upper_imbalance_v"])
        if average.scans < self._least_scans or unguarded:
            flags = [*flags, "readings-missing"]
        if self._gas.purity < LEAST_PURITY:
            flags = [*flags, "impure-gas"]
        flow_m3_s, u_flow_m3_s = self.vessel.flow_m3_s()
        point = Point(
            gas=step.gas,
            level_k=step.level_k,
            start_s=average.start_s,
            end_s=average.end_s,
            scans=average.scans,
            pressure_pa=means["pressure_pa"],
            purity=self._gas.purity,
            means=means,
            scatter=scatter,
            drift=self._rule.drift(means),
            evidence=self._rule.evidence(),
            flags=tuple(flags),
            gauge_flow_m3_s=flow_m3_s,
            u_gauge_flow_m3_s=u_flow_m3_s,
            **place,
        )
        self._bench.add(point)
        return point
