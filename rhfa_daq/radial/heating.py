"""The heater on each scan: what the regulator wants, as far as the chamber allows it."""

import math
from typing import Any

from rhfa_daq.control import Observation, PowerRegulator, SetpointRegulator
from rhfa_daq.engine.bench import Bench
from rhfa_daq.engine.heater import HeaterOutput
from rhfa_daq.record.entries import Scan
from rhfa_daq.settings.campaign import Campaign
from rhfa_daq.settings.rig import Rig

_BLIND_S = 25.0  # for so long the last demand stands without a control reading


class Heating:
    def __init__(
        self, bench: Bench, rig: Rig, campaign: Campaign, checkpoint: dict[str, Any] | None
    ) -> None:
        self.output = HeaterOutput(bench)
        regulator = PowerRegulator if self.output.takes_power else SetpointRegulator
        self.regulator = regulator(campaign, rig)
        if checkpoint:
            self.regulator.restore(checkpoint)
        self._demand: float | None = None
        self._sighted_s = -math.inf
        self.wanted = False

    @property
    def demand_w(self) -> float:
        """NaN for a heater that takes a set point."""
        return (self._demand or 0.0) if self.output.takes_power else math.nan

    def read(self, scan: Scan) -> None:
        scan.put("heater_power_w", self.output.read().power)
        scan.values["setpoint_k"] = math.nan if self._demand is None else self.regulator.setpoint_k

    def regulate(self, scan: Scan, gas: str, *, may_rise: bool) -> None:
        """The caller has aimed the regulator. Without `may_rise`, the demand can only fall."""
        values = scan.values
        rings_k = (values["inner_k"], values["middle_k"], values["outer_k"])
        demand = self.regulator.update(
            Observation(
                scan.time_s,
                rings_k,
                values["bore_k"],
                values["heat_flow_w"],
                values["heater_power_w"],
                gas,
                values["pressure_pa"],
            )
        )
        blind = math.isnan(values["bore_k"])
        if not blind:
            self._sighted_s = scan.time_s
        if not self.wanted or scan.time_s - self._sighted_s > _BLIND_S or math.isnan(demand):
            self._demand = None
        elif may_rise and not blind:
            self._demand = demand
        elif self._demand is not None:
            self._demand = min(demand, self._demand)
        self.output.drive(self._demand)

    def aim(self, level_k: float | None, *, overdrive: bool) -> None:
        self.wanted = level_k is not None
        self.regulator.aim(level_k, overdrive=overdrive)

    def switch_off(self) -> bool:
        self._demand = None
        self.aim(None, overdrive=False)
        return self.output.switch_off()
