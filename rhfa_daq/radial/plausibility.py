"""Holds each step's first good point against what the steps before it predict."""

import math
from typing import Any

from rhfa_daq.engine.bench import Bench
from rhfa_daq.prediction import Measured, surprise
from rhfa_daq.radial.profile import Profile
from rhfa_daq.record.entries import Point
from rhfa_daq.settings.campaign import Campaign
from rhfa_daq.settings.rig import Rig


class Plausibility:
    def __init__(self, bench: Bench, rig: Rig, campaign: Campaign, earlier: dict[str, Any]) -> None:
        self._bench, self._campaign = bench, campaign
        inner, _, outer = Profile(campaign.sample).rings
        length_m = rig.calibrations.metering_length_mm.value / 1000
        self._shape_per_m = (outer.log_radius - inner.log_radius) / (2 * math.pi * length_m)
        self.earlier = {step: Measured(*fields) for step, fields in earlier.items()}

    def judge(self, point: Point) -> None:
        hot_k, cold_k = point.means["inner_k"], point.means["outer_k"]
        if point.flags or str(point.step) in self.earlier or not hot_k > cold_k:
            return
        conductivity = self._shape_per_m * point.means["heat_flow_w"] / (hot_k - cold_k)
        latest = Measured(point.gas, point.pressure_pa, hot_k, cold_k, conductivity)
        if warning := surprise(self._campaign, list(self.earlier.values()), latest):
            self._bench.log("prediction", warning, "warning", step=point.step)
        self.earlier[str(point.step)] = latest
