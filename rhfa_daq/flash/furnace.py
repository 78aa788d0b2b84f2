"""The furnace: a ramp to the level, and the interlocks that its one sensor allows."""

import math

from rhfa_daq.engine.apparatus import Trip
from rhfa_daq.engine.bench import Bench
from rhfa_daq.engine.heater import HeaterOutput
from rhfa_daq.engine.watches import Persistence
from rhfa_daq.record.entries import Scan
from rhfa_daq.settings.flash import FlashCampaign
from rhfa_daq.settings.section import ZERO_C

FURNACE_CHANNELS = ("furnace_k", "setpoint_k", "heater_power_w")

# The ramp waits for the furnace, so a sensor that has come loose cannot draw much power.
_LONGEST_LEAD_K = 60.0
# It slows towards the level, or the controller would overshoot.
_TAPER_S, _CREEP_K_S = 240.0, 0.02
_STALL_S, _STALL_K = 600.0, 5.0
_PLUNGE_K_S, _LEAST_PLUNGE_K = 3.0, 30.0  # assumed: no furnace cools faster


class Furnace:
    def __init__(self, bench: Bench, campaign: FlashCampaign) -> None:
        self._campaign = campaign
        self.output = HeaterOutput(bench)
        self.setpoint_k: float | None = None
        self.start_afresh()

    def start_afresh(self) -> None:
        self._held = Persistence()
        self._last_k = self._stalled_at_k = math.nan
        self._unread_s = 0.0

    def read(self, scan: Scan) -> None:
        state = self.output.read()
        scan.put("furnace_k", state.temperature)
        scan.put("heater_power_w", state.power)
        scan.values["setpoint_k"] = self.setpoint_k or math.nan

    def check(self, scan: Scan, seconds: float) -> None:
        kelvin, limit_c = scan.values["furnace_k"], self._campaign.sample.limit_c
        self._unread_s += seconds if seconds else math.inf
        if math.isnan(kelvin):
            return
        if kelvin - ZERO_C > limit_c:
            raise Trip(
                "furnace-temperature",
                f"The furnace is at {kelvin - ZERO_C:.0f} °C, over the material's limit of "
                f"{limit_c:g} °C. Check the controller and its tuning, then resume.",
            )
        fall_k, self._last_k = self._last_k - kelvin, kelvin
        possible_k, self._unread_s = max(_PLUNGE_K_S * self._unread_s, _LEAST_PLUNGE_K), 0.0
        if self.setpoint_k and fall_k > possible_k:
            raise Trip(
                "control-readings",
                f"The furnace's reading fell by {fall_k:.0f} K at once: its thermocouple has "
                "probably slipped. Seat it, then resume.",
            )
        behind = (self.setpoint_k or 0.0) - kelvin > _LONGEST_LEAD_K / 2
        stalled = behind and kelvin < self._stalled_at_k + _STALL_K
        if not stalled:
            self._stalled_at_k = kelvin
        if self._held.lasted("stalled", stalled, seconds, _STALL_S):
            raise Trip(
                "unanswered-heat",
                f"The furnace stays at {kelvin - ZERO_C:.0f} °C though more is asked. Check its "
                "element, its thermocouple and the controller's output limit, then resume.",
            )

    def drive(self, level_k: float | None, scan: Scan, seconds: float) -> None:
        kelvin = scan.values["furnace_k"]
        if level_k is None:
            self.setpoint_k = None
        elif not math.isnan(kelvin):
            taper_k_s = abs(level_k - (self.setpoint_k or kelvin)) / _TAPER_S + _CREEP_K_S
            step_k = min(self._campaign.sequence.max_rate_k_min / 60, taper_k_s) * seconds
            ramp_k = max(self.setpoint_k or 0.0, kelvin - step_k) + step_k
            self.setpoint_k = min(level_k, ramp_k, kelvin + _LONGEST_LEAD_K)
        self.output.drive(self.setpoint_k)

    def switch_off(self) -> bool:
        self.setpoint_k = None
        return self.output.switch_off()
